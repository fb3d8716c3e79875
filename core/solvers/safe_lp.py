"""LP bounds that are valid even if the floating-point solver is wrong.

Any multipliers λ for the constraints give a bound, because cost·v = λ·(A v) + (cost − λ A)·v. The
right-hand sides limit the first term, and the variable bounds limit the second. HiGHS only proposes
λ. This module computes the sum, and subtracts the largest possible rounding error (Neumaier and
Shcherbina, *Safe bounds in linear and mixed-integer linear programming*, 2004). With a cost of
zero, a positive sum proves that the LP is infeasible.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import highspy
import numpy as np

from ..arithmetic.arrays import Floats, quick_to_multiply
from ..arithmetic.rational import EPSILON, as_rational, rationals
from ..processes.clock import Deadline
from . import highs, simplex
from .conditioning import Conditioned
from .model import ExactRow, LinearModel
from .vertex import optimal_vertex

_ENDLESS = 1e100
"""A finite stand-in for an infinite bound, so that a reduced cost of exactly 0 times it is 0."""
_SPARE_ROUNDINGS, _ROUNDINGS_PER_TERM = 4, 16
"""Upper limits on the number of floating-point roundings, for estimating the rounding error.

The first is for a reduced cost, in addition to one rounding for each entry of its column. The
second is for each term of the bound.
"""


class Relaxed(NamedTuple):
    """The result of one LP solve, with a proven bound and the solver's unproven optimum."""

    bound: float
    """A proven lower bound. It is +∞ for an infeasible LP, and -∞ if nothing could be proved."""
    estimate: float
    """The optimal value that the solver reports, which is not proved."""
    point: Floats | None = None
    reduced: Floats | None = None
    """Reduced costs, moved towards 0 to allow for rounding.

    Moving a variable one unit away from its cheaper bound raises `bound` by at least the absolute
    value of its entry.
    """


class SafeLp:
    """A model's LP relaxation, which gives proven bounds as the bounds on its variables change."""

    def __init__(self, model: LinearModel) -> None:
        self.model, self.view = model, Conditioned(model, margins=False)
        self.least, self.most = model.implied_bounds()
        # Reduced costs must refer to the caller's own bounds on integers, which branching changes.
        self._least = np.where(model.integer & np.isfinite(model.lower), model.lower, self.least)
        self._most = np.where(model.integer & np.isfinite(model.upper), model.upper, self.most)
        self._highs: Any = highs.loaded(self.view.model.relaxed(), presolve="off")
        self._all = np.arange(len(model.cost), dtype=np.int32)
        matrix, self._lower, self._upper = model.rows()
        columns = matrix.T.tocsr()
        self._columns = quick_to_multiply(columns)
        self._sizes = abs(self._columns)
        self._column_error = (np.diff(columns.indptr) + _SPARE_ROUNDINGS) * EPSILON
        self._exact_rows: list[ExactRow] | None = None

    def aim(self, cost: Floats) -> None:
        """Replace the LP's objective by `cost` for all later solves."""
        self.model.cost = cost
        self._highs.changeColsCost(len(cost), self._all, self.view.aim(cost))

    def solve(self, lower: Floats, upper: Floats) -> Relaxed:
        if (lower > upper).any():
            return Relaxed(math.inf, math.inf)
        engine, view = self._highs, self.view
        engine.changeColsBounds(len(lower), self._all, view.inward(lower), view.inward(upper))
        highs.run_lp(engine)
        status = engine.getModelStatus()
        lower, upper = np.maximum(lower, self._least), np.minimum(upper, self._most)
        if (lower > upper).any():
            return Relaxed(math.inf, math.inf)
        if status == highs.OPTIMAL:
            found = engine.getSolution()
            multipliers = np.array(found.row_dual) * view.row_scale / view.cost_scale
            bound, reduced = self._bound(self.model.cost, multipliers, lower, upper)
            point = view.outward(np.array(found.col_value))
            return Relaxed(bound, view.cost(engine.getObjectiveValue()), point, reduced)
        if status == highs.INFEASIBLE:
            _, has_ray, ray = engine.getDualRay()
            no_cost = np.zeros(len(lower))
            if has_ray:
                bound, _ = self._bound(no_cost, ray * view.row_scale, lower, upper)
                if bound > 0:
                    return Relaxed(bound=math.inf, estimate=math.inf)
            return Relaxed(bound=-math.inf, estimate=math.inf)
        engine.clearSolver()
        return Relaxed(-math.inf, -math.inf)

    def _bound(
        self, cost: Floats, multipliers: Floats, lower: Floats, upper: Floats
    ) -> tuple[float, Floats]:
        """Return the LP bound that these dual multipliers prove despite rounding errors.

        Also return the reduced costs, moved towards 0 by their possible rounding error.
        """
        sides = np.where(multipliers > 0, self._lower, self._upper)
        usable = np.isfinite(sides) & np.isfinite(multipliers)
        multipliers, sides = np.where(usable, multipliers, 0), np.where(usable, sides, 0)
        reduced = cost - self._columns @ multipliers
        error = self._column_error * (np.abs(cost) + self._sizes @ np.abs(multipliers))
        lower, upper = np.maximum(lower, -_ENDLESS), np.minimum(upper, _ENDLESS)
        at_lower = reduced * lower - error * np.abs(lower)
        at_upper = reduced * upper - error * np.abs(upper)
        terms = np.concatenate([multipliers * sides, np.minimum(at_lower, at_upper)])
        bound = math.fsum(terms.tolist()) - _ROUNDINGS_PER_TERM * EPSILON * float(
            np.abs(terms).sum()
        )
        certain = np.sign(reduced) * np.maximum(np.abs(reduced) - 2 * error, 0)
        return bound if abs(bound) < math.sqrt(_ENDLESS) else -math.inf, certain

    def solve_exactly(self, lower: Floats, upper: Floats, deadline: Deadline) -> simplex.Vertex:
        """Solve the LP in exact arithmetic, starting from the basis at which the last `solve`
        ended.
        """
        if self._exact_rows is None:
            always_zero = (self.model.lower == 0) & (self.model.upper == 0)
            self._exact_rows = self.model.exact_rows(zero=always_zero)
        used = np.flatnonzero(self.model.cost)
        cost = dict(zip(used.tolist(), rationals(self.model.cost[used]), strict=True))
        least, most = (list(map(as_rational, ends.tolist())) for ends in (lower, upper))
        lp = cost, self._exact_rows, least, most, self._basis()
        deadline.check()
        return optimal_vertex(*lp) or simplex.Tableau(*lp, deadline).minimise()

    def _basis(self) -> simplex.Basis:
        found, kinds = self._highs.getBasis(), highspy.HighsBasisStatus
        states = [*found.col_status, *found.row_status] if found.valid else []
        return simplex.Basis(
            basic={j for j, state in enumerate(states) if state == kinds.kBasic},
            at_upper={j for j, state in enumerate(states) if state == kinds.kUpper},
        )
