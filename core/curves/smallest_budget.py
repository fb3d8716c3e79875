"""Search for the smallest budget whose bound is within a given gap of the best known objective
value.

The search only reads a curve and names the next budget to compute. So it uses every point that is
already known, and its result cannot contradict any of them.
"""

from __future__ import annotations

from dataclasses import replace

from .. import limits
from ..arithmetic import tolerances
from ..results import Bound, Sweep, relative_gap


def gap_reference(curve: Sweep, objective: float) -> float:
    """Return the optimum if the sweep `curve` has proved it, and otherwise `objective`.

    `objective` is the objective value of the best known solution.
    """
    optima = [point.bound for point in curve.points if point.is_optimum and point.bound is not None]
    return optima[0] if optima else objective


def with_smallest_budget(curve: Sweep, gap: float, objective: float) -> Sweep:
    """Return the sweep with its fields `smallest_budget` and `undecided` filled in.

    `smallest_budget` is the smallest budget whose bound is within `gap` of `objective`, or of the
    optimum if the sweep has proved it. `undecided` lists the smaller budgets that ran out of time,
    and might have come within the gap with more time.
    """
    objective = gap_reference(curve, objective)
    reaching = [p.budget or 0 for p in curve.points if _reaches(curve, p, gap, objective)]
    smallest = min(reaching, default=None)
    short = [p for p in curve.points if smallest is None or (p.budget or 0) < smallest]
    undecided = {point.budget or 0 for point in short if point.status == "time_limit"}
    if curve.shares_work:  # the curve never falls, so a finished point rules out smaller budgets
        decided = max((p.budget or 0 for p in short if p.status != "time_limit"), default=0)
        undecided = {budget for budget in undecided if budget > decided}
    return replace(curve, smallest_budget=smallest, undecided=tuple(sorted(undecided)))


def next_budget(curve: Sweep) -> int | None:
    """Return the next budget to try in the search for the smallest budget that reaches a gap.

    Return `None` if the search is over. `curve` comes from `with_smallest_budget`. The budget
    doubles until its bound is within the gap, and then bisection follows. Under a rule that only
    merges, the bound can fall as the budget grows, so the search may miss a smaller budget.
    """
    enough, tried = curve.smallest_budget, [point.budget or 0 for point in curve.points]
    if enough is not None:
        short = max((budget for budget in tried if budget < enough), default=0)
        return (short + enough) // 2 if enough - short > 1 else None
    if any(p.exact or p.is_optimum or p.status == "infeasible" for p in curve.points):
        return None
    largest = max(tried, default=0)
    if largest in curve.unreached or 2 * largest > limits.MAX_BUDGET:
        return None
    return 2 * largest or 1


def _reaches(curve: Sweep, point: Bound, gap: float, objective: float) -> bool:
    """Return whether the bound `point` is within the relative `gap` of `objective`."""
    if point.bound is None:
        return False
    lacking = objective - point.bound
    if point.network is not None:
        is_closed = lacking * point.network.form.cost_factor <= tolerances.ENGINE
    else:
        is_closed = lacking <= 0 if curve.problem.leader_sense == "min" else lacking >= 0
    reached = relative_gap(point.bound, objective)
    return is_closed or (reached is not None and reached <= gap)
