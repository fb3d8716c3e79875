"""Find the smallest and the largest value that a variable can take in a linear program."""

from __future__ import annotations

import math

import numpy as np

from ..arithmetic import tolerances
from ..arithmetic.arrays import unit_vector
from ..solvers import LinearModel, SafeLp, optimise


class Extremes:
    """Computes the range of one variable at a time over the LP relaxation of a model.

    A problem may need hundreds of ranges, so two shortcuts are tried before a full solve.
    """

    def __init__(self, model: LinearModel) -> None:
        self._integer, self._model = model.integer, model.relaxed()
        self._lp = SafeLp(self._model)
        rows, _ = model.directed_rows()
        self._is_blocked = {1: (rows > 0).sum(axis=0) > 0, -1: (rows < 0).sum(axis=0) > 0}
        """For each variable, whether some constraint can stop it from falling (key 1), or from
        rising (key −1).
        """
        self._is_feasible = False

    def of(self, j: int, sign: int) -> float:
        """Return the smallest (sign 1) or the largest (sign −1) value of variable j in the LP.

        For an integer variable, the value is rounded inwards. The result is infinite if nothing
        limits the variable, and arbitrary if the LP is infeasible.
        """
        found = self._least(j, sign)
        if self._integer[j] and math.isfinite(found):
            found = math.ceil(found - tolerances.ENGINE)
        return float(np.clip(sign * found, self._model.lower[j], self._model.upper[j]))

    def _least(self, j: int, sign: int) -> float:
        """Return a lower bound on `sign` times variable j over the LP relaxation."""
        model = self._model
        if self._is_feasible and not self._is_blocked[sign][j]:
            return -math.inf
        self._lp.aim(sign * unit_vector(len(model.cost), j))
        quick = self._lp.solve(model.lower, model.upper)
        is_sharp = quick.estimate - quick.bound <= tolerances.ENGINE
        if self._integer[j] and is_sharp:
            return quick.bound
        outcome = optimise(model)  # `aim` has set its cost
        self._is_feasible = outcome.status != "infeasible"
        return outcome.bound if self._is_feasible else 0
