"""Exact scaling of rows to integers, and the bounds that rows imply."""

from __future__ import annotations

import math
from fractions import Fraction
from functools import lru_cache

import numpy as np
from scipy.sparse import csr_array

from .arrays import Bools, Floats


@lru_cache(maxsize=2**16)
def _fraction(value: float) -> Fraction:
    """The fraction that the user meant: 1/3 for 0.333…, and 7/20 for 0.35."""
    simple = Fraction(value).limit_denominator(10**5)
    return simple if abs(simple - value) <= 2e-15 * abs(value) else Fraction(repr(value))


def integer_factor(values: Floats, largest: float) -> float | None:
    """The factor that makes `values` coprime integers, unless one would then pass `largest`."""
    top = float(np.abs(values).max(initial=0))
    if top == 0:
        return 1.0
    if (values == np.round(values)).all() and top < 2**62:
        factor = Fraction(1, int(np.gcd.reduce(values.astype(np.int64))))
    else:
        numerator, denominator = 0, 1
        for value in np.unique(np.abs(values)).tolist():
            fraction = _fraction(value)
            numerator = math.gcd(numerator, fraction.numerator)
            denominator = math.lcm(denominator, fraction.denominator)
            if denominator > 10**30:
                return None
        factor = Fraction(denominator, numerator)
    return float(factor) if factor * Fraction(top) <= largest else None


def scale_rows(matrix: csr_array, integer: Bools) -> tuple[csr_array, Floats, Bools]:
    """The scaled rows, their factors, and which of them now take whole values only.

    A row that cannot be made whole is at least scaled up to a largest coefficient of 1, so that
    a solver's absolute tolerance does not swallow it.
    """
    scaled = csr_array(matrix, dtype=float, copy=True)
    factors, whole = np.ones(matrix.shape[0]), np.zeros(matrix.shape[0], bool)
    for i in range(matrix.shape[0]):
        span = slice(scaled.indptr[i], scaled.indptr[i + 1])
        values = scaled.data[span]
        top = np.abs(values).max(initial=0)
        if integer[scaled.indices[span]].all() and (f := integer_factor(values, max(1e8, top))):
            factors[i], whole[i] = f, True
            values[:] = np.round(values * f)
        elif top < 1:
            factors[i] = 1 / top
            values /= top
    return scaled, factors, whole


def round_up(values: Floats) -> Floats:
    """The ceiling, blind to floating-point dust."""
    return np.ceil(values - 1e-9 - 1e-15 * np.abs(np.nan_to_num(values, posinf=0, neginf=0))) + 0.0


def activity_range(matrix: csr_array, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
    """The least and the most that each row can be within the bounds."""
    rows = np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr))
    ends = matrix.data * lower[matrix.indices], matrix.data * upper[matrix.indices]
    least, most = (np.bincount(rows, f(*ends), matrix.shape[0]) for f in (np.minimum, np.maximum))
    return least.astype(float), most.astype(float)


def implied_bounds(
    matrix: csr_array, sides: Floats, lower: Floats, upper: Floats, integer: Bools
) -> tuple[Floats, Floats]:
    """Bounds that hold wherever matrix v ≥ sides. They never cross, even if no such v exists."""
    rows = np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr))
    columns, values = matrix.indices, matrix.data
    for _ in range(10):
        most = values * np.where(values > 0, upper[columns], lower[columns])
        endless = np.isinf(most)
        most[endless] = 0
        others_end = np.bincount(rows, endless, len(sides))[rows] == endless
        limit = (sides[rows] - np.bincount(rows, most, len(sides))[rows] + most) / values
        dust = 1e-6 + 1e-12 * np.bincount(rows, np.abs(most), len(sides))[rows] / np.abs(values)
        low, high = lower.copy(), upper.copy()
        rising, falling = others_end & (values > 0), others_end & (values < 0)
        np.maximum.at(low, columns[rising], (limit - dust)[rising])
        np.minimum.at(high, columns[falling], (limit + dust)[falling])
        low = np.minimum(np.where(integer, np.ceil(low), low), upper)
        high = np.maximum(np.where(integer, np.floor(high), high), low)
        if (low == lower).all() and (high == upper).all():
            break
        lower, upper = low, high
    return lower, upper
