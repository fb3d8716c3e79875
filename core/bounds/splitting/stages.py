"""The networks that splitting passes through, and the budget that each one needs.

The refinement does not depend on the budget, which only says how far it goes. So a larger budget
has every stage of a smaller one to choose from, in a sweep or in a call of its own.
"""

from __future__ import annotations

import contextlib
import math
from dataclasses import replace

import numpy as np

from ... import limits
from ...network.network import Network
from ...network.orders import Order, layers_of
from ...processes.clock import NEVER, Deadline, OutOfTime
from ...solvers import Outcome
from ..candidate import Candidate
from .partition import network_of, split_order
from .splitting import Refinement

SOLVES_PER_NODE, CELLS_PER_NODE = 6, 32
"""The work that each node of the budget pays for. Width alone would not limit it: where the
players' aims are opposed, any partition merges into a single path with no loss to the bound."""
_OVERSHOOT = 2
"""Refinement goes on until the network is this many times too wide, since it may narrow again."""
_SPACING = 1.1
"""A network is built each time that the work has grown by this factor."""
_LEAST_RESERVE = 0.1
"""Seconds that are kept back for the last network, beside twice what the one before took."""


def widened(candidate: Candidate, budget: int, deadline: Deadline) -> Network:
    """Return a network with the same bound that uses more of the budget, and so shows more of φ."""
    network = candidate.network
    if candidate.cells is not None and max(network.widths) < budget:
        with contextlib.suppress(OutOfTime):
            wider = network_of(
                network.form,
                candidate.cells,
                network.layers,
                candidate.slacks,
                keep=budget,
                most=budget,
                deadline=deadline,
            )
            network = wider or network
    return network


class Stages:
    """With `merging`, nodes merge again after splitting, wherever the bound does not feel it.
    If it `counts_rounds`, a round of max-min costs the budget as much as a solve."""

    def __init__(
        self,
        refinement: Refinement,
        order: Order | None,
        merging: bool,
        counts_rounds: bool = False,
    ) -> None:
        self.refinement, self.form, self.merging = refinement, refinement.form, merging
        self._counts_rounds = counts_rounds
        self.found: list[Candidate] = []
        self._layers = None if order is None else layers_of(self.form, order)
        self._width = 1
        self._work = 0
        self._seconds = 0.0
        """These three are those of the last stage."""
        self._needed = 1
        """The least budget that pays for the refinement so far."""
        self._needed = self._needed_for_next_step()
        self._record(NEVER)

    def budget_for_next_step(self) -> int | None:
        """Return the least budget that pays for the next step, or `None` if there is no step."""
        if self.network_is_due():
            return self._needed
        is_full = len(self.refinement.leaves) >= limits.MAX_CELLS
        return None if self.refinement.closed or is_full else self._needed_for_next_step()

    def grow(self, deadline: Deadline) -> None:
        """One step: the network of the cells as they are, if that is due, or else better cells."""
        if self.network_is_due():
            self._record(deadline)
            return
        self._needed = self._needed_for_next_step()
        reserve = min(_LEAST_RESERVE + 2 * self._seconds, deadline.left / 2)
        try:
            self.refinement.step(deadline.less(reserve))
        except OutOfTime:
            if self._has_news() and self.refinement.bound > -math.inf:
                self._record(deadline)
            raise

    def network_is_due(self) -> bool:
        refinement = self.refinement
        if refinement.closed:
            return not self.found[-1].is_optimum
        is_time = self._work_done() >= _SPACING * self._work
        return is_time and refinement.relaxed is not None and self._has_news()

    def _work_done(self) -> int:
        max_min = self.refinement.max_min
        rounds = max_min.rounds_done if max_min and self._counts_rounds else 0
        return self.refinement.solves + rounds

    def _has_news(self) -> bool:
        last = self.found[-1].outcome
        now_solved = last.status == "time_limit" and self.refinement.relaxed is not None
        return self.refinement.exact_bound > last.exact_bound or now_solved

    def _needed_for_next_step(self) -> int:
        return max(
            self._needed,
            self._work_done() // SOLVES_PER_NODE + 1,
            len(self.refinement.leaves) // CELLS_PER_NODE + 1,
            math.ceil(self._width / _OVERSHOOT),
        )

    def _record(self, deadline: Deadline) -> None:
        refinement, form, clock = self.refinement, self.form, Deadline()
        cells, outcome = refinement.cells, self._outcome()
        layers = self._layers or split_order(form, cells)
        plain = network_of(form, cells, layers)
        assert plain is not None
        width, by_max_min = max(plain.widths), any(cell.by_max_min for cell in cells)
        budget = max(self._needed, width)
        stages = [Candidate(budget, outcome, plain, refinement.closed, by_max_min=by_max_min)]
        if self.merging and width > self._needed:
            slacks = np.full(len(cells), -math.inf)
            for k, cell in enumerate(cells):
                if not deadline.passed:
                    slacks[k] = refinement.models.slack(cell, outcome.bound)
            merged = network_of(form, cells, layers, slacks, most=width - 1)
            if merged is not None:
                width = max(merged.widths)
                budget = max(self._needed, width)
                again = replace(
                    stages[0], budget=budget, network=merged, cells=cells, slacks=slacks
                )
                stages.insert(0, again)
        self.found += stages
        self._width, self._work, self._seconds = width, self._work_done(), clock.elapsed

    def _outcome(self) -> Outcome:
        refinement = self.refinement
        if refinement.bound == math.inf:
            return Outcome("infeasible", math.inf)
        if refinement.relaxed is not None and refinement.relaxed.status == "unbounded":
            return Outcome("unbounded")
        relaxed = refinement.relaxed
        point = refinement.solution
        if point is None and relaxed is not None:
            point = relaxed.point
        if point is None:
            return Outcome("time_limit", refinement.bound)
        exact_point = relaxed.exact_point if relaxed and relaxed.point is point else None
        fraction = refinement.exact_bound
        return Outcome("optimal", refinement.bound, [point], exact_point, fraction=fraction)
