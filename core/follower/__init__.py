"""φ: the follower's best value at a state, from a table, from earlier answers or from a solver."""

from __future__ import annotations

import math
from functools import lru_cache

import numpy as np

from ..arrays import Floats, Ints
from ..clock import NEVER, Deadline, OutOfTime
from ..form import Form
from ..solvers import LinearModel, optimise
from .table import enumerate_responses

_REMEMBERED_ENTRIES = 2**23


class Follower:
    def __init__(self, form: Form) -> None:
        self.form = form
        self.table = enumerate_responses(form)
        self._answers: list[Floats | None] = []
        # Answer k is optimal at every state between its need and the state it was solved for.
        self._spans = np.zeros((64, 2, len(form.unit)), np.int64)

    def model(self, state: Ints) -> LinearModel:
        form, nx = self.form, self.form.nx
        model = LinearModel(form.d, form.lower[nx:], form.upper[nx:], form.integer[nx:])
        sides = form.rows.sides.copy()
        sides[form.state_rows] -= state * form.unit
        model.add_rows(form.B, np.where(form.rows.whole, np.round(sides), sides))
        return model

    def respond(self, state: Ints, deadline: Deadline = NEVER) -> Floats | None:
        """An optimal y, or `None` if the follower is infeasible."""
        if self.table is not None:
            index = self.table.best(state[None], deadline)[0]
            return self.table.responses[index] if index >= 0 else None
        state = np.minimum(state, self.form.ceiling)
        if (state < self.form.floor).any():
            return None
        spans = self._spans[: len(self._answers)]
        known = np.flatnonzero(((spans[:, 0] <= state) & (state <= spans[:, 1])).all(axis=1))
        if len(known):
            return self._answers[known[0]]
        outcome = optimise(self.model(state), deadline)
        if outcome.status == "time_limit":
            raise OutOfTime
        self._remember(state, outcome.point)
        return outcome.point

    def _remember(self, state: Ints, y: Floats | None) -> None:
        if len(self._answers) * (len(state) + len(self.form.d)) > _REMEMBERED_ENTRIES:
            self._answers.clear()
        if len(self._answers) == len(self._spans):
            self._spans = np.concatenate([self._spans, self._spans])
        need = self.form.floor if y is None else self.form.needs(self.form.B @ y)
        self._spans[len(self._answers)] = np.minimum(need, state), state
        self._answers.append(y)

    def values(self, states: Ints, deadline: Deadline = NEVER) -> Floats:
        """φ at each state: +∞ where infeasible, NaN where the deadline came first."""
        values = np.full(len(states), np.nan)
        try:
            if self.table is not None:
                return np.append(self.table.values, np.inf)[self.table.best(states, deadline)]
            for i in np.argsort(-(states @ self.form.unit), kind="stable"):  # loosest first
                deadline.check()
                y = self.respond(states[i], deadline)
                values[i] = math.inf if y is None else self.form.d @ y
        except OutOfTime:
            pass
        return values

    def cap(self, low: Ints, high: Ints, deadline: Deadline = NEVER) -> float:
        """A proven limit on φ over the feasible states of a box; -∞ if the box has none.

        It is the worst value of any response that the box allows, so it may be +∞.
        """
        form = self.form
        if self.table is not None:
            useful = self.table.useful
            allowed = useful[(self.table.needs[useful] <= high).all(axis=1)]
            return float(self.table.values[allowed].max(initial=-math.inf))
        used = form.value != 0
        ends = np.maximum(form.value[used] * form.least[used], form.value[used] * form.most[used])
        if deadline.passed:
            return float(ends.sum())
        model = form.model(leader_rows=False).relaxed()
        model.cost = -form.value
        self.confine(model, low, high)
        cap = min(float(ends.sum()), -optimise(model, deadline).bound)
        return math.floor(cap + 1e-4) if form.value_whole and math.isfinite(cap) else cap

    def confine(self, model: LinearModel, low: Ints, high: Ints) -> None:
        """Keep the model's x within a box of states."""
        form = self.form
        A = form.rows.matrix[form.state_rows][:, : form.nx]
        ends = (low * form.unit, high * form.unit)
        model.add_rows(A, *(np.where(form.rows.whole[form.state_rows], e.round(), e) for e in ends))


@lru_cache(maxsize=4)
def follower_of(form: Form) -> Follower:
    return Follower(form)
