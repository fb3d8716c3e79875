"""Verify a solver's y in exact arithmetic.

A y in floats seldom satisfies an equation exactly, so the check uses the exact vertex that y
approximates.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from gmpy2 import lcm, mpq

from ..arithmetic.arrays import Ints
from ..arithmetic.rational import Rational, as_rational
from ..problem.form import FAR_STATE, Form
from ..solvers import Diver
from ..solvers.vertex import activity


class Checked(NamedTuple):
    """The result of verifying that a y is feasible for the follower.

    `value` is an upper bound on the follower's objective d·y. The y is feasible at every state A x
    that is at least `needs` in each entry.
    """

    value: Rational
    needs: Ints


class VertexCheck:
    """Verifies in exact arithmetic that the last vertex of a `Diver` is feasible for the follower.

    The diver's matrix must be the matrix B of the follower's constraints A x + B y ≥ b.
    """

    def __init__(self, form: Form, diver: Diver) -> None:
        self._diver, self._state_rows, nx = diver, form.state_rows.tolist(), form.nx
        self._columns: list[list[tuple[int, Rational]]] = [[] for _ in form.d]
        """The columns of B, each as a list of pairs (row index, coefficient)."""
        for i, row in enumerate(diver.exact_rows):
            for j, a in row.terms.items():
                self._columns[j].append((i, a))
        self._rhs = [mpq(rhs) for rhs in form.rows.rhs.tolist()]
        self._units = [mpq(unit) for unit in form.unit.tolist()]
        self._costs = {j: mpq(cost) for j, cost in enumerate(form.d.tolist()) if cost}
        ends = zip(form.lower[nx:].tolist(), form.upper[nx:].tolist(), strict=True)
        self._bounds = [(as_rational(low), as_rational(high)) for low, high in ends]
        self._integers = np.flatnonzero(form.integer[nx:]).tolist()

    def last_point(self, state: Ints) -> Checked | None:
        """Verify the last LP vertex that the `Diver` found. Return `None` unless it is feasible.

        Feasibility is checked for the follower's constraints at this state A x.
        """
        all_rhs = self._rhs.copy()
        for i, steps, unit in zip(self._state_rows, state.tolist(), self._units, strict=True):
            if steps:
                all_rhs[i] -= steps * unit
        y = self._diver.rational_vertex(all_rhs)
        if y is None or any(y[j].denominator != 1 for j in self._integers):
            return None
        if not all(low <= v <= high for v, (low, high) in zip(y, self._bounds, strict=True)):
            return None
        common = lcm(*(value.denominator for value in y))  # integers add much faster
        spare = [-rhs * common for rhs in all_rhs]
        for value, column in zip(y, self._columns, strict=True):
            numerator = value * common
            for i, a in column if numerator else ():
                spare[i] += a * numerator
        if min(spare, default=0) < 0:
            return None
        rows = zip(self._state_rows, self._units, strict=True)
        spare_steps = [min(int(spare[i] // (unit * common)), FAR_STATE) for i, unit in rows]
        return Checked(activity(self._costs, y), state - np.array(spare_steps, np.int64))
