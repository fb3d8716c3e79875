"""Try every leader decision, for a pessimistic follower that is a linear program.

The rewriting of such a follower adds a continuous leader variable, so the search would branch on
complementarity however few decisions the leader has. Each decision takes only a few small LPs.
"""

from __future__ import annotations

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from gmpy2 import mpq

from ...arithmetic import tolerances
from ...arithmetic.arrays import Floats
from ...arithmetic.intervals import activity_range
from ...problem.form import PROBLEMS_KEPT
from ...problem.parts import take_apart
from ...problem.scaled import ScaledProblem
from ...processes.clock import Deadline
from ...processes.hard_limit import heed
from ...rewriting.chains import for_trying_choices
from ..search.findings import Findings
from ..search.record import Record
from .decisions import Decisions
from .product_form import ProductForm, product_form_of

_MOST_ENTRIES = 10**7
"""The list of decisions, and the sums of the leader's constraints at each, hold no more numbers."""
_FIRST_SECONDS = 0.05
"""The decisions that are tried in this time show how long all of them will take."""
_RIVAL_SHARE = 0.25
"""Another method may first have this share of the time that all decisions will take, but
must leave this share of the time limit to them."""


class Choices(NamedTuple):
    """Each row of `values` is a decision, over the columns `form.felt`."""

    form: ProductForm
    values: Floats


@lru_cache(maxsize=PROBLEMS_KEPT)
def choices_of(capped: ScaledProblem) -> Choices | None:
    """List the decisions that the leader's own constraints may allow, if they are few enough."""
    if not capped.origin.ties.caps or capped.stated.continuous_linking:
        return None
    form = product_form_of(ProductForm, *for_trying_choices(capped.stated))
    nx = form.nx
    least, most = (ends[:nx].copy() for ends in capped.model().implied_bounds())
    matrix = form.leader_rows.matrix[form.uncoupled][:, :nx]
    room = activity_range(matrix, least, most).most - form.leader_rows.sides[form.uncoupled]
    sizes = abs(matrix) @ np.nan_to_num(np.maximum(np.abs(least), np.abs(most)), posinf=0)
    rooms, values = (room + tolerances.LONG_SUM * sizes)[None], np.zeros((1, 0))
    for j in form.felt:
        heed()
        count = max(most[j] - least[j] + 1, 0)
        if len(values) * count * (len(form.felt) + len(room)) > _MOST_ENTRIES:
            return None
        own, column = np.arange(least[j], most[j] + 1), matrix[:, [j]].toarray()[:, 0]
        used = np.maximum(column * least[j], column * most[j]) - np.outer(own, column)
        rooms = np.repeat(rooms, len(own), axis=0) - np.tile(used, (len(values), 1))
        values = np.column_stack([np.repeat(values, len(own), axis=0), np.tile(own, len(values))])
        is_allowed = (rooms >= 0).all(axis=1)
        rooms, values = rooms[is_allowed], values[is_allowed]
    return Choices(form, values)


class EveryChoice:
    def __init__(self, record: Record) -> None:
        choices = choices_of(record.form)
        assert choices is not None
        self.record, self.form = record, choices.form
        followers = take_apart(self.form.stated)[1]
        pessimists = {name for each in followers if each.pessimistic for name in each.names}
        self._decisions = Decisions(self.form, pessimists, record.deadline)
        self._waiting = np.random.default_rng(0).permutation(choices.values)
        self._best = math.inf

    def start(self) -> Deadline:
        """Try the first decisions. Return the turn that another method may have before the rest."""
        first, count = Deadline(_FIRST_SECONDS), len(self._waiting)
        self._try_until(first)
        left, deadline = len(self._waiting), self.record.deadline
        seconds = first.elapsed * left / max(count - left, 1)
        return deadline.part(1 - _RIVAL_SHARE, most=_RIVAL_SHARE * seconds)

    def finish(self) -> None:
        """Try the remaining decisions, and close the record. Raises `OutOfTime`."""
        if not self.record.known.closed:
            self._try_until(Deadline())
            self.record.close()

    def _try_until(self, turn: Deadline) -> None:
        while len(self._waiting) and not turn.passed:
            self.record.deadline.check()
            self._try(self._waiting[0])
            self._waiting = self._waiting[1:]

    def _try(self, choice: Floats) -> None:
        form, capped = self.form, self.record.form
        x = dict(zip(form.felt, map(mpq, choice.tolist()), strict=True))
        cost, values = self._decisions.best_at(x)
        if cost >= self._best:
            return
        self._best = cost
        if cost == -math.inf:
            self.record.hear(Findings(cost=-math.inf))
            return
        own = np.array(form.with_products(values), float)
        point = capped.chain.forward(form.chain.back(own))
        cost = capped.leader.cost(form.leader.value(cost, own), point)
        self.record.hear(Findings.of_solution(cost, point))
