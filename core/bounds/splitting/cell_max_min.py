"""Max-min strengthening for the cell that sets the bound, for as long as it pays."""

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
from ..strengthening import SECONDS_WITHOUT_LIMIT
from .cells import Cell

_TURN, _LONGEST_TURN = 0.15, 0.4
"""Shares of the time left. After the first, a turn ends as soon as it has learnt something."""
_FREE_SECONDS, _WASTED_SHARE = 2.0, 0.25
"""Turns that cut off no solution may take so many seconds, and then this share of all the time."""


class CellMaxMin:
    def __init__(self, max_min: MaxMin, rounds: int) -> None:
        self.max_min, self.rounds, self.form = max_min, rounds, max_min.form
        self._clock = Deadline()
        self._spent = self._wasted = 0.0
        self._turn_share = _TURN
        self.cut_short = False
        """Whether it has used all the time that it gets when there is no time limit."""

    def may_cut_off(self, cell: Cell, value: float) -> bool:
        """Whether it is worth trying to bring the cell's value below `value`."""
        if self.cut_short or self._wasted > _FREE_SECONDS + _WASTED_SHARE * self._clock.elapsed:
            return False
        return not self.witnesses(cell, value)

    def witnesses(self, cell: Cell, value: float) -> list[Floats]:
        """The known x in the cell whose φ keeps its value from going below `value`."""
        return [x for x, phi in self.max_min.samples if phi >= value and cell.has(x)]

    def lowered(self, cell: Cell, value: float, deadline: Deadline) -> tuple[Cell, bool]:
        """The cell with a lower value if one is proved, and whether another turn could do more."""
        available = deadline
        if deadline.left == math.inf:
            available = Deadline(max(_FREE_SECONDS, SECONDS_WITHOUT_LIMIT - self._spent))
        turn, pause = available.part(_LONGEST_TURN), available.part(self._turn_share)
        start, confine = float_above(cell.limit), partial(self._confine, cell)
        found, tight = self.max_min.lower(start, confine, self.rounds, turn, value, pause)
        self._spent += turn.elapsed
        self.cut_short = deadline.left == math.inf and self._spent > SECONDS_WITHOUT_LIMIT
        if found >= value:
            self._wasted += turn.elapsed
            if pause.passed:
                self._turn_share = min(2 * self._turn_share, _LONGEST_TURN)
        if found < cell.limit:
            cell = replace(cell, value=found, limit=found)
        return cell, pause.passed and not tight

    def _confine(self, cell: Cell, model: LinearModel) -> None:
        form, linking = self.form, self.form.linking
        narrowed = (cell.lower > form.least[linking]) | (cell.upper < form.most[linking])
        for k in np.flatnonzero(narrowed).tolist():
            model.add_row([linking[k]], [1.0], cell.lower[k], cell.upper[k])
