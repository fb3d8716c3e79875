"""Compute the follower's optimal value φ as one or two components of the state A x vary.

Each component belongs to one follower constraint. The other components are fixed at their values
for a given x.
"""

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
"""The number of values sampled on each axis, for a chart of one constraint and for a chart of two.
A narrow range gives fewer distinct values.
"""
_PROBED_LEVELS, _PROBED_ROWS, _PROBE_SECONDS = 13, 40, 3.0
"""Limits for the first, coarse sampling of φ: the values per constraint, the number of constraints,
and the seconds.
"""
_MOST_SECONDS, _TIME_SHARE = 10, 0.8
"""Computing φ for the chart takes at most these seconds and this share of the job's time limit. A
page should not wait longer, and the job must end within its limit.
"""
_COARSE_SHARE = 0.5
"""The share of the chart's computing time that is spent on finding the region in which φ is
finite.
"""


class Landscape(NamedTuple):
    """The follower's optimal value φ, sampled over one or two components of A x.

    All numbers are in the units of the user's problem. An entry of `values` is NaN if the follower
    is infeasible there, or if time ran out.
    """

    rows: tuple[int, ...]
    axes: list[Floats]
    values: Floats
    complete: bool
    anchor: Floats
    """The components of the given x's state that the chart's axes show."""


def rows_by_effect(problem: Problem, x: Sequence[float]) -> list[int]:
    """Return the follower constraints that contain x, those that affect the follower most first.

    A constraint comes earlier if the follower's optimal value takes more different values when only
    that constraint's component of A x varies. The other components are fixed at their values for
    `x`. Only the first `_PROBED_ROWS` constraints are tested, and the others come last.
    """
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
    """Compute the follower's optimal value φ on a grid over the components `rows` of A x.

    The other components are fixed at their values for `x`. `rows` are positions among the follower
    constraints that contain x. A coarse grid first finds where φ is finite, so that the fine grid
    covers only that region.
    """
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
    """Return up to `count` evenly spaced integer values for the component `row` of A x.

    That component's value in `anchor` is added, so that a small feasible region is not missed.
    """
    i = user_rows(form)[row]
    low, high = span or (end[i] for end in activity_range(form.state_matrix, form.least, form.most))
    return np.unique(np.append(np.linspace(low, high, count).round().astype(np.int64), anchor[i]))


def _states(form: Form, anchor: Ints, rows: Sequence[int], levels: list[Ints]) -> Ints:
    """Return a state (a vector A x) for every combination of the `levels` of the components `rows`.

    The other components are taken from `anchor`. An equation is two inequalities in `form`, so both
    of its components are set.
    """
    source, sign = form.rows.source[form.state_rows], np.sign(form.rows.factor[form.state_rows])
    grid = np.meshgrid(*levels, indexing="ij")
    states = np.tile(anchor, (grid[0].size, 1))
    for i, level in zip(user_rows(form)[list(rows)], grid, strict=True):
        for twin in np.flatnonzero(source == source[i]):
            states[:, twin] = level.ravel() * int(sign[twin] * sign[i])
    return states
