"""Quick upper limits on φ. Any y that the follower may choose gives one, best or not."""

from __future__ import annotations

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np
from gmpy2 import mpq
from scipy.sparse import csr_array, vstack

from ..arithmetic import tolerances
from ..arithmetic.arrays import Floats, Ints
from ..arithmetic.intervals import Ends, activity_range
from ..arithmetic.rational import Rational, as_upper_bound, float_above
from ..processes.clock import Deadline
from ..solvers import Diver, LinearModel
from .enclosure_check import EnclosureCheck
from .follower import Follower
from .response import Response
from .vertex_check import Checked, VertexCheck

_NUDGES = (1, 1 - tolerances.ENGINE_SHARE, 1 + tolerances.ENGINE_SHARE)
"""An engine's continuous values lie a hair off their rows. One of these factors often mends it."""
_SPARE_FAILURES = 2
"""Diving stops for good once it has failed this much more often than it has finished."""
_MOST_CREDIT, _PASS_CREDIT, _SKIP_CREDIT = 16.0, 3.0, 0.05
"""The check by an enclosure is skipped while it has no credit. A failure costs it 1, and a pass
earns it the failures whose time that saves. Each skip earns a little, so that it is tried again."""
_KEPT_ENTRIES, _FEWEST_KEPT = 2**19, 256
"""Of all needs together. Past that the older half goes, since each look goes through all."""
_QUICKLY_COMPARED, _SIFTING_ROWS, _SIFTED_SHARE = 2**15, 8, 0.25
"""With more needs than the first number, a few rows are compared first. That pays if it leaves
less than this share of the estimates."""
_FIRST_ROOM = 64
"""For so many estimates. The room doubles whenever it is full."""


class Estimate(NamedTuple):
    """φ is at most `value` at every state from `needs` up."""

    value: float
    needs: Ints


def estimate_of(response: Response) -> Estimate:
    return Estimate(_as_bound(response.limit), response.needs)


def _as_bound(limit: Rational) -> float:
    return as_upper_bound(float_above(limit))


class Estimates:
    def __init__(self, follower: Follower, by_table: bool = True) -> None:
        """A table has only the best at each state. Without it, any may be sought and kept."""
        self.form = form = follower.form
        self._table, nx = follower.table if by_table else None, form.nx
        self._needs = np.zeros((len(form.unit), _FIRST_ROOM), np.int64)
        """A column for each estimate."""
        self._usual_needs = np.zeros(len(form.unit))
        """A running mean. The rows in which a state is furthest below it rule out the most."""
        self._values, self._count = np.zeros(_FIRST_ROOM), 0
        self._credit = _SPARE_FAILURES
        self._checks = [self._checked, self._checked_at_vertex]
        """The one that passed last comes first."""
        self._enclosure_credit = _PASS_CREDIT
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
        values, needs = self.all_known(state)
        if not len(values):
            return None
        return Estimate(float(values.min()), needs[values.argmin()])

    def all_known(self, state: Ints) -> tuple[Floats, Ints]:
        """The value and the needs of each that was kept and holds at this state."""
        needs, values = self._needs[:, : self._count], self._values[: self._count]
        if needs.size > _QUICKLY_COMPARED:
            rows = np.argsort(state - self._usual_needs)[:_SIFTING_ROWS]
            left = np.flatnonzero((needs[rows] <= state[rows, None]).all(axis=0))
            if len(left) < _SIFTED_SHARE * len(values):
                needs, values = needs[:, left], values[left]
        holding = np.flatnonzero((needs <= state[:, None]).all(axis=0))
        return values[holding], needs[:, holding].T

    def keep(self, estimate: Estimate) -> None:
        if self._table is not None:
            return
        if self._count == len(self._values):
            if self._needs.size >= _KEPT_ENTRIES and self._count >= _FEWEST_KEPT:
                self._count //= 2
                self._needs = np.roll(self._needs, self._count, axis=1)
                self._values = np.roll(self._values, self._count)
            else:
                self._needs = np.concatenate([self._needs, self._needs], axis=1)
                self._values = np.concatenate([self._values, self._values])
        self._values[self._count], self._needs[:, self._count] = estimate
        self._count += 1
        self._usual_needs += (estimate.needs - self._usual_needs) / self._count

    def seek(self, state: Ints, deadline: Deadline) -> bool:
        """Look for a better estimate at this state. Says whether φ itself is likely known now."""
        if self._table is not None:
            return True
        if self._credit <= 0:
            return False
        known = self.known(state)
        y = self.guess(state, math.inf if known is None else known.value, deadline)
        found = None if y is None else self.keep_guess(y, state)
        succeeded = self._diver.finished and (y is None or found is not None)
        self._credit += 1 if succeeded else -1
        return succeeded

    def guess(
        self, state: Ints, to_beat: float, deadline: Deadline, first: bool = False
    ) -> Floats | None:
        """A good y with a value below `to_beat`, if one is found. It is not checked."""
        sides = self.form.rows.sides.copy()
        sides[self.form.state_rows] -= state * self.form.unit
        return self._diver.best_point(sides, to_beat, deadline, first)

    def keep_guess(self, y: Floats, state: Ints, wanted: float = math.inf) -> Estimate | None:
        """The last guess, if it passes its check. An enclosure must show a value up to `wanted`."""
        for check in self._checks:
            if (found := check(y, state, wanted)) is not None:
                self._checks.sort(key=lambda each: each != check)
                self.keep(found)
                return found
        return None

    def _checked(self, y: Floats, state: Ints, _: float) -> Estimate | None:
        """`None` unless y, or a point beside it, meets the rows whatever floats have rounded."""
        form = self.form
        for nudge in _NUDGES:
            nudged = np.where(form.integer[form.nx :], y, y * nudge)
            nudged = np.clip(nudged, self._lower, self._upper)
            least = activity_range(self._rows_and_value, nudged, nudged).least
            others = form.rows_without_x
            if (least[others] < form.rows.sides[others]).any() or (self._lower > nudged).any():
                continue
            needs = form.states_for(least[form.state_rows])
            if (needs <= state).all():
                return Estimate(_as_bound(form.with_ties(mpq(-least[-1]))), needs)
        return None

    def _checked_at_vertex(self, _: Floats, state: Ints, wanted: float) -> Estimate | None:
        """Check the vertex that y stands for: in floats, or in fractions if those cannot decide."""
        vertex = self._diver.vertex
        if vertex is not None and self._enclosure_credit > 0:
            found = self._estimate_of(self._enclosure_check.checked(vertex, state))
            if found is not None and found.value <= wanted:
                self._enclosure_credit = min(_MOST_CREDIT, self._enclosure_credit + _PASS_CREDIT)
                return found
            self._enclosure_credit -= 1
        elif vertex is not None:
            self._enclosure_credit += _SKIP_CREDIT
        return self._estimate_of(self._vertex_check.last_point(state))

    def _estimate_of(self, checked: Checked | None) -> Estimate | None:
        if checked is None:
            return None
        return Estimate(_as_bound(self.form.with_ties(checked.value)), checked.needs)

    @cached_property
    def _enclosure_check(self) -> EnclosureCheck:
        return EnclosureCheck(self.form, self._diver.rows, Ends(self._lower, self._upper))

    @cached_property
    def _vertex_check(self) -> VertexCheck:
        return VertexCheck(self.form, self._diver)
