"""A small follower as a table of all its responses, so that φ needs no solver."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np
from gmpy2 import mpq
from scipy.sparse import csr_array

from ..arithmetic import tolerances
from ..arithmetic.arrays import Floats, Ints
from ..arithmetic.intervals import activity_range
from ..arithmetic.rational import (
    WHOLE_FLOATS,
    Rational,
    exact_product,
    float_above,
    floats_are_exact,
)
from ..problem.form import Form
from ..processes.clock import Deadline
from ..processes.hard_limit import heed
from .response import Response

_MOST_RESPONSES, _MOST_ENTRIES = 2**16, 2**22
"""Of a table, which then has 32 MB at most and is built in well under a second."""
_MOST_SIFTED_ENTRIES, _ENTRIES_PER_CALL = 2**24, 10_000
"""The work for finding the useful responses. A call to numpy costs as much as so many entries."""
_BLOCK_ENTRIES, _LEAST_BLOCK = 2**20, 8
"""So many pairs of a state and a response are compared at once, and so many responses at least."""
_FULLNESS = 16
"""A knapsack table drops its beaten entries once it has a 16th of its room. Sooner is slower."""
_NO_STATE = 2**62
"""More than any response needs."""
_SIFTING_WORK = 2**27
"""Entries that can be scanned in about the time that it takes to find the useful responses."""
_MOST_FRACTIONS = 2**19
"""Operations on fractions that a table may cost where floats are not exact: a third of a second."""


class Table:
    """Responses, the follower's best first, with the least state that each is feasible for.

    The `exact_values` are floats where those are exact, and fractions otherwise.
    """

    def __init__(self, responses: Floats, exact_values: Any, needs: Ints) -> None:
        order = np.argsort(exact_values, kind="stable")
        self.responses, self.needs = responses[order], needs[order]
        self._exact_values = self.values = exact_values[order]
        self._needs_by_row = np.ascontiguousarray(self.needs.T)
        self._scanned = 0
        self.limits: dict[float, Rational] = {}
        self.confuses_values = False
        """Whether two different values have the same float."""
        if exact_values.dtype == object:
            self.values = np.array([float_above(value) for value in self._exact_values], float)
            self.limits = {float(self.values[k]): self._exact_values[k] for k in self.useful}
            self.confuses_values = len(self.limits) < len(set(self._exact_values[self.useful]))

    def response(self, index: int) -> Response:
        value, limit = float(self.values[index]), mpq(self._exact_values[index])
        return Response(self.responses[index], value, limit, self.needs[index])

    def best_at(self, state: Ints) -> Response | None:
        """The best response to one state. Sifting the table pays only after many such calls."""
        self._scanned += self.needs.size
        is_worth_sifting = self._scanned > _SIFTING_WORK
        needs = self._useful_needs_by_row if is_worth_sifting else self._needs_by_row
        fits = (needs <= state[:, None]).all(axis=0)
        if not fits.any():
            return None
        first = int(fits.argmax())
        return self.response(self.useful[first] if is_worth_sifting else first)

    @cached_property
    def _useful_needs_by_row(self) -> Ints:
        return np.ascontiguousarray(self.needs[self.useful].T)

    @cached_property
    def useful(self) -> Ints:
        """Without responses that a better one beats at every state, as far as that is cheap."""
        if self.needs.shape[1] == 1:
            need = self.needs[:, 0]
            return np.flatnonzero(need < np.minimum.accumulate(np.append(_NO_STATE, need))[:-1])
        kept: list[int] = []
        rest, work = np.arange(len(self.values)), 0
        while len(rest) and work < _MOST_SIFTED_ENTRIES:
            kept.append(rest[0])
            work += len(rest) * self.needs.shape[1] + _ENTRIES_PER_CALL
            rest = rest[(self.needs[rest] < self.needs[rest[0]]).any(axis=1)]
        return np.concatenate([kept, rest]).astype(np.int64)

    def best(self, states: Ints, deadline: Deadline) -> Ints:
        """For each state the index of its best response, or -1."""
        needs = self.needs[self.useful]
        if states.shape[1] == 1:
            return np.append(self.useful, -1)[np.searchsorted(-needs[:, 0], -states[:, 0])]
        found, waiting, start = np.full(len(states), -1), np.arange(len(states)), 0
        while len(waiting) and start < len(needs):
            deadline.check()
            block = needs[start : start + max(_LEAST_BLOCK, _BLOCK_ENTRIES // len(waiting))]
            fits = np.ones((len(waiting), len(block)), bool)
            for have, need in zip(states[waiting].T, block.T, strict=True):
                fits &= have[:, None] >= need
            served = fits.any(axis=1)
            found[waiting[served]] = self.useful[start + fits[served].argmax(axis=1)]
            waiting, start = waiting[~served], start + len(block)
        return found


def enumerate_responses(form: Form) -> Table | None:
    """Every y that some x allows, variable by variable; `None` if there are too many.

    With one row this is the knapsack table: only the best value for each load is carried on.
    """
    nx = form.nx
    lower = np.maximum(form.least, form.answer_lower)[nx:]
    upper = np.minimum(form.most, form.answer_upper)[nx:]
    if not form.integer[nx:].all() or not (upper - lower < _MOST_RESPONSES).all():
        return None
    most = min(_MOST_RESPONSES, _MOST_ENTRIES // (form.B.shape[0] + len(lower)))
    # Slack: what each row has to spare with x and the undecided y at their most helpful.
    low, high = np.append(form.least[:nx], lower), np.append(form.most[:nx], upper)
    helpful = activity_range(form.rows.matrix, low, high).most
    size = abs(form.rows.matrix) @ np.maximum(-low, high) + np.abs(form.rows.sides)
    exact = form.rows.whole & (size <= WHOLE_FLOATS)
    slack = (helpful - form.rows.sides + np.where(exact, 0, tolerances.LONG_SUM * size))[None]
    corners = np.array([lower, upper])
    one_exact_row = exact.tolist() == [True] and floats_are_exact(csr_array(form.d[None]), corners)
    free = np.flatnonzero(lower < upper)
    chosen = np.zeros((1, 0))
    columns = form.B.T.tocsr()
    for count, j in enumerate(free.tolist(), 1):
        heed()
        choices = np.arange(lower[j], upper[j] + 1)
        if len(chosen) * len(choices) > 2 * most:
            return None
        span = slice(*columns.indptr[j : j + 2])
        column = np.bincount(columns.indices[span], columns.data[span], form.B.shape[0])
        loss = np.maximum(column * lower[j], column * upper[j]) - choices[:, None] * column
        kept = [np.flatnonzero((slack >= row).all(axis=1)) for row in loss]
        before, choice = np.concatenate(kept), np.repeat(range(len(kept)), list(map(len, kept)))
        order = np.argsort(before, kind="stable")
        before, choice = before[order], choice[order]
        chosen = np.column_stack([chosen[before], choices[choice]])
        slack = slack[before] - loss[choice]
        if one_exact_row and len(chosen) > most // _FULLNESS:
            keep = np.lexsort((-slack[:, 0], chosen @ form.d[free[:count]]))
            spare = slack[keep, 0]
            keep = keep[spare > np.maximum.accumulate(np.append(-1, spare))[:-1]]
            chosen, slack = chosen[keep], slack[keep]
    if len(chosen) > most:
        return None
    responses = np.tile(lower, (len(chosen), 1))
    responses[:, free] = chosen
    return _exact_table(form, responses[(slack >= 0).all(axis=1)])


def _exact_table(form: Form, responses: Floats) -> Table | None:
    """The enumeration errs on the side of keeping a response. Here each is judged exactly."""
    fractions = len(responses) * (form.B.nnz + sum(form.B.shape))
    if fractions > _MOST_FRACTIONS and not floats_are_exact(form.B, responses):
        return None
    without_x = form.rows_without_x
    holds = exact_product(form.B[without_x], responses) >= form.rows.sides[without_x]
    responses = responses[holds.all(axis=1)]
    values = exact_product(csr_array(form.d[None]), responses)[:, 0]
    return Table(responses, form.with_ties(values), form.needs(responses))
