"""The models that compute a cell's bound, a quicker LP bound, and the cell's slack."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from ... import limits
from ...arithmetic.arrays import Floats
from ...arithmetic.rational import float_above
from ...network.tightening import Tightener
from ...processes.clock import Deadline
from ...solvers import LinearModel, Outcome, SafeLp, is_small, optimise
from ..flow_model import add_flow
from .cells import Cell
from .partition import network_of, split_order


class CellModels:
    """Solves the models that bound the leader's cost within a cell (a box of leader decisions)."""

    def __init__(self, tightener: Tightener) -> None:
        self.tightener, self.form = tightener, tightener.form
        form = self.form
        self.small = is_small(form.model())
        self._least_cost = SafeLp(self._with_total(form.cost, form.value))
        self._least_value = SafeLp(self._with_total(form.value, form.cost))

    def solve(self, cell: Cell, deadline: Deadline) -> Outcome:
        """Solve the cell's model, whose optimum is a lower bound on the leader's cost in the cell.

        The model is the high-point relaxation with x in the cell's box, and with the follower's
        objective d·y at most `cell.limit`.
        """
        model, value = self.form.model(), self.form.value
        model.lower, model.upper = self.tightener.full_box(cell.lower, cell.upper)
        model.add_exact_row(range(len(value)), value.tolist(), upper=cell.limit)
        return optimise(model, deadline)

    def solve_together(self, cells: list[Cell], deadline: Deadline) -> Outcome:
        """Solve one model for all these cells (boxes of x), which gives the lowest of their bounds.

        That model is the flow model of a network that contains only these cells.
        """
        form = self.form
        split = {layer.variable for cell in cells for layer in cell.digits}
        layers = tuple(layer for layer in split_order(form, cells) if layer.variable in split)
        network = network_of(form, cells, layers, keep=limits.MAX_CELLS, deadline=deadline)
        assert network is not None
        lower = np.min([cell.lower for cell in cells], axis=0)
        upper = np.max([cell.upper for cell in cells], axis=0)
        model = form.model()
        model.lower, model.upper = self.tightener.full_box(lower, upper)
        add_flow(model, network)
        outcome, own = optimise(model, deadline), len(form.cost)
        return replace(outcome, points=[point[:own] for point in outcome.points])

    def lp_bound(self, cell: Cell) -> float:
        """Return a lower bound on the leader's cost in the cell (a box of x), from an LP.

        The LP is the relaxation of the model that `solve` uses.
        """
        bound = self._least(self._least_cost, cell, float_above(cell.limit))
        if self.form.cost_is_integer and math.isfinite(bound):
            return float(math.ceil(bound))
        return bound

    def slack(self, cell: Cell, bound: float) -> float:
        """Return how high the cell's limit on the follower's objective may rise, given `bound`.

        This threshold is called the cell's slack. While the limit is below the slack, no solution
        in the cell costs the leader less than `bound`.
        """
        if bound == -math.inf:
            return math.inf
        cheaper = bound - 1 if self.form.cost_is_integer else bound
        return self._least(self._least_value, cell, cheaper)

    def _with_total(self, objective: Floats, summed: Floats) -> LinearModel:
        """Return the high-point relaxation with this objective and one extra variable.

        The extra variable equals summed·(x, y). An upper bound on that variable then limits the
        sum, without a change to any constraint.
        """
        model = self.form.model()
        model.cost = objective.copy()
        model.add_columns(1, -math.inf, math.inf, integer=False)
        model.own += 1
        model.add_row(np.arange(len(model.cost)), np.append(summed, -1), 0, 0)
        return model

    def _least(self, lp: SafeLp, cell: Cell, most_total: float) -> float:
        """Return a proven lower bound on `lp` with x in the cell's box.

        The LP comes from `_with_total`, and its extra variable may be at most `most_total`.
        """
        lower, upper = self.tightener.full_box(cell.lower, cell.upper)
        return lp.solve(np.append(lower, -math.inf), np.append(upper, most_total)).bound
