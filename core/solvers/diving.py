"""Good points of one model whose sides keep changing, without the cost of starting an engine.

It is a short depth-first branch and bound on a warm LP. Nothing that it says is proven, so the
caller checks each point.
"""

from __future__ import annotations

import math
from functools import cached_property
from typing import Any

import numpy as np

from ..arithmetic import tolerances
from ..arithmetic.arrays import Floats, Ints
from ..arithmetic.rational import Rational, exact_limit
from ..processes.clock import Deadline
from . import highs
from .branching import Box, halves, most_fractional
from .model import ExactRow, LinearModel
from .search import Search, depth_first
from .vertex import with_basic_values

_MOST_NODES = 400
"""By then an engine, with its cuts and presolve, would have been quicker."""
_MOST_EXACT_ENTRIES = 5_000
"""In the tight rows of a vertex that is wanted in fractions."""


class Diver:
    def __init__(self, model: LinearModel) -> None:
        self.model = model
        self.finished = False
        """Whether the last search went through its whole tree."""
        self._highs: Any = highs.loaded(model.relaxed(), presolve="off")
        self._columns = np.arange(len(model.cost), dtype=np.int32)
        self._integers = np.flatnonzero(model.integer)
        self._least_gain = 1 - tolerances.ENGINE if model.whole_cost else tolerances.ENGINE
        self._cutoff = math.inf
        self._best: Floats | None = None
        self._basic: Ints | None = None
        """At the best point: the basic columns, and as −1 − i each row i that need not be tight."""

    def best_point(
        self, sides: Floats, to_beat: float, deadline: Deadline, first: bool = False
    ) -> Floats | None:
        """The best point that is found with each row at least its side, if it is better
        than `to_beat`; or the `first` such."""
        rows = np.arange(len(sides), dtype=np.int32)
        self._highs.changeRowsBounds(len(rows), rows, sides, np.full(len(rows), math.inf))
        self._best, self._basic, self._cutoff = None, None, to_beat - self._least_gain
        root = Box(-math.inf, self.model.lower, self.model.upper)
        boxes = Search(root, self._visit, lambda bound: bound <= self._cutoff, depth_first)
        while boxes.has_work() and boxes.visits < _MOST_NODES and not deadline.passed:
            boxes.step()
            if first and self._best is not None:
                break
        self.finished = not boxes.has_work()
        return self._best

    @cached_property
    def exact_rows(self) -> list[ExactRow]:
        return self.model.exact_rows()

    def in_fractions(self, sides: list[Rational]) -> list[Rational] | None:
        """The vertex that the last best point stands for, with the sides as they truly are."""
        if self._best is None or self._basic is None:
            return None
        basic = set(self._basic.tolist())
        tight = [i for i in range(len(sides)) if -1 - i not in basic]
        if sum(len(self.exact_rows[i].terms) for i in tight) > _MOST_EXACT_ENTRIES:
            return None
        point = [None if j in basic else exact_limit(v) for j, v in enumerate(self._best.tolist())]
        equations = [(self.exact_rows[i].terms, sides[i]) for i in tight]
        return with_basic_values(point, {j for j in basic if j >= 0}, equations)

    def _visit(self, box: Box) -> list[list[Box]]:
        bound, point = self._relaxed(box.lower, box.upper)
        if point is None or bound > self._cutoff:
            return []
        j = most_fractional(point, self._integers)
        if j is None:
            self._best, self._cutoff = self.model.rounded(point), bound - self._least_gain
            if len(self._integers) < len(point) and self._highs.getNumNz():
                self._basic = self._highs.getBasicVariables()[1]
            return []
        above, below = halves(box.lower, box.upper, j, math.floor(point[j]))
        is_nearer_above = point[j] - math.floor(point[j]) > 1 / 2
        first, second = (above, below) if is_nearer_above else (below, above)
        return [[Box(bound, *first), Box(bound, *second)]]

    def _relaxed(self, lower: Floats, upper: Floats) -> tuple[float, Floats | None]:
        engine = self._highs
        engine.changeColsBounds(len(lower), self._columns, lower, upper)
        highs.run_lp(engine)
        if engine.getModelStatus() != highs.OPTIMAL:
            return math.inf, None
        return engine.getObjectiveValue(), np.array(engine.getSolution().col_value)
