"""Data for the Overview: the problem, its networks, two curves of bounds, and three numbers.

The numbers are the high-point bound, the bound at the chosen budget, and the optimum.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from ...bounds.settings import Settings
from ...curves.scheduler import Scheduler
from ...errors import InputError, SolverError
from ...exact.solve import solve
from ...problem.describe import about_the_input
from ...problem.problem import Problem
from ...problem.words import signed, with_minus
from ...processes.clock import Deadline
from ...results import Solution, Sweep, status_words
from ..charts.colours import colour_of
from .exact_frames import BUDGET_LIMITED, exact_frames
from .frames import Frame, Frames, number
from .statement import statement

BUDGETS = (1, 2, 3, 4, 6, 8, 12, 16, 32, 64)
"""The budgets on the Overview's slider. They are closest together at small budgets, where the bound
changes most.
"""
SOLVE_SECONDS = 10
"""Seconds for finding the optimum that the curve of bounds is compared with."""
EXTRA_SECONDS = 10
"""Seconds that a lesson or a notebook spends on the curve of the paper's merge rule. The exact
networks get the same time again.
"""
PAPER = Settings("paper")
"""The settings of the Overview's second curve: the paper's merge rule. That rule neither splits nor
strengthens, so the curve shows what width alone achieves.
"""


def reference_solution(
    problem: Problem, found: Frames, time_limit: float | None
) -> Solution | None:
    """Solve the problem briefly, to get an optimum to compare the bounds in `found` with.

    Return `None` if `solve` refuses the problem and the bounds assume that the follower breaks some
    ties in the leader's favour. That happens with some pessimistic problems, and their bounds are
    still valid.
    """
    try:
        return solve(problem, time_limit=min(SOLVE_SECONDS, time_limit or SOLVE_SECONDS))
    except InputError:
        if found.sweep.hpr.gives_ties_away:
            return None
        raise


def has_second_curve(settings: Settings) -> bool:
    return settings.label != PAPER.label


def problem_alone(problem: Problem) -> dict[str, Any]:
    """Return what `web/overview.js` shows of a problem that has no network."""
    return {"statement": statement(problem), "warnings": about_the_input(problem.warnings)}


def screen(
    problem: Problem,
    budgets: Sequence[int],
    found: Frames | None,
    solution: Solution | None,
    settings: Settings,
    follower: str | None = None,
    is_running: bool = False,
) -> dict[str, Any]:
    """Return the main data of the app's Overview page, which `web/overview.js` shows.

    `found` and `solution` may be unfinished. The caller adds the key "exact" from `exact_part`, and
    the key "paper" from `paper_part`. If the followers' networks are shown one at a time, the page
    shows that of `follower`, or else that of the first follower.
    """
    sweep = found.at(budgets) if found else None
    by_budget = found.by_budget if found else {}
    frames = [
        {"budget": budget, **_shown(by_budget[budget], follower, is_running)}
        for budget in sorted(budgets)
        if budget in by_budget
    ]
    flat = sweep.flat if sweep and not is_running else None
    return problem_alone(problem) | {
        "sign": "≤" if problem.leader_sense == "min" else "≥",
        "budgets": sorted(budgets),
        "rule": settings.label,
        "colour": colour_of(settings.label),
        "network": BUDGET_LIMITED,
        "frames": frames,
        "highPoint": _high_point(sweep, is_running),
        "optimum": _optimum(sweep, solution),
        "isRunning": is_running,
        "measuresWork": bool(sweep and sweep.measures_work),
        "flat": with_minus(flat.reason) if flat else "",
    }


def exact_part(frames: Mapping[str, Frame | None], follower: str | None = None) -> dict[str, Any]:
    """Return the Overview page's data for the exact networks, keyed by kind of network.

    `frames` has each network's picture and captions, or `None` if its computation was stopped.
    """
    stopped = {"about": "This network was not finished.", "picture": None}
    return {kind: _of_follower(frame or stopped, follower) for kind, frame in frames.items()}


def paper_part(sweep: Sweep | None, is_running: bool = False) -> dict[str, Any]:
    """Return the Overview page's data for its second curve, with the bounds known so far.

    That curve shows the bound against the budget for the merge rule "paper", for comparison.
    """
    unreached = sweep.unreached if sweep else []
    points = []
    for point in sweep.points if sweep else ():
        if point.budget not in unreached:
            is_settled = point.status != "time_limit"
            remark = "so far" if is_running and not is_settled else status_words(point.status)
            points.append({"budget": point.budget} | number(point.bound, remark, is_settled))
    colour = colour_of(PAPER.label)
    return {"rule": PAPER.label, "colour": colour, "points": points, "isRunning": is_running}


def complete_screen(
    problem: Problem,
    budgets: Sequence[int],
    found: Frames,
    solution: Solution | None,
    settings: Settings,
    seconds: float = EXTRA_SECONDS,
) -> dict[str, Any]:
    """Return all of the Overview page's data, and compute now what the app would compute later.

    That is the exact networks, and the bounds of the merge rule "paper". A lesson or a notebook
    needs everything at once, because it cannot ask a server for more.
    """
    whole = screen(problem, budgets, found, solution, settings)
    whole["exact"] = exact_part(exact_frames(problem, settings.order or "natural", seconds))
    if has_second_curve(settings):
        try:
            sweep = Scheduler(problem, PAPER).sweep(budgets, Deadline(seconds))
        except (InputError, SolverError):
            sweep = None  # The chart then says that this curve has no result.
        whole["paper"] = paper_part(sweep)
    return whole


def _of_follower(frame: Frame, follower: str | None) -> Frame:
    shown = {key: value for key, value in frame.items() if key != "others"}
    return shown | {"picture": frame.get("others", {}).get(follower, frame["picture"])}


def _shown(frame: Frame, follower: str | None, is_running: bool) -> Frame:
    shown = _of_follower(frame, follower)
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
    remark = "if the leader also chose y" if status == "optimal" else status_words(status)
    if status == "time_limit" and is_running:
        remark = "so far"
    return number(sweep.hpr.bound, remark, settled=status == "optimal")


def _optimum(sweep: Sweep | None, solution: Solution | None) -> dict[str, Any]:
    """Return the data for the Overview's box that shows the optimum.

    A value that is not proven optimal gets the title "Best found" instead.
    """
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
