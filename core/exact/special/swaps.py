"""A heuristic for a first incumbent: interdict greedily within the budget, then try swaps.

Each x is rated by a quick heuristic response of the follower, which is not verified. The follower's
problem is solved exactly only at the best decisions found.
"""

from __future__ import annotations

import math

import numpy as np
from scipy.sparse import csr_array

from ...arithmetic import tolerances
from ...arithmetic.arrays import Floats, Ints
from ...follower.estimates import Estimates
from ..search.subsolver import Subsolver
from ..structure.structure import Structure

_MOST_EVALUATIONS = 600
"""The maximum total number of leader decisions that the heuristic rates."""
_SHARE, _SECONDS = 0.25, 0.5
"""The time limit of the heuristic: a fraction of the remaining time, and a maximum in seconds."""


def try_greedy_and_swaps(subsolver: Subsolver, structure: Structure) -> None:
    _Swaps(subsolver, structure).run()


class _Swaps:
    """A heuristic that interdicts greedily, and then tries to swap each interdiction for others.

    It stores a leader decision as the set of variables that interdict.
    """

    def __init__(self, subsolver: Subsolver, structure: Structure) -> None:
        self.subsolver, self.form, self.moves = subsolver, structure.form, structure.actions
        self._estimates = Estimates(subsolver.follower, by_table=False)
        self._deadline = subsolver.deadline.part(_SHARE, _SECONDS)
        self._points: dict[frozenset[int], Floats | None] = {}
        on_x = self.form.rows.matrix[:, : self.form.nx]
        self._effects = csr_array(on_x.multiply(self.moves.direction[None]))
        self._effects = self._effects[:, self.moves.columns].tocoo()

    def run(self) -> None:
        best = self._filled(frozenset())
        self._offer(best)
        offered, waiting = best, sorted(best)
        while waiting and self._may_go_on():
            dropped = waiting.pop()
            other = self._filled(best - {dropped}, but=dropped)
            if self._cost(other) < self._cost(best) - tolerances.ENGINE:
                best, waiting = other, sorted(other)
        if best != offered:
            self._offer(best)

    def _may_go_on(self) -> bool:
        return len(self._points) < _MOST_EVALUATIONS and not self._deadline.passed

    def _offer(self, moved: frozenset[int]) -> None:
        if self._cost(moved) < self.subsolver.known.cost:
            self.subsolver.evaluate_point(self.moves.point(self._made(moved)))

    def _filled(self, moved: frozenset[int], but: int | None = None) -> frozenset[int]:
        """Add interdictions to `moved` greedily, and return the best decision found along the way.

        The variable `but` is never added.
        """
        path = [moved]
        while self._may_go_on():
            fitting = [j for j in self._candidates(path[-1]).tolist() if j != but]
            costs = {j: self._estimated_cost(path[-1] | {j}) for j in fitting if self._may_go_on()}
            if min(costs.values(), default=math.inf) == math.inf:
                break
            path.append(path[-1] | {min(costs, key=costs.__getitem__)})
        return min(path, key=self._cost)

    def _candidates(self, moved: frozenset[int]) -> Ints:
        """Return the interdictions that can be added to `moved` and make its response infeasible.

        That response is the follower's heuristic response to `moved`, and each interdiction must
        fit the leader's budget. If there are none, but the leader's constraints require another
        interdiction, return all that fit.
        """
        made, point = self._made(moved), self._heuristic_point(moved)
        most = self.moves.reach(made, self.moves.spans)
        if point is None or most is None:
            return np.zeros(0, np.int64)
        fitting = np.flatnonzero(made < most)
        spare = self.form.rows.matrix @ point - self.form.rows.rhs
        breaks = spare[self._effects.row] + self._effects.data < -tolerances.ENGINE
        blocking = np.intersect1d(fitting, self._effects.col[breaks])
        return blocking if len(blocking) or self.moves.may_be_feasible(made) else fitting

    def _made(self, moved: frozenset[int]) -> Floats:
        made = np.zeros(len(self.moves.columns))
        made[list(moved)] = 1
        return made

    def _heuristic_point(self, moved: frozenset[int]) -> Floats | None:
        """Return the x that interdicts `moved` and a heuristic response y, as one vector.

        Return `None` if no response is found.
        """
        if moved not in self._points:
            made = self._made(moved)
            y = self._estimates.guess(self.moves.state(made), math.inf, self._deadline)
            x = self.moves.point(made)[: self.form.nx]
            self._points[moved] = None if y is None else np.append(x, y)
        return self._points[moved]

    def _estimated_cost(self, moved: frozenset[int]) -> float:
        point = self._heuristic_point(moved)
        return math.inf if point is None else float(self.form.cost @ point)

    def _cost(self, moved: frozenset[int]) -> float:
        return (
            self._estimated_cost(moved)
            if self.moves.may_be_feasible(self._made(moved))
            else math.inf
        )
