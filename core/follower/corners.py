"""The tightest corner of a box of x. A response that fits there fits every x in the box."""

from __future__ import annotations

import numpy as np

from ..arithmetic.arrays import Floats, Ints, quick_to_multiply
from ..problem.form import Form


class Corners:
    def __init__(self, form: Form) -> None:
        steps = form.steps[:, form.linking]
        self.rising = quick_to_multiply(steps.maximum(0))
        self.falling = quick_to_multiply(steps.minimum(0))
        """The positive entries of A, and the negative ones."""

    def tightest(self, lower: Floats, upper: Floats) -> Ints:
        """Each row of the state at the least that these bounds on the linking variables allow."""
        corner = self.rising @ lower.astype(np.int64) + self.falling @ upper.astype(np.int64)
        return np.asarray(corner)
