"""A problem with one variable a side, as shapes in the (x, y) plane."""

from __future__ import annotations

import contextlib
import itertools
import math
from typing import NamedTuple

import numpy as np

from ..errors import Curable
from ..exact.solve import solve
from ..problem.players import PlayerRows, follower_rows, leader_rows
from ..problem.problem import Problem
from ..problem.rows import DIRECTIONS
from ..problem.scaled import ScaledProblem
from ..problem.variables import Variable
from ..processes.clock import Deadline
from ..results import Solution
from ..solvers import optimise
from .polygons import Half, Point, between, crossings_of, on_the_line, part_of, rectangle, span_at

MOST_ROWS, _MOST_DOTS = 20, 2_500
"""More lines, or more points, could not be told apart."""
_SAMPLES = 400
"""Of x, where it has more values than these."""
_MARGIN, _LEAST_SIZE = 0.1, 4
"""Around the region, as a share of its size; and the size to take for a region that has none."""
_LABEL_PLACE = 0.85
"""How far along its line a row is named, if it makes no edge of the region."""
_HIGH_POINT_SHARE, _SOLVE_SHARE = 0.3, 0.8
"""Of the time left. The picture must still be drawn within the limit."""


class Row(NamedTuple):
    name: str
    is_leaders: bool
    ends: list[Point]
    """Where its line crosses the window's edge."""
    half: Half
    label: Point
    """A place on the line: the middle of the region's edge, if the row makes one."""


class Answer(NamedTuple):
    """At this x every y from `least` to `most` is a best answer. They differ only if d is 0."""

    x: float
    least: float
    most: float
    allowed: bool
    """Whether the leader's rows allow it."""


class Plane(NamedTuple):
    problem: Problem
    window: tuple[Point, Point]
    """Its lower left and upper right corners."""
    rows: list[Row]
    region: list[Point]
    """The corners of the polygon in which the follower's rows and all bounds hold."""
    lattice: list[Point]
    """Its points, if both variables take separate values and there are not too many."""
    answers: list[Answer]
    x_is_dense: bool
    """Whether the answers are samples of a line."""
    high_point: Point | None
    high_point_value: float | None
    solution: Solution | None
    """`None` if the problem cannot be solved as it is."""


def fits_a_plane(problem: Problem) -> bool:
    is_small = (
        len(problem.x) == len(problem.y) == 1 and len(problem.b) + len(problem.h) <= MOST_ROWS
    )
    return is_small and problem.is_plain


def plane(problem: Problem, time_limit: float | None = None) -> Plane:
    """The two marked points come from the solvers. All else is geometry in floats."""
    deadline, scaled = Deadline(time_limit), ScaledProblem(problem)
    relaxed, high_point, value = (
        optimise(scaled.model(), deadline.part(_HIGH_POINT_SHARE)),
        None,
        None,
    )
    if relaxed.status == "optimal":
        x, y = scaled.grid.back(relaxed.point).tolist()
        high_point, value = (x, y), scaled.bound(relaxed)
    solution = None
    with contextlib.suppress(Curable):
        solution = solve(problem, time_limit=deadline.part(_SOLVE_SHARE).left, threads=1)

    follower_halves, leader_halves = _halves(follower_rows(problem)), _halves(leader_rows(problem))
    follower = [*itertools.chain(*follower_halves), *_bounds(problem)]
    leader = list(itertools.chain(*leader_halves))
    marked = [point for point in (high_point, optimum_of(solution)) if point]
    window = _window(follower, leader, marked)
    region = part_of(window, follower)
    rows = _rows(problem.row_names, False, follower_halves, window, region)
    rows += _rows(problem.leader_row_names, True, leader_halves, window, [])
    (left, bottom), (right, top) = window
    across, up = _values(problem.x[0], left, right), _values(problem.y[0], bottom, top)
    lattice = []
    if across is not None and up is not None and len(across) * len(up) <= _MOST_DOTS:
        points = itertools.product(across, up)
        lattice = [point for point in points if all(half.holds(point) for half in follower)]
    samples = across if across is not None else _samples(region, problem.x[0])
    answers = [answer for x in samples if (answer := _answer(problem, x, follower, leader, window))]
    return Plane(
        problem=problem,
        window=window,
        rows=rows,
        region=region,
        lattice=lattice,
        answers=answers,
        x_is_dense=across is None,
        high_point=high_point,
        high_point_value=value,
        solution=solution,
    )


def cost_of_y(problem: Problem) -> float:
    """To the follower. It takes the lowest y if this is positive, and the highest if negative."""
    return float(problem.d[0] if problem.follower_sense == "min" else -problem.d[0])


def optimum_of(solution: Solution | None) -> Point | None:
    if solution is None or solution.x is None or solution.y is None:
        return None
    (x,), (y,) = solution.x.values(), solution.y.values()
    return x, y


def _halves(rows: PlayerRows) -> list[list[Half]]:
    """For each row, one half-plane, or two if it is an equation."""
    return [
        [
            Half(sign * rows.on_x[i, 0], sign * rows.on_y[i, 0], sign * rows.sides[i])
            for sign in DIRECTIONS[relation]
        ]
        for i, relation in enumerate(rows.relations)
    ]


def _bounds(problem: Problem) -> list[Half]:
    (x,), (y,) = problem.x, problem.y
    halves = Half(1, 0, x.lower), Half(-1, 0, -x.upper), Half(0, 1, y.lower), Half(0, -1, -y.upper)
    return [half for half in halves if math.isfinite(half.side)]


def _window(follower: list[Half], leader: list[Half], marked: list[Point]) -> tuple[Point, Point]:
    """Around the region's corners, with more room on a side where the region goes on."""
    crossings = crossings_of(follower + leader)
    corners = [point for point in crossings if all(half.holds(point) for half in follower)]
    points = np.array(corners + marked or crossings or [(0.0, 0.0)])
    low, high = points.min(axis=0), points.max(axis=0)
    size = np.where(high > low, high - low, np.maximum(_LEAST_SIZE, np.abs(high) / 2))
    wider = part_of((tuple(low - size), tuple(high + size)), follower)
    points = np.array([*points, *wider])
    margin = _MARGIN * np.maximum(size, np.ptp(points, axis=0))
    low, high = points.min(axis=0) - margin, points.max(axis=0) + margin
    return (low[0], low[1]), (high[0], high[1])


def _rows(
    names: tuple[str, ...],
    is_leaders: bool,
    halves: list[list[Half]],
    window: tuple[Point, Point],
    region: list[Point],
) -> list[Row]:
    """Those whose line passes through the window."""
    rows = []
    for name, (half, *_) in zip(names, halves, strict=True):
        ends, edge = on_the_line(rectangle(window), half), on_the_line(region, half)
        if ends and (half.on_x or half.on_y):
            label = between(ends[0], ends[1], _LABEL_PLACE)
            if edge and edge[0] != edge[1]:
                label = between(edge[0], edge[1], 1 / 2)
            rows.append(Row(name, is_leaders, ends, half, label))
    return rows


def _step(variable: Variable) -> float | None:
    return variable.step if variable.type == "continuous" else 1.0


def _values(variable: Variable, low: float, high: float) -> list[float] | None:
    """All that it takes within the window; `None` if those are too many to tell apart."""
    step = _step(variable)
    if step is None or (high - low) / step > _SAMPLES:
        return None
    return [count * step for count in range(math.ceil(low / step), math.floor(high / step) + 1)]


def _samples(region: list[Point], variable: Variable) -> list[float]:
    """The region's corners are among them, so that the answers bend where they should."""
    corners = [x for x, _ in region]
    if not corners:
        return []
    samples = np.append(np.linspace(min(corners), max(corners), _SAMPLES), corners)
    if step := _step(variable):
        samples = np.round(samples / step) * step
    return np.unique(samples).tolist()


def _answer(
    problem: Problem,
    x: float,
    follower: list[Half],
    leader: list[Half],
    window: tuple[Point, Point],
) -> Answer | None:
    whole = problem.y[0].type != "continuous"
    span = span_at(x, follower, whole)
    if span is None:
        return None
    least, most = span
    cost = cost_of_y(problem)
    if cost > 0:
        most = least
    elif cost < 0:
        least = most
    else:
        least, most = max(least, window[0][1]), min(most, window[1][1])
    among_answers = [Half(0, 1, least), Half(0, -1, -most)]
    return Answer(x, least, most, span_at(x, leader + among_answers, whole) is not None)
