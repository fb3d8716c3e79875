"""The least and the most that a variable can be in an LP, for one variable after another."""

from __future__ import annotations

import math

import numpy as np

from ..arithmetic import tolerances
from ..arithmetic.arrays import unit_vector
from ..solvers import LinearModel, SafeLp, optimise


class Extremes:
    """Over a model's LP relaxation. A problem may need hundreds, so two short cuts come first."""

    def __init__(self, model: LinearModel) -> None:
        self._integer, self._model = model.integer, model.relaxed()
        self._lp = SafeLp(self._model)
        rows, _ = model.directed_rows()
        self._has_a_stop = {1: (rows > 0).sum(axis=0) > 0, -1: (rows < 0).sum(axis=0) > 0}
        """Whether some row minds if a variable falls, and if it rises."""
        self._has_a_point = False

    def of(self, j: int, sign: int) -> float:
        """The least (sign 1) or the most (sign −1) that variable j can be.

        It is infinite if nothing limits it. If the LP has no point, any value will do.
        """
        found = self._least(j, sign)
        if self._integer[j] and math.isfinite(found):
            found = math.ceil(found - tolerances.ENGINE)
        return float(np.clip(sign * found, self._model.lower[j], self._model.upper[j]))

    def _least(self, j: int, sign: int) -> float:
        """Of `sign` times the variable."""
        model = self._model
        if self._has_a_point and not self._has_a_stop[sign][j]:
            return -math.inf
        self._lp.aim(sign * unit_vector(len(model.cost), j))
        quick = self._lp.solve(model.lower, model.upper)
        is_sharp = quick.estimate - quick.bound <= tolerances.ENGINE
        if self._integer[j] and is_sharp:
            return quick.bound
        outcome = optimise(model)  # `aim` has set its cost
        self._has_a_point = outcome.status != "infeasible"
        return outcome.bound if self._has_a_point else 0
