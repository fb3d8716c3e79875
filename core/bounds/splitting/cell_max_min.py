"""Max-min strengthening for the cell that sets the bound, for as long as it pays.

It works in turns, after each of which the cell's bound is solved again. Its work is counted in
rounds and in an engine's nodes, so that it does the same on any machine.
"""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial

import numpy as np

from ...arithmetic.arrays import Floats
from ...arithmetic.rational import float_above
from ...processes.clock import Deadline
from ...solvers import LinearModel
from ..max_min import MaxMin
from .cells import Cell

_SHORTEST_TURN, _TURN_SHARE = 4, 0.25
"""In rounds, and as a share of all rounds so far. So a time limit cuts off little work."""
_FIRST_NODES = 200
"""For an outer model. They double whenever a turn fails for lack of them."""
_FREE_ROUNDS, _WASTED_SHARE = 20, 0.25
"""Turns that cut off no solution may take so many rounds, and then this share of all work."""
_TIME_SHARE = 0.5
"""Of the time left. A lower value is of no use without the time to solve its cell."""


class CellMaxMin:
    """`rounds` are the most for one cell. With no time limit, all turns get `seconds` together."""

    def __init__(self, max_min: MaxMin, rounds: int, seconds: float = math.inf) -> None:
        self.max_min, self.rounds, self.form = max_min, rounds, max_min.form
        self.rounds_done, self.failed_turns, self.has_lowered = 0, 0, False
        self._seconds, self._wasted, self._nodes = seconds, 0, _FIRST_NODES

    @property
    def cut_short(self) -> bool:
        return self._seconds <= 0

    def may_cut_off(self, cell: Cell, value: float, solves: int) -> bool:
        """Whether it is worth trying to bring the cell's value below `value`."""
        if self._wasted > _FREE_ROUNDS + _WASTED_SHARE * (solves + self.rounds_done):
            return False
        return not self.cut_short and not self.witnesses(cell, value)

    def witnesses(self, cell: Cell, value: float) -> list[Floats]:
        """The known x in the cell whose φ keeps its value from going below `value`."""
        return [x for x, phi in self.max_min.samples if phi >= value and cell.has(x)]

    def lowered(self, cell: Cell, value: float, had: int, deadline: Deadline) -> tuple[Cell, int]:
        """The cell, with a lower value if one is proved, and the rounds that it has `had` now.
        If no further turn can help, it counts as having had them all."""
        rounds = max(_SHORTEST_TURN, int(_TURN_SHARE * self.rounds_done))
        rounds = min(rounds, self.rounds - had)
        is_limited = deadline.left < math.inf
        turn = deadline.part(_TIME_SHARE) if is_limited else Deadline(self._seconds)
        start, confine = float_above(cell.limit), partial(self._confine, cell)
        found = self.max_min.lower(start, confine, rounds, turn, value, self._nodes)
        self.rounds_done += found.rounds
        self._seconds -= 0 if is_limited else turn.elapsed
        if found.value >= value and not turn.passed:
            self.failed_turns += 1
            self._wasted += found.rounds
            self._nodes *= 2 if found.was_cut_short else 1
        if found.value < cell.limit:
            cell = replace(cell, value=found.value, limit=found.value, by_max_min=True)
            self.has_lowered = True
        can_go_on = not found.is_tight and (found.was_cut_short or found.rounds == rounds)
        return cell, had + found.rounds if can_go_on else self.rounds

    def _confine(self, cell: Cell, model: LinearModel) -> None:
        form, linking = self.form, self.form.linking
        narrowed = (cell.lower > form.least[linking]) | (cell.upper < form.most[linking])
        for k in np.flatnonzero(narrowed).tolist():
            model.add_row([linking[k]], [1.0], cell.lower[k], cell.upper[k])
