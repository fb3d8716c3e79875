"""The nodes of one layer while a network is built. This is what our merge rules see."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arithmetic.arrays import Bools, Floats, Ints
from ..arithmetic.grouping import fold
from ..problem.form import Form
from .layers import Layer, digit_of

Merges = list[tuple[int, int]]
"""Pairs of node numbers, (keeper, absorbed), in the order in which they merge. A keeper may be in
later pairs too, and an absorbed node may not."""


class Nodes(NamedTuple):
    """Entry k of each array belongs to node k."""

    low: Ints
    high: Ints
    """The box [ℓ, r] of states, with a row for each node. Until something merges, ℓ is r.

    They are in the working form, where every row is ≥, so `low` is the tightest corner. A row that
    the user wrote with ≤ is negated: a picture's (4…6) is `low` −6 and `high` −4. Each row is also
    scaled to whole numbers, and an equation counts as two rows.
    """
    shortest: Floats
    longest: Floats
    """The least and the most that the leader pays on a path from the root."""
    leader_slack: Floats
    """The most that each leader row can have to spare on a path through the node."""
    at_limit: Bools
    """For an integer variable: whether its digits so far are those of its upper bound. If that is
    5, or 101 in binary, a node that has taken the first 1 is at the limit and has no second 1."""

    @property
    def width(self) -> int:
        return len(self.low)

    def take(self, chosen: Ints) -> Nodes:
        """Copies of the chosen nodes."""
        return Nodes._make(values[chosen] for values in self)

    def joined(self, group: Ints, count: int) -> Nodes:
        """Node k goes into the new node `group[k]`: the smallest box around its members (§6.2)."""
        return Nodes(
            low=fold(np.minimum, self.low, group, count),
            high=fold(np.maximum, self.high, group, count),
            shortest=fold(np.minimum, self.shortest, group, count),
            longest=fold(np.maximum, self.longest, group, count),
            leader_slack=fold(np.maximum, self.leader_slack, group, count),
            at_limit=fold(np.minimum, self.at_limit, group, count),
        )


def children_of(
    nodes: Nodes, form: Form, layer: Layer, column: Ints, leader_column: Floats
) -> tuple[Bools, Nodes]:
    """For each node which of its two arcs exist, and the node at the end of each such arc.

    A 0-arc keeps the box, and a 1-arc adds the layer's `column` of A to both corners. A 1-arc is
    missing only where it would take an integer variable past its upper bound.
    """
    span = int(form.most[layer.variable] - form.least[layer.variable])
    digit_of_limit = digit_of(span, layer.weight)
    has_arc = np.ones((nodes.width, 2), bool)
    if digit_of_limit == 0:
        has_arc[:, 1] = ~nodes.at_limit
    parent, bit = np.nonzero(has_arc)
    copies = nodes.take(parent)

    ones, rows = np.flatnonzero(bit)[:, None], np.flatnonzero(column)
    copies.low[ones, rows] += column[rows]
    copies.high[ones, rows] += column[rows]
    cost = bit * form.cost[layer.variable] * layer.weight
    # The slack so far counted on this digit's more helpful value.
    slack_change = bit[:, None] * leader_column - np.maximum(leader_column, 0)

    at_limit = copies.at_limit & (bit == digit_of_limit)
    if span % layer.weight == layer.weight - 1:
        # The limit's remaining digits are all 1, so no path can pass it and all nodes are alike.
        # This holds at a variable's last digit too, which starts the next variable afresh.
        at_limit[:] = True
    children = Nodes(
        low=copies.low,
        high=copies.high,
        shortest=copies.shortest + cost,
        longest=copies.longest + cost,
        leader_slack=copies.leader_slack + slack_change,
        at_limit=at_limit,
    )
    return has_arc, children
