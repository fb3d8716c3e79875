"""Branching on a fractional value, for each branch and bound that we run ourselves."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arithmetic import tolerances
from ..arithmetic.arrays import Floats, Ints


class Bounds(NamedTuple):
    lower: Floats
    upper: Floats


class Box(NamedTuple):
    """No solution within these bounds on the variables costs less than `bound`."""

    bound: float
    lower: Floats
    upper: Floats


def fractionality(values: Floats) -> Floats:
    """How far each value is from a whole number; 0 where that is within an engine's tolerance."""
    apart = np.abs(values - np.round(values))
    return np.where(apart > tolerances.FRACTIONAL, apart, 0)


def most_fractional(point: Floats, columns: Ints) -> int | None:
    """Of these columns; `None` if all of them are whole."""
    apart = fractionality(point[columns])
    return int(columns[apart.argmax()]) if apart.any() else None


def halves(lower: Floats, upper: Floats, j: int, last_below: int) -> tuple[Bounds, Bounds]:
    """The box with variable j above `last_below`, and the box with j up to it."""
    raised, lowered = lower.copy(), upper.copy()
    raised[j], lowered[j] = last_below + 1, last_below
    return Bounds(raised, upper), Bounds(lower, lowered)
