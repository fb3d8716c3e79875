"""How far the continuous values of a solution may be off, and what follows for a constraint."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from ...arithmetic import tolerances
from ...arithmetic.arrays import Bools, Floats
from ...arithmetic.intervals import row_extremes
from ...solvers import LinearModel

SUMMED = 4
"""An objective gathers the errors of several constraints, so its tolerance is this many times
that of one constraint."""


class Accuracy(NamedTuple):
    """A continuous value may be off by `absolute`, plus this `share` of itself."""

    absolute: float
    share: float

    def radius(self, values: Floats, integer: Bools) -> Floats:
        """Return how far each value may be off. An integer is exact."""
        return np.where(integer, 0, self.absolute + self.share * np.abs(values))

    def allowance(
        self, matrix: csr_array, factors: Floats, values: Floats, integer: Bools
    ) -> Floats:
        """Return by how much each constraint may be missed, which is 0 if it has only integers.

        The `factors` are those by which the user's constraints were multiplied.
        """
        sizes = np.abs(matrix.data) * ~integer[matrix.indices]
        largest = row_extremes(matrix, sizes).most
        terms = abs(matrix) @ np.where(integer, 0, np.abs(values))
        return np.asarray(self.absolute * np.minimum(largest, np.abs(factors)) + self.share * terms)

    def near(self, model: LinearModel, values: Floats) -> LinearModel:
        """Return a copy of the model that has only the points which these values may stand for."""
        radius, near = self.radius(values, model.integer), model.copy()
        near.lower = np.clip(values - radius, model.lower, model.upper)
        near.upper = np.clip(values + radius, model.lower, model.upper)
        return near


GIVEN = Accuracy(3 * tolerances.ENGINE, tolerances.ENGINE_SHARE)
"""The accuracy of anyone's solution. Most come from an engine."""
EXACT = Accuracy(tolerances.NEGLIGIBLE, tolerances.SHORT_SUM)
"""The accuracy of a solution that was found in fractions and then converted to floats."""
