"""Apply max-min strengthening to the cell that determines the bound, for as long as that helps.

Strengthening works in *turns* of a few rounds, and the cell's bound is computed again after each
turn. The work is counted in rounds and in branch-and-bound nodes, so that the result is the same on
any machine unless time runs out.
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
"""The length of a turn of max-min: at least 4 rounds, or a share of all rounds so far.

Short turns mean that little work is lost when the time limit interrupts one.
"""
_FIRST_NODES = 200
"""The first node limit for the outer model of max-min. It doubles when a turn fails on it."""
_FREE_ROUNDS, _WASTED_SHARE = 20, 0.25
"""The limit on max-min rounds that cut off no solution: a number, plus a share of all work."""
_TIME_SHARE = 0.5
"""The share of the remaining time for one turn of max-min.

The rest is kept for solving the cell's model, without which a lower value is of no use.
"""


class CellMaxMin:
    """Lowers the values of cells by max-min strengthening, and limits the work spent on that.

    A cell is a box of leader decisions, and its value is an upper limit on the follower's optimal
    value there. `rounds` is the largest number of max-min rounds for one cell. If there is no time
    limit, the strengthening of all cells together may take `seconds`.
    """

    def __init__(self, max_min: MaxMin, rounds: int, seconds: float = math.inf) -> None:
        self.max_min, self.rounds, self.form = max_min, rounds, max_min.form
        self.rounds_done, self.failed_turns, self.has_lowered = 0, 0, False
        self._seconds, self._wasted, self._nodes = seconds, 0, _FIRST_NODES

    @property
    def cut_short(self) -> bool:
        """Return whether strengthening has used all the seconds that it gets without a time
        limit.
        """
        return self._seconds <= 0

    def may_cut_off(self, cell: Cell, value: float, solves: int) -> bool:
        """Return whether it is worth trying to bring the cell's value below `value`.

        The cell's value is its upper limit on the follower's optimal value. `solves` is the number
        of models that have been solved so far to compute the bounds of cells.
        """
        if self._wasted > _FREE_ROUNDS + _WASTED_SHARE * (solves + self.rounds_done):
            return False
        return not self.cut_short and not self.witnesses(cell, value)

    def witnesses(self, cell: Cell, value: float) -> list[Floats]:
        """Return the known x in the cell at which the follower's optimal value is at least `value`.

        Any such x proves that the cell's upper limit on that optimal value cannot go below `value`.
        """
        return [x for x, phi in self.max_min.samples if phi >= value and cell.has(x)]

    def lowered(
        self, cell: Cell, value: float, earlier_rounds: int, deadline: Deadline
    ) -> tuple[Cell, int]:
        """Run a few rounds of max-min strengthening, to bring the cell's value below `value`.

        The cell's value is its upper limit on the follower's optimal value. `earlier_rounds` is the
        number of rounds that the cell has had before. Return the cell, with a lower value if one
        was proved, and its new number of rounds. If no further round can help, that number is the
        maximum, `self.rounds`.
        """
        rounds = max(_SHORTEST_TURN, int(_TURN_SHARE * self.rounds_done))
        rounds = min(rounds, self.rounds - earlier_rounds)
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
        return cell, earlier_rounds + found.rounds if can_go_on else self.rounds

    def _confine(self, cell: Cell, model: LinearModel) -> None:
        """Add constraints that keep the model's linking variables within the cell's box of x."""
        form, linking = self.form, self.form.linking
        narrowed = (cell.lower > form.least[linking]) | (cell.upper < form.most[linking])
        for k in np.flatnonzero(narrowed).tolist():
            model.add_row([linking[k]], [1.0], cell.lower[k], cell.upper[k])
