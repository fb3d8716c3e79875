"""Solve an interdiction problem by branching on the ways to make a response infeasible.

The method follows Scaparra and Church (2008). A *witness* is a feasible y that costs the leader at
least as much as the incumbent. As long as the follower can choose a witness, the leader cannot
improve. So a better x must *block* the witness, that is, make it infeasible. A node has one child
for each leader variable that can help to do so, and each child fixes the variables of the earlier
children. No high-point relaxation is solved at the nodes, and no big-M is needed. If every variable
can block the witness, the search is plain enumeration.

A witness need not be a best response, so the follower's problem is solved exactly only at an x for
which no witness is found.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...arithmetic import tolerances
from ...arithmetic.arrays import Bools, Floats, Ints
from ...follower.estimates import Estimate, Estimates, estimate_of
from ...solvers import SafeLp, is_small
from ...solvers.search import BranchAndBound, depth_first
from ..search.subsolver import Subsolver
from ..structure.structure import Structure


class _BlockingNode(NamedTuple):
    """A node of the search. Each linking variable is at least `made` and at most `most` units away
    from the value at which it does not interdict.
    """

    bound: float
    made: Floats
    most: Floats


def solve_by_blocking(subsolver: Subsolver, structure: Structure) -> None:
    _Blocking(subsolver, structure).search()


class _Blocking:
    def __init__(self, subsolver: Subsolver, structure: Structure) -> None:
        self.subsolver, self.form, self.moves = subsolver, structure.form, structure.actions
        assert structure.opposition is not None
        self._opposition = float(structure.opposition)
        self._estimates = Estimates(subsolver.follower, by_table=False)
        model = self.form.best_response_model()
        relaxation = SafeLp(model)
        self._exactly = relaxation.view.ill_conditioned or is_small(model)
        self._least = relaxation.solve(model.lower, model.upper).bound
        self._harms = (self.moves.harms < 0).astype(np.float32)
        self._times_blocking = np.zeros(len(self.moves.columns))
        """How often each leader variable was branched on to make a response infeasible. The most
        frequent variables are branched on first, so that they are fixed in most children.
        """

    def search(self) -> None:
        subsolver, spans = self.subsolver, self.moves.spans
        subsolver.raise_bound(self._least)
        root = _BlockingNode(self._least, np.zeros(len(spans)), spans)
        boxes = BranchAndBound(root, self._visit, self._may_improve, depth_first)
        while subsolver.should_continue() and boxes.has_work():
            subsolver.deadline.check()
            boxes.step()
        subsolver.close()

    def _may_improve(self, bound: float) -> bool:
        return self.subsolver.room(bound, self._exactly) > 0

    def _visit(self, box: _BlockingNode) -> list[Iterator[_BlockingNode]]:
        most = self.moves.reach(box.made, box.most)
        if most is None:
            return []
        box, state = box._replace(most=most), self.moves.state(box.made)
        can_block = self._blocking_matrix(box, *self._estimates.all_known(state))
        if not len(can_block) and (found := self._find_witness(box, state)) is not None:
            can_block = self._blocking_matrix(box, np.array([found.value]), found.needs[None])
        if not len(can_block) and self.moves.may_be_feasible(box.made):
            response = self.subsolver.evaluate_point(self.moves.point(box.made))
            if response is not None:
                self._estimates.keep(estimate_of(response))
            elif self.moves.only_restrict_follower:  # More interdiction cannot restore feasibility.
                return []
            can_block = self._blocking_matrix(box, *self._estimates.all_known(state))

        candidates = box.made < box.most  # Without a witness, branch on every free variable.
        if len(can_block) and not can_block.any(axis=1).all():  # Some witness cannot be blocked.
            return []
        if len(can_block) and self.moves.is_last(box.made, box.most):
            candidates = np.asarray(
                can_block.all(axis=0)
            )  # The last change must block every witness.
        elif len(can_block):
            candidates = can_block[can_block.sum(axis=1).argmin()]
        blockers = np.flatnonzero(candidates)
        self._times_blocking[blockers] += 1
        blockers = blockers[np.argsort(-self._times_blocking[blockers], kind="stable")]
        return [_parts(box, blockers)]

    def _worst_value(self, box: _BlockingNode) -> float:
        """Return the largest follower objective at which a response is a witness at the node `box`.

        A witness is a response that, while it stays feasible, keeps the leader from improving on
        the incumbent.
        """
        fee, to_beat = self.moves.least_fee(box.made), self.subsolver.room(0.0, self._exactly)
        if math.isinf(fee) or math.isinf(to_beat):
            return -math.inf
        return (
            fee - to_beat - tolerances.INTEGER_SUM * (abs(fee) + abs(to_beat))
        ) / self._opposition

    def _blocking_matrix(self, box: _BlockingNode, values: Floats, needs: Ints) -> Bools:
        """Return a Boolean matrix of which leader variables can make which responses infeasible.

        For each known response, `values` has the follower's objective, and `needs` has the least A
        x at which the response is feasible. The matrix has a row only for each response that keeps
        the leader from improving on the incumbent at the node `box`.
        """
        if not len(values):
            return np.zeros((0, len(box.made)), bool)
        at_risk = needs[values <= self._worst_value(box)] > self.moves.tightest(box.made, box.most)
        return np.asarray((at_risk.astype(np.float32) @ self._harms > 0) & (box.made < box.most))

    def _find_witness(self, box: _BlockingNode, state: Ints) -> Estimate | None:
        """Search quickly for a response that keeps the leader from beating the incumbent.

        The response must be feasible when A x equals `state`. Return `None` if none is found. Only
        a y with a good enough objective is checked for feasibility.
        """
        worst = self._worst_value(box)
        if worst == -math.inf:
            return None
        to_beat = worst + self.form.value_is_integer + 2 * tolerances.ENGINE * (1 + abs(worst))
        y = self._estimates.guess(state, to_beat, self.subsolver.deadline, first=True)
        return None if y is None else self._estimates.keep_guess(y, state, worst)


def _parts(box: _BlockingNode, blockers: Ints) -> Iterator[_BlockingNode]:
    """Yield a child of `box` for each variable in `blockers`, which interdicts one unit more there.

    The earlier variables of `blockers` are fixed in that child, so the children do not overlap.
    """
    most = box.most.copy()
    for j in blockers.tolist():
        made = box.made.copy()
        made[j] += 1
        yield _BlockingNode(box.bound, made, most.copy())
        most[j] = box.made[j]
