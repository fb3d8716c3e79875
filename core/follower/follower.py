"""The follower's optimal value φ(s) at a state s (§3.1 of the paper).

`Follower.model` is the definition: minimise d·y subject to B y ≥ b − s. The rest of this file
avoids solving that model where possible. A small integer follower has a table of the y that may be
best responses. For any other follower, each best response is cached, and reused at every tighter
state at which it is still feasible.
"""

from __future__ import annotations

import copy
import logging
import math
from functools import cached_property, lru_cache

import numpy as np
from gmpy2 import mpq
from scipy.sparse import csr_array

from ..arithmetic import tolerances
from ..arithmetic.arrays import Floats, Ints
from ..arithmetic.rational import MAX_EXACT_INTEGER, Rational
from ..problem.form import PROBLEMS_KEPT, Form
from ..processes.clock import NEVER, Deadline, OutOfTime
from ..processes.hard_limit import check_timeout
from ..solvers import LinearModel, Outcome, ask, exceeds, is_small, optimise
from .response import Response, response_of
from .table import ResponseTable, enumerate_responses

logger = logging.getLogger(__name__)
_REMEMBERED_ENTRIES = 2**23
"""The largest total number of entries in the cached best responses, which then take about 100 MB.
Above this number, the cache is emptied.
"""
_INITIAL_CAPACITY = 64
"""The initial capacity of the cache of best responses. It doubles whenever the cache is full."""
_SECOND_RUN_SECONDS = 1.0
"""Seconds for a second solve that tries to improve on the response that a solution depends on."""


class Follower:
    """Computes the follower's best responses and its optimal value φ at any state A x."""

    def __init__(self, form: Form) -> None:
        self.form = form
        self._responses: list[Response | None] = []
        # Response k is optimal at every state between its `needs` and the state it was solved for.
        self._spans = np.zeros((_INITIAL_CAPACITY, 2, len(form.unit)), np.int64)
        self._exact_values: dict[float, set[Rational]] = {}
        """For each float value of φ, all the exact rational values that were rounded to it."""

    @cached_property
    def table(self) -> ResponseTable | None:
        return enumerate_responses(self.form)

    @cached_property
    def limits(self) -> dict[float, Rational]:
        """Return a mapping from the follower's optimal values φ found so far to rational numbers.

        The key is φ as a float. The rational number is the right-hand side to use in d·y ≤ φ, the
        constraint on the follower's objective. The mapping is empty if the follower has a table
        whose values are exact as floats.
        """
        return dict(self.table.limits) if self.table else {}

    def confuses(self, values: Floats) -> bool:
        """Return whether one of these floats may stand for two optimal values of the follower."""
        if self.table is not None:
            return self.table.confuses_values
        return any(len(self._exact_values.get(value, ())) > 1 for value in values.tolist())

    def without_memory(self) -> Follower:
        """Return a copy with an empty cache, so that its responses do not depend on earlier
        calls.
        """
        other = copy.copy(self)
        other.table, other.limits = self.table, self.limits
        other._responses, other._spans = [], np.zeros_like(self._spans)
        return other

    def model(self, state: Ints) -> LinearModel:
        """Return the follower's problem at this state A x: minimise d·y subject to B y ≥ b − A x.

        `state` gives A x in multiples of `form.unit`. A right-hand side that a float cannot
        represent exactly is passed as a rational number.
        """
        form, nx = self.form, self.form.nx
        model = LinearModel(
            form.d, form.response_lower[nx:], form.response_upper[nx:], form.integer[nx:]
        )
        all_rhs, moved = form.rows.rhs, np.zeros(len(form.rows.rhs))
        moved[form.state_rows] = state * form.unit
        is_integer = all_rhs == np.round(all_rhs)
        is_integer[form.state_rows] &= form.unit == np.round(form.unit)
        plain = is_integer & (np.abs(all_rhs) + np.abs(moved) <= MAX_EXACT_INTEGER) | (moved == 0)
        model.add_rows(form.B[plain], (all_rhs - moved)[plain])
        for k in np.flatnonzero(~plain[form.state_rows]).tolist():
            check_timeout()
            i = form.state_rows[k]
            span = slice(*form.B.indptr[i : i + 2])
            rhs = mpq(all_rhs[i]) - int(state[k]) * mpq(form.unit[k])
            model.add_exact_row(form.B.indices[span], form.B.data[span].tolist(), lower=rhs)
        return model

    def respond(self, state: Ints, deadline: Deadline = NEVER) -> Response | None:
        """Return a best response at this state A x, or `None` if the follower is infeasible."""
        if self.table is not None:
            return self.table.best_at(state)
        state = np.minimum(state, self.form.ceiling)
        if (state < self.form.floor).any():
            return None
        spans = self._spans[: len(self._responses)]
        known = np.flatnonzero(((spans[:, 0] <= state) & (state <= spans[:, 1])).all(axis=1))
        if len(known):
            return self._responses[known[0]]
        # A suboptimal response would only weaken a bound, so one solve is enough.
        outcome = optimise(self.model(state), deadline, second_run=False)
        response = self._response(outcome, state)
        self._remember(state, response)
        return response

    def confirmed(self, state: Ints, deadline: Deadline, first: Response | None) -> Response | None:
        """Return a best response at this state that is reliable enough to verify a solution.

        For a large model, the known response `first` is returned if a short second solve without
        presolve finds nothing better. In all other cases the follower's problem is solved again.
        """
        model = self.model(state)
        if first is not None and not is_small(model):
            rival = ask(model, deadline.part(most=_SECOND_RUN_SECONDS), presolve=False).point
            if not exceeds(first.value, model.cost_of(rival)):
                return first
            logger.warning(
                "A second solve found a better response, so the follower's problem is solved again."
            )
        return self._response(optimise(model, deadline), state)

    def _response(self, outcome: Outcome, state: Ints) -> Response | None:
        if outcome.status == "time_limit":
            raise OutOfTime
        return response_of(self.form, outcome, state)

    def _remember(self, state: Ints, response: Response | None) -> None:
        if len(self._responses) * (len(state) + len(self.form.d)) > _REMEMBERED_ENTRIES:
            self._responses.clear()
        if len(self._responses) == len(self._spans):
            self._spans = np.concatenate([self._spans, self._spans])
        need = self.form.floor if response is None else response.needs
        self._spans[len(self._responses)] = need, state
        self._responses.append(response)
        if response is not None and response.exact:
            self._exact_values.setdefault(response.value, set()).add(response.limit)
        if response is not None and response.limit > self.limits.get(response.value, -math.inf):
            self.limits[response.value] = response.limit

    def values(self, states: Ints, deadline: Deadline = NEVER) -> Floats:
        """Return the follower's optimal value φ at each state A x.

        An entry is +∞ if the follower is infeasible there, and NaN if time ran out.
        """
        values = np.full(len(states), np.nan)
        try:
            if self.table is not None:
                return np.append(self.table.values, np.inf)[self.table.best(states, deadline)]
            for i in np.argsort(-(states @ self.form.unit), kind="stable"):  # loosest first
                deadline.check()
                response = self.respond(states[i], deadline)
                values[i] = math.inf if response is None else response.value
        except OutOfTime:
            pass
        return values

    def cap(self, low: Ints, high: Ints, deadline: Deadline = NEVER) -> float:
        """Return a proven upper bound on the follower's optimal value φ over a box of states A x.

        The box is [`low`, `high`], and only its states at which the follower is feasible count. The
        result is -∞ if the box is shown to have no such state. It is based on the worst response
        that is feasible anywhere in the box, so it may be +∞.
        """
        form = self.form
        if self.table is not None:
            useful = self.table.useful
            feasible = useful[(self.table.needs[useful] <= high).all(axis=1)]
            return float(self.table.values[feasible].max(initial=-math.inf))
        cap = form.most_value
        if deadline.passed:
            return cap
        model = form.best_response_model(leader_rows=False).relaxed()
        model.cost = -form.value
        self.confine(model, low, high)
        return min(cap, highest_value(form, optimise(model, deadline)))

    def confine(self, model: LinearModel, low: Ints, high: Ints) -> None:
        """Add constraints to the model that keep the state A x between `low` and `high`."""
        model.add_rows(csr_array(self.form.state_matrix, dtype=float), low, high)


def highest_value(form: Form, outcome: Outcome) -> float:
    """Return the upper bound on the follower's objective d·y from a solve that minimised −d·y.

    If the solver's bound is not proved, a margin for its error is added.
    """
    value = -outcome.bound
    if not math.isfinite(value):
        return value
    if not outcome.proved:
        room = tolerances.INTEGER_BOUND if form.value_is_integer else tolerances.LP_ZERO
        value += tolerances.ENGINE_SHARE * abs(value) + room
    return float(math.floor(value)) if form.value_is_integer else value


@lru_cache(maxsize=PROBLEMS_KEPT)
def follower_of(form: Form) -> Follower:
    return Follower(form)
