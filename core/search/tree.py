"""Branch and bound on the linking variables alone, in one tree of warm-started LPs.

Each node is a box of x. It suits dense rows, where a blocking cut has many ways out and makes
the master slow. A leaf is one x, and is settled by answering it.
"""

from __future__ import annotations

import heapq
import itertools
import math

import numpy as np

from ..arrays import Floats
from ..clock import Deadline
from ..solvers import LinearModel
from ..solvers.highs import WarmLp
from .lane import Lane

_MOST_OPEN_BYTES = 2**28
_NODES_PER_EARLY_ANSWER = 30


class Tree:
    def __init__(self, lane: Lane, base: LinearModel) -> None:
        self.lane, self.form = lane, lane.form
        form, linking = lane.form, lane.form.linking
        self._columns = np.append(linking, len(form.cost))
        self._value_range = base.lower[len(form.cost)], base.upper[len(form.cost)]
        self._lp = WarmLp(base)
        self._rising, self._falling = (
            form.steps[:, linking].maximum(0),
            form.steps[:, linking].minimum(0),
        )
        self._needs, self._values = np.zeros((0, len(form.unit)), np.int64), np.zeros(0)
        self._tickets = itertools.count(0, -1)
        lower, upper = np.maximum(base.lower[linking], form.least[linking]), form.most[linking]
        self._open = [(-math.inf, 0, lower, np.minimum(base.upper[linking], upper))]
        self._visits = 0

    @property
    def full(self) -> bool:
        return len(self._open) * (400 + 12 * len(self._columns)) > _MOST_OPEN_BYTES

    def grow(self, turn: Deadline) -> None:
        """Visit nodes, the least bound first, until the turn is over."""
        while self._open and self.lane.catch_up() and not turn.passed and not self.full:
            self._visit(*heapq.heappop(self._open)[2:])
        self.lane.raise_bound(self._open[0][0] if self._open else math.inf)

    def _visit(self, lower: Floats, upper: Floats) -> None:
        form, (least, cap) = self.form, self._value_range
        self._visits += 1
        # A response that the box's tightest corner allows is open to the follower throughout.
        tightest = self._rising @ lower + self._falling @ upper
        cap = self._values[(self._needs <= tightest).all(axis=1)].min(initial=cap)
        found = self._lp.solve(
            self._columns, np.append(lower, min(least, cap)), np.append(upper, cap)
        )
        if found is None:
            return
        bound, point, reduced = found
        room = self.lane.known.cost - bound - (0.99 if form.cost_whole else 1e-7)
        if room < 0:
            return
        x, reduced = point[form.linking], reduced[form.linking]
        reach = np.floor(room / np.maximum(np.abs(reduced), 1e-9) + 1e-6)
        lower, upper = (
            np.where(reduced < -1e-6, np.maximum(lower, upper - reach), lower),
            np.where(reduced > 1e-6, np.minimum(upper, lower + reach), upper),
        )
        apart = np.abs(x - np.round(x))
        if apart.max(initial=0) > 1e-6:
            j = int(apart.argmax())
        else:
            x = point[form.linking] = np.round(x) + 0.0
            leaf = (lower == upper).all()
            if leaf or len(self._values) * _NODES_PER_EARLY_ANSWER < self._visits:
                self._answer(point[: len(form.cost)])
            if leaf:
                return
            j = int(
                np.argmax(np.where(lower < upper, 1e9 * (x > lower) - np.abs(reduced), -np.inf))
            )
        below, above = upper.copy(), lower.copy()
        below[j] = np.clip(math.floor(x[j]), lower[j], upper[j] - 1)
        above[j] = below[j] + 1
        for box in ((lower, below), (above, upper)):
            heapq.heappush(self._open, (bound, next(self._tickets) - 1, *box))

    def _answer(self, point: Floats) -> None:
        response = self.lane.answer(point)
        if response is not None:
            self._needs = np.vstack([self._needs, self.form.needs(self.form.B @ response)])
            self._values = np.append(self._values, self.form.d @ response)
