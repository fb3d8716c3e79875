"""The shapes that show a problem in the (x, y) plane, if each player has one variable."""

from __future__ import annotations

import contextlib
import itertools
import math
from typing import NamedTuple

import numpy as np

from ..errors import FixableError
from ..exact.solve import solve
from ..problem.players import PlayerRows, follower_rows, leader_rows
from ..problem.problem import Problem
from ..problem.rows import DIRECTIONS
from ..problem.scaled import ScaledProblem
from ..problem.variables import Variable
from ..processes.clock import Deadline
from ..results import Solution
from ..solvers import optimise
from .polygons import (
    HalfPlane,
    Point,
    between,
    crossings_of,
    on_the_line,
    part_of,
    rectangle,
    span_at,
)

MOST_ROWS, _MOST_DOTS = 20, 2_500
"""The most constraints and the most grid points that the picture draws. More could not be told
apart.
"""
_SAMPLES = 400
"""The number of x values that are sampled if x is continuous or has more values than this."""
_MARGIN, _LEAST_SIZE = 0.1, 4
"""The margin around the feasible region as a share of its size, and the least size used in a
direction in which the region has no extent.
"""
_LABEL_PLACE = 0.85
"""The position of a constraint's label, as a share of its line's length, unless it is a follower
constraint that forms an edge of `Plane.region`.
"""
_HIGH_POINT_SHARE, _SOLVE_SHARE = 0.3, 0.8
"""The shares of the remaining time for the high-point relaxation and for the exact solve. Some time
must be left for drawing the picture.
"""


class ConstraintLine(NamedTuple):
    """A constraint, as a labelled line in the (x, y) plane."""

    name: str
    is_leaders: bool
    ends: list[Point]
    """The two points at which the constraint's line crosses the edge of the picture."""
    half: HalfPlane
    label: Point
    """The position of the constraint's label. For a follower constraint that forms an edge of
    `Plane.region`, this is the middle of that edge.
    """


class PlaneResponse(NamedTuple):
    """The follower's best responses to one x: every feasible y from `least` to `most`.

    The two ends differ only if the follower's objective coefficient d is 0. They are then cut off
    at the edges of the picture.
    """

    x: float
    least: float
    most: float
    is_feasible: bool
    """True if one of the best responses from `least` to `most` satisfies the leader's
    constraints.
    """


class Plane(NamedTuple):
    """Everything that the picture of a problem in the (x, y) plane shows."""

    problem: Problem
    window: tuple[Point, Point]
    """The lower left and upper right corners of the picture."""
    rows: list[ConstraintLine]
    region: list[Point]
    """The corners of the part of `window` in which the follower's constraints and all variable
    bounds hold.
    """
    lattice: list[Point]
    """The integer or grid points in `region`. The list is empty if a variable is continuous without
    a grid, or if there are too many points.
    """
    responses: list[PlaneResponse]
    x_is_dense: bool
    """True if x has too many values to list, so that the best responses are samples of a curve."""
    high_point: Point | None
    high_point_value: float | None
    solution: Solution | None
    """The exact solver's result, or `None` if the problem needs a grid or a range before it can be
    solved.
    """


def fits_a_plane(problem: Problem) -> bool:
    is_small = (
        len(problem.x) == len(problem.y) == 1 and len(problem.b) + len(problem.h) <= MOST_ROWS
    )
    return is_small and problem.is_plain


def plane(problem: Problem, time_limit: float | None = None) -> Plane:
    """Compute the picture of a problem in which each player has one variable.

    The optimum and the solution of the high-point relaxation come from the solvers. Everything else
    is geometry in floating-point arithmetic.
    """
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
    with contextlib.suppress(FixableError):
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
    responses = [
        response
        for x in samples
        if (response := _best_responses(problem, x, follower, leader, window))
    ]
    return Plane(
        problem=problem,
        window=window,
        rows=rows,
        region=region,
        lattice=lattice,
        responses=responses,
        x_is_dense=across is None,
        high_point=high_point,
        high_point_value=value,
        solution=solution,
    )


def cost_of_y(problem: Problem) -> float:
    """Return the follower's cost per unit of y, with the sign changed if the follower maximises.

    The follower chooses the lowest feasible y if the cost is positive, and the highest if it is
    negative.
    """
    return float(problem.d[0] if problem.follower_sense == "min" else -problem.d[0])


def optimum_of(solution: Solution | None) -> Point | None:
    if solution is None or solution.x is None or solution.y is None:
        return None
    (x,), (y,) = solution.x.values(), solution.y.values()
    return x, y


def _halves(rows: PlayerRows) -> list[list[HalfPlane]]:
    """Return the half-planes of each constraint: one for an inequality, and two for an equation."""
    return [
        [
            HalfPlane(sign * rows.on_x[i, 0], sign * rows.on_y[i, 0], sign * rows.rhs[i])
            for sign in DIRECTIONS[relation]
        ]
        for i, relation in enumerate(rows.relations)
    ]


def _bounds(problem: Problem) -> list[HalfPlane]:
    (x,), (y,) = problem.x, problem.y
    halves = (
        HalfPlane(1, 0, x.lower),
        HalfPlane(-1, 0, -x.upper),
        HalfPlane(0, 1, y.lower),
        HalfPlane(0, -1, -y.upper),
    )
    return [half for half in halves if math.isfinite(half.rhs)]


def _window(
    follower: list[HalfPlane], leader: list[HalfPlane], marked: list[Point]
) -> tuple[Point, Point]:
    """Return the lower left and upper right corners of the rectangle that the picture shows.

    It surrounds the region that the follower's constraints allow, and the `marked` points. It has
    extra space in each direction in which that region is unbounded.
    """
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
    halves: list[list[HalfPlane]],
    window: tuple[Point, Point],
    region: list[Point],
) -> list[ConstraintLine]:
    """Return a labelled line for each constraint whose line passes through the window."""
    rows = []
    for name, (half, *_) in zip(names, halves, strict=True):
        ends, edge = on_the_line(rectangle(window), half), on_the_line(region, half)
        if ends and (half.on_x or half.on_y):
            label = between(ends[0], ends[1], _LABEL_PLACE)
            if edge and edge[0] != edge[1]:
                label = between(edge[0], edge[1], 1 / 2)
            rows.append(ConstraintLine(name, is_leaders, ends, half, label))
    return rows


def _step(variable: Variable) -> float | None:
    return variable.step if variable.type == "continuous" else 1.0


def _values(variable: Variable, low: float, high: float) -> list[float] | None:
    """Return all values of the variable from `low` to `high`, or `None` if they are too many to
    tell apart in a picture.
    """
    step = _step(variable)
    if step is None or (high - low) / step > _SAMPLES:
        return None
    return [count * step for count in range(math.ceil(low / step), math.floor(high / step) + 1)]


def _samples(region: list[Point], variable: Variable) -> list[float]:
    """Return the values of x at which to compute the follower's best response.

    The x of each corner of the region is included, so that the curve of best responses bends at the
    right places.
    """
    corners = [x for x, _ in region]
    if not corners:
        return []
    samples = np.append(np.linspace(min(corners), max(corners), _SAMPLES), corners)
    if step := _step(variable):
        samples = np.round(samples / step) * step
    return np.unique(samples).tolist()


def _best_responses(
    problem: Problem,
    x: float,
    follower: list[HalfPlane],
    leader: list[HalfPlane],
    window: tuple[Point, Point],
) -> PlaneResponse | None:
    is_integer = problem.y[0].type != "continuous"
    span = span_at(x, follower, is_integer)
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
    among_responses = [HalfPlane(0, 1, least), HalfPlane(0, -1, -most)]
    return PlaneResponse(
        x, least, most, span_at(x, leader + among_responses, is_integer) is not None
    )
