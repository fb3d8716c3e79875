"""Split a cell where that does most to let the follower's objection count.

The relaxed optimum has some x in the cell, and the follower has a better answer to that x than the
relaxed y. The cell's value cannot use that answer, because the cell's tightest corner blocks it.
So the variable that does most of the blocking is cut in two, at its highest undecided digit.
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
"""For a variable that was split before, since cells that split alike can share nodes."""
_LEAST_WORTH = 1e-3
"""As a share of the greatest. Every blocking row counts for something."""


class Splitter:
    def __init__(self, tightener: Tightener) -> None:
        self.tightener, self.form = tightener, tightener.form
        layers = layers_of(self.form, "natural")
        self._layers = {(layer.variable, layer.weight): layer for layer in layers}
        self._was_split = np.zeros(len(self.form.linking), bool)
        self._entries = tightener.steps.tocoo()
        self._in_row = quick_to_multiply((self.form.B[self.form.state_rows] != 0).astype(float))

    def choose(self, cell: Cell, x: Floats, answer: Response, worst: list[Floats]) -> Layer:
        """The digit to split on. It parts x from the cell's `worst` x too, where those are known.

        Each x has the linking variables only.
        """
        blame = self._blame(cell, x, answer)
        parted = sum(other != x for other in worst)
        if (blame * parted > 0).any():
            blame = blame * parted
        k = int(np.argmax(np.where(self._was_split, _FAVOUR * blame, blame)))
        self._was_split[k] = True
        j = int(self.form.linking[k])
        lower = int(cell.lower[k] - self.form.least[j])
        upper = int(cell.upper[k] - self.form.least[j])
        highest_difference = (lower ^ upper).bit_length() - 1
        return self._layers[j, 2**highest_difference]

    def halves(self, cell: Cell, layer: Layer) -> list[Cell]:
        """The cell with this digit at 0 and at 1, less a half in which no x meets the rows."""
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

    def _blame(self, cell: Cell, x: Floats, answer: Response) -> Floats:
        """For each variable, how much of what the corner lacks for `answer` it would make up by
        moving from the corner to x. The shares are summed over the rows, each by its worth."""
        row, column, step = self._entries.row, self._entries.col, self._entries.data
        corner = self.tightener.corner(cell.lower, cell.upper)
        lacking = np.maximum(answer.needs - corner, 0)[row]
        at_corner = np.where(step > 0, cell.lower[column], cell.upper[column])
        gained = step * (x[column] - at_corner)
        share = np.minimum(gained, lacking) / np.maximum(lacking, 1)
        blame = np.bincount(column, share * self._worth(answer)[row], len(x))
        return np.where(cell.lower < cell.upper, blame, -1)

    def _worth(self, answer: Response) -> Floats:
        """For each row, what the answer's variables in it are worth to the follower on average."""
        total = self._in_row @ np.abs(self.form.d * answer.y)
        worth = total / np.maximum(self._in_row @ (answer.y != 0), 1)
        return np.asarray(worth + _LEAST_WORTH * (worth.max(initial=0) or 1))
