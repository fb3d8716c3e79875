"""Scale the user's coefficients to integers, which floats represent exactly.

Floats cannot represent 0.35 y ≤ 1.4 exactly, but they can represent 7 y ≤ 28. After scaling, exact
arithmetic on the floats solves exactly the problem that the user meant.

A *typed* number is a short decimal or a simple fraction. Any other number, such as √2, is a
*computed* float, and may not scale to an integer.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from gmpy2 import mpq

from ..arithmetic import tolerances
from ..arithmetic.arrays import Floats, no_minus_zero
from ..arithmetic.rational import (
    MAX_EXACT_INTEGER,
    Rational,
    all_integers,
    common_measure,
    intended_rational,
)

_UNDERFLOW = 1e-100
"""The size below which a coefficient counts as 0, because a ratio with it could overflow a
float.
"""
_CANCELLED = 1e-14
"""The fraction of a constraint's largest coefficient below which a computed coefficient counts as
0. Such a coefficient is the rounding error of a subtraction.
"""
_ORDINARY = 1024
"""The largest median size of coefficients that needs no rescaling. The smallest such size is 1."""


class Scaled(NamedTuple):
    """Coefficients after scaling: `values` are `factor` times the original coefficients.

    `typed` is true if they could be scaled exactly to coprime integers.
    """

    values: Floats
    factor: Rational
    typed: bool


def scale_to_integers(values: Floats, may_be_huge: bool = False) -> Scaled:
    """Scale coefficients to coprime integers, where that can be done exactly.

    Computed floats stay unscaled unless their ratios are simple, as in (π, 2π). Numbers whose
    integers would exceed 2⁵² stay unscaled too. With `may_be_huge`, the integers may exceed 2⁵² if
    a float represents each one exactly, as it does 10¹⁶. Sums of such integers are no longer exact
    in floats.
    """
    largest = float(np.abs(values).max(initial=0))
    values = _without_rounding_residue(values, largest)
    if not values.any():
        return Scaled(values, mpq(1), typed=True)
    if all_integers(values) and largest <= MAX_EXACT_INTEGER:
        divisor = int(np.gcd.reduce(values.astype(np.int64)))
        return Scaled(values / divisor, mpq(1, divisor), typed=True)
    distinct, place = np.unique(values, return_inverse=True)
    for measure in (1.0, largest):  # dividing by the largest lets (π, 2π) scale to (1, 2)
        fractions = [intended_rational(value / measure) for value in distinct.tolist()]
        typed = [fraction for fraction in fractions if fraction is not None]
        if len(typed) < len(fractions):
            continue
        factor = 1 / common_measure(typed)
        integers = [fraction * factor for fraction in typed]
        is_held = may_be_huge and measure == 1 and all(float(n) == n for n in integers)
        if is_held or max(map(abs, integers)) <= MAX_EXACT_INTEGER:
            as_floats = np.array([float(n) for n in integers])
            return Scaled(as_floats[place], factor / mpq(measure), typed=True)
    return Scaled(values, mpq(1), typed=False)


def _without_rounding_residue(values: Floats, largest: float) -> Floats:
    """Set to 0 each coefficient that is only a rounding error, such as 0.1 + 0.2 − 0.3."""
    tiny = np.flatnonzero(np.abs(values) <= _CANCELLED * largest)
    values = np.where(np.abs(values) < _UNDERFLOW, 0, values)
    values[
        [k for k in tiny.tolist() if values[k] and intended_rational(float(values[k])) is None]
    ] = 0
    return values


def to_ordinary_size(scaled: Scaled) -> Scaled:
    """Rescale coefficients whose median size is below 1 or above 1024, to bring it near 1.

    The factor is a power of two, so the rescaling is exact.
    """
    sizes = np.sort(np.abs(scaled.values[scaled.values != 0]))
    middle = sizes[(len(sizes) - 1) // 2] if len(sizes) else 1
    if 1 <= middle <= _ORDINARY:
        return scaled
    middle = max(middle, sizes[-1] / MAX_EXACT_INTEGER)
    power = 2.0 ** -math.floor(math.log2(middle))
    return Scaled(scaled.values * power, scaled.factor * mpq(power), scaled.typed)


def round_up(values: Floats) -> Floats:
    """Round the bounds of integer variables up, but treat a value such as 3.0000000001 as 3."""
    return no_minus_zero(
        np.where(
            values <= np.round(values) + tolerances.NEARLY_INTEGER,
            np.round(values),
            np.ceil(values),
        )
    )
