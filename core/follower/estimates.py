"""Quick upper limits on φ. Any y that the follower may choose gives one, best or not."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from gmpy2 import mpq
from scipy.sparse import csr_array, vstack

from ..arithmetic import tolerances
from ..arithmetic.arrays import Floats, Ints
from ..arithmetic.intervals import activity_range
from ..arithmetic.rational import Rational, as_upper_bound, float_above
from ..processes.clock import Deadline
from ..solvers import Diver, LinearModel
from .follower import Follower
from .response import Response

_NUDGES = (1, 1 - tolerances.ENGINE_SHARE, 1 + tolerances.ENGINE_SHARE)
"""An engine's continuous values lie a hair off their rows. One of these factors often mends it."""
_SPARE_FAILURES = 2
"""Diving stops for good once it has failed this much more often than it has finished."""


class Estimate(NamedTuple):
    """φ is at most `value` at every state from `needs` up."""

    value: float
    needs: Ints


def estimate_of(response: Response) -> Estimate:
    return Estimate(_as_bound(response.limit), response.needs)


def _as_bound(limit: Rational) -> float:
    return as_upper_bound(float_above(limit))


class Estimates:
    def __init__(self, follower: Follower) -> None:
        self.form = form = follower.form
        self._table, nx = follower.table, form.nx
        self._needs, self._values = np.zeros((0, len(form.unit)), np.int64), np.zeros(0)
        self._credit = _SPARE_FAILURES
        if self._table is not None:
            return
        model = LinearModel(
            form.d, form.answer_lower[nx:], form.answer_upper[nx:], form.integer[nx:]
        )
        model.add_rows(form.B, 0)
        self._diver = Diver(model)
        self._rows_and_value = vstack([form.B, csr_array(-form.d[None])], format="csr")
        # A bound such as 0.1 means a tenth, which its float may miss.
        self._lower = np.array([as_upper_bound(end) for end in form.lower[nx:].tolist()])
        self._upper = np.array([-as_upper_bound(-end) for end in form.upper[nx:].tolist()])

    def known(self, state: Ints) -> Estimate | None:
        """The best that holds at this state, of the table or of those that were kept."""
        if self._table is not None:
            response = self._table.best_at(state)
            return None if response is None else estimate_of(response)
        values = np.where((self._needs <= state).all(axis=1), self._values, math.inf)
        if not len(values) or values[best := values.argmin()] == math.inf:
            return None
        return Estimate(float(values[best]), self._needs[best])

    def keep(self, estimate: Estimate) -> None:
        if self._table is None:
            self._needs = np.vstack([self._needs, estimate.needs])
            self._values = np.append(self._values, estimate.value)

    def seek(self, state: Ints, deadline: Deadline) -> bool:
        """Look for a better estimate at this state. Says whether φ itself is likely known now."""
        if self._table is not None:
            return True
        if self._credit <= 0:
            return False
        form = self.form
        sides = form.rows.sides.copy()
        sides[form.state_rows] -= state * form.unit
        known = self.known(state)
        y = self._diver.best_point(sides, math.inf if known is None else known.value, deadline)
        found = None if y is None else self._checked(y, state)
        if found is not None:
            self.keep(found)
        succeeded = self._diver.finished and (y is None or found is not None)
        self._credit += 1 if succeeded else -1
        return succeeded

    def _checked(self, y: Floats, state: Ints) -> Estimate | None:
        """`None` unless y, or a point beside it, meets the rows whatever floats have rounded."""
        form = self.form
        for nudge in _NUDGES:
            nudged = np.where(form.integer[form.nx :], y, y * nudge)
            nudged = np.clip(nudged, self._lower, self._upper)
            least = activity_range(self._rows_and_value, nudged, nudged).least
            needs = form.states_for(least[form.state_rows])
            others = form.rows_without_x
            others_hold = (least[others] >= form.rows.sides[others]).all()
            if others_hold and (needs <= state).all() and (self._lower <= nudged).all():
                return Estimate(_as_bound(form.with_ties(mpq(-least[-1]))), needs)
        return None
