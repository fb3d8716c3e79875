"""Opposed players: branch on what blocks the follower's answer (after Scaparra and Church, 2008).

A *witness* is any y that costs the leader as much as the best solution does. While the follower
can choose it, the leader does no better. So a better x must make some move that blocks the witness,
and a box has one part for each such move, without the earlier ones. This needs no high point and no
M. Where every move may block, it is plain enumeration.

A witness need not be a best answer, so only a new best solution has the follower solved exactly.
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
from ...solvers.search import Search, depth_first
from ..search.subsolver import Subsolver
from ..structure.structure import Structure


class _Box(NamedTuple):
    """Each variable has `made` so many steps at least, and so many at `most`."""

    bound: float
    made: Floats
    most: Floats


def solve_by_blocking(subsolver: Subsolver, structure: Structure) -> None:
    _Blocking(subsolver, structure).search()


class _Blocking:
    def __init__(self, subsolver: Subsolver, structure: Structure) -> None:
        self.subsolver, self.form, self.moves = subsolver, structure.form, structure.moves
        assert structure.opposition is not None
        self._opposition = float(structure.opposition)
        self._estimates = Estimates(subsolver.follower, by_table=False)
        model = self.form.model_of_answers()
        high_point = SafeLp(model)
        self._exactly = high_point.view.ill_conditioned or is_small(model)
        self._least = high_point.solve(model.lower, model.upper).bound
        self._harms = (self.moves.harms < 0).astype(np.float32)
        self._times_blocking = np.zeros(len(self.moves.columns))
        """The variables that block most often come first, so that most parts are without them."""

    def search(self) -> None:
        subsolver, spans = self.subsolver, self.moves.spans
        subsolver.raise_bound(self._least)
        root = _Box(self._least, np.zeros(len(spans)), spans)
        boxes = Search(root, self._visit, self._may_pay, depth_first)
        while subsolver.catch_up() and boxes.has_work():
            subsolver.deadline.check()
            boxes.step()
        subsolver.close()

    def _may_pay(self, bound: float) -> bool:
        return self.subsolver.room(bound, self._exactly) > 0

    def _visit(self, box: _Box) -> list[Iterator[_Box]]:
        most = self.moves.reach(box.made, box.most)
        if most is None:
            return []
        box, state = box._replace(most=most), self.moves.state(box.made)
        threats = self._threats(box, *self._estimates.all_known(state))
        if not len(threats) and (found := self._seek(box, state)) is not None:
            threats = self._threats(box, np.array([found.value]), found.needs[None])
        if not len(threats) and self.moves.allows(box.made):
            response = self.subsolver.answer(self.moves.point(box.made))
            if response is not None:
                self._estimates.keep(estimate_of(response))
            elif self.moves.only_take_options:  # no further move gives the follower an answer
                return []
            threats = self._threats(box, *self._estimates.all_known(state))

        may_pay = box.made < box.most  # without a witness, any move may
        if len(threats) and not threats.any(axis=1).all():  # no move can block one of them
            return []
        if len(threats) and self.moves.is_last(box.made, box.most):
            may_pay = np.asarray(threats.all(axis=0))  # one move has to block them all
        elif len(threats):
            may_pay = threats[threats.sum(axis=1).argmin()]
        blockers = np.flatnonzero(may_pay)
        self._times_blocking[blockers] += 1
        blockers = blockers[np.argsort(-self._times_blocking[blockers], kind="stable")]
        return [_parts(box, blockers)]

    def _worst_value(self, box: _Box) -> float:
        """A y is a witness in this box if the follower's value is no more than this."""
        fee, to_beat = self.moves.least_fee(box.made), self.subsolver.room(0.0, self._exactly)
        if math.isinf(fee) or math.isinf(to_beat):
            return -math.inf
        return (fee - to_beat - tolerances.WHOLE_SUM * (abs(fee) + abs(to_beat))) / self._opposition

    def _threats(self, box: _Box, values: Floats, needs: Ints) -> Bools:
        """For each witness among these estimates, a row that says which moves may block it."""
        if not len(values):
            return np.zeros((0, len(box.made)), bool)
        at_risk = needs[values <= self._worst_value(box)] > self.moves.tightest(box.made, box.most)
        return np.asarray((at_risk.astype(np.float32) @ self._harms > 0) & (box.made < box.most))

    def _seek(self, box: _Box, state: Ints) -> Estimate | None:
        """Look for a witness of the box's least x. Only a y that is good enough is checked."""
        worst = self._worst_value(box)
        if worst == -math.inf:
            return None
        to_beat = worst + self.form.value_whole + 2 * tolerances.ENGINE * (1 + abs(worst))
        y = self._estimates.guess(state, to_beat, self.subsolver.deadline, first=True)
        return None if y is None else self._estimates.keep_guess(y, state, worst)


def _parts(box: _Box, blockers: Ints) -> Iterator[_Box]:
    """In each, one of these variables makes a further step, and the earlier ones make none."""
    most = box.most.copy()
    for j in blockers.tolist():
        made = box.made.copy()
        made[j] += 1
        yield _Box(box.bound, made, most.copy())
        most[j] = box.made[j]
