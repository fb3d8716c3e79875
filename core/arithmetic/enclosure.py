"""A proof in floats that a system of equations has a solution near a given point.

Let R be any matrix, and G = I − R A. If every row of |G| sums to less than 1, then A is regular.
The error e of a point whose residual is r satisfies e = R r + G e, and that limits |e|.
"""

from __future__ import annotations

import numpy as np

from .arrays import Floats
from .rational import EPSILON

_MOST_CONTRACTION = 0.25
"""The largest row sum of |G| that is accepted. The proof needs 1/2, and the rest is room for
rounding."""
_LEAST_DISTANCE = 1e-100
"""It is far more than all that underflow can lose."""


def distance_to_solution(matrix: Floats, residual: Floats) -> Floats | None:
    """Return how far each variable can be from the solution of a square system, at a point that
    misses no equation by more than its `residual`. `None` means that floats cannot tell."""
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
