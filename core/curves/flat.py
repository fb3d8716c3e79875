"""Why a curve of bounds is flat, and what would move it."""

from __future__ import annotations

from .. import limits
from ..bounds.objections import ANSWER_SECONDS, objection_to
from ..problem.words import shown
from ..processes.clock import Deadline, OutOfTime
from ..results import Bound, Flat, Sweep
from .team import Team

_PLATEAU = 3
"""So many points with one bound make the end of a curve flat."""
_WIDER = 4
"""The factor by which a suggested budget is larger, when none is known to help."""


def why_flat(team: Team, result: Sweep, deadline: Deadline) -> Flat | None:
    """`None` if the curve ends rising, has no bound, or has reached the optimum."""
    plateau = _plateau(result)
    if not plateau or result.optimal_from:
        return None
    settings, bound = team.models.settings, plateau[0].bound
    start = f"The bound stays at {'the high point' if bound == result.hpr.bound else shown(bound)}"
    if len(plateau) < len(result.points):
        start += f" from budget {plateau[0].budget} on"
    strengthen = not team.uses_max_min
    solved = [point for point in plateau if point.status == "optimal"]
    late = [point for point in plateau if point.status == "time_limit"]

    if late and len(solved) < 2:
        when = f"at budget {late[0].budget}"
        if result.hpr.status == "time_limit":
            when = "before even the high point was solved"
        return Flat(f"{start} because time ran out {when}.", more_time=True, strengthen=strengthen)
    if settings.lp:
        return Flat(f"{start} because the LP may mix paths, which the integer model may not.")
    reason = _reason(solved[-1], deadline)
    if reason is None and solved[-1].gives_ties_away:
        return Flat(f"{start} because that is the optimum if the leader may have the ties.")
    if reason is None:
        return Flat(f"{start} because that is the optimum.")
    budget = plateau[-1].budget or 1
    wider = team.next_rise(budget) or min(_WIDER * budget, limits.MAX_BUDGET)
    return Flat(
        f"{start} because {reason}.",
        more_time=bool(late),
        splitting=not settings.splits,
        strengthen=strengthen,
        budget=wider if wider > budget and not late else None,
    )


def _plateau(result: Sweep) -> list[Bound]:
    """The last points, if they have one bound and are many enough to call the curve flat."""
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
    """What the network lets pass that the follower would not; `None` if nothing."""
    assert point.network and point.x is not None and point.y is not None
    form = point.network.form
    relaxed = form.follower_objective(form.value @ form.chain.forward(point.x | point.y))
    reason = f"even at budget {point.budget} the x that sets it ends at "
    if point.networks:
        reason += f"values that let the followers settle for {shown(relaxed)} in all"
    else:
        promised = point.network.value(point.x)
        reason += (
            f"the value {shown(promised)}, which lets the follower settle for {shown(relaxed)}"
        )
    try:
        answer = objection_to(point, deadline.part(most=ANSWER_SECONDS))
    except OutOfTime:
        return reason
    if answer is None:
        return None
    best = form.follower_objective(answer.value)
    if best == relaxed and form.origin.tie_weight:
        return f"{reason} with a tie that goes to the leader"
    return f"{reason} where {'they' if point.networks else 'it'} can get {shown(best)}"
