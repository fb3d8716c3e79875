"""Prove in floating-point arithmetic that a linear system has a solution near a given point.

Let A be the system's matrix, R any matrix, and G = I − R A. If every row of |G| sums to less than
1, then A is invertible. A point with the residual r has an error e that satisfies e = R r + G e,
and this equation gives a bound on |e|.
"""

from __future__ import annotations

import numpy as np

from .arrays import Floats
from .rational import EPSILON

_MOST_CONTRACTION = 0.25
"""The largest accepted row sum of |I − R A|, where R is the computed inverse of A. The proof needs
at most 1/2, and the difference is a margin for rounding.
"""
_LEAST_DISTANCE = 1e-100
"""An amount that is added to every distance, to cover any error from floating-point underflow."""


def distance_to_solution(matrix: Floats, residual: Floats) -> Floats | None:
    """Return a bound on each variable's distance from the exact solution of a square system.

    The bound holds at any point that violates each equation by at most its entry of `residual`. The
    result is `None` if floating-point arithmetic cannot prove a bound.
    """
    count = len(matrix)
    try:
        inverse = np.linalg.inv(matrix)
    except np.linalg.LinAlgError:
        return None
    sizes = np.abs(inverse)
    with np.errstate(over="ignore", invalid="ignore"):
        rounding = count * EPSILON * (sizes @ np.abs(matrix).sum(axis=1))
        contraction = np.abs(np.eye(count) - inverse @ matrix).sum(axis=1) + rounding
        step = sizes @ residual
    if not (contraction <= _MOST_CONTRACTION).all() or not np.isfinite(step).all():
        return None
    distance = step + 2 * contraction * step.max(initial=0)
    # No term above is negative, so rounding has taken far less than half of the sum.
    return np.asarray(2 * distance + _LEAST_DISTANCE)
