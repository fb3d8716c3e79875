"""The one screen: a frame for each budget, all drawn beforehand so that the slider is instant."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from ..bounds.settings import Settings
from ..curves.computation import Computation
from ..network.network import Network
from ..problem.problem import Problem
from ..problem.words import counted, signed
from ..processes.callbacks import ignore
from ..processes.clock import Deadline
from ..results import Bound, Solution, Sweep, status_words
from ..views.networks import views_of
from ..views.verdicts import verdict
from .comparison import pictures_of
from .interactive import payload
from .statement import statement

BUDGETS = (1, 2, 3, 4, 6, 8, 12, 16, 32, 64)
"""The slider's stops. They are close where a curve changes most."""
SOLVE_SECONDS = 10
"""For the optimum that a curve is read against."""
_ANSWER_SECONDS = 0.2
"""For the follower's answers at one frame's terminals. All frames must come within seconds."""
_SWEEP_SHARE = 0.95
"""Of the time limit. The rest is for the last frames."""

Frame = dict[str, Any]


@dataclass(frozen=True)
class Frames:
    """The frames so far, by budget, as the browser wants them."""

    high_point: Bound
    by_budget: dict[int, Frame]
    optimum: float | None = None
    """Known if some budget's bound proves it."""

    @property
    def followers(self) -> list[str]:
        """Those that are drawn one at a time."""
        return next(
            (list(each["others"]) for each in self.by_budget.values() if "others" in each), []
        )

    @property
    def met_time_limit(self) -> bool:
        return not all(frame["settled"] for frame in self.by_budget.values())


def frames(
    problem: Problem,
    budgets: Sequence[int],
    settings: Settings,
    time_limit: float | None = None,
    progress: Callable[[Frames], None] = ignore,
) -> Frames:
    """Sweep the budgets, and draw each point as it comes."""
    by_budget: dict[int, Frame] = {}

    def drawn(result: Sweep) -> Frames:
        for point in result.points:
            if point.budget is not None and point.budget not in by_budget:
                by_budget[point.budget] = _frame(point, settings, by_budget)
        proven = [point.bound for point in result.points if point.is_optimum]
        return Frames(result.hpr, dict(by_budget), proven[-1] if proven else None)

    deadline = Deadline(time_limit).part(_SWEEP_SHARE)
    return drawn(
        Computation(problem, settings).sweep(
            sorted(budgets), deadline, lambda now: progress(drawn(now))
        )
    )


def about_budgeted(network: Network) -> str:
    """Its size, and how it came to keep to its budget."""
    size = f"{counted(network.nodes, 'node')}, at most {max(network.widths):,} in a layer"
    if network.exact:
        return f"{size}. Nothing had to merge."
    if network.from_cells:
        return f"{size}, grown by splitting."
    return f"{size}, merged from the root down."


def about_several(point: Bound) -> str:
    nodes, widest = (
        sum(each.nodes for each in point.used),
        max(max(each.widths) for each in point.used),
    )
    size = f"{counted(nodes, 'node')} in all, at most {widest:,} in a layer"
    exact = " All are exact." if point.exact else ""
    return f"A network for each of {len(point.networks):,} followers: {size}.{exact}"


def _frame(point: Bound, settings: Settings, earlier: dict[int, Frame]) -> dict[str, Any]:
    late = point.status == "time_limit"
    if late and settings.splits:  # its network was cut short, and tells less
        for budget, frame in earlier.items():
            if frame["picture"] and frame["value"] == point.bound:
                about = f"Time ran out before a better bound, so this is budget {budget}'s network."
                return frame | _number(point.bound, "time limit") | {"about": about}
    frame = _number(point.bound, status_words(point.status), settled=not late)
    frame["verdict"] = verdict(point)
    if point.network is None:
        return frame | {"about": "Time ran out before there was a network.", "picture": None}
    views = views_of(point, _ANSWER_SECONDS)
    about = about_several(point) if point.networks else about_budgeted(point.network)
    narrow = not point.networks and max(point.network.widths) < (point.budget or 0)
    if late:
        about += " Time ran out."
    elif narrow and settings.splits and point.status == "optimal" and not point.exact:
        about += " No wider one is needed." if point.is_optimum else " No wider one did better."
    pictures = [payload(picture) for picture in pictures_of(views)]
    if len(pictures) > 1:
        frame["others"] = dict(zip(views, pictures, strict=True))
    return frame | {"about": about, "picture": pictures[0]}


def _shown(frame: Frame, follower: str | None) -> Frame:
    picture = frame.get("others", {}).get(follower, frame["picture"])
    return {key: value for key, value in frame.items() if key != "others"} | {"picture": picture}


def _number(value: float | None, remark: str, settled: bool = False) -> dict[str, Any]:
    """`settled` says that more time would not change it."""
    return {"value": value, "text": signed(value), "remark": remark, "settled": settled}


def _pending(remark: str) -> dict[str, Any]:
    return _number(None, remark) | {"text": "…"}


def _optimum(found: Frames | None, solution: Solution | None) -> dict[str, Any]:
    """It is called the optimum only once it is proven."""
    title = {"title": "Optimum"}
    if solution is not None and solution.status == "optimal":
        return title | _number(solution.objective, "proven", settled=True)
    if found is not None and found.optimum is not None:
        return title | _number(found.optimum, "proven", settled=True)
    if solution is None:
        return title | _pending("not known yet")
    if solution.objective is not None:
        return {"title": "Best found"} | _number(solution.objective, "not proven optimal")
    if solution.status in ("infeasible", "unbounded"):
        return title | _number(None, solution.status, settled=True)
    return title | _pending("no solution found yet")


def screen(
    problem: Problem,
    budgets: Sequence[int],
    found: Frames | None,
    solution: Solution | None,
    follower: str | None = None,
) -> dict[str, Any]:
    """All that `web/overview.js` shows. The frames and the solution may be unfinished.

    Of many followers it shows the one that is named, or else the first.
    """
    high_point = _pending("not known yet")
    if found is not None:
        solved = found.high_point.status == "optimal"
        remark = "the leader picks y too" if solved else status_words(found.high_point.status)
        high_point = _number(found.high_point.bound, remark, settled=solved)
    by_budget = {} if found is None else found.by_budget
    return {
        "statement": statement(problem),
        "sign": "≤" if problem.leader_sense == "min" else "≥",
        "budgets": sorted(budgets),
        "frames": [
            {"budget": budget, **_shown(frame, follower)} for budget, frame in by_budget.items()
        ],
        "highPoint": high_point,
        "optimum": _optimum(found, solution),
    }
