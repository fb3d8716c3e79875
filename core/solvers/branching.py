"""Helpers for branching on a fractional variable, shared by our own branch-and-bound searches."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arithmetic import tolerances
from ..arithmetic.arrays import Floats, Ints


class Bounds(NamedTuple):
    lower: Floats
    upper: Floats


class Box(NamedTuple):
    """A branch-and-bound node: bounds on the variables, and a lower `bound` on the cost within
    them.
    """

    bound: float
    lower: Floats
    upper: Floats


def fractionality(values: Floats) -> Floats:
    """Return each value's distance to the nearest integer, or 0 if it is within the tolerance."""
    apart = np.abs(values - np.round(values))
    return np.where(apart > tolerances.FRACTIONAL, apart, 0)


def most_fractional(point: Floats, columns: Ints) -> int | None:
    """Return the column, among `columns`, whose value is furthest from an integer.

    Return `None` if all of these values are integer.
    """
    apart = fractionality(point[columns])
    return int(columns[apart.argmax()]) if apart.any() else None


def halves(lower: Floats, upper: Floats, j: int, last_below: int) -> tuple[Bounds, Bounds]:
    """Branch on variable j, and return the variable bounds of the two branches.

    Variable j is greater than `last_below` in the first branch, and at most `last_below` in the
    second.
    """
    raised, lowered = lower.copy(), upper.copy()
    raised[j], lowered[j] = last_below + 1, last_below
    return Bounds(raised, upper), Bounds(lower, lowered)
