"""Turn the user's numbers into floats that are exact: what was typed becomes whole numbers.

0.35 y ≤ 1.4 is not what its floats say, but 7 y ≤ 28 is. After this step the floats *are* the
problem, and exact arithmetic on them answers the user's question.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from gmpy2 import mpq

from ..arithmetic import tolerances
from ..arithmetic.arrays import Floats, no_minus_zero
from ..arithmetic.rational import WHOLE_FLOATS, Rational, common_measure, is_whole, meant

_UNDERFLOW = 1e-100
"""Smaller coefficients count as 0, since their ratios would not fit a float."""
_CANCELLED = 1e-14
"""A computed coefficient this far below the largest of its row is what a subtraction left."""
_ORDINARY = 1024
"""Coefficients from 1 to this size are left as they are."""


class Scaled(NamedTuple):
    """`values` are `factor` times the given ones. If `typed`, they are coprime whole numbers."""

    values: Floats
    factor: Rational
    typed: bool


def to_whole_numbers(values: Floats, may_be_huge: bool = False) -> Scaled:
    """Computed floats, and numbers with too many digits between them, stay as they are.

    With `may_be_huge`, the integers may pass 2⁵² as long as floats hold each of them exactly, as
    they do 10¹⁶. Their sums are then no longer exact in floats.
    """
    largest = float(np.abs(values).max(initial=0))
    values = _without_false_entries(values, largest)
    if not values.any():
        return Scaled(values, mpq(1), typed=True)
    if is_whole(values) and largest <= WHOLE_FLOATS:
        divisor = int(np.gcd.reduce(values.astype(np.int64)))
        return Scaled(values / divisor, mpq(1, divisor), typed=True)
    distinct, place = np.unique(values, return_inverse=True)
    for measure in (1.0, largest):  # (π, 2π) is as good as (1, 2)
        fractions = [meant(value / measure) for value in distinct.tolist()]
        typed = [fraction for fraction in fractions if fraction is not None]
        if len(typed) < len(fractions):
            continue
        factor = 1 / common_measure(typed)
        integers = [fraction * factor for fraction in typed]
        is_held = may_be_huge and measure == 1 and all(float(n) == n for n in integers)
        if is_held or max(map(abs, integers)) <= WHOLE_FLOATS:
            whole = np.array([float(n) for n in integers])
            return Scaled(whole[place], factor / mpq(measure), typed=True)
    return Scaled(values, mpq(1), typed=False)


def _without_false_entries(values: Floats, largest: float) -> Floats:
    """0.1 + 0.2 − 0.3 is 5.6e-17 in floats, and was meant to be 0."""
    tiny = np.flatnonzero(np.abs(values) <= _CANCELLED * largest)
    values = np.where(np.abs(values) < _UNDERFLOW, 0, values)
    values[[k for k in tiny.tolist() if values[k] and meant(float(values[k])) is None]] = 0
    return values


def to_ordinary_size(scaled: Scaled) -> Scaled:
    """Scaled by a power of two, which is exact, so that the middle coefficient is ordinary."""
    sizes = np.sort(np.abs(scaled.values[scaled.values != 0]))
    middle = sizes[(len(sizes) - 1) // 2] if len(sizes) else 1
    if 1 <= middle <= _ORDINARY:
        return scaled
    middle = max(middle, sizes[-1] / WHOLE_FLOATS)
    power = 2.0 ** -math.floor(math.log2(middle))
    return Scaled(scaled.values * power, scaled.factor * mpq(power), scaled.typed)


def round_up(values: Floats) -> Floats:
    """The ceiling of an integer variable's bound, for which 3.0000000001 is 3."""
    return no_minus_zero(
        np.where(
            values <= np.round(values) + tolerances.NEARLY_WHOLE, np.round(values), np.ceil(values)
        )
    )
