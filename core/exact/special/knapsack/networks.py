"""Lower bounds from a weaker follower, who must take or leave each item as soon as it sees it.

With u the leader's budget left and r the follower's room left, the rest of the game is worth

    w(j, u, r) = min( fee_j + w(j+1, u − cost_j, r),
                      max( w(j+1, u, r),  profit_j + w(j+1, u, r − weight_j) ) )

at least (Weninger and Fukasawa, *A Fast Combinatorial Algorithm for the Bilevel Knapsack Problem
with Interdiction Constraints*). That is a layered network with values on its arcs. Coarser units
keep it a bound, since costs and room are rounded down and weights up.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from ....arithmetic.arrays import Floats
from ....arithmetic.rational import EPSILON
from ....processes.clock import Deadline
from ...structure.knapsack import Game
from .packings import Packings

MOST_BYTES = 2**29
"""Of each network."""
_FLOAT_BYTES = 8
"""Of a node in the priced network."""
_LEAST_LAYERS = 8
"""Of the counted network fit in its memory: three while it is built, and five to keep."""
_SPARE_ROUNDINGS = 4
"""Beside two for each item: for the sums in `bound`."""
_PRICES = np.array([0, 0.3, 0.6, 0.8, 0.92, 1, 1.08, 1.25, 1.6, 2.5, 5, 20])
"""As multiples of the best price at the root. Further down, budget is scarcer or more plentiful."""
_FIRST_SPREAD, _LAST_SPREAD, _PRICES_TRIED = 256.0, 1.03, 9
"""The best price is sought within this factor of a first guess, and to within this factor."""


def _offer(following: np.ndarray, profit: int, weight: int) -> np.ndarray:
    """The follower's move: the values of a layer if its item is not banned. Rows are rooms."""
    values = np.empty_like(following)
    fits = max(len(following) - weight, 0)
    values[:weight] = following[:weight]
    np.add(following[:fits], profit, out=values[weight:])
    np.maximum(values[weight:], following[weight:], out=values[weight:])
    return values


def _unit_for(amount: int, most_values: float) -> int:
    """The finest unit in which 0 to `amount` are at most so many values."""
    return amount // max(int(most_values), 2) + 1


class PricedNetwork:
    """The leader has no budget here. It pays a price for each unit that it spends, and is paid
    that price for all that it had. Every price gives a bound, and a node needs no u."""

    def __init__(self, game: Game, unit: int, deadline: Deadline) -> None:
        self.game, self.unit = game, unit
        self._prices = self._best_price(deadline) * _PRICES
        self._layers = list(self._from_the_end(self._prices, deadline))[::-1]
        size = game.profits.sum() + np.abs(game.fees).sum() + self._prices * game.costs.sum()
        self._errors = (
            2 * (len(game.costs) + _SPARE_ROUNDINGS) * EPSILON * (size + self._prices * game.budget)
        )

    @staticmethod
    def unit_within(game: Game, nodes: int) -> int:
        nodes = min(nodes, MOST_BYTES // _FLOAT_BYTES)
        return _unit_for(game.capacity, nodes / (len(game.costs) + 1) / len(_PRICES))

    def bound(self, j: int, budget: int, packings: Packings) -> int:
        """The least that the packings and the items from j on can cost the leader."""
        values = self._layers[j][packings.rooms // self.unit] + packings.profits[:, None]
        return math.ceil((values - (self._prices * budget + self._errors)).max())

    def _from_the_end(self, prices: Floats, deadline: Deadline) -> Iterator[Floats]:
        """Each layer's values, with a row for each room and a column for each price."""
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
        """The root's bound rises with the price and then falls, so the range can close in."""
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
    """The recursion itself, in the finest units that keep it within so many `nodes`.

    If its layers do not all fit in memory, every few of them are kept.
    """

    def __init__(self, game: Game, nodes: int, deadline: Deadline) -> None:
        count = len(game.costs)
        size = int(game.profits.sum() + np.abs(game.fees).sum())
        kind = np.dtype(next(k for k in ("int16", "int32", "int64") if size <= np.iinfo(k).max))
        self.is_finest = nodes >= count * MOST_BYTES // _LEAST_LAYERS // kind.itemsize
        """Whether more nodes would change nothing."""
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
                banning = following[:, : budgets - cost]
                if game.fees[j]:
                    banning = banning + int(game.fees[j])
                np.minimum(values[:, cost:], banning, out=values[:, cost:])
            if j % every == 0:
                self._layers[j] = values

    def bound(self, j: int, budget: int, packings: Packings) -> float:
        """As in `PricedNetwork`, or -∞ at a layer that was not kept."""
        if j not in self._layers:
            return -math.inf
        values = self._layers[j][packings.rooms // self._room_unit, budget // self._budget_unit]
        return int((values + packings.profits).max())
