"""Branch and bound on the master of a pricing problem, without relying on a solver's results.

A node branches on a fractional integer variable, or on an inequality whose slack and multiplier are
both positive. So complementarity needs no big-M. A node is pruned only by a bound that accounts for
rounding errors, or in exact arithmetic.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpq

from ...arithmetic import tolerances
from ...arithmetic.arrays import Floats
from ...arithmetic.rational import Rational, ceiling, float_below
from ...errors import SolverError
from ...processes.clock import Deadline
from ...solvers import SafeLp
from ...solvers.branching import halves
from ...solvers.search import BranchAndBound
from ..search.state import tolerance
from .searcher import PriceSearcher

_GUESSING_SHARE = 0.1
"""The fraction of the time for evaluating the prices of nodes' LP solutions as a heuristic."""
_REPORT_SECONDS = 0.2
"""Seconds between two reports of the bound."""


class _PricingNode(NamedTuple):
    """A node of the search. `estimate` is the floating-point optimum of its parent's LP, and only
    orders the nodes. `bound` is a proven lower bound.
    """

    estimate: float
    bound: float
    lower: Floats
    upper: Floats


def search_exactly(searcher: PriceSearcher) -> None:
    """Run branch and bound on the searcher's master problem until the optimum is proved.

    Raise `OutOfTime` at the searcher's deadline.
    """
    _PricingTree(searcher).search()


class _PricingTree:
    def __init__(self, searcher: PriceSearcher) -> None:
        self.searcher, self.known, self.model = searcher, searcher.known, searcher.master.model
        self.pairs = np.array(searcher.master.pairs, np.int64).reshape(-1, 2)
        self.integers = np.flatnonzero(self.model.integer)
        self.lp = SafeLp(self.model)
        self._clock, self._guessing = Deadline(), 0.0

    def search(self) -> None:
        boxes = BranchAndBound(
            _PricingNode(-math.inf, -math.inf, self.model.lower, self.model.upper),
            visit=lambda box: [[part] for part in self._visit(box)],
            may_pay=self._may_improve,
            rank=lambda box: box.estimate,
        )
        next_report = Deadline(0)
        while boxes.has_work():
            self.searcher.deadline.check()
            boxes.step()
            if next_report.passed:
                self.searcher.raise_bound(boxes.least_bound())
                next_report = Deadline(_REPORT_SECONDS)
        self.searcher.close()

    def _may_improve(self, bound: Rational) -> bool:
        if self.searcher.form.cost_is_integer and not math.isinf(bound):
            bound = ceiling(mpq(bound))
        return bool(bound < self.known.exact_cost)

    def _visit(self, box: _PricingNode) -> list[_PricingNode]:
        """Process one node, and return its children that may contain a better solution."""
        relaxed = self.lp.solve(box.lower, box.upper)
        box = box._replace(estimate=relaxed.estimate, bound=max(box.bound, relaxed.bound))
        if not self._may_improve(box.bound):
            return []
        is_promising = relaxed.estimate < self.known.cost - tolerance(self.known.cost)
        if is_promising and relaxed.point is not None and box.bound > -math.inf:
            point = np.clip(relaxed.point, box.lower, box.upper)
            if parts := self._parts(box, point, tolerances.FRACTIONAL):
                self._guess(point)
                return parts
        return self._visit_exactly(box)

    def _visit_exactly(self, box: _PricingNode) -> list[_PricingNode]:
        searcher = self.searcher
        value, point = self.lp.solve_exactly(box.lower, box.upper, searcher.deadline)
        if not self._may_improve(value):
            return []
        box = box._replace(estimate=float(value), bound=float_below(value))
        if parts := self._parts(box, np.array(point, object), 0):
            return parts
        searcher.evaluate({j: point[j] for j in searcher.form.linking_columns})
        if not self._may_improve(value):
            return []
        if not searcher.refine():
            raise SolverError(
                "No reliable result was found: two solves of the follower's problem disagree."
            )
        self.lp = SafeLp(self.model)
        return [box]

    def _guess(self, point: Floats) -> None:
        if self._guessing <= _GUESSING_SHARE * self._clock.elapsed:
            start = self._clock.elapsed
            self.searcher.evaluate(self.searcher.prices_near(point))
            self._guessing += self._clock.elapsed - start

    def _parts(self, box: _PricingNode, point: Any, negligible: float) -> list[_PricingNode]:
        """Branch on the point's most fractional integer, or else on its largest complementarity
        violation.

        Return no children if all violations are at most `negligible`. The point may hold floats or
        rational numbers.
        """
        values = point[self.integers]
        apart = np.minimum(values % 1, -values % 1)
        if apart.max(initial=0) > negligible:
            j = int(self.integers[apart.argmax()])
            children = halves(box.lower, box.upper, j, int(point[j] // 1))
            return [box._replace(lower=child.lower, upper=child.upper) for child in children]
        products = point[self.pairs].prod(axis=1)
        if products.max(initial=0) <= negligible:
            return []
        columns = np.arange(len(point))
        return [
            box._replace(upper=np.where(columns == j, 0, box.upper))
            for j in self.pairs[products.argmax()]
        ]
