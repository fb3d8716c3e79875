"""The bound at several budgets: given ones, or those that a search for a gap tries."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

from .. import limits
from ..arithmetic import tolerances
from ..network.budgets import check_budget
from ..problem.problem import Problem
from ..processes.callbacks import Latest
from ..processes.clock import Deadline
from ..processes.hard_limit import hard_limit
from ..results import Bound, Sweep, relative_gap, unanswered
from ..rewriting.forms import form_of
from .flat import why_flat
from .relaxations import Relaxations
from .settings import Settings
from .several import relaxations_by_follower

_HIGH_POINT_SHARE = 0.5
"""Of the time limit. A curve is read against the high point."""


def sweep(
    problem: Problem,
    settings: Settings,
    budgets: Sequence[int],
    deadline: Deadline,
    report: Callable[[Sweep], None],
) -> Sweep:
    for budget in budgets:
        check_budget(budget)
    latest, relaxations = Latest(before_any_work(problem, settings), report), None
    with hard_limit(deadline):
        relaxations = relaxations_by_follower(form_of(problem), settings, deadline)
        return _sweep(relaxations, budgets, deadline, latest)

    # It was cut off, so the other budgets get what is known by now.
    reached = {point.budget: point for point in latest.result.points}
    for budget in set(budgets) - set(reached):
        if relaxations is None:
            reached[budget] = unanswered(problem, "flow", settings.lp, budget)
        else:
            reached[budget] = relaxations.so_far(budget, Deadline())
    return replace(latest.result, points=tuple(reached[budget] for budget in budgets))


def _sweep(
    relaxations: Relaxations,
    budgets: Sequence[int],
    deadline: Deadline,
    report: Callable[[Sweep], None],
) -> Sweep:
    result = _without_points(relaxations, deadline)
    report(result)
    reached: dict[int, Bound] = {}
    # Splitting carries its work on to the next budget. A merge rule starts afresh at each.
    splits = relaxations.settings.splits
    turns = sorted(set(budgets)) if splits else list(dict.fromkeys(budgets))
    for done, budget in enumerate(turns):
        share = 1 if splits else min(1, 2 / (len(turns) - done))
        reached[budget] = relaxations.flow(budget, deadline.part(share))
        points = tuple(reached[each] for each in budgets if each in reached)
        optimal_from = _optimal_from(relaxations, points, deadline)
        result = replace(result, points=points, optimal_from=optimal_from)
        report(result)
    return replace(result, flat=why_flat(relaxations, result, deadline))


def smallest_budget(
    relaxations: Relaxations,
    gap: float,
    reference: float,
    deadline: Deadline,
    report: Callable[[Sweep], None],
) -> Sweep:
    """Double the budget until the gap is reached, then bisect. A merge rule's curve can dip, so
    with one a still smaller budget may exist."""

    def reaches(point: Bound) -> bool:
        if point.bound is None:
            return False
        reached = relative_gap(point.bound, reference)
        lacking = (reference - point.bound) * relaxations.form.cost_factor
        return lacking <= tolerances.ENGINE or reached is not None and reached <= gap

    result = _without_points(relaxations, deadline)
    short = 0  # the largest budget that fell short
    enough = 0  # the least that reached the gap, once one has
    budget = 1
    while short < budget <= limits.MAX_BUDGET and not deadline.passed:
        point = relaxations.flow(budget, deadline.part())
        if reaches(point):
            enough = budget
        else:
            short = budget
        points = tuple(sorted((*result.points, point), key=lambda p: p.budget or 0))
        result = replace(result, points=points, smallest_budget=enough or None)
        report(result)
        if not enough and (point.exact or point.is_optimum or point.status == "infeasible"):
            break
        budget = (short + enough) // 2 if enough else 2 * budget
    return result


def before_any_work(problem: Problem, settings: Settings) -> Sweep:
    return Sweep(problem, settings.label, unanswered(problem, "hpr", settings.lp), ())


def _without_points(relaxations: Relaxations, deadline: Deadline) -> Sweep:
    high_point = relaxations.high_point(deadline.part(_HIGH_POINT_SHARE))
    return Sweep(relaxations.form.stated, relaxations.settings.label, high_point, ())


def _optimal_from(
    relaxations: Relaxations, points: tuple[Bound, ...], deadline: Deadline
) -> int | None:
    proven = [point.budget for point in points if point.is_optimum and point.budget]
    if not proven:
        return None
    return relaxations.optimal_from(deadline) or min(proven)
