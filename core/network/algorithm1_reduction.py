"""Algorithm 1 of the paper (§5.3): symmetric nodes merge, from the terminals up.

Two nodes are symmetric if every way to go on gives both the same value, so nothing is lost. The
paper merges one pair at a time. Here `classes` finds all the equal nodes of a layer at once.

Lines are numbered as in the pseudocode. The paper's prose counts one less.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..arithmetic import tolerances
from ..arithmetic.arrays import Ints
from ..arithmetic.grouping import classes, fold
from .network import Network, redirected


def reduction(network: Network) -> tuple[Network, list[Ints]]:
    """The minimal network, and for each layer the node that each original node became."""
    # Lines 2 to 4, condition (R1): terminals with the same value are one node.
    became, count = classes(_ranks_of_values(network)[:, None])
    values = fold(np.maximum, network.values, became, count)
    became_by_layer, layers = [became], []

    # Lines 5 to 8, condition (R2): nodes whose arcs lead to the same nodes are one node.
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
    """The minimal network alone."""
    minimal, _ = reduction(network)
    return minimal


def _ranks_of_values(network: Network) -> Ints:
    """Equal values get one rank. So do values that only the rounding of computed floats parts."""
    distinct, rank = np.unique(network.values, return_inverse=True)
    if network.form.has_loose_answers or not network.form.value_typed:
        rounding = tolerances.SHORT_SUM * np.abs(distinct[1:])
        rounding = np.clip(rounding, tolerances.LEAST_DIFFERENCE, tolerances.NEGLIGIBLE)
        is_apart = np.diff(distinct) > rounding
        rank = np.cumsum(np.append(0, is_apart))[rank]
    return rank
