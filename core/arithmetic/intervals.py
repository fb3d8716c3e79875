"""Interval arithmetic on constraints and variable bounds. Rounding only ever widens a range."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from . import tolerances
from .arrays import Bools, Floats, Ints
from .rational import EPSILON, MAX_EXACT_INTEGER

_PASSES = 10
"""The largest number of passes of bound propagation. Propagation may never converge, and the first
passes tighten the bounds the most.
"""
SPARE_ROUNDINGS = 12
"""The number of rounding errors to allow for in a sum, in addition to one for each term. They cover
bounds such as 0.1, which a float cannot represent exactly.
"""


class Ends(NamedTuple):
    """The lower and the upper ends of an array of intervals."""

    least: Floats
    most: Floats


def row_of_entries(matrix: csr_array) -> Ints:
    """Return the row index of each stored entry of a sparse matrix."""
    return np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr))


def row_extremes(matrix: csr_array, sizes: Floats) -> Ends:
    """Return the smallest and the largest positive value of `sizes` in each row of the matrix.

    `sizes` has one value for each stored entry of the matrix.
    """
    rows, used = row_of_entries(matrix), sizes > 0
    least, largest = np.full(matrix.shape[0], np.inf), np.zeros(matrix.shape[0])
    np.minimum.at(least, rows[used], sizes[used])
    np.maximum.at(largest, rows[used], sizes[used])
    return Ends(least, largest)


def activity_range(matrix: csr_array, lower: Floats, upper: Floats) -> Ends:
    """Return a lower and an upper bound on each entry of `matrix` v, for `lower` ≤ v ≤ `upper`."""
    rising = matrix.data > 0
    lower, upper = lower[matrix.indices], upper[matrix.indices]
    least, least_error = _row_sums(matrix, np.where(rising, lower, upper))
    most, most_error = _row_sums(matrix, np.where(rising, upper, lower))
    return Ends(least - least_error, most + most_error)


def _row_sums(matrix: csr_array, factors: Floats) -> tuple[Floats, Floats]:
    """Return each row's sum of entry times factor, and a bound on the rounding error of that
    sum.
    """
    rows, count = row_of_entries(matrix), matrix.shape[0]
    terms = matrix.data * factors
    size = np.bincount(rows, np.where(np.isinf(terms), 0, np.abs(terms)), count)
    is_fractional = (matrix.data != np.round(matrix.data)) | (factors != np.round(factors))
    exact = (np.bincount(rows, is_fractional, count) == 0) & (size <= MAX_EXACT_INTEGER)
    error = np.where(exact, 0, (np.diff(matrix.indptr) + SPARE_ROUNDINGS) * EPSILON * size)
    return np.bincount(rows, terms, count).astype(float), error


def implied_bounds(
    matrix: csr_array, rhs: Floats, lower: Floats, upper: Floats, integer: Bools
) -> tuple[Floats, Floats]:
    """Tighten the bounds on v by propagating the constraints `matrix` v ≥ `rhs`.

    A lower bound never exceeds its upper bound, even if the constraints are infeasible.
    """
    rows = row_of_entries(matrix)
    columns, values = matrix.indices, matrix.data
    for _ in range(_PASSES):
        most = values * np.where(values > 0, upper[columns], lower[columns])
        is_infinite = np.isinf(most)
        most[is_infinite] = 0
        others_are_finite = np.bincount(rows, is_infinite, len(rhs))[rows] == is_infinite
        limit = (rhs[rows] - np.bincount(rows, most, len(rhs))[rows] + most) / values
        size = np.bincount(rows, np.abs(most), len(rhs)) + np.abs(rhs)
        error = tolerances.ENGINE + tolerances.LONG_SUM * size[rows] / np.abs(values)
        low, high = lower.copy(), upper.copy()
        others_are_finite &= np.abs(limit) < MAX_EXACT_INTEGER
        rising, falling = others_are_finite & (values > 0), others_are_finite & (values < 0)
        np.maximum.at(low, columns[rising], (limit - error)[rising])
        np.minimum.at(high, columns[falling], (limit + error)[falling])
        low = np.minimum(np.where(integer, np.ceil(low), low), upper)
        high = np.maximum(np.where(integer, np.floor(high), high), low)
        if (low == lower).all() and (high == upper).all():
            break
        lower, upper = low, high
    return lower, upper


def bounds_of_optima(
    matrix: csr_array, rhs: Floats, cost: Floats, lower: Floats, upper: Floats, integer: Bools
) -> tuple[Floats, Floats]:
    """Return bounds that hold for every v that minimises `cost` · v subject to `matrix` v ≥
    `rhs`.

    They hold for any fixed values of the variables whose cost is 0. A variable with a cost moves
    away from its cheaper bound only as far as some constraint can require.
    """
    rows, columns, values = row_of_entries(matrix), matrix.indices, matrix.data
    cheap_end = np.where(cost > 0, lower, upper)
    weakest = activity_range(matrix, lower, upper).least
    wanted = values * cost[columns] > 0
    needed = np.zeros(len(cost))
    np.maximum.at(needed, columns[wanted], ((rhs - weakest)[rows] / np.abs(values))[wanted])
    needed = np.ceil(needed * (1 + tolerances.LONG_SUM))
    needed += np.where(integer, 0, tolerances.ENGINE_SHARE * np.abs(cheap_end))
    known = np.isfinite(cheap_end) & (needed < MAX_EXACT_INTEGER)
    start = np.where(known, cheap_end, 0)
    return (
        np.where(known & (cost < 0), np.maximum(lower, start - needed), lower),
        np.where(known & (cost > 0), np.minimum(upper, start + needed), upper),
    )
