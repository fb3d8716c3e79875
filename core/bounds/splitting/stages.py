"""The networks that splitting passes through, and the budget that each one needs.

The refinement does not depend on the budget, which only says how far it goes. So a larger budget
has every stage of a smaller one to choose from, in a sweep or in a call of its own.
"""

from __future__ import annotations

import contextlib
import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ... import limits
from ...arithmetic.arrays import Floats
from ...network.network import Network
from ...network.orders import layers_of
from ...processes.clock import NEVER, Deadline, OutOfTime
from ...solvers import Outcome
from .cells import Cell
from .partition import network_of, split_order
from .splitting import Refinement

SOLVES_PER_NODE, CELLS_PER_NODE = 6, 32
"""The work that each node of the budget pays for. Width alone would not limit it: where the
players' aims are opposed, any partition merges into a single path with no loss to the bound."""
_OVERSHOOT = 2
"""Refinement goes on until the network is this many times too wide, since it may narrow again."""
_SPACING = 1.1
"""A network is built each time that the solves have grown by this factor."""
_LEAST_RESERVE = 0.1
"""Seconds that are kept back for the last network, beside twice what the one before took."""


@dataclass(frozen=True)
class Stage:
    budget: int
    """The least budget that reaches this stage."""
    outcome: Outcome
    """Of the flow model over `network`."""
    network: Network
    is_optimum: bool = False
    cells: list[Cell] | None = None
    slacks: Floats | None = None
    """With these two, a network that had to merge can be built again with less merging."""

    def network_for(self, budget: int, deadline: Deadline) -> Network:
        """The bound is the same, but a network that uses its budget says more about φ."""
        network = self.network
        if self.cells is not None and max(network.widths) < budget:
            with contextlib.suppress(OutOfTime):
                wider = network_of(
                    network.form,
                    self.cells,
                    network.layers,
                    self.slacks,
                    keep=budget,
                    most=budget,
                    deadline=deadline,
                )
                network = wider or network
        return network


class Stages:
    """With `merging`, nodes merge again after splitting, wherever the bound does not feel it."""

    def __init__(self, refinement: Refinement, order: str | None, merging: bool) -> None:
        self.refinement, self.form, self.merging = refinement, refinement.form, merging
        self.found: list[Stage] = []
        self._layers = layers_of(self.form, order) if order else None
        self._needed = 1
        """The least budget that pays for the refinement so far."""
        self._width = 1
        self._solves = 0
        self._seconds = 0.0
        """These three are those of the last stage."""
        self._record(NEVER)

    def can_grow(self, budget: int) -> bool:
        full = len(self.refinement.leaves) >= limits.MAX_CELLS
        return not self.refinement.closed and not full and self._needed_for_next_step() <= budget

    def is_complete(self, budget: int) -> bool:
        """Whether all the work was done that the budget pays for."""
        max_min = self.refinement.max_min
        return not self.can_grow(budget) and not (max_min and max_min.cut_short)

    def grow(
        self, budget: int, deadline: Deadline, pause: Deadline, report: Callable[[], None]
    ) -> None:
        """Up to the budget. `deadline` cuts a step short; `pause` lets it finish."""
        refinement = self.refinement
        try:
            while self.can_grow(budget) and not pause.passed:
                self._needed = self._needed_for_next_step()
                reserve = min(_LEAST_RESERVE + 2 * self._seconds, deadline.left / 2)
                refinement.step(deadline.less(reserve))
                due = refinement.solves >= _SPACING * self._solves and self._has_news()
                if refinement.closed or (due and refinement.relaxed is not None):
                    self._record(deadline)
                    report()
        except OutOfTime:
            if self._has_news() and self.refinement.bound > -math.inf:
                self._record(deadline)
                report()
            raise

    def _has_news(self) -> bool:
        last = self.found[-1].outcome
        now_solved = last.status == "time_limit" and self.refinement.relaxed is not None
        return self.refinement.bound > last.bound or now_solved

    def _needed_for_next_step(self) -> int:
        return max(
            self._needed,
            self.refinement.solves // SOLVES_PER_NODE + 1,
            len(self.refinement.leaves) // CELLS_PER_NODE + 1,
            math.ceil(self._width / _OVERSHOOT),
        )

    def _record(self, deadline: Deadline) -> None:
        refinement, form, clock = self.refinement, self.form, Deadline()
        cells, outcome = refinement.cells, self._outcome()
        layers = self._layers or split_order(form, cells)
        plain = network_of(form, cells, layers)
        assert plain is not None
        self._width = max(plain.widths)
        stages = [Stage(max(self._needed, self._width), outcome, plain, refinement.closed)]
        if self.merging and self._width > self._needed:
            slacks = np.full(len(cells), -math.inf)
            for k, cell in enumerate(cells):
                if not deadline.passed:
                    slacks[k] = refinement.models.slack(cell, outcome.bound)
            merged = network_of(form, cells, layers, slacks, most=self._width - 1)
            if merged is not None:
                self._width = max(merged.widths)
                budget = max(self._needed, self._width)
                stages.insert(0, Stage(budget, outcome, merged, refinement.closed, cells, slacks))
        self.found += stages
        self._solves, self._seconds = refinement.solves, clock.elapsed

    def _outcome(self) -> Outcome:
        refinement = self.refinement
        if refinement.bound == math.inf:
            return Outcome("infeasible", math.inf)
        if refinement.relaxed is not None and refinement.relaxed.status == "unbounded":
            return Outcome("unbounded")
        if refinement.solution is not None:
            return Outcome("optimal", refinement.bound, [refinement.solution])
        if refinement.relaxed is not None:
            return Outcome("optimal", refinement.bound, refinement.relaxed.points[-1:])
        return Outcome("time_limit", refinement.bound)
