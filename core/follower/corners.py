"""The tightest corner of a box of x. A response that is feasible at this state is feasible for
every x in the box.
"""

from __future__ import annotations

import numpy as np

from ..arithmetic.arrays import Floats, Ints, quick_to_multiply
from ..problem.form import Form


class Corners:
    def __init__(self, form: Form) -> None:
        steps = form.state_matrix[:, form.linking]
        self.rising = quick_to_multiply(steps.maximum(0))
        self.falling = quick_to_multiply(steps.minimum(0))
        """`rising` holds the positive entries of A, and `falling` holds the negative entries."""

    def tightest(self, lower: Floats, upper: Floats) -> Ints:
        """Return the smallest value of each entry of A x, for linking variables in these bounds.

        A is the matrix of x in the follower's constraints A x + B y ≥ b, so these values leave the
        follower the least room.
        """
        corner = self.rising @ lower.astype(np.int64) + self.falling @ upper.astype(np.int64)
        return np.asarray(corner)
