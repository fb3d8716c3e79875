"""The simplex method in rational arithmetic, which is slow but has no rounding errors.

The left-hand side of each constraint is treated as one more variable, whose bounds are the
constraint's limits. These variables are numbered after the model's columns. The tableau expresses
each basic variable in terms of the nonbasic variables. Bland's rule, which always takes the
variable with the lowest index, prevents cycling.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from gmpy2 import mpq

from ..arithmetic.rational import Rational
from ..processes.clock import Deadline
from ..processes.hard_limit import check_timeout
from .model import ExactRow

_COST = -1
"""The key of the tableau row that holds the objective."""


class Basis(NamedTuple):
    """A guess at the optimal basis. A poor guess costs time, but cannot make the result wrong."""

    basic: set[int]
    at_upper: set[int]

    def place(self, j: int, lower: Rational, upper: Rational) -> Rational:
        """Return the value of variable j if it is nonbasic: one of its finite bounds, or else 0."""
        ends = (upper, lower) if j in self.at_upper else (lower, upper)
        return next((mpq(end) for end in ends if not math.isinf(end)), mpq(0))


class Vertex(NamedTuple):
    """An optimal value and an optimal point, in rational numbers.

    `value` is +∞ if the model is infeasible, and -∞ if it is unbounded.
    """

    value: Rational
    point: list[Rational]


class Tableau:
    """The simplex tableau of an LP in rational arithmetic, which starts at a guessed basis."""

    def __init__(
        self,
        cost: dict[int, Rational],
        rows: Sequence[ExactRow],
        lower: Sequence[Rational],
        upper: Sequence[Rational],
        guess: Basis,
        deadline: Deadline,
    ) -> None:
        self.deadline = deadline
        self.columns = columns = len(lower)
        self.lower = [*lower, *(row.lower for row in rows)]
        self.upper = [*upper, *(row.upper for row in rows)]
        self.value = {j: guess.place(j, lower[j], upper[j]) for j in range(columns)}
        self.rows: dict[int, dict[int, Rational]] = {}
        free = {j for j in range(columns) if lower[j] != upper[j]}
        for i, terms in [(_COST, cost), *enumerate((row.terms for row in rows), columns)]:
            check_timeout()
            self.value[i] = sum((a * self.value[j] for j, a in terms.items()), mpq(0))
            self.rows[i] = {j: a for j, a in terms.items() if j in free}
        tight = set(range(columns, len(self.lower))) - guess.basic
        for j in sorted(guess.basic & free):
            if choices := [i for i in tight if j in self.rows[i]]:
                leaving = min(choices, key=lambda i: len(self.rows[i]))
                tight.remove(leaving)
                place = guess.place(leaving, self.lower[leaving], self.upper[leaving])
                self._pivot(leaving, j, place)

    def minimise(self) -> Vertex:
        if not self._make_feasible():
            return Vertex(math.inf, [])
        if not self._make_optimal():
            return Vertex(-math.inf, [])
        return Vertex(self.value[_COST], [self.value[j] for j in range(self.columns)])

    def _can_move(self, j: int, up: bool) -> bool:
        return bool(self.value[j] < self.upper[j] if up else self.value[j] > self.lower[j])

    def _make_feasible(self) -> bool:
        """Pivot until each basic variable is within its bounds. Return `False` if the LP is
        infeasible.
        """
        if any(low > high for low, high in zip(self.lower, self.upper, strict=True)):
            return False
        while outside := [
            i
            for i in self.rows
            if i != _COST and not self.lower[i] <= self.value[i] <= self.upper[i]
        ]:
            i = min(outside)
            too_low = self.value[i] < self.lower[i]
            helpful = [j for j, a in self.rows[i].items() if self._can_move(j, (a > 0) == too_low)]
            if not helpful:
                return False
            self._pivot(i, min(helpful), self.lower[i] if too_low else self.upper[i])
        return True

    def _make_optimal(self) -> bool:
        """Pivot until no edge lowers the cost. Return `False` if the LP is unbounded."""
        while cheaper := [j for j, a in self.rows[_COST].items() if self._can_move(j, a < 0)]:
            j = min(cheaper)
            up = self.rows[_COST][j] < 0
            rates = {i: row[j] for i, row in self.rows.items() if i != _COST and j in row}
            stops = []
            for i, rate in (rates | {j: mpq(1)}).items():
                end = self.upper[i] if (rate > 0) == up else self.lower[i]
                if not math.isinf(end):
                    stops.append((abs((end - self.value[i]) / rate), i, end))
            if not stops:
                return False
            _, first, end = min(stops)
            if first == j:
                self._move(j, end - self.value[j])
            else:
                self._pivot(first, j, end)
        return True

    def _move(self, j: int, step: Rational) -> None:
        self.value[j] += step
        for i, row in self.rows.items():
            if j in row:
                self.value[i] += row[j] * step

    def _pivot(self, leaving: int, entering: int, end: Rational) -> None:
        """Change `entering` until `leaving` has the value `end`, and swap the two in the basis."""
        self.deadline.check()
        rate = self.rows[leaving][entering]
        if end != self.value[leaving]:
            self._move(entering, (end - self.value[leaving]) / rate)
        solved = {j: -a / rate for j, a in self.rows.pop(leaving).items() if j != entering}
        if self.lower[leaving] != self.upper[leaving]:  # a fixed variable never moves again
            solved[leaving] = 1 / rate
        for row in self.rows.values():
            if entering in row:
                weight = row.pop(entering)
                for j, a in solved.items():
                    if total := row.get(j, 0) + weight * a:
                        row[j] = total
                    else:
                        del row[j]
        self.rows[entering] = solved
