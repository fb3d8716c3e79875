"""Quick upper bounds on φ. Every feasible y gives one, even if it is not a best response."""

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
"""Factors by which a solver's continuous values are multiplied before they are checked. Such values
often violate a constraint very slightly, and one of these factors often fixes that.
"""
_SPARE_FAILURES = 2
"""The diving heuristic is switched off once its failures outnumber its successes by this count."""
_MOST_CREDIT, _PASS_CREDIT, _SKIP_CREDIT = 16.0, 3.0, 0.05
"""The credit that decides whether the floating-point check of a vertex is tried: its maximum, the
gain for a success, and the gain for a skipped check. A failure costs 1, and the check is skipped
while the credit is not positive. A success saves about the time of three failures.
"""
_KEPT_ENTRIES, _FEWEST_KEPT = 2**19, 256
"""The limits on stored estimates. Once there are this many entries in all their states, and at
least this many estimates, the older half is dropped, because each lookup scans all of them.
"""
_QUICKLY_COMPARED, _SIFTING_ROWS, _SIFTED_SHARE = 2**15, 8, 0.25
"""The settings of a quick filter for stored estimates. With more than `_QUICKLY_COMPARED` entries,
a lookup first compares only `_SIFTING_ROWS` constraints. It uses that filter if less than the
fraction `_SIFTED_SHARE` of the estimates passes.
"""
_INITIAL_CAPACITY = 64
"""The initial capacity of the arrays of estimates. It doubles whenever the arrays are full."""


class Estimate(NamedTuple):
    """An upper bound `value` on the follower's optimal value φ.

    The bound is valid at every state A x that is at least `needs` in each entry.
    """

    value: float
    needs: Ints


def estimate_of(response: Response) -> Estimate:
    return Estimate(_as_bound(response.limit), response.needs)


def _as_bound(limit: Rational) -> float:
    return as_upper_bound(float_above(limit))


class Estimates:
    """Finds and stores upper bounds on the follower's optimal value φ, each from a feasible y."""

    def __init__(self, follower: Follower, by_table: bool = True) -> None:
        """Use the follower's table of responses if it has one, unless `by_table` is false.

        A table gives only the best response at each state. Without the table, any feasible y can be
        searched for and stored.
        """
        self.form = form = follower.form
        self._table, nx = follower.table if by_table else None, form.nx
        self._needs = np.zeros((len(form.unit), _INITIAL_CAPACITY), np.int64)
        """The smallest state at which each stored estimate is valid, with one column for each
        estimate.
        """
        self._usual_needs = np.zeros(len(form.unit))
        """The running mean of the columns of `_needs`. The constraints in which a state is furthest
        below this mean rule out the most estimates.
        """
        self._values, self._count = np.zeros(_INITIAL_CAPACITY), 0
        self._credit = _SPARE_FAILURES
        self._checks = [self._checked, self._checked_at_vertex]
        """The two ways to verify a guessed y. The one that succeeded most recently is tried
        first.
        """
        self._enclosure_credit = _PASS_CREDIT
        if self._table is not None:
            return
        model = LinearModel(
            form.d, form.response_lower[nx:], form.response_upper[nx:], form.integer[nx:]
        )
        model.add_rows(form.B, 0)
        self._diver = Diver(model)
        self._rows_and_value = vstack([form.B, csr_array(-form.d[None])], format="csr")
        # A bound such as 0.1 means exactly one tenth, so move its float slightly inwards.
        self._lower = np.array([as_upper_bound(end) for end in form.lower[nx:].tolist()])
        self._upper = np.array([-as_upper_bound(-end) for end in form.upper[nx:].tolist()])

    def known(self, state: Ints) -> Estimate | None:
        """Return the lowest known upper bound on the follower's optimal value at this state A x.

        Return `None` if no bound is known.
        """
        if self._table is not None:
            response = self._table.best_at(state)
            return None if response is None else estimate_of(response)
        values, needs = self.all_known(state)
        if not len(values):
            return None
        return Estimate(float(values.min()), needs[values.argmin()])

    def all_known(self, state: Ints) -> tuple[Floats, Ints]:
        """Return each stored upper bound on the follower's optimal value that holds at this state.

        The result has the values of these bounds, and the smallest state at which each one holds.
        """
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
        """Try to find and store a tighter upper bound on the follower's optimal value at `state`.

        Return whether the best known bound is now likely to equal that value.
        """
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
        """Search for a y whose follower objective is below `to_beat` at this state A x.

        The search is a short depth-first branch and bound. Return `None` if none is found. The
        feasibility of the y is not verified yet.
        """
        rhs = self.form.rows.rhs.copy()
        rhs[self.form.state_rows] -= state * self.form.unit
        return self._diver.best_point(rhs, to_beat, deadline, first)

    def keep_guess(self, y: Floats, state: Ints, wanted: float = math.inf) -> Estimate | None:
        """Verify the y that `guess` returned last, and store and return its `Estimate`.

        That estimate is an upper bound on the follower's optimal value. Return `None` if y cannot
        be verified. The floating-point check of a vertex is accepted only if it proves a value of
        at most `wanted`; otherwise the exact check is used.
        """
        for check in self._checks:
            if (found := check(y, state, wanted)) is not None:
                self._checks.sort(key=lambda each: each != check)
                self.keep(found)
                return found
        return None

    def _checked(self, y: Floats, state: Ints, _: float) -> Estimate | None:
        """Return the upper bound on the follower's optimal value that y, or a point near y, gives.

        Return `None` unless that point is provably feasible at this state despite rounding errors.
        """
        form = self.form
        for nudge in _NUDGES:
            nudged = np.where(form.integer[form.nx :], y, y * nudge)
            nudged = np.clip(nudged, self._lower, self._upper)
            least = activity_range(self._rows_and_value, nudged, nudged).least
            others = form.rows_without_x
            if (least[others] < form.rows.rhs[others]).any() or (self._lower > nudged).any():
                continue
            needs = form.states_for(least[form.state_rows])
            if (needs <= state).all():
                return Estimate(_as_bound(form.with_tie_tolerance(mpq(-least[-1]))), needs)
        return None

    def _checked_at_vertex(self, _: Floats, state: Ints, wanted: float) -> Estimate | None:
        """Verify the last LP vertex that `guess` found, and return its `Estimate` or `None`.

        The floating-point check is tried first, unless it has often failed. Exact arithmetic is
        used if that check does not prove a value of at most `wanted`.
        """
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
        return Estimate(_as_bound(self.form.with_tie_tolerance(checked.value)), checked.needs)

    @cached_property
    def _enclosure_check(self) -> EnclosureCheck:
        return EnclosureCheck(self.form, self._diver.rows, Ends(self._lower, self._upper))

    @cached_property
    def _vertex_check(self) -> VertexCheck:
        return VertexCheck(self.form, self._diver)
