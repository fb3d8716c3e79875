"""Algorithm 1 of the paper (§5.3): merge symmetric nodes, from the terminals up to the root.

Two nodes of a layer are symmetric if every choice of the remaining variables leads both to the same
terminal value. So merging them changes the value of no x. The paper merges one pair at a time. Here
`classes` finds all groups of symmetric nodes in a layer at once.

The comments use the line numbers of the paper's pseudocode. The numbers in the paper's prose are
lower by one.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..arithmetic import tolerances
from ..arithmetic.arrays import Ints
from ..arithmetic.grouping import classes, fold
from .network import Network, redirected


def reduction(network: Network) -> tuple[Network, list[Ints]]:
    """Merge all symmetric nodes of a network (Algorithm 1 of the paper).

    Two nodes are symmetric if the same remaining decisions always lead both to the same terminal
    value. Return the reduced network, and for each layer an array that maps each old node to its
    new node.
    """
    # Lines 2 to 4, condition (R1): merge the terminals that have the same value.
    became, count = classes(_ranks_of_values(network)[:, None])
    values = fold(np.maximum, network.values, became, count)
    became_by_layer, layers = [became], []

    # Lines 5 to 8, condition (R2): merge the nodes that have the same two children.
    for children in reversed(network.children):
        arcs = redirected(children, became)
        became, count = classes(arcs)
        merged = np.empty((count, 2), np.int64)
        merged[became] = arcs
        became_by_layer.append(became)
        layers.append(merged)

    kind = "reduced" if network.kind == "state" else network.kind
    minimal = replace(
        network, children=tuple(layers[::-1]), values=values, kind=kind, unstrengthened=None
    )
    return minimal, became_by_layer[::-1]


def reduced(network: Network) -> Network:
    """Return the network with all symmetric nodes merged (Algorithm 1 of the paper).

    Two nodes are symmetric if the same remaining decisions always lead both to the same terminal
    value.
    """
    minimal, _ = reduction(network)
    return minimal


def _ranks_of_values(network: Network) -> Ints:
    """Return the rank of each terminal's value, where equal values have the same rank.

    If floats such as √2 make the values inexact, those that differ only by a rounding error count
    as equal.
    """
    distinct, rank = np.unique(network.values, return_inverse=True)
    if network.form.has_inexact_responses or not network.form.value_typed:
        rounding = tolerances.SHORT_SUM * np.abs(distinct[1:])
        rounding = np.clip(rounding, tolerances.LEAST_DIFFERENCE, tolerances.NEGLIGIBLE)
        is_apart = np.diff(distinct) > rounding
        rank = np.cumsum(np.append(0, is_apart))[rank]
    return rank
