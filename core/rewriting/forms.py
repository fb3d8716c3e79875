"""The working forms of a problem, each at the end of one of the chains in `chains.py`."""

from __future__ import annotations

from dataclasses import replace
from functools import lru_cache

from ..errors import InputError, NeedsGrid, NeedsRange, UnboundedFollower
from ..problem.blocks import has_different_scales
from ..problem.form import PROBLEMS_KEPT, Form, needs_grid
from ..problem.origin import Origin
from ..problem.problem import Problem
from ..problem.scaled import ScaledProblem
from .chains import for_networks, for_solving
from .copies import refuse_too_many_copies
from .draft import Draft
from .ties import ties_matter


def form_of(problem: Problem) -> Form:
    """The form that networks are built on, or an `InputError` that says why there is none."""
    return kept_form(problem, problem.untyped, problem.warnings)


@lru_cache(maxsize=PROBLEMS_KEPT)
def kept_form(problem: Problem, untyped: tuple[str, ...], warnings: tuple[str, ...]) -> Form:
    """Equal problems may differ in `untyped` and `warnings`, which their results repeat."""
    return Form(*for_networks(problem))


def optimistic_form_of(problem: Problem) -> ScaledProblem:
    """The follower is as the user stated it, and ties are not looked at. `check` works on this."""
    if not problem.has_pessimist:
        return _best_form(problem)
    return _best_form(with_ties(problem, pessimistic=False))


def with_ties(problem: Problem, pessimistic: bool) -> Problem:
    """For all followers alike."""
    followers = tuple(each._replace(pessimistic=False) for each in problem.followers)
    return replace(problem, followers=followers, pessimistic=pessimistic)


def exact_form_of(problem: Problem) -> ScaledProblem:
    """What `solve` works on. Its optimum is the problem's."""
    if problem.has_pessimist and problem.Gy.nnz:  # before any work that a time limit could end
        draft = Draft(problem)
        draft.divide_pessimists()
        refuse_too_many_copies(draft, ties_matter(draft))
    optimistic = optimistic_form_of(problem)  # it refuses what is wrong whatever the ties
    if not problem.products and not problem.has_pessimist:
        return optimistic
    try:
        return _best_form(*for_solving(problem))
    except UnboundedFollower:
        raise InputError(
            "Among the pessimistic follower's best answers, some are worse and worse for the "
            "leader, without end. Give bounds to the follower's variables."
        ) from None


def _best_form(problem: Problem, origin: Origin | None = None) -> ScaledProblem:
    """Return a `Form` if there is one, and else the scaled problem."""
    try:
        return with_own_scales(form_of(problem) if origin is None else Form(problem, origin))
    except (NeedsGrid, NeedsRange):
        if origin is None:
            problem, origin = for_networks(problem)
    if origin.stated.continuous_linking and not origin.stated.has_linear_follower:
        reason = "With integer variables in the follower, there may then be no optimum at all."
        raise needs_grid(problem, reason)
    scaled = ScaledProblem(problem, replace(origin, has_own_scales=has_different_scales(problem)))
    scaled.allow_for_loose_answers()
    return scaled


def with_own_scales(form: Form) -> Form:
    """Scale each block of the follower's objective by itself, if a large one could hide a small
    one. Networks that users see cannot use this form, since their terminals show the sum."""
    if not has_different_scales(form.problem):
        return form
    return Form(form.problem, replace(form.origin, has_own_scales=True))
