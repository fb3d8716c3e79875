"""Knapsack interdiction, and how to tell it from the matrices however they are written."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from scipy.sparse import csr_array, vstack

from ...arithmetic.arrays import Bools, Floats, Ints
from ...arithmetic.intervals import activity_range, implied_bounds
from ...problem.form import Form

_LARGEST_TOTAL = 2**40
"""Of each kind of number. Sums then stay exact in floats, with room for their rounding."""
NOBODY = -1
"""In place of the variable that bans an item or that packs it, if there is none."""


@dataclass(frozen=True)
class Game:
    """The leader bans items whose `costs` fit its `budget`. The follower packs others whose
    `weights` fit its `capacity`, for the most `profits`. The leader pays that profit, and the
    `fees` of the items that it bans. Items are in the order of falling profit per weight."""

    profits: Ints
    weights: Ints
    costs: Ints
    fees: Ints
    capacity: int
    budget: int


@dataclass(frozen=True)
class Recognised:
    """A game, and the way from its choices back to the problem's variables."""

    game: Game
    idle: Floats
    """The point at which nothing is banned or packed."""
    moves: Floats
    """What each variable gains, 1 or −1, when it bans or packs its item."""
    banners: Ints
    packers: Ints
    """For each item, the variable that bans it and the one that packs it."""
    spends_all: bool
    """Whether the leader must ban exactly as many items as its budget says."""

    def filled(self, banned: Bools) -> Bools:
        """With as many more bans as the leader must make. They do it no harm."""
        banned, costs = banned.copy(), self.game.costs
        if self.spends_all:
            spare = np.flatnonzero(~banned & (costs == 1))
            banned[spare[: self.game.budget - int(costs[banned].sum())]] = True
        return banned

    def point(self, banned: Bools, packed: Bools) -> Floats:
        moved = np.concatenate([self.banners[banned], self.packers[packed]])
        point = self.idle.copy()
        point[moved] += self.moves[moved]
        return point


class _OtherProblem(Exception):
    """Its text says how the problem differs from knapsack interdiction."""


def _require(condition: object, otherwise: str) -> None:
    if not condition:
        raise _OtherProblem(otherwise)


def recognise(form: Form) -> Recognised | None:
    """Order, scale and senses do not matter, nor whether 1 or 0 stands for a ban or an item."""
    try:
        return _recognised(form)
    except _OtherProblem:
        return None


def _recognised(form: Form) -> Recognised:
    nx, rows, leader_rows = form.nx, form.rows, form.leader_rows
    _require(form.is_all_whole, "a variable is continuous, or a number is a computed float")
    _require(form.uncoupled.all(), "a leader row has a y")

    matrix = csr_array(vstack([rows.matrix, leader_rows.matrix]))
    sides = np.concatenate([rows.sides, leader_rows.sides])
    lower, upper = implied_bounds(matrix, sides, form.lower, form.upper, form.integer)
    _require((upper - lower <= 1).all(), "a variable has more than two values")
    sizes = np.maximum(np.abs(lower), np.abs(upper))
    totals = np.append(abs(matrix) @ sizes, np.abs([form.cost, form.value]) @ sizes)
    _require((totals < _LARGEST_TOTAL).all(), "the numbers are too large")
    binding = activity_range(matrix, lower, upper).least < sides
    is_leaders = np.arange(len(sides)) >= len(rows.sides)

    # Each variable is idle at the end of its range where it leaves the rows the most room.
    in_follower_rows = matrix[binding & ~is_leaders].sum(axis=0)
    in_leader_rows = matrix[binding & is_leaders].sum(axis=0)
    help_to_rows = np.where(in_follower_rows != 0, in_follower_rows, in_leader_rows)
    help_to_rows = np.where(help_to_rows != 0, help_to_rows, form.value)
    idle = np.where(help_to_rows > 0, upper, lower)
    moves = np.where(help_to_rows > 0, -1.0, 1.0) * (upper - lower)

    # From here on a row reads: the moves that are made use no more than its room.
    uses = csr_array(matrix.multiply(-moves[None]))
    uses.eliminate_zeros()
    room = matrix @ idle - sides
    has_x = np.diff(uses[:, :nx].indptr) > 0
    links, knapsacks = binding & ~is_leaders & has_x, binding & ~is_leaders & ~has_x
    y_sizes, capacity = _one_limit(uses[knapsacks], room[knapsacks])
    budgets = np.flatnonzero(binding & is_leaders)
    least_bans = _least_bans(uses[budgets], room[budgets])
    if least_bans is not None:
        budgets = np.delete(budgets, least_bans)
    x_sizes, budget = _one_limit(uses[budgets], room[budgets])

    banners, packers = _items(_pairs(uses[links], room[links], nx), moves != 0, nx)
    losses = form.cost * moves
    _require_opposed(losses[nx:], -form.d * moves[nx:])
    profits, fees = _of_items(losses, packers, 0), _of_items(losses, banners, 0)
    weights, costs = _of_items(y_sizes, packers, 0), _of_items(x_sizes, banners, budget + 1)
    weights = np.where(profits > 0, weights, 0)
    profits = np.maximum(profits, 0)
    _require(least_bans is None or not fees.any(), "the leader must buy bans that have a fee")

    order = _by_efficiency(profits, weights)
    game = Game(
        profits=profits[order],
        weights=weights[order],
        costs=costs[order],
        fees=fees[order],
        capacity=capacity,
        budget=budget,
    )
    spends_all = least_bans is not None
    return Recognised(game, idle, moves, banners[order], packers[order], spends_all)


def _one_limit(uses: csr_array, room: Floats) -> tuple[Floats, int]:
    """The sizes and the limit of a knapsack row. Without a row, nothing has a size."""
    if not len(room):
        return np.zeros(uses.shape[1]), 0
    _require(len(room) == 1, "a player has several limits")
    _require((uses.data > 0).all() and room[0] >= 0, "a row is no knapsack")
    return uses.toarray()[0], int(room[0])


def _least_bans(uses: csr_array, room: Floats) -> int | None:
    """Of the two halves of the equation "ban exactly k items", the one that says "at least"."""
    if len(room) != 2 or room.sum() != 0 or uses.sum(axis=0).any():
        return None
    _require((np.abs(uses.data) == 1).all(), "the budget must be met exactly")
    return int(room.argmin())


def _pairs(uses: csr_array, room: Floats, nx: int) -> Ints:
    """The x and the y of each row, which must say just that the two do not both move."""
    uses.sort_indices()
    _require((np.diff(uses.indptr) == 2).all(), "a row with an x has more than one item")
    columns, sizes = uses.indices.reshape(-1, 2), uses.data.reshape(-1, 2)
    _require((columns[:, 1] >= nx).all(), "a follower row has no y")
    each_fits = (sizes > 0).all() and (sizes <= room[:, None]).all()
    _require(each_fits and (sizes.sum(axis=1) > room).all(), "a row with an x is no ban")
    pairs = np.unique(columns, axis=0)
    _require(len(np.unique(pairs)) == pairs.size, "an x or a y stands in several bans")
    return pairs


def _items(pairs: Ints, is_free: Bools, nx: int) -> tuple[Ints, Ints]:
    """The banner and the packer of each item. A variable without a partner has its own item."""
    alone = np.setdiff1d(np.flatnonzero(is_free), pairs)
    banners = np.concatenate([pairs[:, 0], np.where(alone < nx, alone, NOBODY)])
    packers = np.concatenate([pairs[:, 1], np.where(alone < nx, NOBODY, alone)])
    return banners, packers


def _require_opposed(loss: Floats, gain: Floats) -> None:
    """What each y's move costs the leader must be the follower's gain, in other units."""
    _require(loss.any() and gain.any(), "a player does not care about y")
    least_loss, least_gain = (np.gcd.reduce(v.astype(np.int64)) for v in (loss, gain))
    _require((loss / least_loss == gain / least_gain).all(), "the aims are not opposed")


def _of_items(values: Floats, variables: Ints, missing: int) -> Ints:
    return np.where(variables == NOBODY, missing, values[variables]).astype(np.int64)


def _by_efficiency(profits: Ints, weights: Ints) -> list[int]:
    """Weightless items first. Fractions keep the order exact, which `Packings` relies on."""

    def weight_per_profit(j: int) -> Fraction:
        return Fraction(int(weights[j]), int(profits[j])) if profits[j] else Fraction(0)

    return sorted(range(len(profits)), key=weight_per_profit)
