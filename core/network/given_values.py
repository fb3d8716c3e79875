"""Convert terminal values that the user gives to the working form, without rounding any down."""

from __future__ import annotations

import math

from gmpy2 import mpq

from ..arithmetic.rational import as_rational, float_above
from ..problem.form import Form

_TYPED_DIGITS = 8
"""The largest number of digits in a given value that is taken as exact. A longer value may be one
of valuenet's results, which are rounded to twelve digits.
"""
_ROUNDING = mpq(5, 10**12)
"""The largest relative error that rounding to twelve digits can cause."""


def working_value(form: Form, value: float) -> float:
    """Convert a follower's objective value in the user's units to a limit on the scaled objective.

    If the follower's optimum is 10/3, the value 3.33333333333 must not cut off its best response.
    So a value that may have been rounded is raised by the largest possible rounding error.
    """
    origin, factor = form.origin, as_rational(form.value_factor)
    scale = factor / abs(factor) / as_rational(origin.least_step) if origin.tie_weight else factor
    limit = as_rational(value) * scale
    if limit.denominator != 1 and float(f"{value:.{_TYPED_DIGITS}g}") != value:
        limit += abs(limit) * _ROUNDING
    if origin.tie_weight:  # The given value has no tie-breaking term, so allow the largest one.
        weight = int(origin.tie_weight)
        limit = (math.floor(limit) * weight + weight // 2) * abs(factor)
    return float_above(limit)
