"""Branch and bound on the master of a pricing problem, which takes no engine's word.

A box is divided at a fractional integer, or at an inequality that has both slack and a multiplier.
So complementarity needs no M. A box is dropped only on a safe bound or in exact arithmetic.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from ...arithmetic import tolerances
from ...arithmetic.arrays import Floats
from ...arithmetic.rational import float_below
from ...errors import SolverError
from ...solvers import SafeLp
from ...solvers.branching import halves
from ...solvers.search import Search
from ..search.findings import tolerance

_NODES_PER_GUESS = 50


class _Box(NamedTuple):
    estimate: float
    bound: float
    lower: Floats
    upper: Floats


def search_exactly(search: Any) -> None:
    _Tree(search).run()


class _Tree:
    def __init__(self, search: Any) -> None:
        self.search, self.known, self.model = search, search.known, search.master.model
        self.pairs = np.array(search.master.pairs, np.int64).reshape(-1, 2)
        self.integers = np.flatnonzero(self.model.integer)
        self.lp = SafeLp(self.model)
        root = _Box(-math.inf, -math.inf, self.model.lower, self.model.upper)
        self.open = Search(
            root,
            lambda box: [[part] for part in self._visit(box)],
            self._may_pay,
            lambda box: box.estimate,
        )
        self.exact = 0

    def _may_pay(self, bound: Any) -> bool:
        return bool(bound < self.known.exact_cost)

    def run(self) -> None:
        while self.open.has_work():
            if self.open.visits % _NODES_PER_GUESS == 1:
                self.search.raise_bound(self.open.least_bound(), 1e-3)
            self.search.deadline.check()
            self.open.step()
        import os

        if os.environ.get("DBG"):
            print("nodes", self.open.visits, "exact", self.exact)
        self.search.close()

    def _visit(self, box: _Box) -> list[_Box]:
        relaxed = self.lp.solve(box.lower, box.upper)
        box = box._replace(estimate=relaxed.estimate, bound=max(box.bound, relaxed.bound))
        if not self._may_pay(box.bound):
            return []
        best = self.known.cost
        if relaxed.point is not None and relaxed.estimate < best - tolerance(best):
            point = np.clip(relaxed.point, box.lower, box.upper)
            if parts := self._parts(box, point, tolerances.FRACTIONAL):
                return parts
        self.exact += 1
        value, exact = self.lp.solve_exactly(box.lower, box.upper, self.search.deadline)
        if not self._may_pay(value):
            return []
        box = box._replace(estimate=float(value), bound=float_below(value))
        if parts := self._parts(box, np.array(exact, object), 0):
            return parts
        self.search.evaluate({j: exact[j] for j in self.search.form.felt})
        if not self._may_pay(value):
            return []
        if not self.search.refine():
            raise SolverError("There is no reliable answer: two solves of the follower disagree.")
        self.lp = SafeLp(self.model)
        return [box]

    def _parts(self, box: _Box, point: Any, least: float) -> list[_Box]:
        values = point[self.integers]
        apart = np.minimum(values % 1, -values % 1)
        if apart.max(initial=0) > least:
            j = int(self.integers[apart.argmax()])
            sides = halves(box.lower, box.upper, j, math.floor(point[j]))
            return [box._replace(lower=side.lower, upper=side.upper) for side in sides]
        products = point[self.pairs].prod(axis=1)
        if products.max(initial=0) <= least:
            return []
        parts = []
        for j in self.pairs[products.argmax()]:
            upper = box.upper.copy()
            upper[j] = 0
            parts.append(box._replace(upper=upper))
        return parts
