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
    """Computes the bounds and the slacks of cells with a solver."""

    def __init__(self, tightener: Tightener) -> None:
        self.tightener, self.form = tightener, tightener.form
        form = self.form
        self.small = is_small(form.model())
        self._least_cost = SafeLp(self._with_total(form.cost, form.value))
        self._least_value = SafeLp(self._with_total(form.value, form.cost))

    def solve(self, cell: Cell, deadline: Deadline) -> Outcome:
        """Solve the high-point relaxation over the cell, with d·y at most the cell's value."""
        model, value = self.form.model(), self.form.value
        model.lower, model.upper = self.tightener.full_box(cell.lower, cell.upper)
        model.add_exact_row(range(len(value)), value.tolist(), upper=cell.limit)
        return optimise(model, deadline)

    def solve_together(self, cells: list[Cell], deadline: Deadline) -> Outcome:
        """Return the result for the cell with the lowest bound, by solving one model for all cells.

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
        """Return a lower bound for the cell, from the LP relaxation of the cell's model."""
        bound = self._least(self._least_cost, cell, float_above(cell.limit))
        if self.form.cost_is_integer and math.isfinite(bound):
            return float(math.ceil(bound))
        return bound

    def slack(self, cell: Cell, bound: float) -> float:
        """Return the cell's slack, which is a threshold for the cell's value.

        While the value is below the slack, no solution in the cell costs the leader less than
        `bound`.
        """
        if bound == -math.inf:
            return math.inf
        cheaper = bound - 1 if self.form.cost_is_integer else bound
        return self._least(self._least_value, cell, cheaper)

    def _with_total(self, objective: Floats, summed: Floats) -> LinearModel:
        """Return the high-point model with this objective and an extra variable equal to summed·(x,
        y).

        An upper bound on the extra variable then limits that sum, without a change to any
        constraint.
        """
        model = self.form.model()
        model.cost = objective.copy()
        model.add_columns(1, -math.inf, math.inf, integer=False)
        model.own += 1
        model.add_row(np.arange(len(model.cost)), np.append(summed, -1), 0, 0)
        return model

    def _least(self, lp: SafeLp, cell: Cell, most_total: float) -> float:
        """Return a proven bound on the LP over the cell, with its last variable at most
        `most_total`.
        """
        lower, upper = self.tightener.full_box(cell.lower, cell.upper)
        return lp.solve(np.append(lower, -math.inf), np.append(upper, most_total)).bound
