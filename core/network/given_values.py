"""Convert terminal values that the user gives into the working form, without lowering any."""

from __future__ import annotations

import math

from gmpy2 import mpq

from ..arithmetic.rational import exact_limit, float_above
from ..problem.form import Form

_TYPED_DIGITS = 8
"""A value with more digits may be one of our own results, which are rounded to twelve."""
_ROUNDING = mpq(5, 10**12)
"""The largest share of a value that rounding to twelve digits can take away."""


def working_value(form: Form, value: float) -> float:
    """Return the limit on d·y in the working form that stands for this value of the follower.

    If φ is 10/3, the value 3.33333333333 must not cut off the follower's best response. So a value
    that may have been rounded is raised by the most that the rounding can have taken.
    """
    origin, factor = form.origin, exact_limit(form.value_factor)
    scale = factor / abs(factor) / exact_limit(origin.least_step) if origin.tie_weight else factor
    limit = exact_limit(value) * scale
    if limit.denominator != 1 and float(f"{value:.{_TYPED_DIGITS}g}") != value:
        limit += abs(limit) * _ROUNDING
    if origin.tie_weight:  # The value says nothing about ties, so it must allow every one of them.
        weight = int(origin.tie_weight)
        limit = (math.floor(limit) * weight + weight // 2) * abs(factor)
    return float_above(limit)
