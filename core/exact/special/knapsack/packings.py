"""The follower's best ways to pack the first items, given which of those are banned."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ....arithmetic import tolerances
from ....arithmetic.arrays import Bools, Ints
from ...structure.knapsack import Game


class Packings(NamedTuple):
    """The room that each leaves and the profit that it makes. Room rises, and profit falls."""

    rooms: Ints
    profits: Ints


class Packer:
    def __init__(self, game: Game) -> None:
        self.empty = Packings(np.array([game.capacity]), np.array([0]))
        self._profits, self._weights = game.profits.tolist(), game.weights.tolist()
        self._largest_from = np.maximum.accumulate(game.profits[::-1])[::-1].tolist()

    def offered(self, before: Packings, j: int) -> Packings:
        """The packings with item j or without it, less those that cannot end best."""
        profit, weight = self._profits[j], self._weights[j]
        if weight == 0:
            return Packings(before.rooms, before.profits + profit)
        first_fit = before.rooms.searchsorted(weight)
        rooms = np.concatenate([before.rooms, before.rooms[first_fit:] - weight])
        profits = np.concatenate([before.profits, before.profits[first_fit:] + profit])

        # A packing is beaten by one that has no less room and no less profit.
        order = np.lexsort((-profits, -rooms))
        rooms, profits = rooms[order], profits[order]
        unbeaten = np.ones(len(order), bool)
        unbeaten[1:] = profits[1:] > np.maximum.accumulate(profits)[:-1]
        rooms, profits = rooms[unbeaten][::-1], profits[unbeaten][::-1]

        # It is also beaten by one with less room that is far enough ahead. That one can pack
        # the same later items but for a few, which are worth no more than the room that it
        # lacks at this item's rate, and one item more.
        worth = profits + rooms * (profit / weight)
        lead = np.maximum.accumulate(worth)
        unbeaten = worth + self._largest_from[j] >= lead * (1 - tolerances.LONG_SUM)
        return Packings(rooms[unbeaten], profits[unbeaten])

    def best_response(self, banned: Bools) -> Bools:
        """Which items the follower packs."""
        layers = [self.empty]
        for j, is_banned in enumerate(banned.tolist()):
            layers.append(layers[-1] if is_banned else self.offered(layers[-1], j))
        room, profit = layers[-1].rooms[0], layers[-1].profits[0]
        packed = np.zeros(len(banned), bool)
        for j in reversed(range(len(banned))):
            if not ((layers[j].rooms == room) & (layers[j].profits == profit)).any():
                packed[j] = True
                room, profit = room + self._weights[j], profit - self._profits[j]
        return packed
