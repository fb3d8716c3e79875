"""Choose where to split a cell, so that the follower's best response can lower the cell's value.

The relaxed solution has an x in the cell, and the follower's best response to that x is better than
the relaxed y. That response cannot give the cell its value, because it is infeasible at the cell's
tightest corner. So the cell is split on the variable that contributes most to this infeasibility,
at the variable's highest binary digit that is not yet fixed.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...arithmetic.arrays import Floats, quick_to_multiply
from ...follower.response import Response
from ...network.layers import Layer
from ...network.orders import layers_of
from ...network.tightening import Tightener
from .cells import Cell

_FAVOUR = 1.5
"""The factor by which a variable's score rises if some cell was already split on it.

Cells that are split on the same variables can share nodes, which keeps the network narrow.
"""
_LEAST_WEIGHT = 1e-3
"""The weight added to every constraint when splits are scored, as a share of the top weight.

With this addition, no violated constraint has a weight of zero.
"""


class Splitter:
    """Chooses the binary digit on which to split a cell (a box of x), and divides the cell."""

    def __init__(self, tightener: Tightener) -> None:
        self.tightener, self.form = tightener, tightener.form
        layers = layers_of(self.form, "natural")
        self._layers = {(layer.variable, layer.weight): layer for layer in layers}
        self._was_split = np.zeros(len(self.form.linking), bool)
        self._entries = tightener.state_matrix.tocoo()
        self._in_row = quick_to_multiply((self.form.B[self.form.state_rows] != 0).astype(float))

    def choose(self, cell: Cell, x: Floats, response: Response, worst: list[Floats]) -> Layer:
        """Return the binary digit on which to split the cell (a box of leader decisions).

        `x` is the leader decision of the relaxed solution, and `response` is the follower's best
        response to it. `worst` lists known decisions in the cell at which the follower's optimal
        value is no better than that of the relaxed y. While they share a cell with `x`, the relaxed
        solution cannot be cut off, so variables in which they differ from `x` are preferred. All
        decisions list only the linking variables.
        """
        scores = self._scores(cell, x, response)
        parted = sum(other != x for other in worst)
        if (scores * parted > 0).any():
            scores = scores * parted
        k = int(np.argmax(np.where(self._was_split, _FAVOUR * scores, scores)))
        self._was_split[k] = True
        j = int(self.form.linking[k])
        lower = int(cell.lower[k] - self.form.least[j])
        upper = int(cell.upper[k] - self.form.least[j])
        highest_difference = (lower ^ upper).bit_length() - 1
        return self._layers[j, 2**highest_difference]

    def halves(self, cell: Cell, layer: Layer) -> list[Cell]:
        """Divide the cell (a box of x) into the halves in which the digit of `layer` is 0 and 1.

        A half is omitted if bound tightening shows that it contains no feasible x.
        """
        k = int(np.searchsorted(self.form.linking, layer.variable))
        above_least = cell.upper[k] - self.form.least[layer.variable]
        first_with_one = cell.upper[k] - above_least % layer.weight
        below, above = cell.upper.copy(), cell.lower.copy()
        below[k], above[k] = first_with_one - 1, first_with_one
        halves = []
        for digit, box in enumerate([(cell.lower, below), (above, cell.upper)]):
            if (ends := self.tightener.tightened(*box)) is not None:
                digits = {**cell.digits, layer: digit}
                halves.append(replace(cell, digits=digits, lower=ends[0], upper=ends[1]))
        return halves

    def _scores(self, cell: Cell, x: Floats, response: Response) -> Floats:
        """Score each linking variable by how much it makes `response` infeasible in the cell.

        The cell is a box of x, and its tightest corner has the smallest value of each entry of A x.
        There the response violates some constraints. Moving one variable from the corner to its
        value in `x` removes a share of each violation. The variable's score is the weighted sum of
        these shares. A variable that the cell fixes has the score -1.
        """
        row, column, step = self._entries.row, self._entries.col, self._entries.data
        corner = self.tightener.corner(cell.lower, cell.upper)
        lacking = np.maximum(response.needs - corner, 0)[row]
        at_corner = np.where(step > 0, cell.lower[column], cell.upper[column])
        gained = step * (x[column] - at_corner)
        share = np.minimum(gained, lacking) / np.maximum(lacking, 1)
        scores = np.bincount(column, share * self._constraint_weights(response)[row], len(x))
        return np.where(cell.lower < cell.upper, scores, -1)

    def _constraint_weights(self, response: Response) -> Floats:
        """Return, for each follower constraint that contains x, how much it matters to `response`.

        This weight is the mean of the follower's objective terms |d_j y_j| over the response's
        nonzero variables in that constraint, plus a small constant.
        """
        total = self._in_row @ np.abs(self.form.d * response.y)
        weights = total / np.maximum(self._in_row @ (response.y != 0), 1)
        return np.asarray(weights + _LEAST_WEIGHT * (weights.max(initial=0) or 1))
