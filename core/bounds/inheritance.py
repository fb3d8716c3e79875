"""Derive valid terminal values for a new network from the values of an earlier network."""

from __future__ import annotations

import numpy as np

from ..arithmetic.arrays import Floats
from ..arithmetic.rational import float_above
from ..network.network import Network

_MOST_PAIRS = 2**20
"""The largest number of node pairs to compare in one layer. More would cost more time than it
saves.
"""


def inherited_values(network: Network, earlier: Network) -> Floats:
    """Return a value for each terminal of `network`, taken from the network `earlier`.

    It is the largest terminal value in `earlier` of any x that ends at this terminal. An entry is
    -∞ if `earlier` has no path for any such x. All entries are +∞ if the two networks have
    different layers, or are too wide to compare.
    """
    if network.layers != earlier.layers or max(network.widths) * max(earlier.widths) > _MOST_PAIRS:
        return np.full(len(network.values), np.inf)
    share_an_x = np.ones((network.widths[0], earlier.widths[0]), bool)
    for depth, (ours, theirs) in enumerate(zip(network.children, earlier.children, strict=True)):
        node, other = np.nonzero(share_an_x)
        share_an_x = np.zeros((network.widths[depth + 1], earlier.widths[depth + 1]), bool)
        both_go_on = (ours[node] >= 0) & (theirs[other] >= 0)
        share_an_x[ours[node][both_go_on], theirs[other][both_go_on]] = True
    limits = [float_above(limit) for limit in earlier.limits(np.arange(len(earlier.values)))]
    return np.asarray(np.where(share_an_x, limits, -np.inf).max(axis=1, initial=-np.inf))
