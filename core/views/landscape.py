"""φ over one or two rows of the state, with the other rows held where one x puts them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..arithmetic.arrays import Floats, Ints
from ..arithmetic.intervals import activity_range
from ..follower.follower import follower_of
from ..problem.form import Form
from ..problem.problem import Problem
from ..problem.user_states import user_box, user_rows
from ..processes.clock import Deadline
from ..rewriting.forms import form_of

_LEVELS = {1: 400, 2: 61}
"""Values on each axis, for one row and for two."""
_PROBED_LEVELS, _PROBED_ROWS, _PROBE_SECONDS = 13, 40, 3.0
"""A first, coarse look at φ: so many values along each of so many rows, within this time."""
_MOST_SECONDS, _TIME_SHARE = 10, 0.8
"""For the values. A page should not wait longer, and the job must end within its limit."""
_COARSE_SHARE = 0.5
"""Of that time, for finding where φ has values."""


class Landscape(NamedTuple):
    """In the user's units. `values` are NaN where φ has none, or was not found in time."""

    rows: tuple[int, ...]
    axes: list[Floats]
    values: Floats
    complete: bool
    anchor: Floats
    """The state of the given x, in these rows."""


def telling_rows(problem: Problem, x: Sequence[float]) -> list[int]:
    """The rows that have any x, with those first along which φ takes the most values."""
    form, deadline = form_of(problem), Deadline(_PROBE_SECONDS)
    anchor = form.state(form.grid.forward(x))
    rows = range(len(user_rows(form)))
    variety = dict.fromkeys(rows, (0, 0))
    for row in rows[:_PROBED_ROWS]:
        levels = _levels(form, anchor, row, _PROBED_LEVELS)
        values = follower_of(form).values(_states(form, anchor, [row], [levels]), deadline)
        known = values[np.isfinite(values)]
        variety[row] = len(set(known)), len(known)
    return sorted(rows, key=variety.__getitem__, reverse=True)


def landscape(
    problem: Problem, rows: tuple[int, ...], x: Sequence[float], time_limit: float = _MOST_SECONDS
) -> Landscape:
    """`rows` count among the rows that have any x. A coarse grid finds where φ has values, so
    that the fine one is not spent on the rest."""
    form, deadline = form_of(problem), Deadline(min(_MOST_SECONDS, _TIME_SHARE * time_limit))
    anchor, follower = form.state(form.grid.forward(x)), follower_of(form)
    coarse = [_levels(form, anchor, row, _PROBED_LEVELS) for row in rows]
    values = follower.values(_states(form, anchor, rows, coarse), deadline.part(_COARSE_SHARE))
    places = np.argwhere(~np.isinf(values).reshape([len(levels) for levels in coarse]))
    fine = []
    for axis, (row, levels) in enumerate(zip(rows, coarse, strict=True)):
        span = None
        if len(places):
            first, last = places[:, axis].min() - 1, places[:, axis].max() + 1
            span = levels[max(first, 0)], levels[min(last, len(levels) - 1)]
        fine.append(_levels(form, anchor, row, _LEVELS[len(rows)], span))
    values = follower.values(_states(form, anchor, rows, fine), deadline)
    known = np.where(np.isfinite(values), values / form.value_factor, np.nan)
    known = form.origin.own_value(known)
    axes = []
    for row, levels in zip(rows, fine, strict=True):
        states = _states(form, anchor, [row], [levels])
        axes.append(user_box(form, states, states).least[:, row])
    shape, spot = [len(axis) for axis in axes], user_box(form, anchor, anchor).least[list(rows)]
    return Landscape(rows, axes, known.reshape(shape), not np.isnan(values).any(), spot)


def _levels(
    form: Form, anchor: Ints, row: int, count: int, span: tuple[int, int] | None = None
) -> Ints:
    """The anchor's level is among them, so that a small feasible region is not missed."""
    i = user_rows(form)[row]
    low, high = span or (end[i] for end in activity_range(form.steps, form.least, form.most))
    return np.unique(np.append(np.linspace(low, high, count).round().astype(np.int64), anchor[i]))


def _states(form: Form, anchor: Ints, rows: Sequence[int], levels: list[Ints]) -> Ints:
    """Every combination of the levels. An equation is two directed rows, which move together."""
    source, sign = form.rows.source[form.state_rows], np.sign(form.rows.factor[form.state_rows])
    grid = np.meshgrid(*levels, indexing="ij")
    states = np.tile(anchor, (grid[0].size, 1))
    for i, level in zip(user_rows(form)[list(rows)], grid, strict=True):
        for twin in np.flatnonzero(source == source[i]):
            states[:, twin] = level.ravel() * int(sign[twin] * sign[i])
    return states
