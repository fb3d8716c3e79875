"""Good points of one model whose sides keep changing, without the cost of starting an engine.

It is a short depth-first branch and bound on a warm LP. Nothing that it says is proven, so the
caller checks each point.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ..arithmetic import tolerances
from ..arithmetic.arrays import Floats
from ..processes.clock import Deadline
from . import highs
from .branching import halves, most_fractional
from .model import LinearModel

_MOST_NODES = 400
"""By then an engine, with its cuts and presolve, would have been quicker."""


class Diver:
    def __init__(self, model: LinearModel) -> None:
        self.model = model
        self.finished = False
        """Whether the last search went through its whole tree."""
        self._highs: Any = highs.loaded(model.relaxed(), presolve="off")
        self._columns = np.arange(len(model.cost), dtype=np.int32)
        self._integers = np.flatnonzero(model.integer)
        self._least_gain = 1 - tolerances.ENGINE if model.whole_cost else tolerances.ENGINE

    def best_point(self, sides: Floats, to_beat: float, deadline: Deadline) -> Floats | None:
        """The best point that is found with each row at least its side, if it is better
        than `to_beat`."""
        model = self.model
        rows = np.arange(len(sides), dtype=np.int32)
        self._highs.changeRowsBounds(len(rows), rows, sides, np.full(len(rows), math.inf))
        best, cutoff = None, to_beat - self._least_gain
        boxes = [(-math.inf, model.lower, model.upper)]
        solved = 0
        while boxes and solved < _MOST_NODES and not deadline.passed:
            bound, lower, upper = boxes.pop()
            if bound > cutoff:
                continue
            solved += 1
            bound, point = self._relaxed(lower, upper)
            if point is None or bound > cutoff:
                continue
            j = most_fractional(point, self._integers)
            if j is None:
                best, cutoff = model.rounded(point), bound - self._least_gain
                continue
            above, below = halves(lower, upper, j, math.floor(point[j]))
            is_nearer_above = point[j] - math.floor(point[j]) > 1 / 2
            for half in (below, above) if is_nearer_above else (above, below):  # the last is next
                boxes.append((bound, half.lower, half.upper))
        self.finished = not boxes
        return best

    def _relaxed(self, lower: Floats, upper: Floats) -> tuple[float, Floats | None]:
        engine = self._highs
        engine.changeColsBounds(len(lower), self._columns, lower, upper)
        highs.run_lp(engine)
        if engine.getModelStatus() != highs.OPTIMAL:
            return math.inf, None
        return engine.getObjectiveValue(), np.array(engine.getSolution().col_value)
