"""Explain why a curve of bounds has stopped rising, and which changes could raise it."""

from __future__ import annotations

from .. import limits
from ..bounds.better_responses import RESPONSE_SECONDS, find_better_response_to_bound
from ..problem.words import shown
from ..processes.clock import Deadline, OutOfTime
from ..results import Bound, FlatCurve, Sweep
from .team import Team

_PLATEAU = 3
"""The end of a curve counts as flat if at least this many points have the same bound."""
_WIDER = 4
"""The factor by which to suggest raising the budget, if no larger budget is known to help."""


def why_flat(team: Team, result: Sweep, deadline: Deadline) -> FlatCurve | None:
    """Return the reason why a sweep's bound has stopped rising, with suggested changes.

    Return `None` if the curve is still rising at its end, has no bound, or is already known to have
    reached the optimum.
    """
    plateau = _plateau(result)
    if not plateau or result.optimal_from:
        return None
    settings, bound = team.models.settings, plateau[0].bound
    level = "the high-point bound" if bound == result.hpr.bound else shown(bound)
    start = f"The bound stays at {level}"
    if len(plateau) < len(result.points):
        start += f" from budget {plateau[0].budget} on"
    strengthen = not team.uses_max_min
    solved = [point for point in plateau if point.status == "optimal"]
    late = [point for point in plateau if point.status == "time_limit"]

    if late and len(solved) < 2:
        when = f"at budget {late[0].budget}"
        if result.hpr.status == "time_limit":
            when = "before the high-point relaxation was solved"
        return FlatCurve(
            f"{start} because time ran out {when}.", more_time=True, strengthen=strengthen
        )
    if settings.lp:
        return FlatCurve(
            f"{start} because the LP relaxation can divide the flow among several paths of the "
            "network. The integer model must choose one path."
        )
    reason = _reason(solved[-1], deadline)
    if reason is None and solved[-1].gives_ties_away:
        return FlatCurve(
            f"{start} because that is the optimum when the follower's ties are broken in the "
            "leader's favour."
        )
    if reason is None:
        return FlatCurve(f"{start} because that is the optimum.")
    budget = plateau[-1].budget or 1
    wider = team.next_rise(budget) or min(_WIDER * budget, limits.MAX_BUDGET)
    return FlatCurve(
        f"{start}. {reason}.",
        more_time=bool(late),
        splitting=not settings.splits,
        strengthen=strengthen,
        budget=wider if wider > budget and not late else None,
    )


def _plateau(result: Sweep) -> list[Bound]:
    """Return the equal bounds at a sweep's largest budgets, if they count as a flat end.

    Otherwise return an empty list.
    """
    points = sorted(result.points, key=lambda point: point.budget or 0)
    if not points or points[-1].bound is None:
        return []
    first = len(points)
    while first and points[first - 1].bound == points[-1].bound:
        first -= 1
    if len(points) == 1:
        return points if points[0].bound == result.hpr.bound else []
    return points[first:] if first == 0 or len(points) - first >= _PLATEAU else []


def _reason(point: Bound, deadline: Deadline) -> str | None:
    """Return sentences that say why a bound's network accepts a y that is not a best response.

    Return `None` if `point.y` is a best response to `point.x`.
    """
    assert point.network and point.x is not None and point.y is not None
    form = point.network.form
    relaxed = form.follower_objective(form.value @ form.chain.forward(point.x | point.y))
    reason = f"Even at budget {point.budget}, "
    if point.networks:
        reason += (
            "the terminal values let the flow model choose a y that gives the followers a total "
            f"objective value of {shown(relaxed)}"
        )
    else:
        promised = point.network.value(point.x)
        reason += (
            "the leader decision that determines the bound ends at a terminal with the value "
            f"{shown(promised)}. The flow model only requires the follower's objective to be at "
            "least that good. So the model can choose a y that gives the follower an objective "
            f"value of {shown(relaxed)}"
        )
    try:
        response = find_better_response_to_bound(point, deadline.part(most=RESPONSE_SECONDS))
    except OutOfTime:
        return reason
    if response is None:
        return None
    best = form.follower_objective(response.value)
    if best == relaxed and form.origin.tie_weight:
        return (
            f"{reason}. This y is a best response, but a pessimistic follower would choose another "
            "best response that is worse for the leader"
        )
    best_gives = "their best responses give" if point.networks else "its best response gives"
    return f"{reason}, although {best_gives} {shown(best)}"
