"""Half-planes and convex polygons in floating-point arithmetic. Only pictures use them, and no
result depends on them.
"""

from __future__ import annotations

import itertools
import math
from typing import NamedTuple

import numpy as np

_ROUNDING = 1e-9
"""The tolerance within which a point counts as lying on a line. It is far less than a pixel."""

Point = tuple[float, float]


class HalfPlane(NamedTuple):
    """The half-plane of the points (x, y) with `on_x` · x + `on_y` · y ≥ `rhs`."""

    on_x: float
    on_y: float
    rhs: float

    def slack(self, point: Point) -> float:
        return self.on_x * point[0] + self.on_y * point[1] - self.rhs

    def holds(self, point: Point) -> bool:
        size = abs(self.on_x * point[0]) + abs(self.on_y * point[1])
        return self.slack(point) >= -_ROUNDING * size


def crossings_of(halves: list[HalfPlane]) -> list[Point]:
    found = []
    for a, b in itertools.combinations(halves, 2):
        if determinant := a.on_x * b.on_y - a.on_y * b.on_x:
            x = (a.rhs * b.on_y - a.on_y * b.rhs) / determinant
            found.append((x, (a.on_x * b.rhs - a.rhs * b.on_x) / determinant))
    return found


def rectangle(window: tuple[Point, Point]) -> list[Point]:
    (left, bottom), (right, top) = window
    return [(left, bottom), (right, bottom), (right, top), (left, top)]


def clipped(polygon: list[Point], half: HalfPlane) -> list[Point]:
    """Return the part of a convex polygon that lies in a half-plane."""
    kept = []
    for start, end in zip(polygon, polygon[1:] + polygon[:1], strict=True):
        if half.holds(start):
            kept.append(start)
        before, after = half.slack(start), half.slack(end)
        if half.holds(start) != half.holds(end) and before * after < 0:
            kept.append(between(start, end, before / (before - after)))
    return kept


def part_of(window: tuple[Point, Point], halves: list[HalfPlane]) -> list[Point]:
    """Return the part of the rectangle `window` that lies in all the half-planes, as a polygon."""
    polygon = rectangle(window)
    for half in halves:
        polygon = clipped(polygon, half)
    return polygon


def on_the_line(polygon: list[Point], half: HalfPlane) -> list[Point]:
    """Return the two ends of the segment in which the half-plane's boundary line meets the polygon.

    The list is empty if they do not meet.
    """
    other_half = HalfPlane(-half.on_x, -half.on_y, -half.rhs)
    points = sorted(clipped(clipped(polygon, half), other_half))
    return points[:1] + points[-1:]


def between(start: Point, end: Point, share: float) -> Point:
    return start[0] + share * (end[0] - start[0]), start[1] + share * (end[1] - start[1])


def span_at(x: float, halves: list[HalfPlane], is_integer: bool) -> tuple[float, float] | None:
    """Return the smallest and the largest y that lie in all the half-planes at this x, or `None` if
    no y does.

    With `is_integer`, only integer y count.
    """
    least, most = -math.inf, math.inf
    for half in halves:
        if half.on_y > 0:
            least = max(least, (half.rhs - half.on_x * x) / half.on_y)
        elif half.on_y < 0:
            most = min(most, (half.rhs - half.on_x * x) / half.on_y)
        elif not half.holds((x, 0)):
            return None
    if is_integer:
        least, most = float(np.ceil(least - _ROUNDING)), float(np.floor(most + _ROUNDING))
    return (least, max(least, most)) if least <= most + _ROUNDING * (1 + abs(most)) else None
