"""Record the networks that splitting produces, and the budget that each network needs.

The sequence of splits does not depend on the budget, which only decides when to stop. So a larger
budget can choose among all the networks of a smaller budget, both in a sweep and in a separate
call.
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
"""The numbers of solves and of cells that each unit of the budget allows.

A limit on width alone would not limit the work. If the players' objectives are opposed, even a
large partition may merge into a network of width 1 with the same bound.
"""
_OVERSHOOT = 2
"""Splitting may go on until the width is this many times the budget, since it may shrink again."""
_SPACING = 1.1
"""A better result is recorded as a network once the number of solves has grown by this factor."""
_LEAST_RESERVE = 0.1
"""Seconds reserved for building the last network, on top of twice the previous one's time."""


def widened(candidate: Candidate, budget: int, deadline: Deadline) -> Network:
    """Return the candidate's network with fewer merges, so that its width is nearer to `budget`.

    The bound stays the same, but the wider network shows more of the follower's optimal values. The
    original network is returned if it cannot be widened in time.
    """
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
    """Runs splitting step by step, and from time to time records a network with its bound.

    If `merging` is true, nodes are merged again after splitting, wherever that does not lower the
    bound. The budget limits both the width and the number of solves. If `counts_rounds` is true, a
    round of max-min strengthening counts as one solve.
    """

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
        """The seconds that the last network took to build.

        `_width` is that network's width, and `_work` is the work that had been done by then.
        """
        self._needed = 1
        """The smallest budget that allows all the splitting done so far."""
        self._needed = self._needed_for_next_step()
        self._record(NEVER)

    def budget_for_next_step(self) -> int | None:
        """Return the smallest budget that allows another call of `grow`, or `None` if it is done.

        The budget limits the network's width, and also the numbers of solves and of cells (boxes of
        x).
        """
        if self.network_is_due():
            return self._needed
        is_full = len(self.refinement.leaves) >= limits.MAX_CELLS
        return None if self.refinement.closed or is_full else self._needed_for_next_step()

    def grow(self, deadline: Deadline) -> None:
        """Record a network if one is due, and otherwise take one step of splitting."""
        if self.network_is_due():
            self._record(deadline)
            return
        self._needed = self._needed_for_next_step()
        reserve = min(_LEAST_RESERVE + 2 * self._seconds, deadline.left / 2)
        try:
            self.refinement.step(deadline.less(reserve))
        except OutOfTime:
            if self._has_progressed() and self.refinement.bound > -math.inf:
                self._record(deadline)
            raise

    def network_is_due(self) -> bool:
        """Return whether `grow` should next record the current partition of x as a network."""
        refinement = self.refinement
        if refinement.closed:
            return not self.found[-1].is_optimum
        is_time = self._work_done() >= _SPACING * self._work
        return is_time and refinement.relaxed is not None and self._has_progressed()

    def _work_done(self) -> int:
        max_min = self.refinement.max_min
        rounds = max_min.rounds_done if max_min and self._counts_rounds else 0
        return self.refinement.solves + rounds

    def _has_progressed(self) -> bool:
        """Return whether splitting has a better result than the last recorded network has.

        A result is better if its bound is higher, or if it has a relaxed solution that was missing.
        """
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
        """Build the network of the current partition of x, and add it to `found`.

        If `self.merging` is true and that network is wider than the budget used so far, also add a
        narrower network with the same bound, if merging finds one.
        """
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
        """Return what splitting knows of the flow model's optimum for the current partition of x.

        No solve is needed. If splitting has a bound but no solution with that cost yet, the status
        is `time_limit`.
        """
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
