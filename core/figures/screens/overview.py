"""The one screen: the problem, its three numbers, and a frame for each budget."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ...bounds.settings import Settings
from ...errors import InputError
from ...exact.solve import solve
from ...problem.describe import about_the_input
from ...problem.problem import Problem
from ...problem.words import signed, with_minus
from ...results import Solution, Sweep, status_words
from ..charts.colours import colour_of
from .frames import Frame, Frames, number
from .statement import statement

BUDGETS = (1, 2, 3, 4, 6, 8, 12, 16, 32, 64)
"""The slider's stops. They are close where a curve changes most."""
SOLVE_SECONDS = 10
"""For the optimum that a curve is read against."""


def reference(problem: Problem, found: Frames, time_limit: float | None) -> Solution | None:
    """A short solve, unless it refuses a pessimistic follower whose bounds hold all the same."""
    try:
        return solve(problem, time_limit=min(SOLVE_SECONDS, time_limit or SOLVE_SECONDS))
    except InputError:
        if found.sweep.hpr.gives_ties_away:
            return None
        raise


def screen(
    problem: Problem,
    budgets: Sequence[int],
    found: Frames | None,
    solution: Solution | None,
    settings: Settings,
    follower: str | None = None,
    is_running: bool = False,
) -> dict[str, Any]:
    """All that `web/overview.js` shows. The frames and the solution may be unfinished.

    Of many followers it shows the one that is named, or else the first.
    """
    sweep = found.at(budgets) if found else None
    by_budget = found.by_budget if found else {}
    frames = [
        {"budget": budget, **_shown(by_budget[budget], follower, is_running)}
        for budget in sorted(budgets)
        if budget in by_budget
    ]
    flat = sweep.flat if sweep and not is_running else None
    return {
        "statement": statement(problem),
        "warnings": about_the_input(problem.warnings),
        "sign": "≤" if problem.leader_sense == "min" else "≥",
        "budgets": sorted(budgets),
        "rule": settings.label,
        "colour": colour_of(settings.label),
        "frames": frames,
        "highPoint": _high_point(sweep, is_running),
        "optimum": _optimum(sweep, solution),
        "isRunning": is_running,
        "measuresWork": bool(sweep and sweep.measures_work),
        "flat": with_minus(flat.reason) if flat else "",
    }


def _shown(frame: Frame, follower: str | None, is_running: bool) -> Frame:
    shown = {key: value for key, value in frame.items() if key != "others"}
    shown["picture"] = frame.get("others", {}).get(follower, frame["picture"])
    if not frame["settled"] and is_running:
        shown["remark"] = "so far"
    elif not frame["settled"]:
        shown["about"] += " Time ran out."
    return shown


def _pending(remark: str) -> dict[str, Any]:
    return number(None, remark) | {"text": "…"}


def _high_point(sweep: Sweep | None, is_running: bool) -> dict[str, Any]:
    if sweep is None or (sweep.hpr.status == "time_limit" and sweep.hpr.bound is None):
        return _pending("not known yet")
    status = sweep.hpr.status
    remark = "the leader picks y too" if status == "optimal" else status_words(status)
    if status == "time_limit" and is_running:
        remark = "so far"
    return number(sweep.hpr.bound, remark, settled=status == "optimal")


def _optimum(sweep: Sweep | None, solution: Solution | None) -> dict[str, Any]:
    """It is called the optimum only once it is proven."""
    title = {"title": "Optimum"}
    if solution is not None and solution.status == "optimal":
        return title | number(solution.objective, "proven", settled=True)
    for point in sweep.points if sweep else ():
        if point.is_optimum and point.bound is not None:
            return title | number(point.bound, "proven", settled=True)
    if solution is None:
        return title | _pending("not known yet")
    if solution.status in ("infeasible", "unbounded"):
        return title | number(None, solution.status, settled=True)
    if solution.bound is not None:
        remark = f"the solver's bound is {signed(solution.bound)}"
    else:
        remark = "no solution found yet" if solution.objective is None else "not proven optimal"
    if solution.objective is None:
        return title | _pending(remark)
    return {"title": "Best found"} | number(solution.objective, remark)
