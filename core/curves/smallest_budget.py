"""The search for the smallest budget whose bound comes within a gap."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from .. import limits
from ..arithmetic import tolerances
from ..bounds.relaxations import Relaxations
from ..processes.clock import Deadline
from ..results import Bound, Sweep, relative_gap
from .computation import HIGH_POINT_SHARE


def search_budgets(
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

    high_point = relaxations.high_point(deadline.part(HIGH_POINT_SHARE))
    result = Sweep(relaxations.form.stated, relaxations.settings.label, high_point, ())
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
