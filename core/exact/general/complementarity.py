"""Branch and bound for a follower that is a linear program. The leader may be continuous.

A feasible y is a best response exactly when there are dual feasible multipliers such that each
inequality is tight or has the multiplier 0. The two LPs of `optimality.py` contain these conditions
except for this complementarity. Each branching enforces it for one inequality, so no big-M is
needed (Bard and Moore, *A branch and bound algorithm for the bilevel programming problem*, 1990).

Floating-point results only choose where to branch. A node is pruned only by a bound that accounts
for rounding errors or in exact arithmetic, and a solution is accepted only with exact multipliers.

Branching on an unbounded integer variable may never end. So the search drops each branch that lies
wholly outside the radius from `solvers/radius.py`. If the branching still seems endless and there
is no time limit, an error asks the user for bounds.
"""

from __future__ import annotations

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...arithmetic import tolerances
from ...arithmetic.arrays import Floats
from ...arithmetic.rational import Rational, ceiling, float_below
from ...errors import InputError
from ...processes.clock import Deadline, OutOfTime
from ...solvers import optimise
from ...solvers.branching import most_fractional
from ...solvers.radius import radius_of_optima
from ...solvers.search import BranchAndBound
from ..checking.verify import require_bilevel_feasible
from ..search.record import SearchRecord
from ..search.state import SearchState, tolerance
from .optimality import ColumnBounds, OptimalityConditions, PrimalDualBounds

_NODES_PER_GUESS = 20
"""Once there is an incumbent, the heuristic for a better solution runs once in this many nodes."""
_REPORT_SECONDS = 0.1
"""Seconds between two reports of the bound. A report takes longer than processing a node."""
_PATIENT_VISITS, _MOST_UNBOUNDED_BRANCHINGS = 3_000, 30
"""A search without a time limit gives up when both numbers are exceeded: the nodes processed, and
the branchings on one unbounded integer variable on the path to the current node.
"""

Branches = list[ColumnBounds]
"""The children of a node, each given by one new bound on a column. An empty list prunes the
node.
"""


class _ComplementarityNode(NamedTuple):
    bound: float
    limits: tuple[ColumnBounds, ...]


def branch_on_complementarity(record: SearchRecord, deadline: Deadline) -> None:
    """Solve a problem with a linear follower by branching on its complementarity conditions.

    The results go into `record`. Raise `OutOfTime` at the deadline.
    """
    _ComplementarityTree(record, deadline).search()


class _ComplementarityTree:
    def __init__(self, record: SearchRecord, deadline: Deadline) -> None:
        self.record, self.form, self.deadline = record, record.form, deadline
        self.conditions = OptimalityConditions(self.form)
        self.best_cost: Rational = record.known.exact_cost
        self._open = BranchAndBound(
            _ComplementarityNode(-math.inf, ()), self._parts, lambda bound: bound < self.best_cost
        )
        unbounded = self.conditions.model.integer & ~self.conditions.bounded_integer
        self._unbounded_integers = set(np.flatnonzero(unbounded).tolist())

    def search(self) -> None:
        """Process the nodes in best-first order until none can contain a better solution."""
        next_report = Deadline(0)
        while self._open.has_work():
            if next_report.passed or self.deadline.passed:
                self.record.update(SearchState(bound=self._open.next_bound))
                next_report = Deadline(_REPORT_SECONDS)
            self.deadline.check()
            self._open.step()
        self.record.close()

    def _parts(self, node: _ComplementarityNode) -> list[list[_ComplementarityNode]]:
        bound, branches = self._visit(self.conditions.box(node.limits), may_guess=True)
        limits = self._branches_within_radius(node, branches)
        return [
            [_ComplementarityNode(max(node.bound, bound), (*node.limits, limit))]
            for limit in limits
        ]

    def _branches_within_radius(self, node: _ComplementarityNode, branches: Branches) -> Branches:
        """Return the branches, except those in which an unbounded integer variable can only be
        farther than `_radius` from 0.

        If the problem has an optimum, one lies within that distance. Raise `InputError` if there is
        no time limit and the branching on that variable seems endless.
        """
        if not branches or branches[0].column not in self._unbounded_integers:
            return branches
        j = branches[0].column
        steps = sum(limit.column == j for limit in node.limits)
        seems_endless = self._open.visits > _PATIENT_VISITS and steps > _MOST_UNBOUNDED_BRANCHINGS
        if seems_endless and self.deadline.left == math.inf:
            raise InputError(self._endless_search_message(j, node.bound))
        radius = self._radius
        return [limit for limit in branches if limit.lower <= radius and limit.upper >= -radius]

    @cached_property
    def _radius(self) -> float:
        """A distance from 0 within which some optimum lies, if the problem has an optimum.

        The distance that is valid for the high-point relaxation is valid here too, because the
        points at which y is a best response form a union of faces of that relaxation's polyhedron.
        """
        return radius_of_optima(self.form.model())

    def _endless_search_message(self, j: int, bound: float) -> str:
        form, found = self.form, "No solution was found"
        if self.best_cost < math.inf:
            objective = form.objective(float(self.best_cost))
            found = f"The best solution found has the objective {objective:.12g}"
        if math.isfinite(bound):
            found += f", and no solution can be better than {form.objective(bound):.12g}"
        return (
            "The search was stopped because it may never end. It keeps trying more extreme values "
            f"of the integer variable {form.variables[j].name}, which no constraint bounds. "
            f"{found}. Give this variable a lower and an upper bound, or set a time limit."
        )

    def _visit(self, box: PrimalDualBounds, may_guess: bool) -> tuple[float, Branches]:
        """Return a proven bound for the node `box`, and its branches that may hold a better
        solution.
        """
        relaxed = self.conditions.primal.solve(box.lower, box.upper)
        if relaxed.bound >= self.best_cost:
            return relaxed.bound, []
        best = float(self.best_cost)
        promising = relaxed.bound > -math.inf and relaxed.estimate < best - tolerance(best)
        if promising and relaxed.point is not None:
            branches = self._branches_by_floats(box, relaxed.point, may_guess)
            if branches is not None:
                return relaxed.bound, branches
        return self._visit_exactly(box, may_guess)

    def _branches_by_floats(
        self, box: PrimalDualBounds, point: Floats, may_guess: bool
    ) -> Branches | None:
        """Choose a branching from the floating-point LP solution `point`.

        Return `None` if the point does not clearly violate integrality or complementarity, so that
        exact arithmetic must decide.
        """
        conditions = self.conditions
        point = np.clip(point, box.lower, box.upper)
        j = most_fractional(point, np.flatnonzero(conditions.bounded_integer))
        if j is not None:
            return _integer_branches(j, math.floor(point[j]))

        slacks = conditions.slacks(point)
        multipliers = conditions.multipliers(box, slacks)
        if multipliers is None:
            possible = conditions.exact_multipliers(box, slacks, self.deadline) is not None
            return None if possible else []
        # The products sum to the duality gap, which is how much the follower could improve on y.
        products = np.where(conditions.undecided(box), slacks * multipliers, 0)
        if products.max(initial=0) <= tolerances.ENGINE:
            return None
        if may_guess:
            self._guess(multipliers)
        return conditions.tight_or_zero(int(products.argmax()))

    def _visit_exactly(self, box: PrimalDualBounds, may_guess: bool) -> tuple[float, Branches]:
        conditions = self.conditions
        value, point = conditions.primal.solve_exactly(box.lower, box.upper, self.deadline)
        bound = float_below(value)
        if value >= self.best_cost:
            return bound, []

        unbounded = value == -math.inf
        if unbounded:  # An unbounded LP has no optimal point, so any inequality may have slack.
            slacks = conditions.may_have_slack(box).astype(float)
        else:
            slacks = conditions.exact_slacks(point)
        conditions.multipliers(box, slacks)
        multipliers = conditions.exact_multipliers(box, slacks, self.deadline)
        if multipliers is None:
            return bound, []
        faults = [k for k, multiplier in enumerate(multipliers) if multiplier and slacks[k]]
        if faults:
            if may_guess and not unbounded:
                self._guess(np.array(multipliers, float))
            worst = max(faults, key=lambda k: slacks[k] * float(multipliers[k]))
            return bound, conditions.tight_or_zero(worst)

        if unbounded:
            self._settle_unbounded(box)
            return bound, []
        for j in np.flatnonzero(self.form.integer).tolist():
            if point[j].denominator != 1:
                return bound, _integer_branches(j, ceiling(point[j]) - 1)
        self._keep(value, np.array(point[: len(self.form.cost)], float))
        return bound, []

    def _guess(self, multipliers: Floats) -> None:
        """Search heuristically for a solution where all inequalities with positive multipliers are
        tight.

        Every feasible y on that face is a best response.
        """
        if self.best_cost < math.inf and self._open.visits % _NODES_PER_GUESS:
            return
        self._visit(self.conditions.face(multipliers), may_guess=False)

    def _settle_unbounded(self, box: PrimalDualBounds) -> None:
        """Record that the problem is unbounded if the node `box` has a point that meets
        integrality.

        The node's LP must be unbounded, and y must be a best response at each of its points.
        """
        status = optimise(self.conditions.model_in(box).without_cost(), self.deadline).status
        if status == "time_limit":
            raise OutOfTime
        if status == "optimal":
            self.best_cost = -math.inf
            self.record.update(SearchState(cost=-math.inf))

    def _keep(self, cost: Rational, point: Floats) -> None:
        require_bilevel_feasible(self.form, point, self.deadline)
        self.best_cost = cost
        self.record.update(SearchState.of_solution(cost, point))


def _integer_branches(j: int, last_below: int) -> Branches:
    return [ColumnBounds(j, -math.inf, last_below), ColumnBounds(j, last_below + 1, math.inf)]
