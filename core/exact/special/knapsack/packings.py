"""Dynamic programming over the follower's undominated packings of the items decided so far."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ....arithmetic import tolerances
from ....arithmetic.arrays import Bools, Ints
from ...structure.knapsack import KnapsackGame


class Packings(NamedTuple):
    """The remaining capacity (`rooms`) and the profit of each undominated packing of a knapsack.

    They are sorted by increasing remaining capacity, and so by decreasing profit.
    """

    rooms: Ints
    profits: Ints


class Packer:
    def __init__(self, game: KnapsackGame) -> None:
        self.empty = Packings(np.array([game.capacity]), np.array([0]))
        self._profits, self._weights = game.profits.tolist(), game.weights.tolist()
        self._largest_from = np.maximum.accumulate(game.profits[::-1])[::-1].tolist()

    def offered(self, before: Packings, j: int) -> Packings:
        """Extend each packing in `before` with and without item j, and return the undominated
        ones.
        """
        profit, weight = self._profits[j], self._weights[j]
        if weight == 0:
            return Packings(before.rooms, before.profits + profit)
        first_fit = before.rooms.searchsorted(weight)
        rooms = np.concatenate([before.rooms, before.rooms[first_fit:] - weight])
        profits = np.concatenate([before.profits, before.profits[first_fit:] + profit])

        # A packing is dominated by one with at least as much remaining capacity and profit.
        order = np.lexsort((-profits, -rooms))
        rooms, profits = rooms[order], profits[order]
        undominated = np.ones(len(order), bool)
        undominated[1:] = profits[1:] > np.maximum.accumulate(profits)[:-1]
        rooms, profits = rooms[undominated][::-1], profits[undominated][::-1]

        # It is also dominated by a packing with less capacity but enough extra profit. That
        # packing can take the same later items except for a few. Those are worth at most the
        # missing capacity times this item's profit per weight, plus the profit of one item.
        worth = profits + rooms * (profit / weight)
        lead = np.maximum.accumulate(worth)
        undominated = worth + self._largest_from[j] >= lead * (1 - tolerances.LONG_SUM)
        return Packings(rooms[undominated], profits[undominated])

    def best_response(self, interdicted: Bools) -> Bools:
        """Return a mask of the items in an optimal packing, given a mask of the interdicted
        items.
        """
        layers = [self.empty]
        for j, is_interdicted in enumerate(interdicted.tolist()):
            layers.append(layers[-1] if is_interdicted else self.offered(layers[-1], j))
        room, profit = layers[-1].rooms[0], layers[-1].profits[0]
        packed = np.zeros(len(interdicted), bool)
        for j in reversed(range(len(interdicted))):
            if not ((layers[j].rooms == room) & (layers[j].profits == profit)).any():
                packed[j] = True
                room, profit = room + self._weights[j], profit - self._profits[j]
        return packed
