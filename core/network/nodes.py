"""The nodes of one layer while a network is being built. The built-in merge rules read them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arithmetic.arrays import Bools, Floats, Ints
from ..arithmetic.grouping import fold
from ..problem.form import Form
from .layers import Layer, digit_of

Merges = list[tuple[int, int]]
"""Pairs of node numbers (keeper, absorbed), in the order in which they are merged. The keeper may
appear in later pairs, but the absorbed node may not.
"""


class Nodes(NamedTuple):
    """The nodes of one layer, stored as arrays. Entry k of each array belongs to node k."""

    low: Ints
    high: Ints
    """`low` and `high` are the corners of each node's box [ℓ, r] of states, with a row for each
    node. They are equal until some nodes are merged.

    They are in the working form, where every constraint is ≥, so `low` is the tightest corner. A
    constraint that the user wrote with ≤ is negated: the box (4…6) in a picture has `low` −6 and
    `high` −4. Each constraint is also scaled to integers, and an equation has two entries.
    """
    shortest: Floats
    longest: Floats
    """`shortest` and `longest` are the leader's smallest and largest cost on a path from the root
    to each node.
    """
    leader_slack: Floats
    """For each node and leader constraint, an upper bound on the slack on any path through the
    node.
    """
    at_limit: Bools
    """For each node, whether the binary digits chosen so far for an integer variable equal those of
    its upper bound minus its lower bound. Suppose that this difference is 5, or 101 in binary. A
    node whose first digit is 1 is then at the limit, and its second digit must be 0. The flag is
    also true for all nodes once the remaining digits cannot exceed the bound.
    """

    @property
    def width(self) -> int:
        return len(self.low)

    def take(self, chosen: Ints) -> Nodes:
        """Return copies of the nodes with the indices `chosen`."""
        return Nodes._make(values[chosen] for values in self)

    def joined(self, group: Ints, count: int) -> Nodes:
        """Merge the nodes into `count` new nodes, where node k goes into the new node `group[k]`.

        A new node gets the smallest range of states A x that contains the ranges of all its members
        (§6.2 of the paper).
        """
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
    """Return which of its two arcs each node has, and the child at the end of each existing arc.

    A 0-arc keeps the node's range of A x, and a 1-arc adds the layer's `column` of A to both its
    ends. A 1-arc is missing only where it would take an integer variable above its upper bound.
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
    # Until now, the slack assumed the value of this digit that is best for each leader constraint.
    slack_change = bit[:, None] * leader_column - np.maximum(leader_column, 0)

    at_limit = copies.at_limit & (bit == digit_of_limit)
    if span % layer.weight == layer.weight - 1:
        # The remaining digits of the upper bound are all 1, so no path can exceed it, and the flag
        # need not distinguish nodes. This also resets the flag after a variable's last digit.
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
