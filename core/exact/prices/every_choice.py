"""Try every leader decision, so that few decisions never mean a long search.

The other searches for forms without states do not get faster when the leader has few decisions.
One of them gets a turn first, which is short beside the time that all decisions will take.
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
from ...processes.hard_limit import heed
from ...processes.logs import recovering
from ...rewriting.chains import for_trying_choices
from ..search.findings import Findings
from ..search.record import Record
from .decisions import Decisions
from .product_form import ProductForm, product_form_of

logger = logging.getLogger(__name__)
_MOST_ENTRIES = 2 * 10**6
"""The list of decisions, and the room in the leader's constraints at each, hold no more numbers."""
_SAMPLE, _SAMPLE_SECONDS = 20, 0.05
"""So many decisions, or those tried in this time, show how long all of them will take."""
_RIVAL_SHARE, _RIVAL_SECONDS = 0.25, 0.5
"""The other search gets this share of that time, and these seconds more. It must leave the same
share of the time limit to the decisions."""


class Choices(NamedTuple):
    """Each row of `values` is a decision, over the columns `form.felt`."""

    form: ProductForm
    values: Floats
    pessimists: set[str]
    """The variables whose ties `form` has yet to break against the leader."""


def choices_of(searched: ScaledProblem) -> Choices | None:
    """List the leader's decisions, if they are few enough."""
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
            return None  # A pessimist could use the rounding errors to break a leader constraint.
    values = _decisions(form)
    return None if values is None else Choices(form, values, pessimists)


def _decisions(form: ProductForm) -> Floats | None:
    """Extend the list by one variable at a time, and drop what the leader's constraints forbid."""
    nx = form.nx
    least, most = (ends[:nx].copy() for ends in ScaledProblem.model(form).implied_bounds())
    matrix = form.leader_rows.matrix[form.uncoupled][:, :nx]
    room = activity_range(matrix, least, most).most - form.leader_rows.sides[form.uncoupled]
    sizes = abs(matrix) @ np.nan_to_num(np.maximum(np.abs(least), np.abs(most)), posinf=0)
    rooms, values = (room + tolerances.LONG_SUM * sizes)[None], np.zeros((1, 0))
    for j in form.felt:
        heed()
        count = max(most[j] - least[j] + 1, 0)
        if max(len(values), 1) * count * (len(form.felt) + len(room)) > _MOST_ENTRIES:
            return None
        own, column = np.arange(least[j], most[j] + 1), matrix[:, [j]].toarray()[:, 0]
        used = np.maximum(column * least[j], column * most[j]) - np.outer(own, column)
        rooms = np.repeat(rooms, len(own), axis=0) - np.tile(used, (len(values), 1))
        values = np.column_stack([np.repeat(values, len(own), axis=0), np.tile(own, len(values))])
        is_allowed = (rooms >= 0).all(axis=1)
        rooms, values = rooms[is_allowed], values[is_allowed]
    return values


def try_every_choice(
    record: Record, choices: Choices, rival: Callable[[Record, Deadline], None]
) -> None:
    """Search until the record is closed. Raises `OutOfTime` at its deadline."""
    decisions = Decisions(choices.form, choices.pessimists, record.deadline)
    shuffled = np.random.default_rng(0).permutation(choices.values)
    sampling, tried = Deadline(_SAMPLE_SECONDS), 0
    while tried < min(_SAMPLE, len(shuffled)) and not sampling.passed:
        _try(record, decisions, shuffled[tried])
        tried += 1
    seconds = sampling.elapsed * len(shuffled) / max(tried, 1)
    turn = record.deadline.part(1 - _RIVAL_SHARE, _RIVAL_SHARE * seconds + _RIVAL_SECONDS)
    with contextlib.suppress(OutOfTime), recovering(logger, "Every choice is tried instead."):
        rival(record, turn)
    for choice in shuffled[tried:]:
        if record.known.closed:
            return
        record.deadline.check()
        record.hear(Findings(method="trying each of the leader's choices"))
        _try(record, decisions, choice)
    record.close()


def _try(record: Record, decisions: Decisions, choice: Floats) -> None:
    """Offer the best solution at this decision, converted to the record's form."""
    form, searched = decisions.form, record.form
    cost, values = decisions.best_at(dict(zip(form.felt, map(mpq, choice.tolist()), strict=True)))
    if cost == -math.inf:
        record.hear(Findings(cost=-math.inf))
    elif cost < math.inf:
        point = own = np.array(form.with_products(values), float)
        if searched is not form:
            point = searched.chain.forward(form.chain.back(own))
            cost = searched.leader.cost(form.leader.value(cost, own), point)
        record.hear(Findings.of_solution(cost, point))
