"""Scale a model for the solver engines, whose tolerances are absolute. No other module does this.

A solver treats 10⁻⁶ as zero, whether the numbers in the constraint are millions or millionths. So
the solver gets the model in units in which the relevant values are near 1. A model whose numbers
are of ordinary size is not scaled.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from gmpy2 import mpq
from scipy.sparse import csr_array

from ..arithmetic.arrays import Bools, Floats
from ..arithmetic.intervals import activity_range, row_extremes, row_of_entries
from ..arithmetic.rational import exact_dot, float_below
from .model import LinearModel

WIDEST_SPAN = 1e6
"""The largest ratio between coefficients of one constraint, or of the objective, that is safe.

Beyond this ratio, the smaller coefficient is lost in the solver's tolerance, and no scaling helps.
Such a model is *ill-conditioned*, and the solver's status and bound are not trusted.
"""
_FAR = 1e4
"""If a variable's entire range is further than this from 0, its nearer bound is shifted to 0."""
_HUGE = 1e8
"""The largest bound on an integer variable that is passed to a solver.

On integers of about 10⁹, HiGHS can loop for ever and ignore its time limit. So larger bounds are
removed, and an integer variable that may really be so large is passed as continuous.
"""
_ORDINARY_VALUE, _TARGET_VALUE = 128.0, 8
"""A continuous variable whose relevant values all exceed 128 is scaled to bring them near 8."""
_ORDINARY_ROW = 8192.0
"""A constraint with a coefficient above this is scaled down until no coefficient exceeds it.

The exception is a constraint with only integer variables and integer coefficients up to
`WIDEST_SPAN`, which is never scaled.
"""
_FINE_MARGIN = 2e-6
"""The margin, as a share of the largest coefficient, for loosening certain constraints.

The margin applies to a constraint on integer variables whose coefficients are fractional or very
large. It ensures that no feasible solution lies at the edge of the solver's tolerance.
"""


class Conditioned:
    """A shifted and scaled copy of a model, with conversions between the two models' units.

    The copy, `model`, has the variables u, where the given variables are v = shift + column_scale ·
    u. It has the same constraints in the same order.
    """

    def __init__(self, given: LinearModel, margins: bool = True) -> None:
        matrix, lower, upper = given.rows()
        fixed = given.lower == given.upper
        self.shift = np.where(fixed | (given.lower > _FAR), given.lower, 0.0)
        self.shift = np.where(given.upper < -_FAR, given.upper, self.shift)
        self._shift_cost = exact_dot(self.shift, given.cost)
        if self.shift.any():
            least, most = activity_range(matrix, self.shift, self.shift)
            lower, upper = lower - most, upper - least
        matrix = _with_data(matrix, np.where(fixed[matrix.indices], 0, matrix.data))

        sides = np.maximum(_finite_size(lower), _finite_size(upper))
        huge = _huge_integers(given, matrix, sides)
        if huge.any():
            given = given.copy()
            given.integer[huge] = False

        self.column_scale = _column_scales(given, matrix, sides, self.shift)
        matrix.data *= self.column_scale[matrix.indices]
        self.row_scale, margin = _row_scales(given, matrix)
        if not margins:
            margin[:] = 0
        matrix.data *= self.row_scale[row_of_entries(matrix)]
        lower, upper = (lower - margin) * self.row_scale, (upper + margin) * self.row_scale

        cost = np.where(fixed, 0, given.cost) * self.column_scale
        has_integer_cost = (
            given.has_integer_objective and np.abs(cost).max(initial=0) <= WIDEST_SPAN
        )
        self.cost_scale = 1.0 if has_integer_cost else ordinary_scale(cost)
        least, most = self.inward(given.lower), self.inward(given.upper)
        least[given.integer & (least < -_HUGE)] = -np.inf
        most[given.integer & (most > _HUGE)] = np.inf
        self.model = LinearModel(cost * self.cost_scale, least, most, given.integer)
        self.model.add_rows(matrix, lower, upper)
        self.model.own = given.own
        span = max(_row_span(matrix, given.own), _span(cost))
        self.ill_conditioned = bool(span > WIDEST_SPAN or huge.any())

    def inward(self, point: Floats) -> Floats:
        """Convert a point of the given model to the variables of the scaled model."""
        return (point - self.shift) / self.column_scale

    def outward(self, point: Floats) -> Floats:
        """Convert a point of the scaled model to the variables of the given model."""
        return self.shift + self.column_scale * point

    def inward_cost(self, value: float) -> float:
        """Convert an objective value of the given model to the units of the scaled model."""
        return (value - float(self._shift_cost)) * self.cost_scale

    def cost(self, value: float) -> float:
        """Convert an objective value of the scaled model to the given model's units, rounded
        down.
        """
        value /= self.cost_scale
        if not self._shift_cost or not math.isfinite(value):
            return value
        return float_below(mpq(value) + self._shift_cost)

    def aim(self, cost: Floats) -> Floats:
        """Adapt the scaling to a new objective `cost`, and return that objective in scaled
        units.
        """
        scaled = cost * self.column_scale
        self.cost_scale = ordinary_scale(scaled)
        self._shift_cost = exact_dot(self.shift, cost)
        return scaled * self.cost_scale


def ordinary_scale(cost: Floats) -> float:
    """Return the power of two that scales the largest cost to between 1 and `_ORDINARY_ROW`."""
    return float(_towards_ordinary(np.array(np.abs(cost).max(initial=0))))


def _with_data(matrix: csr_array, data: Floats) -> csr_array:
    result = csr_array((data, matrix.indices, matrix.indptr), shape=matrix.shape, copy=True)
    result.eliminate_zeros()
    return result


def _power_of_two(sizes: Any) -> Floats:
    return np.asarray(2.0 ** np.floor(np.log2(sizes)))


def _huge_integers(model: LinearModel, matrix: csr_array, sides: Floats) -> Bools:
    """Return a mask of the integer variables that some constraint may push beyond `_HUGE`."""
    huge = model.integer & (model.upper - model.lower > _HUGE)
    if not huge.any():
        return huge
    rows, sizes = row_of_entries(matrix), np.abs(matrix.data)
    matters = np.maximum(sides, row_extremes(matrix, sizes).most)[rows] / sizes
    return huge & (np.bincount(matrix.indices, matters > _HUGE, len(huge)) > 0)


def _column_scales(model: LinearModel, matrix: csr_array, sides: Floats, shift: Floats) -> Floats:
    """Return a scale for each variable, from the sizes at which it matters in its constraints.

    Such a size is a constraint's right-hand side, or its largest coefficient on a variable of known
    scale, divided by the variable's own coefficient. Only a continuous variable is scaled, and only
    if these sizes are all large or all small. Its scale is then based on the size that is nearest
    to 1.
    """
    scales = np.ones(len(shift))
    if model.integer[: model.own].all():
        return scales
    rows, columns, sizes = row_of_entries(matrix), matrix.indices, np.abs(matrix.data)
    reach = np.maximum(_finite_size(model.lower - shift), _finite_size(model.upper - shift))
    settled = model.integer | (np.arange(len(shift)) >= model.own)
    for _ in range(2):  # the second pass scales variables that occur only with continuous ones
        largest = row_extremes(matrix, sizes * (scales * settled)[columns]).most
        matters = np.maximum(sides, largest)[rows] / sizes
        least, most = np.where(reach > 0, reach, np.inf), reach.copy()
        np.minimum.at(least, columns[matters > 0], matters[matters > 0])
        np.maximum.at(most, columns, matters)
        known = ~settled & (most > 0)
        large, small = known & (least > _ORDINARY_VALUE), known & (most < 1 / _ORDINARY_VALUE)
        scales[large], scales[small] = (
            _power_of_two(least[large] / _TARGET_VALUE),
            _power_of_two(most[small]),
        )
        settled = settled | known
    return scales


def _finite_size(values: Floats) -> Floats:
    return np.where(np.isinf(values), 0, np.abs(values))


def _row_scales(model: LinearModel, matrix: csr_array) -> tuple[Floats, Floats]:
    """Return each constraint's scale factor, and the margin by which it is loosened before
    scaling.
    """
    rows, count = row_of_entries(matrix), matrix.shape[0]
    largest = row_extremes(matrix, np.abs(matrix.data)).most
    integer = np.bincount(rows, ~model.integer[matrix.indices], count) == 0
    has_integer_data = np.bincount(rows, matrix.data != np.round(matrix.data), count) == 0
    coarse = has_integer_data & (largest <= WIDEST_SPAN)
    scales = np.where(integer & coarse, 1, _towards_ordinary(largest))
    return scales, np.where(integer & ~coarse, _FINE_MARGIN * largest, 0)


def _towards_ordinary(largest: Floats) -> Floats:
    """Return, for each size, the power of two that scales it to between 1 and `_ORDINARY_ROW`."""
    largest = np.where(largest > 0, largest, 1)
    down = _power_of_two(np.minimum(1, _ORDINARY_ROW / largest))
    return np.where(largest < 1, 1 / _power_of_two(largest), down)


def _row_span(matrix: csr_array, own: int) -> float:
    """Return the largest ratio between two coefficients in any one row of the matrix.

    Only the first `own` columns count for the smaller coefficient. A tiny coefficient on a later,
    auxiliary variable stands for a value near 0, which does no harm.
    """
    sizes = np.abs(matrix.data)
    least = row_extremes(matrix, sizes * (matrix.indices < own)).least
    return float((row_extremes(matrix, sizes).most / least).max(initial=1))


def _span(values: Floats) -> float:
    sizes = np.abs(values[values != 0])
    return float(sizes.max() / sizes.min()) if len(sizes) else 1.0
