"""The error tolerated in a solution's continuous values, and hence in its constraints.

Integer variables have no tolerance, so a big-M coefficient of an integer variable does not increase
the tolerance of its constraint.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from ...arithmetic import tolerances
from ...arithmetic.arrays import Bools, Floats
from ...arithmetic.intervals import row_extremes
from ...solvers import LinearModel

SUMMED = 4
"""The tolerance of an objective, as a multiple of the tolerance of one constraint. It is larger
because an objective accumulates the errors of several constraints.
"""


class Accuracy(NamedTuple):
    """The error tolerated in a continuous value: `absolute`, plus `share` times the value's
    size.
    """

    absolute: float
    share: float

    def radius(self, values: Floats, integer: Bools) -> Floats:
        """Return the error tolerated in each value, which is 0 for an integer variable."""
        return np.where(integer, 0, self.absolute + self.share * np.abs(values))

    def allowance(
        self, matrix: csr_array, factors: Floats, values: Floats, integer: Bools
    ) -> Floats:
        """Return the violation tolerated in each constraint, or 0 if all its variables are integer.

        `factors` are the numbers by which the user's constraints were multiplied during scaling.
        """
        sizes = np.abs(matrix.data) * ~integer[matrix.indices]
        largest = row_extremes(matrix, sizes).most
        terms = abs(matrix) @ np.where(integer, 0, np.abs(values))
        return np.asarray(self.absolute * np.minimum(largest, np.abs(factors)) + self.share * terms)

    def near(self, model: LinearModel, values: Floats) -> LinearModel:
        """Return a copy of the model whose bounds keep each variable within tolerance of
        `values`.
        """
        radius, near = self.radius(values, model.integer), model.copy()
        near.lower = np.clip(values - radius, model.lower, model.upper)
        near.upper = np.clip(values + radius, model.lower, model.upper)
        return near


GIVEN = Accuracy(3 * tolerances.ENGINE, tolerances.ENGINE_SHARE)
"""The accuracy assumed for a solution of unknown origin. Most such solutions come from a
floating-point solver.
"""
EXACT = Accuracy(tolerances.NEGLIGIBLE, tolerances.SHORT_SUM)
"""The accuracy of a solution that was computed in exact arithmetic and converted to floats."""
