"""Why a curve of bounds is flat, and what would move it."""

from __future__ import annotations

import contextlib

import numpy as np

from .. import limits
from ..clock import Deadline, OutOfTime
from ..follower import follower_of
from ..results import Bound, Flat, Sweep, shown
from .bounder import Bounder

_WIDER = 4
"""The factor by which a suggested budget is larger, when none is known to help."""
_ANSWER_SECONDS = 2.0


def why_flat(bounder: Bounder, result: Sweep, deadline: Deadline) -> Flat | None:
    """`None` if the curve rises, has no bound, or has reached the optimum."""
    points = sorted(result.points, key=lambda point: point.budget or 0)
    bounds = {point.bound for point in points}
    if len(points) == 1:
        bounds.add(result.hpr.bound)
    if len(bounds) != 1 or None in bounds or result.optimal_from:
        return None
    last, settings = points[-1], bounder.settings
    budget = last.budget or 1
    level = "the high point" if last.bound == result.hpr.bound else shown(last.bound)
    start = f"The bound stays at {level}"
    strengthen = settings.strengthen == "none"

    if late := [point for point in points if point.status == "time_limit"]:
        when = f"at budget {late[0].budget}"
        if result.hpr.status == "time_limit":
            when = "before even the high point was solved"
        return Flat(f"{start} because time ran out {when}.", more_time=True, strengthen=strengthen)
    if settings.lp:
        return Flat(f"{start} because the LP may mix paths, which the integer model may not.")
    reason = _objection(bounder, last, deadline)
    if reason is None:
        return Flat(f"{start} because that is the optimum.")
    wider = bounder.next_rise(budget) or min(_WIDER * budget, limits.MAX_BUDGET)
    return Flat(
        f"{start} because {reason}.",
        strengthen=strengthen,
        budget=wider if wider > budget else None,
        splitting=not settings.splits,
    )


def _objection(bounder: Bounder, point: Bound, deadline: Deadline) -> str | None:
    """What the network lets pass that the follower would not; `None` if nothing."""
    assert point.network and point.x is not None and point.y is not None
    form = bounder.form
    x, y = (np.array(list(values.values()), float) for values in (point.x, point.y))
    relaxed = form.follower_objective(form.d @ y)
    reason = (
        f"even at budget {point.budget} the x that sets it ends at the value "
        f"{shown(point.network.value(x))}, which lets the follower settle for {shown(relaxed)}"
    )
    with contextlib.suppress(OutOfTime):
        answer = follower_of(form).respond(form.state(x), deadline.part(most=_ANSWER_SECONDS))
        if answer is not None:
            best = form.follower_objective(answer.value)
            return (
                None
                if shown(best) == shown(relaxed)
                else f"{reason} where it can get {shown(best)}"
            )
    return reason
