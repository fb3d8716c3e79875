"""A speed-up for small problems: read the bounds and slacks of cells from the enumeration table."""

from __future__ import annotations

import math

import numpy as np

from ...arithmetic.arrays import Floats, Ints
from ...arithmetic.rational import float_below
from ...network.tightening import Tightener
from ...processes.clock import Deadline
from ...solvers import Outcome
from ..enumeration import Enumeration
from .cells import Cell


class EnumeratedTightener(Tightener):
    """Shrinks a box of leader decisions as far as possible, using the list of all feasible x.

    It also finds the box's tightest corner, which is the smallest value of each entry of A x.
    """

    def __init__(self, enumeration: Enumeration) -> None:
        super().__init__(enumeration.form)
        self._enumeration = enumeration

    def tightened(self, lower: Floats, upper: Floats) -> tuple[Floats, Floats] | None:
        return self._enumeration.tightened(lower, upper)

    def feasible_corner(self, lower: Floats, upper: Floats) -> Ints:
        return np.asarray(
            self._enumeration.states[self._enumeration.within(lower, upper)].min(axis=0)
        )


class EnumeratedModels:
    """A replacement for `CellModels` that reads each result from a table of all x and y.

    No solver is needed, and even `lp_bound` returns the optimum of the integer model.
    """

    small = True

    def __init__(self, enumeration: Enumeration) -> None:
        self.tightener, self._enumeration = EnumeratedTightener(enumeration), enumeration
        self._steps: dict[bytes, list[tuple[float, float]]] = {}

    def solve(self, cell: Cell, deadline: Deadline) -> Outcome:
        chosen = self._enumeration.within(cell.lower, cell.upper)
        return self._enumeration.optimum(chosen, float_below(cell.limit))

    def solve_together(self, cells: list[Cell], deadline: Deadline) -> Outcome:
        return min((self.solve(cell, deadline) for cell in cells), key=lambda each: each.bound)

    def lp_bound(self, cell: Cell) -> float:
        limit = float_below(cell.limit)
        costs = [cost for value, cost in self._steps_of(cell) if value <= limit]
        return min(costs, default=math.inf)

    def slack(self, cell: Cell, bound: float) -> float:
        return next((value for value, cost in self._steps_of(cell) if cost < bound), math.inf)

    def _steps_of(self, cell: Cell) -> list[tuple[float, float]]:
        """Return the leader's lowest cost in the cell (a box of x), as a step function of a limit.

        That limit is an upper limit on the follower's objective d·y. The result is cached.
        """
        key = cell.lower.tobytes() + cell.upper.tobytes()
        if key not in self._steps:
            self._steps[key] = self._enumeration.steps(
                self._enumeration.within(cell.lower, cell.upper)
            )
        return self._steps[key]
