"""Merge the nodes of an exact network until it is within a budget. This is not in the paper.

Each new node is a set of nodes of the exact network, and each new terminal gets the largest value
in its set. So every terminal value equals φ at some x, whereas the tightest corner of a box may
have a larger value than any x has.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..arithmetic.arrays import Floats
from .algorithm1_reduction import reduced
from .network import Network

Members = frozenset[int]


def narrowed(exact: Network, budget: int) -> Network:
    """Merge nodes of the `exact` network until each layer has at most `budget` nodes.

    The result is a relaxation: no x gets a smaller terminal value than it had.
    """
    if max(exact.widths) <= budget:
        return exact
    best, worst = _values_below(exact)
    nodes, layers = [frozenset([0])], []
    for depth, children in enumerate(exact.children, 1):
        ends = [
            [frozenset(children[list(node), bit].tolist()) - {-1} for bit in (0, 1)]
            for node in nodes
        ]
        candidates = list(dict.fromkeys(end for pair in ends for end in pair if end))
        groups = _alike(candidates, best[depth], worst[depth], budget)
        number = {member: k for k, group in enumerate(groups) for member in group}
        layers.append(np.array([[number.get(end, -1) for end in pair] for pair in ends]))
        nodes = [frozenset[int]().union(*group) for group in groups]
    values = np.array([exact.values[list(node)].max() for node in nodes])
    return reduced(replace(exact, children=tuple(layers), values=values, exact=False))


def _values_below(network: Network) -> tuple[list[Floats], list[Floats]]:
    """Return the smallest and the largest terminal value that each node of each layer can reach."""
    best, worst = [network.values], [network.values]
    for children in reversed(network.children):
        best.append(np.append(best[-1], np.inf)[children].min(axis=1))
        worst.append(np.append(worst[-1], -np.inf)[children].max(axis=1))
    return best[::-1], worst[::-1]


def _alike(nodes: list[Members], best: Floats, worst: Floats, budget: int) -> list[list[Members]]:
    """Divide the nodes into at most `budget` groups that reach similar terminal values.

    The nodes are sorted by their range of terminal values, and the list is cut at its widest gaps.
    """
    ranges = {node: (worst[list(node)].max(), best[list(node)].min()) for node in nodes}
    ranked = sorted(nodes, key=ranges.__getitem__)
    gaps = np.abs(np.diff([ranges[node] for node in ranked], axis=0)).sum(axis=1)
    cuts = sorted((1 + np.argsort(-gaps, kind="stable")[: budget - 1]).tolist())
    return [ranked[start:end] for start, end in zip([0, *cuts], [*cuts, None], strict=True)]
