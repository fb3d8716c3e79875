"""Recognise a knapsack interdiction problem from its matrices, however they are written.

The leader interdicts items within a budget, and the follower packs the remaining items into one
knapsack. The order, scale and sense of the constraints do not matter, nor whether 1 or 0 stands for
an interdicted or a packed item. An interdiction may have a fee, an item may be impossible to
interdict, and the budget may require exactly k interdictions. A follower with several constraints
is not recognised, because the bounding networks would need a dimension for each constraint.
"""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from scipy.sparse import csr_array, vstack

from ...arithmetic.arrays import Bools, Floats, Ints
from ...arithmetic.intervals import activity_range, implied_bounds
from ...problem.form import Form

_LARGEST_TOTAL = 2**40
"""The limit on the total absolute size of the terms in each constraint and objective. Below it,
sums are exact in floating point, with a margin for later rounding.
"""
NOBODY = -1
"""A placeholder index for an item that no variable interdicts, or that no variable packs."""


@dataclass(frozen=True)
class KnapsackGame:
    """The data of a knapsack interdiction problem.

    The leader interdicts items whose total `costs` are within its `budget`. The follower packs
    other items whose total `weights` are within its `capacity`, and maximises their `profits`. The
    leader minimises that profit plus the `fees` of the interdicted items. Items are sorted by
    decreasing profit per weight.
    """

    profits: Ints
    weights: Ints
    costs: Ints
    fees: Ints
    capacity: int
    budget: int


@dataclass(frozen=True)
class KnapsackStructure:
    """A knapsack interdiction problem, with the mapping from its items to the original
    variables.
    """

    game: KnapsackGame
    idle: Floats
    """The point over x and y at which no item is interdicted or packed."""
    moves: Floats
    """The change in each variable, 1 or −1, when it interdicts or packs its item (0 if it is
    fixed).
    """
    leader_columns: Ints
    follower_columns: Ints
    """For each item, the column of the leader variable that interdicts it, and the column of the
    follower variable that packs it.
    """
    spends_all: bool
    """True if the leader must interdict exactly as many items as its budget states."""

    def filled(self, interdicted: Bools) -> Bools:
        """Return the mask of interdicted items, with more added if the leader must use its full
        budget.

        The extra interdictions cannot make the leader's objective worse.
        """
        interdicted, costs = interdicted.copy(), self.game.costs
        if self.spends_all:
            spare = np.flatnonzero(~interdicted & (costs == 1))
            interdicted[spare[: self.game.budget - int(costs[interdicted].sum())]] = True
        return interdicted

    def point(self, interdicted: Bools, packed: Bools) -> Floats:
        moved = np.concatenate([self.leader_columns[interdicted], self.follower_columns[packed]])
        point = self.idle.copy()
        point[moved] += self.moves[moved]
        return point


class _NotAKnapsack(Exception):
    """The problem is not a knapsack interdiction problem. The message says why not."""


def _require(condition: object, otherwise: str) -> None:
    if not condition:
        raise _NotAKnapsack(otherwise)


def recognise(form: Form) -> KnapsackStructure | None:
    """Return the problem as a knapsack interdiction problem, or `None` if it is not recognised as
    one or its numbers are too large.

    The order, scaling and sense of the constraints do not matter. Either 1 or 0 may mean that an
    item is interdicted or packed.
    """
    try:
        return _recognised(form)
    except _NotAKnapsack:
        return None


def _recognised(form: Form) -> KnapsackStructure:
    nx, rows, leader_rows = form.nx, form.rows, form.leader_rows
    _require(form.is_all_integer, "a variable is continuous, or a number is a computed float")
    _require(form.uncoupled.all(), "a leader constraint contains a y")

    matrix = csr_array(vstack([rows.matrix, leader_rows.matrix]))
    sides = np.concatenate([rows.rhs, leader_rows.rhs])
    lower, upper = implied_bounds(matrix, sides, form.lower, form.upper, form.integer)
    _require((upper - lower <= 1).all(), "a variable has more than two values")
    sizes = np.maximum(np.abs(lower), np.abs(upper))
    totals = np.append(abs(matrix) @ sizes, np.abs([form.cost, form.value]) @ sizes)
    _require((totals < _LARGEST_TOTAL).all(), "the numbers are too large")
    binding = activity_range(matrix, lower, upper).least < sides
    is_leaders = np.arange(len(sides)) >= len(rows.rhs)

    # A variable's default value is the bound at which it leaves the constraints the most slack.
    in_follower_rows = matrix[binding & ~is_leaders].sum(axis=0)
    in_leader_rows = matrix[binding & is_leaders].sum(axis=0)
    help_to_rows = np.where(in_follower_rows != 0, in_follower_rows, in_leader_rows)
    help_to_rows = np.where(help_to_rows != 0, help_to_rows, form.value)
    idle = np.where(help_to_rows > 0, upper, lower)
    moves = np.where(help_to_rows > 0, -1.0, 1.0) * (upper - lower)

    # Rewrite each constraint as `uses` · (1 for each variable not at its default) ≤ `room`.
    uses = csr_array(matrix.multiply(-moves[None]))
    uses.eliminate_zeros()
    room = matrix @ idle - sides
    has_x = np.diff(uses[:, :nx].indptr) > 0
    links, knapsacks = binding & ~is_leaders & has_x, binding & ~is_leaders & ~has_x
    y_sizes, capacity = _one_limit(uses[knapsacks], room[knapsacks])
    budgets = np.flatnonzero(binding & is_leaders)
    at_least = _at_least_half(uses[budgets], room[budgets])
    if at_least is not None:
        budgets = np.delete(budgets, at_least)
    x_sizes, budget = _one_limit(uses[budgets], room[budgets])

    banners, packers = _items(_pairs(uses[links], room[links], nx), moves != 0, nx)
    losses = form.cost * moves
    _require_opposed(losses[nx:], -form.d * moves[nx:])
    profits, fees = _of_items(losses, packers, 0), _of_items(losses, banners, 0)
    weights, costs = _of_items(y_sizes, packers, 0), _of_items(x_sizes, banners, budget + 1)
    weights = np.where(profits > 0, weights, 0)
    profits = np.maximum(profits, 0)
    _require(at_least is None or not fees.any(), "required interdictions have a fee")

    order = _by_efficiency(profits, weights)
    game = KnapsackGame(
        profits=profits[order],
        weights=weights[order],
        costs=costs[order],
        fees=fees[order],
        capacity=capacity,
        budget=budget,
    )
    spends_all = at_least is not None
    return KnapsackStructure(game, idle, moves, banners[order], packers[order], spends_all)


def _one_limit(uses: csr_array, room: Floats) -> tuple[Floats, int]:
    """Return the item sizes and the capacity of a player's only knapsack constraint.

    If the player has no such constraint, all sizes and the capacity are 0.
    """
    if not len(room):
        return np.zeros(uses.shape[1]), 0
    _require(len(room) == 1, "a player has several knapsack constraints")
    _require((uses.data > 0).all() and room[0] >= 0, "a constraint is not a knapsack constraint")
    return uses.toarray()[0], int(room[0])


def _at_least_half(uses: csr_array, room: Floats) -> int | None:
    """Return the index of the "at least k" inequality of an equation "interdict exactly k items".

    Return `None` if the given constraints are not the two halves of one equation.
    """
    if len(room) != 2 or room.sum() != 0 or uses.sum(axis=0).any():
        return None
    _require((np.abs(uses.data) == 1).all(), "the budget must be met exactly")
    return int(room.argmin())


def _pairs(uses: csr_array, room: Floats, nx: int) -> Ints:
    """Return the columns (x, y) of each constraint that links a leader variable to an item.

    Each such constraint must say only that an interdicted item cannot be packed.
    """
    uses.sort_indices()
    _require((np.diff(uses.indptr) == 2).all(), "a constraint with an x has several items")
    columns, sizes = uses.indices.reshape(-1, 2), uses.data.reshape(-1, 2)
    _require((columns[:, 1] >= nx).all(), "a follower constraint contains no y")
    each_fits = (sizes > 0).all() and (sizes <= room[:, None]).all()
    _require(each_fits and (sizes.sum(axis=1) > room).all(), "an x does not interdict its item")
    pairs = np.unique(columns, axis=0)
    _require(len(np.unique(pairs)) == pairs.size, "an x or a y belongs to several items")
    return pairs


def _items(pairs: Ints, is_free: Bools, nx: int) -> tuple[Ints, Ints]:
    """Return, for each item, the variable that interdicts it and the variable that packs it.

    A variable that is in no pair gets an item of its own, with `NOBODY` as the other variable.
    """
    alone = np.setdiff1d(np.flatnonzero(is_free), pairs)
    banners = np.concatenate([pairs[:, 0], np.where(alone < nx, alone, NOBODY)])
    packers = np.concatenate([pairs[:, 1], np.where(alone < nx, NOBODY, alone)])
    return banners, packers


def _require_opposed(loss: Floats, gain: Floats) -> None:
    """Raise `_NotAKnapsack` unless the leader's loss from each item is the same positive multiple
    of the follower's gain from it.
    """
    _require(loss.any() and gain.any(), "a player does not care about y")
    least_loss, least_gain = (np.gcd.reduce(v.astype(np.int64)) for v in (loss, gain))
    _require((loss / least_loss == gain / least_gain).all(), "the objectives are not opposed")


def _of_items(values: Floats, variables: Ints, missing: int) -> Ints:
    return np.where(variables == NOBODY, missing, values[variables]).astype(np.int64)


def _by_efficiency(profits: Ints, weights: Ints) -> list[int]:
    """Return the item indices by decreasing profit per weight, with weightless items first.

    The ratios are compared in exact arithmetic, because `Packer` relies on an exact order.
    """

    def weight_per_profit(j: int) -> Fraction:
        return Fraction(int(weights[j]), int(profits[j])) if profits[j] else Fraction(0)

    return sorted(range(len(profits)), key=weight_per_profit)
