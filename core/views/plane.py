"""A problem with one variable a side, as shapes in the (x, y) plane."""

from __future__ import annotations

import contextlib
import itertools
import math
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from ..arrays import Floats
from ..clock import Deadline
from ..errors import Curable
from ..problem import Problem, Variable
from ..results import Solution
from ..scaled import ScaledProblem
from ..search.exact import solve
from ..solvers import optimise

MOST_ROWS = 20
_MOST_DOTS = 2_500
_SAMPLES = 400
"""Of x, where it has more values than these."""
_MARGIN = 0.1
_ROUNDING = 1e-9

Point = tuple[float, float]


class Half(NamedTuple):
    """The half-plane on_x x + on_y y ≥ side."""

    on_x: float
    on_y: float
    side: float

    def slack(self, point: Point) -> float:
        return self.on_x * point[0] + self.on_y * point[1] - self.side

    def holds(self, point: Point) -> bool:
        size = abs(self.on_x * point[0]) + abs(self.on_y * point[1])
        return self.slack(point) >= -_ROUNDING * size


class Row(NamedTuple):
    name: str
    is_leaders: bool
    ends: list[Point]
    """Where its line crosses the window's edge."""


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
    return len(problem.x) == len(problem.y) == 1 and len(problem.b) + len(problem.h) <= MOST_ROWS


def plane(problem: Problem, time_limit: float | None = None) -> Plane:
    """The two marked points come from the solvers. All else is geometry in floats."""
    deadline, scaled = Deadline(time_limit), ScaledProblem(problem)
    relaxed, high_point, value = optimise(scaled.model(), deadline.part(0.3)), None, None
    if relaxed.status == "optimal":
        x, y = scaled.in_users_units(relaxed.point).tolist()
        high_point, value = (x, y), scaled.objective(relaxed.bound)
    solution = None
    with contextlib.suppress(Curable):
        solution = solve(problem, time_limit=deadline.part(0.8).left, threads=1)

    follower_rows = _halves(problem.A, problem.B, problem.relations, problem.b)
    leader_rows = _halves(problem.Gx, problem.Gy, problem.leader_relations, problem.h)
    follower = [*itertools.chain(*follower_rows), *_bounds(problem)]
    leader = list(itertools.chain(*leader_rows))
    marked = [point for point in (high_point, optimum_of(solution)) if point]
    window = _window(follower, leader, marked)
    named = zip(
        problem.row_names + problem.leader_row_names, follower_rows + leader_rows, strict=True
    )
    rows = [
        Row(name, name in problem.leader_row_names, _line(halves[0], window))
        for name, halves in named
    ]
    region = _rectangle(window)
    for half in follower:
        region = _clipped(region, half)
    (left, bottom), (right, top) = window
    across, up = _values(problem.x[0], left, right), _values(problem.y[0], bottom, top)
    lattice = []
    if across is not None and up is not None and len(across) * len(up) <= _MOST_DOTS:
        points = itertools.product(across, up)
        lattice = [point for point in points if all(half.holds(point) for half in follower)]
    samples = across if across is not None else _samples(region, problem.x[0])
    answers = [answer for x in samples if (answer := _answer(problem, x, follower, leader, window))]
    return Plane(
        problem, window, rows, region, lattice, answers, across is None, high_point, value, solution
    )


def optimum_of(solution: Solution | None) -> Point | None:
    if solution is None or solution.x is None or solution.y is None:
        return None
    (x,), (y,) = solution.x.values(), solution.y.values()
    return x, y


def _halves(
    left: csr_array, right: csr_array, relations: tuple[str, ...], sides: Floats
) -> list[list[Half]]:
    """For each row, one half-plane, or two if it is an equation."""
    signs = {">=": [1], "<=": [-1], "=": [1, -1]}
    return [
        [Half(sign * left[i, 0], sign * right[i, 0], sign * sides[i]) for sign in signs[relation]]
        for i, relation in enumerate(relations)
    ]


def _bounds(problem: Problem) -> list[Half]:
    (x,), (y,) = problem.x, problem.y
    halves = Half(1, 0, x.lower), Half(-1, 0, -x.upper), Half(0, 1, y.lower), Half(0, -1, -y.upper)
    return [half for half in halves if math.isfinite(half.side)]


def _crossings(halves: list[Half]) -> list[Point]:
    found = []
    for a, b in itertools.combinations(halves, 2):
        if determinant := a.on_x * b.on_y - a.on_y * b.on_x:
            x = (a.side * b.on_y - a.on_y * b.side) / determinant
            found.append((x, (a.on_x * b.side - a.side * b.on_x) / determinant))
    return found


def _window(follower: list[Half], leader: list[Half], marked: list[Point]) -> tuple[Point, Point]:
    """Around the region's corners, with more room on a side where the region goes on."""
    crossings = _crossings(follower + leader)
    corners = [point for point in crossings if all(half.holds(point) for half in follower)]
    points = np.array(corners + marked or crossings or [(0.0, 0.0)])
    low, high = points.min(axis=0), points.max(axis=0)
    size = np.where(high > low, high - low, np.maximum(4, np.abs(high) / 2))
    wider = _rectangle((tuple(low - size / 2), tuple(high + size / 2)))
    for half in follower:
        wider = _clipped(wider, half)
    points = np.array([*points, *wider])
    low, high = points.min(axis=0) - _MARGIN * size, points.max(axis=0) + _MARGIN * size
    return (low[0], low[1]), (high[0], high[1])


def _rectangle(window: tuple[Point, Point]) -> list[Point]:
    (left, bottom), (right, top) = window
    return [(left, bottom), (right, bottom), (right, top), (left, top)]


def _clipped(polygon: list[Point], half: Half) -> list[Point]:
    """The part of a convex polygon within a half-plane."""
    kept = []
    for start, end in zip(polygon, polygon[1:] + polygon[:1], strict=True):
        if half.holds(start):
            kept.append(start)
        before, after = half.slack(start), half.slack(end)
        if half.holds(start) != half.holds(end) and before * after < 0:
            share = before / (before - after)
            kept.append(
                (start[0] + share * (end[0] - start[0]), start[1] + share * (end[1] - start[1]))
            )
    return kept


def _line(half: Half, window: tuple[Point, Point]) -> list[Point]:
    if not half.on_x and not half.on_y:
        return []
    other_half = Half(-half.on_x, -half.on_y, -half.side)
    points = sorted(_clipped(_clipped(_rectangle(window), half), other_half))
    return points[:1] + points[-1:]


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


def _span(x: float, halves: list[Half], whole: bool) -> tuple[float, float] | None:
    """The least and the most y that these half-planes allow at x."""
    least, most = -math.inf, math.inf
    for half in halves:
        if half.on_y > 0:
            least = max(least, (half.side - half.on_x * x) / half.on_y)
        elif half.on_y < 0:
            most = min(most, (half.side - half.on_x * x) / half.on_y)
        elif not half.holds((x, 0)):
            return None
    if whole:
        least, most = float(np.ceil(least - _ROUNDING)), float(np.floor(most + _ROUNDING))
    return (least, max(least, most)) if least <= most + _ROUNDING * (1 + abs(most)) else None


def _answer(
    problem: Problem,
    x: float,
    follower: list[Half],
    leader: list[Half],
    window: tuple[Point, Point],
) -> Answer | None:
    whole = problem.y[0].type != "continuous"
    span = _span(x, follower, whole)
    if span is None:
        return None
    least, most = span
    cost = problem.d[0] if problem.follower_sense == "min" else -problem.d[0]
    if cost > 0:
        most = least
    elif cost < 0:
        least = most
    else:
        least, most = max(least, window[0][1]), min(most, window[1][1])
    among_answers = [Half(0, 1, least), Half(0, -1, -most)]
    return Answer(x, least, most, _span(x, leader + among_answers, whole) is not None)
