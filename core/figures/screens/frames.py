"""Compute the curve of the bound against the budget, with a frame for each budget.

A frame is the data that the browser needs to show one budget: the bound, the network's picture and
its captions. All frames are prepared in advance, so that the slider responds at once.
"""

from __future__ import annotations

import json
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from ...bounds.better_responses import RESPONSE_SECONDS
from ...bounds.settings import Settings
from ...curves.scheduler import Scheduler
from ...network.network import Network
from ...problem.problem import Problem
from ...problem.words import counted, signed
from ...processes.callbacks import ignore, never
from ...processes.clock import Deadline
from ...results import Bound, FlatCurve, Sweep, status_words
from ...views.networks import views_of
from ...views.verdicts import explain_bound
from ..scenes.comparison import Panes, pictures_of
from ..scenes.scene import Scene
from .interactive import payload

_TERMINAL_SECONDS = 0.2
"""Seconds for finding the best responses at the terminals of one frame's networks. The time is
short because all frames must be ready within seconds.
"""
_SWEEP_SHARE = 0.95
"""The share of the time limit that the sweep may use. The rest is for drawing the last frames."""
_DRAWING_SHARE, _FREE_SECONDS = 0.15, 1.0
"""Limits on drawing intermediate networks. They are drawn only while all drawing so far has taken
at most this share of the elapsed time, plus these seconds.
"""

Frame = dict[str, Any]


class CurveRequest(NamedTuple):
    """An app page's request for the curve of the bound against the budget.

    It holds the budgets that the page needs, and whether the page needs pictures of their networks.
    """

    budgets: tuple[int, ...]
    is_drawn: bool = False


@dataclass(frozen=True)
class Frames:
    """A sweep's results so far, with the frame (bound, picture and captions) that the browser shows
    for each budget.

    A budget has no frame if time ran out before the sweep reached it.
    """

    sweep: Sweep
    by_budget: dict[int, Frame] = field(default_factory=dict)
    """The frame of each budget, in the form that is sent to the browser."""
    drawn_from: dict[int, str] = field(default_factory=dict)
    """For each budget, the `repr` of the bound that its frame was drawn from. A frame is redrawn
    when that changes.
    """
    flats: dict[tuple[int, ...], FlatCurve | None] = field(default_factory=dict)
    """For each requested list of budgets, the reason why the curve is flat there, or `None`."""

    def at(self, budgets: Sequence[int]) -> Sweep:
        return replace(self.sweep.at(budgets), flat=self.flats.get(tuple(budgets)))

    def unfinished(self, budgets: Sequence[int]) -> list[int]:
        """Return the budgets among `budgets` whose bound is missing or was cut short by the time
        limit.
        """
        done = {point.budget for point in self.sweep.points if point.status != "time_limit"}
        return [budget for budget in budgets if budget not in done]

    @property
    def followers(self) -> list[str]:
        """Return the names of the followers, if there are so many that their networks are shown one
        at a time. Otherwise return an empty list.
        """
        return next(
            (list(each["others"]) for each in self.by_budget.values() if "others" in each), []
        )


def sweep_with_frames(
    problem: Problem, budgets: Sequence[int], settings: Settings, time_limit: float | None = None
) -> Frames:
    """Compute the bound at these budgets, with a picture and captions for each budget reached."""
    scheduler = Scheduler(problem, settings)
    scheduler.sweep(budgets, Deadline(time_limit).part(_SWEEP_SHARE))
    drawn = _redrawn(Frames(scheduler.result()), scheduler, set(budgets))
    return _explained(drawn, scheduler, [CurveRequest(tuple(budgets))])


def continue_sweep(
    scheduler: Scheduler,
    earlier: Frames | None,
    wishes: Sequence[CurveRequest],
    budgets: Sequence[int],
    deadline: Deadline,
    progress: Callable[[Frames], None] = ignore,
    is_stopped: Callable[[], bool] = never,
) -> Frames:
    """Continue computing the bound at these budgets, and return the results with their pictures.

    The bounds in `earlier` are kept. As soon as a new bound is known, `progress` is called with all
    results so far. A bound's network is drawn if one of `wishes` asks for its picture.
    """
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
    """Return `old` updated to the scheduler's current bounds, with pictures for `budgets`.

    A picture is drawn only if its bound is new or has changed.
    """
    sweep, by_budget, drawn_from = scheduler.result(), dict(old.by_budget), dict(old.drawn_from)
    wanted = (budgets - set(sweep.unreached)) | set(by_budget)
    for point in sweep.points:
        printed = repr(replace(point, seconds=0.0))
        if point.budget in wanted and drawn_from.get(point.budget) != printed:
            by_budget[point.budget] = _frame(point, scheduler.settings)
            drawn_from[point.budget] = printed
    return Frames(sweep, by_budget, drawn_from)


def _explained(found: Frames, scheduler: Scheduler, wishes: Sequence[CurveRequest]) -> Frames:
    """Return `found` with, for each of `wishes`, any known reason why the bound stops improving.

    Budgets that the sweep did not reach are ignored, because the chart does not show them.
    """
    deadline, flats = Deadline(RESPONSE_SECONDS), {}
    for wish in wishes:
        unreached = found.sweep.at(wish.budgets).unreached
        drawn = [budget for budget in wish.budgets if budget not in unreached]
        flats[wish.budgets] = scheduler.explained(drawn, deadline).flat
    return replace(found, flats=flats)


def about_budgeted(network: Network) -> str:
    """Return a caption with a budget-limited network's size, and how the network was built."""
    size = f"{counted(network.nodes, 'node')}, at most {max(network.widths):,} in a layer"
    if network.exact:
        return f"{size}. This network is exact."
    if network.from_cells:
        return f"{size}, built by splitting nodes."
    return f"{size}, built by merging nodes."


def about_several(point: Bound) -> str:
    """Return a caption with the total size of a bound's networks, when each follower has its
    own.
    """
    nodes = sum(each.nodes for each in point.used)
    widest = max(max(each.widths) for each in point.used)
    size = f"{counted(nodes, 'node')} in all, at most {widest:,} in a layer"
    exact = " All networks are exact." if point.exact else ""
    return f"A network for each of {len(point.networks):,} followers: {size}.{exact}"


def about_point(point: Bound, settings: Settings) -> str:
    """Return the caption above the picture of a bound's networks."""
    assert point.network is not None
    about = about_several(point) if point.networks else about_budgeted(point.network)
    if point.max_min and not settings.strengthens:
        about += " Terminal values were strengthened by max-min."
    narrow = not point.networks and max(point.network.widths) < (point.budget or 0)
    if narrow and settings.splits and point.status == "optimal" and not point.exact:
        no_better = f" A width of {point.budget:,} gave no better bound."
        about += " A wider network is not needed." if point.is_optimum else no_better
    return about


def number(value: float | None, remark: str, settled: bool = False) -> dict[str, Any]:
    """Return a number as the app's Overview page needs it: its value, its text and a remark.

    `settled` says that more computing time would not change the number.
    """
    return {"value": value, "text": signed(value), "remark": remark, "settled": settled}


def _frame(point: Bound, settings: Settings) -> Frame:
    frame = number(point.bound, status_words(point.status), settled=point.status != "time_limit")
    frame["verdict"], frame["details"] = explain_bound(point)
    if point.network is None:
        return frame | {"about": "There is no network.", "picture": None}
    views = views_of(point, _TERMINAL_SECONDS)
    return (
        frame | {"about": about_point(point, settings)} | encode_pictures(views, pictures_of(views))
    )


def encode_pictures(followers: Iterable[str], pictures: Sequence[Scene | Panes]) -> Frame:
    """Return the pictures as JSON text, so that the server need not encode them for each visitor.

    There is either one picture, or one for each follower.
    """
    texts = [json.dumps(payload(each), ensure_ascii=False) for each in pictures]
    if len(texts) == 1:
        return {"picture": texts[0]}
    return {"picture": texts[0], "others": dict(zip(followers, texts, strict=True))}
