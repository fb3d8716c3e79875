"""A branch and bound whose result does not depend on a floating-point solver being right.

A node is pruned only by a safe LP bound (see `safe_lp.py`) or by the exact simplex method. A point
is accepted only if it satisfies every constraint in exact arithmetic. The search has no cuts and no
heuristics, so it suits small models. It is also the last resort for ill-conditioned models.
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
from .search import BranchAndBound
from .tightening import tightened


class _ProofNode(NamedTuple):
    """A node of the exact search. `bound` is proved, and the solver's `estimate` only orders
    nodes.
    """

    estimate: float
    bound: float
    lower: Floats
    upper: Floats


class _UnboundedLp(Exception):
    """Raised when the LP relaxation of a node is unbounded."""


def prove(
    model: LinearModel, hint: Floats | None, deadline: Deadline, most_boxes: float = math.inf
) -> Outcome:
    """Solve a model by exact branch and bound.

    If the deadline passes or `most_boxes` nodes have been visited, the status is `time_limit`, and
    the bound is the best one proved so far. If the integer values of `hint` belong to an optimal
    solution, the returned solution has the same integer values.
    """
    search = _Proof(tightened(model), deadline)
    try:
        search.run(hint, most_boxes)
    except _UnboundedLp:
        # With rational data, a feasible model whose LP relaxation is unbounded is unbounded too.
        any_point = prove(model.without_cost(), hint, deadline, most_boxes)
        if any_point.status == "optimal":
            return Outcome("unbounded", points=any_point.points, proved=True)
        return any_point if any_point.status == "infeasible" else Outcome("time_limit")
    except OutOfTime:
        pass
    return search.outcome()


class _Proof:
    """The state of one exact branch-and-bound search."""

    def __init__(self, model: LinearModel, deadline: Deadline) -> None:
        self.model, self.deadline, self.lp = model, deadline, SafeLp(model)
        self.has_integer_objective = model.has_integer_objective
        self.integers = np.flatnonzero(model.integer)
        self.best_cost: Rational = math.inf
        self.best_point: list[Rational] | None = None
        lower = np.where(model.integer, self.lp.least, model.lower)
        upper = np.where(model.integer, self.lp.most, model.upper)
        self.root = _ProofNode(-math.inf, -math.inf, lower, upper)
        self.open = BranchAndBound(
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

    def _visit(self, box: _ProofNode) -> list[_ProofNode]:
        """Process one node, and return its children that may still contain a better solution."""
        relaxed = self.lp.solve(box.lower, box.upper)
        box = box._replace(estimate=relaxed.estimate, bound=max(box.bound, relaxed.bound))
        if self._rounded_up(box.bound) >= self.best_cost:
            return []
        if relaxed.point is not None and relaxed.estimate < self.best_cost:
            point = np.clip(relaxed.point, box.lower, box.upper)
            apart = fractionality(point[self.integers])
            if apart.any():
                j = self._branching_column(apart)
                return self._split(box, j, math.floor(point[j]))
            if self.has_integer_objective:
                self._try_integer_point(np.round(point), box)
                if self._rounded_up(box.bound) >= self.best_cost:
                    return []
        return self._visit_exactly(box)

    def _visit_exactly(self, box: _ProofNode) -> list[_ProofNode]:
        """Solve a node's LP in exact arithmetic, and return the children that are left to
        search.
        """
        value, point = self.lp.solve_exactly(box.lower, box.upper, self.deadline)
        if value == -math.inf:
            raise _UnboundedLp
        if self._rounded_up(value) >= self.best_cost:
            return []
        apart = np.array([point[j].denominator != 1 for j in self.integers], float)
        if not apart.any():
            self.best_cost, self.best_point = value, point
            return []
        j = self._branching_column(apart)
        box = box._replace(estimate=float(value), bound=float_below(value))
        return self._split(box, j, ceiling(point[j]) - 1)

    def _try_integer_point(self, point: Floats, box: _ProofNode) -> None:
        """Make an all-integer point the incumbent, if it is exactly feasible and cheaper.

        The point must also lie within the bounds of the node `box`. This often avoids the exact
        simplex method, since the continuous flow variables of a network tend to be integer too.
        """
        within = (box.lower <= point).all() and (point <= box.upper).all()
        if within and not self.model.violated_rows(point):
            cost = exact_dot(self.model.cost, point)
            if cost < self.best_cost:
                self.best_cost, self.best_point = cost, rationals(point).tolist()

    def _rounded_up(self, bound: Rational) -> Rational:
        """Return the bound, rounded up if the objective takes only integer values."""
        if self.has_integer_objective and not math.isinf(bound):
            return mpq(ceiling(mpq(bound)))
        return bound

    def _branching_column(self, apart: Floats) -> int:
        """Return the column to branch on, given each integer variable's distance from an integer.

        The problem's original variables are preferred, since they determine the auxiliary
        variables.
        """
        own = (self.integers < self.model.own) & (apart > 0)
        return int(self.integers[np.argmax(apart + own)])

    def _split(self, box: _ProofNode, j: int, last_below: int) -> list[_ProofNode]:
        bound = float_below(self._rounded_up(box.bound))
        radius = self._radius if math.isinf(self.lp.most[j] - self.lp.least[j]) else math.inf
        return [
            _ProofNode(box.estimate, bound, half.lower, half.upper)
            for half in halves(box.lower, box.upper, j, last_below)
            if half.lower[j] <= radius and half.upper[j] >= -radius
        ]

    @cached_property
    def _radius(self) -> float:
        """Return a limit on the size of the variables within which some optimal solution lies.

        Without this limit, branching on an unbounded integer variable could go on for ever.
        """
        return radius_of_optima(self.model)
