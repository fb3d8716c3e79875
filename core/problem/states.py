"""Choose a unit for each follower constraint, so that its entry of A x is an integer."""

from __future__ import annotations

import math

import numpy as np
from gmpy2 import mpq

from ..arithmetic.arrays import Floats
from ..arithmetic.rational import MAX_EXACT_INTEGER, Rational, all_integers, rationals
from ..processes.hard_limit import check_timeout
from .rows import Rows
from .scaling import scale_to_integers

_FEW_STEPS = 1e4
"""The largest number of units in one coefficient for which the unit is rounded to fewer binary
digits, so that its multiples are exact floats.
"""
_FLOAT_BITS = 53
"""The number of significant binary digits of a float."""


def count_in_steps(rows: Rows, i: int, nx: int, least: Floats, most: Floats) -> float:
    """Return a unit for constraint i, of which each coefficient of x is an integer multiple.

    The first `nx` columns are x, with the bounds `least` and `most`. If no such unit keeps every
    value of A x exact as a float, the coefficients are rounded in place to multiples of a unit that
    does. The constraint is then relaxed by the largest error that this rounding can cause.
    """
    check_timeout()
    start, end = rows.matrix.indptr[i : i + 2]
    end = start + np.searchsorted(rows.matrix.indices[start:end], nx)
    values, columns = rows.matrix.data[start:end], rows.matrix.indices[start:end]
    low, high = least[columns], most[columns]
    total = float(np.abs(values) @ np.maximum(1, np.maximum(-low, high)))
    steps, factor, typed = scale_to_integers(values)
    unit = float(1 / factor)
    if typed and total / unit <= MAX_EXACT_INTEGER:
        if all_integers(values) or (rationals(steps) * mpq(unit) == rationals(values)).all():
            return unit
        if np.abs(steps).max() <= _FEW_STEPS:  # such as 1.1 and 2.2, beside a computed float
            unit = _shortened(unit, by_bits=int(np.abs(steps).max()).bit_length())
            return _move_to_grid(rows, i, values, low, high, unit)
    unit = 2.0 ** math.ceil(math.log2(total / MAX_EXACT_INTEGER))
    return _move_to_grid(rows, i, values, low, high, unit)


def _shortened(value: float, by_bits: int) -> float:
    """Round `value` so that its product with any integer of `by_bits` bits is an exact float."""
    fraction, exponent = math.frexp(value)
    bits = _FLOAT_BITS - by_bits
    return math.ldexp(round(math.ldexp(fraction, bits)), exponent - bits)


def _move_to_grid(
    rows: Rows, i: int, values: Floats, low: Floats, high: Floats, unit: float
) -> float:
    """Round the coefficients `values` of constraint i to multiples of `unit`, in place, and return
    `unit`. The constraint is relaxed by the largest error for x between `low` and `high`.
    """
    moved = np.round(values / unit) * unit
    lost = rationals(values) - rationals(moved)
    if lost.any():
        most_lost: Rational = np.maximum(lost * rationals(low), lost * rationals(high)).sum()
        values[:] = moved
        rows.loosen(i, most_lost)
    return unit
