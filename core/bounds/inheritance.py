"""What one network's values say about the terminals of another."""

from __future__ import annotations

import numpy as np

from ..arithmetic.arrays import Floats
from ..arithmetic.rational import float_above
from ..network.network import Network

_MOST_PAIRS = 2**20
"""Of nodes in one layer. Comparing more would take longer than it saves."""


def inherited_values(network: Network, earlier: Network) -> Floats:
    """For each terminal, the worst value that `earlier` gives to any x on its paths.

    It is -∞ if `earlier` has no path for any of them, and +∞ if the two cannot be compared.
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
