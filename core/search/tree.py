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
from ..rational import as_upper_bound, float_above, float_below
from ..solvers import LinearModel, SafeLp, is_small, optimise
from ..solvers.safe_lp import Relaxed
from .findings import resolution, tolerance
from .lane import Lane

_MOST_OPEN_BYTES = 2**28
_NODES_PER_EARLY_ANSWER = 30
_Part = tuple[float, Floats, Floats]
"""A bound, and the corners of a box of x."""


class Tree:
    def __init__(self, lane: Lane, base: LinearModel) -> None:
        self.lane, self.form, self._base = lane, lane.form, base
        form, linking = lane.form, lane.form.linking
        self._lp = SafeLp(base)
        self._exactly = self._lp.view.delicate or is_small(base)
        self._rising, self._falling = (
            form.steps[:, linking].maximum(0),
            form.steps[:, linking].minimum(0),
        )
        self._needs, self._values = np.zeros((0, len(form.unit)), np.int64), np.zeros(0)
        self._tickets = itertools.count(0, -1)
        self._open = [(-math.inf, 0, base.lower[linking], base.upper[linking])]
        self._visits = 0

    @property
    def full(self) -> bool:
        return len(self._open) * (400 + 12 * len(self.form.linking)) > _MOST_OPEN_BYTES

    def grow(self, turn: Deadline) -> None:
        """Visit nodes, the least bound first, until the turn is over."""
        while self._open and self.lane.catch_up() and not turn.passed and not self.full:
            bound, _, lower, upper = self._open[0]
            parts = self._visit(bound, lower, upper) if self._room(bound) > 0 else []
            heapq.heappop(self._open)
            for bound, lower, upper in parts:
                heapq.heappush(self._open, (bound, next(self._tickets) - 1, lower, upper))
        if self._open:
            self.lane.raise_bound(self._open[0][0])
        else:
            self.lane.close()

    def _room(self, bound: float) -> float:
        """By how much a bound may rise before its box holds nothing better than the best known."""
        cost = self.lane.known.cost
        if bound == math.inf or cost == -math.inf:
            return -math.inf
        if self.form.cost_whole:
            return cost - 0.99 - bound
        return cost - (resolution if self._exactly else tolerance)(cost) - bound

    def _relaxed(self, least: Floats, most: Floats) -> Relaxed:
        """The LP over a box of x, with a bound that does not rest on the engine if it can."""
        lower, upper, value = self._base.lower.copy(), self._base.upper.copy(), len(self.form.cost)
        lower[self.form.linking], upper[self.form.linking] = least, most
        # A response that the box's tightest corner allows is open to the follower throughout.
        tightest = self._rising @ least + self._falling @ most
        upper[value] = self._values[(self._needs <= tightest).all(axis=1)].min(initial=upper[value])
        found = self._lp.solve(lower, upper)
        if found.bound > -math.inf:
            return found
        # The multipliers proved nothing, mostly because a variable has no bound.
        if self._exactly:
            bound = self._lp.solve_exactly(lower, upper, self.lane.deadline).value
            return Relaxed(float_below(bound), found.estimate, found.point)
        if found.point is not None:
            return Relaxed(found.estimate, found.estimate, found.point)
        return Relaxed(self._second_opinion(lower, upper), found.estimate)

    def _second_opinion(self, lower: Floats, upper: Floats) -> float:
        model = self._base.relaxed()
        model.lower, model.upper = lower, upper
        return optimise(model, self.lane.deadline).bound

    def _visit(self, bound: float, lower: Floats, upper: Floats) -> list[_Part]:
        """The parts of a box that may still hold a better solution."""
        form = self.form
        self._visits += 1
        found = self._relaxed(lower, upper)
        bound = max(bound, found.bound)
        if self._room(bound) <= 0:
            return []
        point = np.zeros(len(self._base.cost)) if found.point is None else found.point
        reduced = np.zeros(len(lower)) if found.reduced is None else found.reduced[form.linking]
        x = np.clip(point[form.linking], lower, upper)
        reach = np.floor(self._room(found.bound) / np.maximum(np.abs(reduced), 1e-9) + 1e-6)
        lower, upper = (
            np.where(reduced < -1e-6, np.maximum(lower, upper - reach), lower),
            np.where(reduced > 1e-6, np.minimum(upper, lower + reach), upper),
        )
        x = np.clip(x, lower, upper)
        apart = np.abs(x - np.round(x))
        if apart.max(initial=0) > 1e-6:
            j = int(apart.argmax())
        else:
            x = point[form.linking] = np.round(x) + 0.0
            leaf = (lower == upper).all()
            if leaf or len(self._values) * _NODES_PER_EARLY_ANSWER < self._visits:
                self._answer(self._base.rounded(point)[: len(form.cost)])
            if leaf:
                return []
            j = int(
                np.argmax(np.where(lower < upper, 1e9 * (x > lower) - np.abs(reduced), -np.inf))
            )
        below, above = upper.copy(), lower.copy()
        below[j] = np.clip(math.floor(x[j]), lower[j], upper[j] - 1)
        above[j] = below[j] + 1
        return [(bound, lower, below), (bound, above, upper)]

    def _answer(self, point: Floats) -> None:
        response = self.lane.answer(point)
        if response is not None:
            value = float_above(response.limit)
            self._needs = np.vstack([self._needs, response.needs])
            self._values = np.append(self._values, as_upper_bound(value))
