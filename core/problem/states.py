"""The whole numbers in which each row's A x is counted."""

from __future__ import annotations

import math

import numpy as np
from gmpy2 import mpq

from ..arithmetic.arrays import Floats
from ..arithmetic.rational import WHOLE_FLOATS, Rational, is_whole, rationals
from ..processes.hard_limit import heed
from .rows import Rows
from .scaling import to_whole_numbers

_FEW_STEPS = 1e4
"""With no more units in a coefficient, the unit can spare the bits that make products exact."""
_FLOAT_BITS = 53
"""The binary digits of a float."""


def count_in_steps(rows: Rows, i: int, nx: int, least: Floats, most: Floats) -> float:
    """The unit of row i: each of its coefficients of x is a whole number of units.

    If there is no such unit that keeps the states exact as floats, the coefficients move to a
    grid about 10⁻¹⁶ of the row's size, and the row is loosened by all that this can change.
    """
    heed()
    start, end = rows.matrix.indptr[i : i + 2]
    end = start + np.searchsorted(rows.matrix.indices[start:end], nx)
    values, columns = rows.matrix.data[start:end], rows.matrix.indices[start:end]
    low, high = least[columns], most[columns]
    total = float(np.abs(values) @ np.maximum(1, np.maximum(-low, high)))
    steps, factor, typed = to_whole_numbers(values)
    unit = float(1 / factor)
    if typed and total / unit <= WHOLE_FLOATS:
        if is_whole(values) or (rationals(steps) * mpq(unit) == rationals(values)).all():
            return unit
        if np.abs(steps).max() <= _FEW_STEPS:  # such as 1.1 and 2.2, beside a computed float
            unit = _shortened(unit, by_bits=int(np.abs(steps).max()).bit_length())
            return _move_to_grid(rows, i, values, low, high, unit)
    unit = 2.0 ** math.ceil(math.log2(total / WHOLE_FLOATS))
    return _move_to_grid(rows, i, values, low, high, unit)


def _shortened(value: float, by_bits: int) -> float:
    """Rounded so that a float holds its product with any whole number of that many bits."""
    fraction, exponent = math.frexp(value)
    bits = _FLOAT_BITS - by_bits
    return math.ldexp(round(math.ldexp(fraction, bits)), exponent - bits)


def _move_to_grid(
    rows: Rows, i: int, values: Floats, low: Floats, high: Floats, unit: float
) -> float:
    moved = np.round(values / unit) * unit
    lost = rationals(values) - rationals(moved)
    if lost.any():
        most_lost: Rational = np.maximum(lost * rationals(low), lost * rationals(high)).sum()
        values[:] = moved
        rows.loosen(i, most_lost)
    return unit
