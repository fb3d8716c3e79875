"""A table of a small follower's possible best responses, which gives φ without a solver."""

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
    MAX_EXACT_INTEGER,
    Rational,
    exact_product,
    float_above,
    floats_are_exact,
)
from ..problem.form import Form
from ..processes.clock import Deadline
from ..processes.hard_limit import check_timeout
from .response import Response

_MOST_RESPONSES, _MOST_ENTRIES = 2**16, 2**22
"""The largest numbers of responses and of entries in a table. A table then takes at most 32 MB, and
is built in well under a second.
"""
_MOST_SIFTED_ENTRIES, _ENTRIES_PER_CALL = 2**24, 10_000
"""The limit on the work for removing dominated responses, counted in array entries, and the number
of entries that one call to numpy is counted as.
"""
_BLOCK_ENTRIES, _LEAST_BLOCK = 2**20, 8
"""The number of pairs of a state and a response that are compared at once, and the smallest number
of responses in such a block.
"""
_FULLNESS = 16
"""A knapsack table drops its dominated entries once it exceeds its size limit divided by this
number. Dropping them earlier is slower.
"""
_NO_STATE = 2**62
"""A state that is larger than any response needs in order to be feasible."""
_SIFTING_WORK = 2**27
"""The number of entries that can be scanned in about the time that it takes to remove the dominated
responses.
"""
_MOST_FRACTIONS = 2**19
"""The largest number of rational operations for building a table when floats are not exact. They
take about a third of a second.
"""


class ResponseTable:
    """The follower's responses y, sorted from best to worst.

    `needs` holds the smallest state A x at which each response is feasible. `exact_values` holds
    the follower's objective values, as floats if those are exact, and otherwise as rational
    numbers.
    """

    def __init__(self, responses: Floats, exact_values: Any, needs: Ints) -> None:
        order = np.argsort(exact_values, kind="stable")
        self.responses, self.needs = responses[order], needs[order]
        self._exact_values = self.values = exact_values[order]
        self._needs_by_row = np.ascontiguousarray(self.needs.T)
        self._scanned = 0
        self.limits: dict[float, Rational] = {}
        self.confuses_values = False
        """True if two different exact values of d·y are rounded to the same float."""
        if exact_values.dtype == object:
            self.values = np.array([float_above(value) for value in self._exact_values], float)
            self.limits = {float(self.values[k]): self._exact_values[k] for k in self.useful}
            self.confuses_values = len(self.limits) < len(set(self._exact_values[self.useful]))

    def response(self, index: int) -> Response:
        value, limit = float(self.values[index]), mpq(self._exact_values[index])
        return Response(self.responses[index], value, limit, self.needs[index])

    def best_at(self, state: Ints) -> Response | None:
        """Return the best response at one state, or `None` if no response is feasible there.

        Dominated responses are removed only after many calls, because removing them takes time.
        """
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
        """Return the indices of the responses that are not dominated.

        A response is dominated if an earlier response in the table is feasible at every state at
        which the later one is. The search has a limit on its work, so some dominated responses may
        remain.
        """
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
        """Return the index of the best response at each state, or -1 where none is feasible."""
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


def enumerate_responses(form: Form) -> ResponseTable | None:
    """Return a table of the y that may be a best response to some x, built one variable at a time.

    Return `None` if there are too many, or if a follower variable is continuous. With a single
    constraint whose numbers are exact as floats, dominated entries are dropped once the table grows
    large, as in the dynamic program for a knapsack.
    """
    nx = form.nx
    lower = np.maximum(form.least, form.response_lower)[nx:]
    upper = np.minimum(form.most, form.response_upper)[nx:]
    if not form.integer[nx:].all() or not (upper - lower < _MOST_RESPONSES).all():
        return None
    most = min(_MOST_RESPONSES, _MOST_ENTRIES // (form.B.shape[0] + len(lower)))
    # `slack` is each constraint's largest possible slack, over all x and the undecided y.
    low, high = np.append(form.least[:nx], lower), np.append(form.most[:nx], upper)
    helpful = activity_range(form.rows.matrix, low, high).most
    size = abs(form.rows.matrix) @ np.maximum(-low, high) + np.abs(form.rows.rhs)
    exact = form.rows.is_integer_valued & (size <= MAX_EXACT_INTEGER)
    slack = (helpful - form.rows.rhs + np.where(exact, 0, tolerances.LONG_SUM * size))[None]
    corners = np.array([lower, upper])
    one_exact_row = exact.tolist() == [True] and floats_are_exact(csr_array(form.d[None]), corners)
    free = np.flatnonzero(lower < upper)
    chosen = np.zeros((1, 0))
    columns = form.B.T.tocsr()
    for count, j in enumerate(free.tolist(), 1):
        check_timeout()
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


def _exact_table(form: Form, responses: Floats) -> ResponseTable | None:
    """Return the table of these responses, after an exact check of the constraints that have no x.

    The check is needed because `enumerate_responses` keeps a response if rounding leaves its
    feasibility in doubt. Return `None` if the exact arithmetic would take too long.
    """
    fractions = len(responses) * (form.B.nnz + sum(form.B.shape))
    if fractions > _MOST_FRACTIONS and not floats_are_exact(form.B, responses):
        return None
    without_x = form.rows_without_x
    holds = exact_product(form.B[without_x], responses) >= form.rows.rhs[without_x]
    responses = responses[holds.all(axis=1)]
    values = exact_product(csr_array(form.d[None]), responses)[:, 0]
    return ResponseTable(responses, form.with_tie_tolerance(values), form.needs(responses))
