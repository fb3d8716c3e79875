"""Branch and bound on the high-point relaxation, which enforces the follower's optimality lazily.

Each node is a box of bounds, and its LP is warm-started. When the LP's x is integer, the search
seeks a response that is better for the follower than the LP's y. If there is one, the box is
divided. In one child, the core, that response is feasible for every x, so its value is an upper
bound on d·y. Each other child changes one leader variable that might make the response infeasible.
Solving the follower's problem exactly is expensive, so it is done mainly for points at which no
better response was found.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from ...arithmetic import tolerances
from ...arithmetic.arrays import Floats, Ints, no_minus_zero
from ...arithmetic.rational import float_below
from ...cuts.directions import has_few_digits
from ...cuts.master import bound_integers
from ...follower.corners import Corners
from ...follower.estimates import Estimate, Estimates, estimate_of
from ...problem.form import Form
from ...processes.clock import Deadline
from ...solvers import LinearModel, SafeLp, is_small, optimise
from ...solvers.branching import Box, most_fractional
from ...solvers.safe_lp import Relaxed
from ...solvers.search import BranchAndBound
from ...solvers.sizes import exact_lp_is_affordable
from ..search.state import tolerance
from ..search.subsolver import Subsolver
from .boxes import MultiwayBranch, branch_on_variable

_MOST_OPEN_BYTES = 2**28
"""The memory limit for open nodes. Beyond it the tree search stops, and its subsolver spends the
time on cuts.
"""
_BYTES_PER_BOX, _BYTES_PER_COLUMN = 1_000, 32
"""Rough memory use of an open node: a fixed part for Python's objects, and a part per column for
the bounds of the node and of its waiting siblings.
"""
_EARLY_BY = 0.25
"""With a short time limit, the first leader decision is evaluated after this fraction of the limit,
so that there is an incumbent to report.
"""
_DENSE = 0.5
"""A counts as dense if at least this fraction of its entries is nonzero, ignoring empty rows and
the columns of variables that are not linking.
"""
_LEAST_REPORTED_RISE = 1e-3
"""The relative increase that the bound needs during the tree search before it is sent to the other
subsolvers.
"""
_MOST_BRANCHINGS_ON_Y = 40
"""The maximum number of branchings on follower variables for one x. After that, a MIP solver finds
the leader's best solution at that x.
"""
_EARLY_SHARE, _EARLY_AFTER = 0.2, 1.0
"""The fraction of the time for evaluating leader decisions earlier than the proof requires, and the
seconds before the first such evaluation. They give an incumbent to report at a time limit.
"""


def suits_a_tree(form: Form) -> bool:
    """Return whether branch and bound is likely to be faster than the cutting-plane method.

    If x has few values, the tree is small. If A, the matrix of x in the follower's constraints, is
    dense, each cut is a disjunction with many alternatives, which makes the master problem slow.
    """
    return has_few_digits(form) or has_dense_rows(form)


def has_dense_rows(form: Form) -> bool:
    return bool(form.state_matrix.nnz >= _DENSE * len(form.unit) * len(form.linking))


class Tree:
    """A best-first branch-and-bound search that can be paused and resumed.

    Each node is a box of bounds on x, y and the follower's objective d·y.
    """

    def __init__(self, subsolver: Subsolver, base: LinearModel) -> None:
        self.subsolver, self.form, self._base = subsolver, subsolver.form, base
        form = subsolver.form
        self._lp = SafeLp(base)
        self._exactly = self._lp.view.ill_conditioned or is_small(base)
        self._estimates = Estimates(subsolver.follower)
        self._corners = Corners(form)
        self._value = len(form.cost)
        """The index of the column that holds the follower's objective d·y."""
        self._integer_y = form.nx + np.flatnonzero(form.integer[form.nx :])
        root = Box(-math.inf, base.lower, base.upper)
        self._open = BranchAndBound(root, self._visit, may_pay=lambda bound: self._room(bound) > 0)
        self._branchings_left: dict[bytes, int] = {}
        self._clock = Deadline()
        self._early_seconds = _EARLY_SHARE * min(_EARLY_AFTER, _EARLY_BY * subsolver.deadline.left)
        self._better_responses = 0

    @classmethod
    def at_root(cls, subsolver: Subsolver, cap: float) -> Tree | None:
        """Return a new tree in which the follower's objective is at most `cap`.

        Return `None` if the root LP seems unbounded.
        """
        base = subsolver.base(cap)
        bound_integers(base, subsolver.form)
        tree = cls(subsolver, base)
        return None if tree._lp.solve(base.lower, base.upper).estimate == -math.inf else tree

    @property
    def full(self) -> bool:
        each = _BYTES_PER_BOX + _BYTES_PER_COLUMN * len(self._base.cost)
        return len(self._open) * each > _MOST_OPEN_BYTES

    @property
    def better_responses_per_node(self) -> float:
        return self._better_responses / max(1, self._open.visits)

    def grow(self, turn: Deadline) -> None:
        """Process nodes in best-first order until the deadline `turn`, or until the search must
        stop.
        """
        subsolver, nodes = self.subsolver, self._open
        while (
            subsolver.should_continue() and nodes.has_work() and not turn.passed and not self.full
        ):
            subsolver.raise_bound(nodes.next_bound, _LEAST_REPORTED_RISE)
            nodes.step()
        if nodes.has_work():
            subsolver.raise_bound(nodes.next_bound)
        else:
            subsolver.close()

    def _room(self, bound: float) -> float:
        return self.subsolver.room(bound, self._exactly)

    def _corner(self, box: Box) -> Ints:
        linking = self.form.linking
        return self._corners.tightest(box.lower[linking], box.upper[linking])

    def _capped(self, box: Box) -> Box:
        """Return the box with the follower's objective limited by the value of a known response.

        The response is the best known one that is feasible at the box's tightest corner, where each
        follower constraint is as tight as an x in the box can make it. Such a response is feasible
        for every x in the box.
        """
        estimate = self._estimates.known(self._corner(box))
        if estimate is None or estimate.value >= box.upper[self._value]:
            return box
        upper = box.upper.copy()
        upper[self._value] = estimate.value
        return box._replace(upper=upper)

    def _relaxed(self, box: Box) -> Relaxed:
        """Solve the LP relaxation over the box, and return its solution with a reliable bound.

        The objective value that the warm-started LP solver reports is never used as the bound.
        """
        found, deadline = self._lp.solve(box.lower, box.upper), self.subsolver.deadline
        if found.bound > -math.inf:
            return found
        # The dual multipliers gave no finite bound, usually because a variable is unbounded.
        model = self._base.relaxed()
        model.lower, model.upper = box.lower, box.upper
        if self._exactly or (
            found.point is not None and exact_lp_is_affordable(model, found.point)
        ):
            bound = float_below(self._lp.solve_exactly(box.lower, box.upper, deadline).value)
        else:
            bound = optimise(model, deadline).bound
        return Relaxed(bound, found.estimate, found.point)

    def _visit(self, box: Box) -> list[Iterator[Box]]:
        """Process one node, and return the groups of children that may contain a better
        solution.
        """
        linking = self.form.linking
        box = self._capped(box)
        relaxed = self._relaxed(box)
        box = box._replace(bound=max(box.bound, relaxed.bound))
        if self._room(box.bound) <= 0:
            return []
        box = self._fixed_by_reduced_costs(box, relaxed)
        point = np.zeros(len(box.lower)) if relaxed.point is None else relaxed.point
        point = np.clip(point, box.lower, box.upper)
        if (j := most_fractional(point, linking)) is not None:
            return [branch_on_variable(box, j, point[j])]
        point[linking] = no_minus_zero(np.round(point[linking]))
        return self._visit_integer_x(box, point, relaxed)

    def _fixed_by_reduced_costs(self, box: Box, relaxed: Relaxed) -> Box:
        """Return the box with the bounds of the linking variables tightened by reduced-cost
        fixing.
        """
        room = self._room(relaxed.bound)
        if relaxed.reduced is None or room == math.inf:
            return box
        linking = self.form.linking
        reduced, least, most = relaxed.reduced[linking], box.lower[linking], box.upper[linking]
        steps = room / np.maximum(np.abs(reduced), tolerances.LP_ZERO)
        reach = np.floor(steps + tolerances.FRACTIONAL)
        wants_more, wants_less = reduced < -tolerances.ENGINE, reduced > tolerances.ENGINE
        lower, upper = box.lower.copy(), box.upper.copy()
        lower[linking] = np.where(wants_more, np.maximum(least, most - reach), least)
        upper[linking] = np.where(wants_less, np.minimum(most, least + reach), most)
        return Box(box.bound, lower, upper)

    def _visit_integer_x(self, box: Box, point: Floats, relaxed: Relaxed) -> list[Iterator[Box]]:
        """Return the children of a node whose LP solution has integer linking variables.

        The ways to branch are tried from the cheapest to the most expensive: on a known response
        that is better for the follower than the LP's y, on such a response from a heuristic, on a
        fractional y, and on an exact best response.
        """
        linking, state = self.form.linking, self.form.state(point)
        key = point[linking].tobytes()
        self._evaluate_early(point)
        better = self._better_response(point, state)
        if better is None and key not in self._branchings_left:
            is_light = self._estimates.seek(state, self.subsolver.deadline)
            self._branchings_left[key] = _MOST_BRANCHINGS_ON_Y if is_light else 0
            better = self._better_response(point, state)
        if better is None:
            j = most_fractional(point, self._integer_y)
            if j is not None and self._branchings_left[key] > 0:
                self._branchings_left[key] -= 1
                return [branch_on_variable(box, j, point[j])]
            if self._open.next_bound < box.bound - tolerance(box.bound):
                return [
                    iter([box])
                ]  # Wait: a node with a lower bound may make this solve needless.
            self._evaluate(point)
            better = self._better_response(point, state)
        if better is None:  # This x has been evaluated, so the children cover all other x.
            return [MultiwayBranch(box, point, linking, linking).parts(relaxed)]
        self._better_responses += 1
        blockable = better.needs > self._corner(box)
        rising = linking[blockable @ self._corners.falling < 0]
        falling = linking[blockable @ self._corners.rising > 0]
        branch = MultiwayBranch(box, point, rising, falling)
        return [branch.parts(relaxed), iter([branch.core()])]

    def _better_response(self, point: Floats, state: Ints) -> Estimate | None:
        """Return a known response to the point's x that is clearly better for the follower than the
        point's y, or `None` if none is known.
        """
        estimate = self._estimates.known(state)
        value = point[self._value]
        if estimate is None or estimate.value >= value - tolerance(value):
            return None
        return estimate

    def _evaluate(self, point: Floats) -> None:
        response = self.subsolver.evaluate_point(self._base.rounded(point)[: self._value])
        if response is not None:
            self._estimates.keep(estimate_of(response))

    def _evaluate_early(self, point: Floats) -> None:
        start = self._clock.elapsed
        if self._early_seconds < _EARLY_SHARE * start:
            self._evaluate(point)
            self._early_seconds += self._clock.elapsed - start
