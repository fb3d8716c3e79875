"""Lower bounds for knapsack interdiction from a weaker follower, who decides item by item.

This follower must take or leave item j as soon as it sees whether item j is interdicted. With the
leader's remaining budget u and the remaining capacity r, the items from j on cost the leader at
least

    w(j, u, r) = min( fee_j + w(j+1, u − cost_j, r),
                      max( w(j+1, u, r),  profit_j + w(j+1, u, r − weight_j) ) )

(Weninger and Fukasawa, *A Fast Combinatorial Algorithm for the Bilevel Knapsack Problem with
Interdiction Constraints*). This recursion is a layered network with values on its arcs. It remains
a lower bound in coarser units, because interdiction costs and capacities are rounded down and
weights are rounded up.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from ....arithmetic.arrays import Floats
from ....arithmetic.rational import EPSILON
from ....processes.clock import Deadline
from ...structure.knapsack import KnapsackGame
from .packings import Packings

MOST_BYTES = 2**29
"""The memory limit of each bounding network, in bytes."""
_FLOAT_BYTES = 8
"""The bytes that one node of `PricedNetwork` takes."""
_LEAST_LAYERS = 8
"""At least this many layers of `CountedNetwork` must fit within the memory limit: three that are
needed during construction, and five that are kept.
"""
_SPARE_ROUNDINGS = 4
"""The number of rounding errors assumed for the sums in `bound`, in addition to two per item."""
_PRICES = np.array([0, 0.3, 0.6, 0.8, 0.92, 1, 1.08, 1.25, 1.6, 2.5, 5, 20])
"""The Lagrange multipliers of the leader's budget, as multiples of the best one at the root. Deeper
nodes have more or less budget left, so other multipliers may give them better bounds.
"""
_FIRST_SPREAD, _LAST_SPREAD, _PRICES_TRIED = 256.0, 1.03, 9
"""Settings of the search for the best Lagrange multiplier: the factor around the first guess that
is searched, the factor of precision at which it stops, and the values tried per pass.
"""


def _offer(following: np.ndarray, profit: int, weight: int) -> np.ndarray:
    """Return the dynamic program's values for an item that the follower may take or leave.

    `following` has the values for the items after it, with one row for each remaining capacity.
    """
    values = np.empty_like(following)
    fits = max(len(following) - weight, 0)
    values[:weight] = following[:weight]
    np.add(following[:fits], profit, out=values[weight:])
    np.maximum(values[weight:], following[weight:], out=values[weight:])
    return values


def _unit_for(amount: int, most_values: float) -> int:
    """Return the smallest integer step that covers 0 to `amount` with at most `most_values`
    values.
    """
    return amount // max(int(most_values), 2) + 1


class PricedNetwork:
    """A lower bound for knapsack interdiction by Lagrangian relaxation of the leader's budget.

    The leader pays a price (the multiplier) for each unit of budget that it spends, and is credited
    that price for its entire budget. Every price gives a valid bound, and the dynamic program that
    computes it does not need to track the remaining budget.
    """

    def __init__(self, game: KnapsackGame, unit: int, deadline: Deadline) -> None:
        self.game, self.unit = game, unit
        self._prices = self._best_price(deadline) * _PRICES
        self._layers = list(self._from_the_end(self._prices, deadline))[::-1]
        size = game.profits.sum() + np.abs(game.fees).sum() + self._prices * game.costs.sum()
        self._errors = (
            2 * (len(game.costs) + _SPARE_ROUNDINGS) * EPSILON * (size + self._prices * game.budget)
        )

    @staticmethod
    def unit_within(game: KnapsackGame, nodes: int) -> int:
        nodes = min(nodes, MOST_BYTES // _FLOAT_BYTES)
        return _unit_for(game.capacity, nodes / (len(game.costs) + 1) / len(_PRICES))

    def bound(self, j: int, budget: int, packings: Packings) -> int:
        """Return a lower bound on the leader's cost, given the `packings` of the items before j.

        The bound includes the profit of those packings, but not the leader's objective terms (fees)
        for interdicting items before j. `budget` is the leader's remaining budget.
        """
        values = self._layers[j][packings.rooms // self.unit] + packings.profits[:, None]
        return math.ceil((values - (self._prices * budget + self._errors)).max())

    def _from_the_end(self, prices: Floats, deadline: Deadline) -> Iterator[Floats]:
        """Yield the dynamic program's values for the items from j on, for j from the end down to 0.

        Each array has a row for each remaining capacity and a column for each Lagrange multiplier
        in `prices`.
        """
        game = self.game
        values = np.zeros((game.capacity // self.unit + 1, len(prices)))
        yield values
        for j in reversed(range(len(game.costs))):
            deadline.check()
            following = values
            values = _offer(following, int(game.profits[j]), -int(-game.weights[j] // self.unit))
            if game.costs[j] <= game.budget:
                np.minimum(values, following + (game.fees[j] + prices * game.costs[j]), out=values)
            yield values

    def _best_price(self, deadline: Deadline) -> float:
        """Return approximately the Lagrange multiplier that gives the best bound at the root.

        The bound first rises and then falls with the multiplier, so each pass narrows the search
        range.
        """
        game = self.game
        price = (game.profits.sum() + np.abs(game.fees).sum()) / max(game.costs.sum(), 1)
        spread = _FIRST_SPREAD
        while spread > _LAST_SPREAD:
            prices = price * np.geomspace(1 / spread, spread, _PRICES_TRIED)
            for values in self._from_the_end(prices, deadline):
                at_root = values[-1]
            price = prices[np.argmax(at_root - prices * game.budget)]
            spread **= 2 / (_PRICES_TRIED - 1)
        return float(price)


class CountedNetwork:
    """A lower bound for knapsack interdiction by dynamic programming over budget and capacity.

    The program has one layer of nodes for each item. The remaining budget and capacity are counted
    in the smallest units for which there are at most `nodes` nodes. If not all layers fit in
    memory, evenly spaced layers are kept.
    """

    def __init__(self, game: KnapsackGame, nodes: int, deadline: Deadline) -> None:
        count = len(game.costs)
        size = int(game.profits.sum() + np.abs(game.fees).sum())
        kind = np.dtype(next(k for k in ("int16", "int32", "int64") if size <= np.iinfo(k).max))
        self.is_finest = nodes >= count * MOST_BYTES // _LEAST_LAYERS // kind.itemsize
        """True if a larger limit on the number of nodes would give the same network."""
        in_a_layer = min(nodes // count, MOST_BYTES // _LEAST_LAYERS // kind.itemsize)
        shorter = min(game.capacity + 1, game.budget + 1, math.sqrt(in_a_layer))
        self._room_unit = _unit_for(game.capacity, in_a_layer / shorter)
        rooms = game.capacity // self._room_unit + 1
        self._budget_unit = _unit_for(game.budget, in_a_layer / rooms)
        budgets = game.budget // self._budget_unit + 1
        self.is_finest |= self._room_unit == self._budget_unit == 1

        values = np.zeros((rooms, budgets), kind)
        every = math.ceil(count * values.nbytes / (MOST_BYTES - 3 * values.nbytes))
        self._layers = {}
        for j in reversed(range(count)):
            deadline.check()
            following, cost = values, int(game.costs[j] // self._budget_unit)
            weight = -int(-game.weights[j] // self._room_unit)
            values = _offer(following, int(game.profits[j]), weight)
            if game.costs[j] <= game.budget:
                interdicting = following[:, : budgets - cost]
                if game.fees[j]:
                    interdicting = interdicting + int(game.fees[j])
                np.minimum(values[:, cost:], interdicting, out=values[:, cost:])
            if j % every == 0:
                self._layers[j] = values

    def bound(self, j: int, budget: int, packings: Packings) -> float:
        """Return a lower bound on the leader's cost, given the `packings` of the items before j.

        The bound omits the leader's objective terms (fees) for interdicting items before j. It is
        −∞ if the values for item j were dropped to save memory.
        """
        if j not in self._layers:
            return -math.inf
        values = self._layers[j][packings.rooms // self._room_unit, budget // self._budget_unit]
        return int((values + packings.profits).max())
