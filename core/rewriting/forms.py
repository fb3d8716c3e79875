"""Build the working forms of a problem, by applying the rewritings in `chains.py`."""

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
from .draft import MutableProblem
from .ties import ties_matter


def form_of(problem: Problem) -> Form:
    """Return the problem in the scaled, linear *working form* on which networks are built.

    Raise an `InputError` that says why, if the problem has no such form.
    """
    return kept_form(problem, problem.untyped, problem.warnings)


@lru_cache(maxsize=PROBLEMS_KEPT)
def kept_form(problem: Problem, untyped: tuple[str, ...], warnings: tuple[str, ...]) -> Form:
    """Build and cache the scaled, linear form of the problem on which networks are built.

    `untyped` and `warnings` are only part of the cache key. Equal problems may differ in them, and
    results repeat them.
    """
    return Form(*for_networks(problem))


def optimistic_form_of(problem: Problem) -> ScaledProblem:
    """Return the problem scaled for the solvers, with every follower made optimistic.

    The follower's objective then has no tie-breaking term, which is what `check` needs.
    """
    if not problem.has_pessimist:
        return _best_form(problem)
    return _best_form(with_ties(problem, pessimistic=False))


def with_ties(problem: Problem, pessimistic: bool) -> Problem:
    """Return a copy of the problem in which all followers are pessimistic, or all are
    optimistic.
    """
    followers = tuple(each._replace(pessimistic=False) for each in problem.followers)
    return replace(problem, followers=followers, pessimistic=pessimistic)


def exact_form_of(problem: Problem) -> ScaledProblem:
    """Return the scaled, linear, optimistic problem that `solve` uses, with the same optimum."""
    if problem.has_pessimist and problem.Gy.nnz:  # check the size before any slow work
        draft = MutableProblem(problem)
        draft.divide_pessimists()
        refuse_too_many_copies(draft, ties_matter(draft))
    optimistic = optimistic_form_of(problem)  # raises the errors that do not depend on ties
    if not problem.products and not problem.has_pessimist:
        return optimistic
    try:
        return _best_form(*for_solving(problem))
    except UnboundedFollower:
        raise InputError(
            "The pessimistic follower has best responses that are arbitrarily bad for the leader. "
            "Give bounds to the follower's variables."
        ) from None


def _best_form(problem: Problem, origin: Origin | None = None) -> ScaledProblem:
    """Return a `Form` if the linking variables are bounded and discrete, or else a
    `ScaledProblem`.
    """
    try:
        return with_own_scales(form_of(problem) if origin is None else Form(problem, origin))
    except (NeedsGrid, NeedsRange):
        if origin is None:
            problem, origin = for_networks(problem)
    if origin.stated.continuous_linking and not origin.stated.has_linear_follower:
        reason = "The follower has integer variables, so the problem may have no optimum at all."
        raise needs_grid(problem, reason)
    scaled = ScaledProblem(problem, replace(origin, has_own_scales=has_different_scales(problem)))
    scaled.allow_for_inexact_responses()
    return scaled


def with_own_scales(form: Form) -> Form:
    """Return the form with the follower's objective scaled separately for each block, if needed.

    A block is a set of y that shares no follower constraint with the other y. Separate scales are
    needed if a small block would be lost in the solver's tolerance. Networks that users see cannot
    use the result, because their terminals show the unscaled sum.
    """
    if not has_different_scales(form.problem):
        return form
    return Form(form.problem, replace(form.origin, has_own_scales=True))
