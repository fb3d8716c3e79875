"""Round a result to the digits that users see."""

from __future__ import annotations

import decimal
import math
from typing import SupportsFloat

from .arrays import no_minus_zero
from .rational import Rational, float_above, float_below

_DIGITS, _DIGITS_IF_LARGE = 12, 15
_LARGE = 1e9
"""The size from which a result has 15 significant digits, not 12, so that it keeps its cents."""


def round_result(value: SupportsFloat) -> float:
    """Round a float to the significant digits that results show: 12, or 15 for a large value.

    This removes the small errors that come from scaling and from solvers.
    """
    value = float(value)
    if not math.isfinite(value) or value.is_integer():
        return no_minus_zero(value)
    return float(f"{value:.{_digits(value)}g}")


def rounded(value: Rational, direction: int = 0) -> float:
    """Round a rational number to the significant digits that results show.

    `direction` is −1 for down, 1 for up, and 0 for nearest. An integer keeps all the digits that a
    float can hold.
    """
    if value.denominator == 1:
        return {-1: float_below, 0: float, 1: float_above}[direction](value)
    rule = {-1: decimal.ROUND_FLOOR, 0: decimal.ROUND_HALF_EVEN, 1: decimal.ROUND_CEILING}
    context = decimal.Context(prec=_digits(value), rounding=rule[direction])
    return float(context.divide(int(value.numerator), int(value.denominator)))


def ends_in_zeros(result: float) -> bool:
    """Return whether the last three of the 12 or 15 significant digits of `result` are 0."""
    return float(f"{result:.{_digits(result) - 3}g}") == result


def _digits(value: Rational) -> int:
    return _DIGITS if abs(value) < _LARGE else _DIGITS_IF_LARGE
