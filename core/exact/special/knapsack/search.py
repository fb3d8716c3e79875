"""Depth-first branch and bound for knapsack interdiction, with bounds from `networks.py`.

The search decides item by item whether to interdict it. Each pass searches only for solutions below
a target cost, which is a little above the proven bound. If a pass finds none, the bound rises to
the target. If the passes take long, the networks are rebuilt in finer units.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from gmpy2 import mpq

from ....arithmetic.rational import exact_dot
from ....errors import SolverError
from ....follower.response import Response
from ....processes.clock import Deadline
from ...checking.verify import require_bilevel_feasible
from ...search.state import SearchState
from ...search.subsolver import Subsolver
from ...structure.knapsack import KnapsackStructure
from ...structure.structure import Structure
from .networks import MOST_BYTES, CountedNetwork, PricedNetwork
from .packings import Packer, Packings

_FIRST_NODES, _GROWTH = 2**20, 8
"""The number of nodes in the first bounding network, and the factor by which each rebuild grows."""
_NODES_PER_VISIT = 2**11
"""The search may process one branch for this many network nodes before the networks are rebuilt.
Searching and building then take about equally long.
"""
_COUNTED_IS_QUICKER = 8
"""`CountedNetwork` gets this many times the nodes of `PricedNetwork`. It is that much faster per
node, because it uses small integers and does not search for a multiplier.
"""
_MOST_PACKINGS = 2**24
"""The maximum number of packings stored along one path of the search. Huge weights with nearly
equal profit per weight can exceed it, and other methods then take over.
"""
_REPORT_SECONDS = 0.25
"""The usual seconds between two reports of progress. Each reported solution is verified by a MIP
solver, which takes longer than finding the solution did.
"""
_REPORT_FACTOR, _REPORT_SHARE = 4, 0.5
"""The pause between reports is extended by this multiple of the last report's duration, but it is
at most this fraction of the remaining time.
"""
_FIRST_STEPS = 16
"""The first target cost exceeds the bound by the gap divided by this number. Each later increase of
the target is twice the previous one.
"""


class _Branch(NamedTuple):
    """A node of the search, at which the leader has decided on all items before `item`."""

    bound: float
    item: int
    budget: int
    fees: int
    packings: Packings
    interdictions: int
    """A bit mask in which bit j is 1 if item j is interdicted."""


def solve_knapsack(subsolver: Subsolver, structure: Structure) -> None:
    assert structure.knapsack is not None
    KnapsackSearch(subsolver, structure.knapsack).run()


class KnapsackSearch:
    """The branch-and-bound search for one knapsack interdiction problem.

    The costs `bound` and `best` omit a constant: the leader's cost when no item is interdicted or
    packed.
    """

    def __init__(self, subsolver: Subsolver, found: KnapsackStructure) -> None:
        self.subsolver, self.form, self.deadline, self.found = (
            subsolver,
            subsolver.form,
            subsolver.deadline,
            found,
        )
        self.game, self._packer = found.game, Packer(found.game)
        self._costs, self._fees = self.game.costs.tolist(), self.game.fees.tolist()
        self._constant = float(subsolver.form.cost @ found.idle)
        self.bound, self.best, self._best_interdictions = -math.inf, math.inf, 0
        self._next_report = subsolver.deadline.part(_REPORT_SHARE, _REPORT_SECONDS)
        self._counted: CountedNetwork | None = None
        self._visits_left = 0.0

    def run(self) -> None:
        game, nodes = self.game, _FIRST_NODES
        self._priced = PricedNetwork(game, PricedNetwork.unit_within(game, nodes), self.deadline)
        self._dive()
        while not self._passes(nodes):
            self._report()
            if self.bound < self.best:
                nodes *= _GROWTH
                self._refine(nodes)
        self._report()

    def _refine(self, nodes: int) -> None:
        """Rebuild the dynamic programs that give the bounds, and dive for a new incumbent.

        `nodes` sets their new size. One that cannot get finer is kept. `PricedNetwork` is strong if
        there are many items. `CountedNetwork` is strong if the items have similar profit per
        weight.
        """
        unit = PricedNetwork.unit_within(self.game, nodes)
        if unit < self._priced.unit:
            del self._priced  # Free its memory before the next network is built.
            self._priced = PricedNetwork(self.game, unit, self.deadline)
        if self._counted is None or not self._counted.is_finest:
            self._counted = None
            self._counted = CountedNetwork(self.game, nodes * _COUNTED_IS_QUICKER, self.deadline)
        self._dive()

    def _is_finest(self) -> bool:
        finest_unit = PricedNetwork.unit_within(self.game, MOST_BYTES)
        return self._priced.unit == finest_unit and bool(self._counted and self._counted.is_finest)

    def _dive(self) -> None:
        """Find an incumbent by always following the child with the lowest bound down to a leaf."""
        branch = self._root()
        self.bound = max(self.bound, branch.bound)
        while branch.item < len(self._costs):
            self.deadline.check()
            branch = self._branches(branch)[-1]
        self._keep(branch)

    def _passes(self, nodes: int) -> bool:
        """Search below ever higher target costs; return whether the bound reached the incumbent.

        The number of branches that may be processed is proportional to `nodes`, the size of the
        dynamic programs that give the bounds. There is no limit once these cannot get finer.
        """
        self._visits_left = nodes / _NODES_PER_VISIT
        if self._is_finest():
            self._visits_left = math.inf
        step = 1 + (self.best - self.bound) // _FIRST_STEPS
        while self.bound < self.best:
            target = self.bound + step
            if not self._search_below(target):
                return False
            self.bound = max(self.bound, min(target, self.best))
            step *= 2
        return True

    def _search_below(self, target: float) -> bool:
        """Search all branches whose bound is below both `target` and the incumbent's cost.

        Return `False` if the limit on the number of branches was reached first.
        """
        waiting = [self._root()]
        while waiting and self.bound < self.best:
            branch = waiting.pop()
            if branch.bound >= min(target, self.best):
                continue
            if branch.item == len(self._costs):
                self._keep(branch)
                continue
            if self._visits_left <= 0:
                return False
            self._visits_left -= 1
            if self._next_report.passed:
                self._report()
            self.deadline.check()
            waiting += self._branches(branch)
        return True

    def _root(self) -> _Branch:
        return self._branch(
            0, self.game.budget, fees=0, packings=self._packer.empty, interdictions=0
        )

    def _branches(self, branch: _Branch) -> list[_Branch]:
        """Return the children in which the next item is left available or, if affordable,
        interdicted.

        The child with the lower bound comes last, so that the depth-first search takes it first.
        """
        j, budget, fees = branch.item, branch.budget, branch.fees
        packings, interdictions = branch.packings, branch.interdictions
        offered = self._packer.offered(packings, j)
        if len(offered.rooms) * len(self._costs) > _MOST_PACKINGS:
            raise SolverError("The follower's knapsack has too many candidate packings to store.")
        kept = self._branch(j + 1, budget, fees, offered, interdictions)
        if self._costs[j] > budget:
            return [kept]
        budget, fees = budget - self._costs[j], fees + self._fees[j]
        interdicted = self._branch(j + 1, budget, fees, packings, interdictions | 1 << j)
        return [kept, interdicted] if interdicted.bound < kept.bound else [interdicted, kept]

    def _branch(
        self, j: int, budget: int, fees: int, packings: Packings, interdictions: int
    ) -> _Branch:
        if j == len(self._costs):
            return _Branch(
                fees + int(packings.profits[0]), j, budget, fees, packings, interdictions
            )
        rest: float = self._priced.bound(j, budget, packings)
        if self._counted is not None:
            rest = max(rest, self._counted.bound(j, budget, packings))
        return _Branch(fees + rest, j, budget, fees, packings, interdictions)

    def _keep(self, leaf: _Branch) -> None:
        if leaf.bound < self.best:
            self.best, self._best_interdictions = leaf.bound, leaf.interdictions

    def _report(self) -> None:
        """Share the bound and incumbent with the other methods, and adopt their incumbent if
        better.
        """
        subsolver, clock = self.subsolver, Deadline()
        subsolver.raise_bound(self._constant + self.bound)
        if self._constant + self.best < subsolver.known.cost:
            subsolver.publish(self._verified_best())
        if not subsolver.should_continue():
            self.bound = math.inf
        self.best = subsolver.known.cost - self._constant
        if self.bound >= self.best:
            subsolver.close()
        self._next_report = self.deadline.part(
            _REPORT_SHARE, _REPORT_SECONDS + _REPORT_FACTOR * clock.elapsed
        )

    def _verified_best(self) -> SearchState:
        form = self.form
        bits = [self._best_interdictions >> j & 1 for j in range(len(self._costs))]
        interdicted = self.found.filled(np.array(bits, bool))
        point = self.found.point(interdicted, self._packer.best_response(interdicted))
        y, value = point[form.nx :], float(form.value @ point)
        response = Response(y, value, mpq(value), form.needs(y[None])[0])
        require_bilevel_feasible(form, point, self.deadline, response)
        cost = float(form.cost @ point)
        assert cost <= self._constant + self.best
        return SearchState.of_solution(exact_dot(form.cost, point), point)
