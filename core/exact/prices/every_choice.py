"""Enumerate the leader's decisions, which is quick if the problem has few of them.

The searches for prices and on complementarity do not get faster when the leader has few decisions.
The usual search still runs first, but only for a fraction of the time that enumeration would take.
"""

from __future__ import annotations

import contextlib
import logging
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from gmpy2 import mpq

from ...arithmetic import tolerances
from ...arithmetic.arrays import Floats
from ...arithmetic.intervals import activity_range
from ...problem.parts import pessimistic_variables
from ...problem.scaled import ScaledProblem
from ...processes.clock import Deadline, OutOfTime
from ...processes.hard_limit import check_timeout
from ...processes.logs import recovering
from ...rewriting.chains import for_trying_choices
from ..search.record import SearchRecord
from ..search.state import SearchState
from .decisions import Decisions
from .product_form import ProductForm, product_form_of

logger = logging.getLogger(__name__)
_MOST_ENTRIES = 2 * 10**6
"""The maximum number of array entries for the list of leader decisions, including the slack of each
leader constraint at each decision.
"""
_SAMPLE, _SAMPLE_SECONDS = 20, 0.05
"""The time for enumerating all decisions is estimated from a sample. The sample ends after this
many decisions or this many seconds.
"""
_SEARCH_SHARE, _SEARCH_SECONDS = 0.25, 0.5
"""Before enumeration, the usual search gets this fraction of the estimated enumeration time, plus
these seconds. It must leave the same fraction of the remaining time for the enumeration.
"""


class Choices(NamedTuple):
    """The leader decisions to try. Each row of `values` has the values of
    `form.linking_columns`.
    """

    form: ProductForm
    values: Floats
    pessimists: set[str]
    """The variables of pessimistic followers whose tie rule is not already built into `form`."""


def choices_of(searched: ScaledProblem) -> Choices | None:
    """Return a list of the leader's decisions, or `None` if they cannot be enumerated.

    Enumeration is ruled out if there are too many decisions, if a linking variable is continuous,
    or if rounded coefficients would make the follower's ties unreliable.
    """
    if searched.stated.continuous_linking:
        return None
    if isinstance(searched, ProductForm):
        form, pessimists = searched, set()
    else:
        form = product_form_of(ProductForm, *for_trying_choices(searched.stated))
        pessimists, nx = pessimistic_variables(searched.stated), form.nx
        form.lower[:nx] = np.maximum(form.lower[:nx], searched.lower[:nx])  # A start fixes some x.
        form.upper[:nx] = np.minimum(form.upper[:nx], searched.upper[:nx])
        if any(block.is_rounded for block in form.blocks):
            return None  # Rounding errors could let a pessimist violate a leader constraint.
    values = _decisions(form)
    return None if values is None else Choices(form, values, pessimists)


def _decisions(form: ProductForm) -> Floats | None:
    """Return a list of settings of the linking variables that includes all feasible ones.

    The list is built one variable at a time, and omits a setting if a leader constraint without y
    rules it out. Return `None` if the list becomes too large.
    """
    nx = form.nx
    least, most = (ends[:nx].copy() for ends in ScaledProblem.model(form).implied_bounds())
    matrix = form.leader_rows.matrix[form.uncoupled][:, :nx]
    room = activity_range(matrix, least, most).most - form.leader_rows.rhs[form.uncoupled]
    sizes = abs(matrix) @ np.nan_to_num(np.maximum(np.abs(least), np.abs(most)), posinf=0)
    rooms, values = (room + tolerances.LONG_SUM * sizes)[None], np.zeros((1, 0))
    for j in form.linking_columns:
        check_timeout()
        count = max(most[j] - least[j] + 1, 0)
        if max(len(values), 1) * count * (len(form.linking_columns) + len(room)) > _MOST_ENTRIES:
            return None
        own, column = np.arange(least[j], most[j] + 1), matrix[:, [j]].toarray()[:, 0]
        used = np.maximum(column * least[j], column * most[j]) - np.outer(own, column)
        rooms = np.repeat(rooms, len(own), axis=0) - np.tile(used, (len(values), 1))
        values = np.column_stack([np.repeat(values, len(own), axis=0), np.tile(own, len(values))])
        may_be_feasible = (rooms >= 0).all(axis=1)
        rooms, values = rooms[may_be_feasible], values[may_be_feasible]
    return values


def try_every_choice(
    record: SearchRecord, choices: Choices, usual_search: Callable[[SearchRecord, Deadline], None]
) -> None:
    """Run `usual_search` briefly, and evaluate every leader decision if it does not finish.

    The results go into `record`. Raise `OutOfTime` at the record's deadline.
    """
    decisions = Decisions(choices.form, choices.pessimists, record.deadline)
    shuffled = np.random.default_rng(0).permutation(choices.values)
    sampling, tried = Deadline(_SAMPLE_SECONDS), 0
    while tried < min(_SAMPLE, len(shuffled)) and not sampling.passed:
        _try(record, decisions, shuffled[tried])
        tried += 1
    seconds = sampling.elapsed * len(shuffled) / max(tried, 1)
    turn = record.deadline.part(1 - _SEARCH_SHARE, _SEARCH_SHARE * seconds + _SEARCH_SECONDS)
    with (
        contextlib.suppress(OutOfTime),
        recovering(logger, "The search failed, so every leader decision is tried instead."),
    ):
        usual_search(record, turn)
    for choice in shuffled[tried:]:
        if record.known.closed:
            return
        record.deadline.check()
        record.update(SearchState(method="trying each of the leader's choices"))
        _try(record, decisions, choice)
    record.close()


def _try(record: SearchRecord, decisions: Decisions, choice: Floats) -> None:
    """Evaluate one leader decision, and pass its best solution to `record`, in the record's
    units.
    """
    form, searched = decisions.form, record.form
    cost, values = decisions.best_at(
        dict(zip(form.linking_columns, map(mpq, choice.tolist()), strict=True))
    )
    if cost == -math.inf:
        record.update(SearchState(cost=-math.inf))
    elif cost < math.inf:
        point = own = np.array(form.with_products(values), float)
        if searched is not form:
            point = searched.chain.forward(form.chain.back(own))
            cost = searched.leader.cost(form.leader.value(cost, own), point)
        record.update(SearchState.of_solution(cost, point))
