"""A fast heuristic for a model that is solved many times with different right-hand sides.

The heuristic is a short depth-first branch and bound on a warm-started LP, which avoids the cost of
starting a MIP solver. Its results are not proved, so the caller must check each point.
"""

from __future__ import annotations

import math
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..arithmetic import tolerances
from ..arithmetic.arrays import Bools, Floats
from ..arithmetic.intervals import Ends
from ..arithmetic.rational import Rational, as_rational
from ..processes.clock import Deadline
from . import highs
from .branching import Box, halves, most_fractional
from .joined import JoinedRows
from .model import ExactRow, LinearModel
from .search import BranchAndBound, depth_first
from .vertex import with_basic_values

_MOST_NODES = 400
"""The node limit of a dive. Beyond it, a MIP solver with cuts and presolve would be faster."""
_MOST_EXACT_ENTRIES = 5_000
"""The limit on nonzeros in the tight constraints, for computing a vertex in exact arithmetic."""


class LpVertex(NamedTuple):
    """A vertex of an LP in floating point, with its basis.

    `is_basic` and the bounds `ends` have one entry for each variable, and then one for each row of
    the LP's matrix, which is `JoinedRows.matrix`.
    """

    point: Floats
    is_basic: Bools
    ends: Ends


class Diver:
    """Searches one model for good solutions, for right-hand sides that change from call to call."""

    def __init__(self, model: LinearModel) -> None:
        self.model = model
        self.finished = False
        """True if the last search explored its entire branch-and-bound tree."""
        self.vertex: LpVertex | None = None
        """The LP vertex of the last search's best point, or `None` if all variables are integer."""
        self.rows = JoinedRows(model.rows().matrix)
        lp = LinearModel(model.cost, model.lower, model.upper, np.zeros_like(model.integer))
        lp.add_rows(self.rows.matrix)
        self._highs: Any = highs.loaded(lp, presolve="off")
        self._row_numbers = np.arange(self.rows.matrix.shape[0], dtype=np.int32)
        self._columns = np.arange(len(model.cost), dtype=np.int32)
        self._integers = np.flatnonzero(model.integer)
        self._least_gain = (
            1 - tolerances.ENGINE if model.has_integer_objective else tolerances.ENGINE
        )
        self._cutoff = math.inf
        self._best: Floats | None = None
        self._sides = np.zeros(len(self.rows.term))
        self._ends = self.rows.ends(self._sides, model.lower, model.upper)

    def best_point(
        self, sides: Floats, to_beat: float, deadline: Deadline, first: bool = False
    ) -> Floats | None:
        """Return the best point found that costs less than `to_beat`, or `None` if none is found.

        The constraints are matrix · v ≥ `sides`. If `first` is true, the search stops at the first
        such point.
        """
        self._sides, self._ends = sides, self.rows.ends(sides, self.model.lower, self.model.upper)
        (least, most), rows, columns = self._ends, self._row_numbers, len(self._columns)
        self._highs.changeRowsBounds(len(rows), rows, least[columns:], most[columns:])
        self._best, self.vertex, self._cutoff = None, None, to_beat - self._least_gain
        root = Box(-math.inf, least[:columns], most[:columns])
        boxes = BranchAndBound(root, self._visit, lambda bound: bound <= self._cutoff, depth_first)
        while boxes.has_work() and boxes.visits < _MOST_NODES and not deadline.passed:
            boxes.step()
            if first and self._best is not None:
                break
        self.finished = not boxes.has_work()
        return self._best

    @cached_property
    def exact_rows(self) -> list[ExactRow]:
        return self.model.exact_rows()

    def rational_vertex(self, sides: list[Rational]) -> list[Rational] | None:
        """Recompute the last result of `best_point` exactly, for these right-hand sides.

        Return `None` if that result has no stored LP vertex, if the vertex has too many nonzeros in
        its tight constraints, or if its basis is singular.
        """
        if self.vertex is None:
            return None
        y, is_basic, _ = self.vertex
        # If several constraints limit the same expression, the one with the least slack is tight.
        by_slack = np.argsort(self.model.rows().matrix @ y - self._sides, kind="stable")
        terms, first = np.unique(self.rows.term[by_slack], return_index=True)
        tight = by_slack[first][(terms >= len(y)) & ~is_basic[terms]].tolist()
        basic = set(np.flatnonzero(is_basic[: len(y)]).tolist())
        if sum(len(self.exact_rows[i].terms) for i in tight) > _MOST_EXACT_ENTRIES:
            return None
        point = [None if j in basic else as_rational(v) for j, v in enumerate(y.tolist())]
        equations = [(self.exact_rows[i].terms, sides[i]) for i in tight]
        return with_basic_values(point, basic, equations)

    def _visit(self, box: Box) -> list[list[Box]]:
        bound, point = self._relaxed(box.lower, box.upper)
        if point is None or bound > self._cutoff:
            return []
        j = most_fractional(point, self._integers)
        if j is None:
            self._best, self._cutoff = self.model.rounded(point), bound - self._least_gain
            if len(self._integers) < len(point):
                self.vertex = LpVertex(self._best, self._basic_terms(), self._ends)
            return []
        above, below = halves(box.lower, box.upper, j, math.floor(point[j]))
        is_nearer_above = point[j] - math.floor(point[j]) > 1 / 2
        first, second = (above, below) if is_nearer_above else (below, above)
        return [[Box(bound, *first), Box(bound, *second)]]

    def _basic_terms(self) -> Bools:
        columns = len(self._columns)
        is_basic = np.zeros(columns + len(self._row_numbers), bool)
        if self.rows.matrix.nnz:
            basic = self._highs.getBasicVariables()[1]  # row i is listed as −1 − i
            is_basic[np.where(basic >= 0, basic, columns - 1 - basic)] = True
        else:  # the engine has not factored a basis
            is_basic[columns:] = True
        return is_basic

    def _relaxed(self, lower: Floats, upper: Floats) -> tuple[float, Floats | None]:
        engine = self._highs
        engine.changeColsBounds(len(lower), self._columns, lower, upper)
        highs.run_lp(engine)
        if engine.getModelStatus() != highs.OPTIMAL:
            return math.inf, None
        return engine.getObjectiveValue(), np.array(engine.getSolution().col_value)
