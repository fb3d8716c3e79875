"""Branch and bound that takes no engine's word.

A box is dropped on a safe bound or on the exact simplex method, and a point is kept only if it
meets every row in fractions. It has no cuts and no heuristics, so it suits small models, and is
the last resort for ill-conditioned ones.
"""

from __future__ import annotations

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np
from gmpy2 import mpq

from ..arithmetic.arrays import Floats
from ..arithmetic.rational import Rational, ceiling, exact_dot, float_below, rationals
from ..processes.clock import Deadline, OutOfTime
from .branching import fractionality, halves
from .model import LinearModel, Outcome
from .radius import radius_of_optima
from .safe_lp import SafeLp
from .search import Search
from .tightening import tightened


class _Box(NamedTuple):
    estimate: float
    bound: float
    lower: Floats
    upper: Floats


class _Endless(Exception):
    """An LP relaxation is unbounded."""


def prove(
    model: LinearModel, hint: Floats | None, deadline: Deadline, most_boxes: float = math.inf
) -> Outcome:
    """At either limit the status is `time_limit`, with the bound that is proven by then.

    If the `hint` has the integers of an optimal point, the result has those too.
    """
    search = _Proof(tightened(model), deadline)
    try:
        search.run(hint, most_boxes)
    except _Endless:
        # With rational numbers, such a model is itself unbounded if it has any point.
        any_point = prove(model.without_cost(), hint, deadline, most_boxes)
        if any_point.status == "optimal":
            return Outcome("unbounded", points=any_point.points, proved=True)
        return any_point if any_point.status == "infeasible" else Outcome("time_limit")
    except OutOfTime:
        pass
    return search.outcome()


class _Proof:
    def __init__(self, model: LinearModel, deadline: Deadline) -> None:
        self.model, self.deadline, self.lp = model, deadline, SafeLp(model)
        self.whole_cost = model.whole_cost
        self.integers = np.flatnonzero(model.integer)
        self.best_cost: Rational = math.inf
        self.best_point: list[Rational] | None = None
        lower = np.where(model.integer, self.lp.least, model.lower)
        upper = np.where(model.integer, self.lp.most, model.upper)
        self.root = _Box(-math.inf, -math.inf, lower, upper)
        self.open = Search(
            self.root,
            visit=lambda box: [[part] for part in self._visit(box)],
            may_pay=lambda bound: bound < self.best_cost,
            rank=lambda box: box.estimate,
        )

    def run(self, hint: Floats | None, most_boxes: float) -> None:
        root = self.root
        if hint is not None and len(self.integers):
            fixed = np.clip(np.round(hint), root.lower, root.upper)
            lower = np.where(self.model.integer, fixed, root.lower)
            upper = np.where(self.model.integer, fixed, root.upper)
            self._visit(root._replace(lower=lower, upper=upper))
        while self.open.has_work() and self.open.visits < most_boxes:
            self.deadline.check()
            self.open.step()

    def outcome(self) -> Outcome:
        bound = min(float_below(self.best_cost), self.open.least_bound())
        points = [] if self.best_point is None else [np.array(self.best_point, float)]
        if self.open.has_work():
            return Outcome("time_limit", bound, points, self.best_point, proved=True)
        if not points:
            return Outcome("infeasible", bound, proved=True)
        return Outcome("optimal", bound, points, self.best_point, True, self.best_cost)

    def _visit(self, box: _Box) -> list[_Box]:
        """The parts of the box that may still hold a better point."""
        relaxed = self.lp.solve(box.lower, box.upper)
        box = box._replace(estimate=relaxed.estimate, bound=max(box.bound, relaxed.bound))
        if self._lifted(box.bound) >= self.best_cost:
            return []
        if relaxed.point is not None and relaxed.estimate < self.best_cost:
            point = np.clip(relaxed.point, box.lower, box.upper)
            apart = fractionality(point[self.integers])
            if apart.any():
                j = self._branching_column(apart)
                return self._split(box, j, math.floor(point[j]))
            if self.whole_cost:
                self._try_whole_point(np.round(point), box)
                if self._lifted(box.bound) >= self.best_cost:
                    return []
        return self._visit_exactly(box)

    def _visit_exactly(self, box: _Box) -> list[_Box]:
        value, point = self.lp.solve_exactly(box.lower, box.upper, self.deadline)
        if value == -math.inf:
            raise _Endless
        if self._lifted(value) >= self.best_cost:
            return []
        apart = np.array([point[j].denominator != 1 for j in self.integers], float)
        if not apart.any():
            self.best_cost, self.best_point = value, point
            return []
        j = self._branching_column(apart)
        box = box._replace(estimate=float(value), bound=float_below(value))
        return self._split(box, j, ceiling(point[j]) - 1)

    def _try_whole_point(self, point: Floats, box: _Box) -> None:
        """A short cut past the simplex method, for when the arcs' flows are whole too."""
        within = (box.lower <= point).all() and (point <= box.upper).all()
        if within and not self.model.broken_rows(point):
            cost = exact_dot(self.model.cost, point)
            if cost < self.best_cost:
                self.best_cost, self.best_point = cost, rationals(point).tolist()

    def _lifted(self, bound: Rational) -> Rational:
        if self.whole_cost and not math.isinf(bound):
            return mpq(ceiling(mpq(bound)))
        return bound

    def _branching_column(self, apart: Floats) -> int:
        """The problem's own variables come first, since arcs and flags follow from them."""
        own = (self.integers < self.model.own) & (apart > 0)
        return int(self.integers[np.argmax(apart + own)])

    def _split(self, box: _Box, j: int, last_below: int) -> list[_Box]:
        bound = float_below(self._lifted(box.bound))
        radius = self._radius if math.isinf(self.lp.most[j] - self.lp.least[j]) else math.inf
        return [
            _Box(box.estimate, bound, half.lower, half.upper)
            for half in halves(box.lower, box.upper, j, last_below)
            if half.lower[j] <= radius and half.upper[j] >= -radius
        ]

    @cached_property
    def _radius(self) -> float:
        """Without it, branching on an integer that has no bound could go on for good."""
        return radius_of_optima(self.model)
