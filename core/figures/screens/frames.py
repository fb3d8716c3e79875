"""A curve with a frame for each budget, all drawn beforehand so that the slider is instant."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from ...bounds.objections import ANSWER_SECONDS
from ...bounds.settings import Settings
from ...curves.scheduler import Scheduler
from ...network.network import Network
from ...problem.problem import Problem
from ...problem.words import counted, signed
from ...processes.callbacks import ignore, never
from ...processes.clock import Deadline
from ...results import Bound, Flat, Sweep, status_words
from ...views.networks import views_of
from ...views.verdicts import verdict
from ..scenes.comparison import Panes, pictures_of
from ..scenes.scene import Scene
from .interactive import payload

_TERMINAL_SECONDS = 0.2
"""For the follower's answers at one frame's terminals. All frames must come within seconds."""
_SWEEP_SHARE = 0.95
"""Of the time limit. The rest is for the last frames."""
_DRAWING_SHARE, _FREE_SECONDS = 0.15, 1.0
"""Networks on the way to a point are drawn while drawing has taken no more than these together."""

Frame = dict[str, Any]


class Wish(NamedTuple):
    """What one page wants of a curve."""

    budgets: tuple[int, ...]
    is_drawn: bool = False


@dataclass(frozen=True)
class Frames:
    """All that is known of a curve. A budget that time did not reach has no frame."""

    sweep: Sweep
    by_budget: dict[int, Frame] = field(default_factory=dict)
    """As the browser wants them."""
    drawn_from: dict[int, str] = field(default_factory=dict)
    """Each frame's point, as it prints."""
    flats: dict[tuple[int, ...], Flat | None] = field(default_factory=dict)
    """Why the curve is flat, for each list of budgets that was wished for."""

    def at(self, budgets: Sequence[int]) -> Sweep:
        return replace(self.sweep.at(budgets), flat=self.flats.get(tuple(budgets)))

    def unfinished(self, budgets: Sequence[int]) -> list[int]:
        """Those that more time could improve."""
        done = {point.budget for point in self.sweep.points if point.status != "time_limit"}
        return [budget for budget in budgets if budget not in done]

    @property
    def followers(self) -> list[str]:
        """Those that are drawn one at a time."""
        return next(
            (list(each["others"]) for each in self.by_budget.values() if "others" in each), []
        )


def swept(
    problem: Problem, budgets: Sequence[int], settings: Settings, time_limit: float | None = None
) -> Frames:
    """A new sweep, with all its frames."""
    scheduler = Scheduler(problem, settings)
    scheduler.sweep(budgets, Deadline(time_limit).part(_SWEEP_SHARE))
    drawn = _redrawn(Frames(scheduler.result()), scheduler, set(budgets))
    return _explained(drawn, scheduler, [Wish(tuple(budgets))])


def carried_on(
    scheduler: Scheduler,
    earlier: Frames | None,
    wishes: Sequence[Wish],
    budgets: Sequence[int],
    deadline: Deadline,
    progress: Callable[[Frames], None] = ignore,
    is_stopped: Callable[[], bool] = never,
) -> Frames:
    """Work on these budgets, and draw each point as it comes. No earlier point is lost."""
    now = earlier or Frames(scheduler.result())
    scheduler.adopt(now.sweep)
    to_draw = {budget for wish in wishes if wish.is_drawn for budget in wish.budgets}
    drawing_seconds = 0.0

    def report(_: Sweep) -> None:
        nonlocal now, drawing_seconds
        clock = Deadline()
        now = _redrawn(now, scheduler, to_draw)
        progress(now)
        drawing_seconds += clock.elapsed

    def preview(sweep: Sweep) -> None:
        if drawing_seconds <= _DRAWING_SHARE * deadline.elapsed + _FREE_SECONDS:
            report(sweep)

    scheduler.sweep(budgets, deadline.part(_SWEEP_SHARE), report, preview, is_stopped)
    return _explained(_redrawn(now, scheduler, to_draw), scheduler, wishes)


def _redrawn(old: Frames, scheduler: Scheduler, budgets: set[int]) -> Frames:
    """Only a point that has changed is drawn again."""
    sweep, by_budget, drawn_from = scheduler.result(), dict(old.by_budget), dict(old.drawn_from)
    wanted = (budgets - set(sweep.unreached)) | set(by_budget)
    for point in sweep.points:
        printed = repr(replace(point, seconds=0.0))
        if point.budget in wanted and drawn_from.get(point.budget) != printed:
            by_budget[point.budget] = _frame(point, scheduler.settings)
            drawn_from[point.budget] = printed
    return Frames(sweep, by_budget, drawn_from)


def _explained(found: Frames, scheduler: Scheduler, wishes: Sequence[Wish]) -> Frames:
    """Only the points that are drawn can look flat."""
    deadline, flats = Deadline(ANSWER_SECONDS), {}
    for wish in wishes:
        unreached = found.sweep.at(wish.budgets).unreached
        drawn = [budget for budget in wish.budgets if budget not in unreached]
        flats[wish.budgets] = scheduler.explained(drawn, deadline).flat
    return replace(found, flats=flats)


def about_budgeted(network: Network) -> str:
    """Its size, and how it came to keep to its budget."""
    size = f"{counted(network.nodes, 'node')}, at most {max(network.widths):,} in a layer"
    if network.exact:
        return f"{size}. Nothing had to merge."
    if network.from_cells:
        return f"{size}, grown by splitting."
    return f"{size}, merged from the root down."


def about_several(point: Bound) -> str:
    nodes = sum(each.nodes for each in point.used)
    widest = max(max(each.widths) for each in point.used)
    size = f"{counted(nodes, 'node')} in all, at most {widest:,} in a layer"
    exact = " All are exact." if point.exact else ""
    return f"A network for each of {len(point.networks):,} followers: {size}.{exact}"


def about_point(point: Bound, settings: Settings) -> str:
    assert point.network is not None
    about = about_several(point) if point.networks else about_budgeted(point.network)
    if point.max_min and not settings.strengthens:
        about += " Max-min beat the corners."
    narrow = not point.networks and max(point.network.widths) < (point.budget or 0)
    if narrow and settings.splits and point.status == "optimal" and not point.exact:
        no_better = f" A width of {point.budget:,} did no better."
        about += " No wider one is needed." if point.is_optimum else no_better
    return about


def number(value: float | None, remark: str, settled: bool = False) -> dict[str, Any]:
    """`settled` says that more time would not change it."""
    return {"value": value, "text": signed(value), "remark": remark, "settled": settled}


def _frame(point: Bound, settings: Settings) -> Frame:
    frame = number(point.bound, status_words(point.status), settled=point.status != "time_limit")
    frame["verdict"], frame["details"] = verdict(point)
    if point.network is None:
        return frame | {"about": "There is no network.", "picture": None}
    views = views_of(point, _TERMINAL_SECONDS)
    return frame | {"about": about_point(point, settings)} | packed(views, pictures_of(views))


def packed(followers: Iterable[str], pictures: Sequence[Scene | Panes]) -> Frame:
    """Return a frame's pictures as text, so that the server need not encode them for each visitor.

    There is either one picture, or one for each follower.
    """
    texts = [json.dumps(payload(each), ensure_ascii=False) for each in pictures]
    if len(texts) == 1:
        return {"picture": texts[0]}
    return {"picture": texts[0], "others": dict(zip(followers, texts, strict=True))}
