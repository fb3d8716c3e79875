"""A depth-first search over the bans, item by item, which the valued networks prune.

Each pass looks only below a target, a little above the proven bound. If it finds nothing, the
bound rises to the target. If the passes take long, the networks are built again in finer units.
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
from ...checking.verify import insist_on_feasible
from ...search.findings import Findings
from ...search.subsolver import Subsolver
from ...structure.knapsack import Recognised
from ...structure.structure import Structure
from .networks import MOST_BYTES, CountedNetwork, PricedNetwork
from .packings import Packer, Packings

_FIRST_NODES, _GROWTH = 2**20, 8
"""The size of the first network, and the factor from each to the next."""
_NODES_PER_VISIT = 2**11
"""A search may visit one branch for so many nodes of its network. Both then take about as long."""
_COUNTED_IS_QUICKER = 8
"""By this factor for each node, since it has small integers and no price to look for."""
_MOST_PACKINGS = 2**24
"""On the path to one branch. Huge weights at nearly equal rates can pass that, and then
the other subsolvers take over."""
_QUIET_SECONDS = 0.25
"""Between two reports. Each new solution is checked by an engine, which takes longer than it
took to find."""
_QUIET_FACTOR, _QUIET_SHARE = 4, 0.5
"""The pause grows by so many times the last report, but takes at most this share of the time."""
_FIRST_STEPS = 16
"""The first target lies so far into the gap, and each next step is twice as long."""


class _Branch(NamedTuple):
    """The leader has decided on the items before `item`."""

    bound: float
    item: int
    budget: int
    fees: int
    packings: Packings
    bans: int
    """Bit j says whether item j is banned."""


def solve_knapsack(subsolver: Subsolver, structure: Structure) -> None:
    assert structure.knapsack is not None
    KnapsackSearch(subsolver, structure.knapsack).run()


class KnapsackSearch:
    """Its bound and its best are the game's: what the leader pays beyond the idle point's cost."""

    def __init__(self, subsolver: Subsolver, found: Recognised) -> None:
        self.subsolver, self.form, self.deadline, self.found = (
            subsolver,
            subsolver.form,
            subsolver.deadline,
            found,
        )
        self.game, self._packer = found.game, Packer(found.game)
        self._costs, self._fees = self.game.costs.tolist(), self.game.fees.tolist()
        self._constant = float(subsolver.form.cost @ found.idle)
        self.bound, self.best, self._best_bans = -math.inf, math.inf, 0
        self._quiet = subsolver.deadline.part(_QUIET_SHARE, _QUIET_SECONDS)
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
        """Prices do well where items are many. Counting the budget does where they are alike."""
        unit = PricedNetwork.unit_within(self.game, nodes)
        if unit < self._priced.unit:
            del self._priced  # its memory is needed for the next
            self._priced = PricedNetwork(self.game, unit, self.deadline)
        if self._counted is None or not self._counted.is_finest:
            self._counted = None
            self._counted = CountedNetwork(self.game, nodes * _COUNTED_IS_QUICKER, self.deadline)
        self._dive()

    def _is_finest(self) -> bool:
        finest_unit = PricedNetwork.unit_within(self.game, MOST_BYTES)
        return self._priced.unit == finest_unit and bool(self._counted and self._counted.is_finest)

    def _dive(self) -> None:
        """Follow the least bound to the end, for a solution to beat."""
        branch = self._root()
        self.bound = max(self.bound, branch.bound)
        while branch.item < len(self._costs):
            self.deadline.check()
            branch = self._branches(branch)[-1]
        self._keep(branch)

    def _passes(self, nodes: int) -> bool:
        """Whether the bound met the best solution within the visits that `nodes` pay for."""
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
        """Whether it went through every branch that may cost less than the target and the best."""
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
            if self._quiet.passed:
                self._report()
            self.deadline.check()
            waiting += self._branches(branch)
        return True

    def _root(self) -> _Branch:
        return self._branch(0, self.game.budget, fees=0, packings=self._packer.empty, bans=0)

    def _branches(self, branch: _Branch) -> list[_Branch]:
        """The next item is offered to the follower, or banned. The more promising comes last."""
        j, budget, fees = branch.item, branch.budget, branch.fees
        packings, bans = branch.packings, branch.bans
        offered = self._packer.offered(packings, j)
        if len(offered.rooms) * len(self._costs) > _MOST_PACKINGS:
            raise SolverError("The follower's knapsack has too many good packings.")
        kept = self._branch(j + 1, budget, fees, offered, bans)
        if self._costs[j] > budget:
            return [kept]
        budget, fees = budget - self._costs[j], fees + self._fees[j]
        banned = self._branch(j + 1, budget, fees, packings, bans | 1 << j)
        return [kept, banned] if banned.bound < kept.bound else [banned, kept]

    def _branch(self, j: int, budget: int, fees: int, packings: Packings, bans: int) -> _Branch:
        if j == len(self._costs):
            return _Branch(fees + int(packings.profits[0]), j, budget, fees, packings, bans)
        rest: float = self._priced.bound(j, budget, packings)
        if self._counted is not None:
            rest = max(rest, self._counted.bound(j, budget, packings))
        return _Branch(fees + rest, j, budget, fees, packings, bans)

    def _keep(self, leaf: _Branch) -> None:
        if leaf.bound < self.best:
            self.best, self._best_bans = leaf.bound, leaf.bans

    def _report(self) -> None:
        """Tell the other subsolvers what is new, and take their best as the one to beat."""
        subsolver, clock = self.subsolver, Deadline()
        subsolver.raise_bound(self._constant + self.bound)
        if self._constant + self.best < subsolver.known.cost:
            subsolver.learn(self._verified_best())
        if not subsolver.catch_up():
            self.bound = math.inf
        self.best = subsolver.known.cost - self._constant
        if self.bound >= self.best:
            subsolver.close()
        self._quiet = self.deadline.part(
            _QUIET_SHARE, _QUIET_SECONDS + _QUIET_FACTOR * clock.elapsed
        )

    def _verified_best(self) -> Findings:
        form = self.form
        bits = [self._best_bans >> j & 1 for j in range(len(self._costs))]
        banned = self.found.filled(np.array(bits, bool))
        point = self.found.point(banned, self._packer.best_response(banned))
        y, value = point[form.nx :], float(form.value @ point)
        response = Response(y, value, mpq(value), form.needs(y[None])[0])
        insist_on_feasible(form, point, self.deadline, response)
        cost = float(form.cost @ point)
        assert cost <= self._constant + self.best
        return Findings.of_solution(exact_dot(form.cost, point), point)
