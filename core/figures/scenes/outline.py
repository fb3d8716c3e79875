"""Choose which layers and nodes of a network are drawn."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ...arithmetic.arrays import Bools, Ints
from ...network.network import Network


class DrawingLimits(NamedTuple):
    """The most nodes and layers that a picture draws one by one.

    If a network has more nodes, the nodes of its wide layers are drawn in groups. If it has more
    layers, its middle layers are drawn as one.
    """

    nodes: int
    layers: int


SCREEN, FILE = DrawingLimits(1_500, 48), DrawingLimits(3_000, 200)
"""The size limits for a screen, which must be quick to draw, and for a file, which can hold
more.
"""
_MOST_GROUPS = 64
"""The most groups of nodes in one layer. With more, the arcs would blur into a grey area."""
_MOST_UNFOLDED = 8
"""A network with at most this many layers is never folded, that is, drawn with several layers as
one.
"""


@dataclass(frozen=True)
class NetworkOutline:
    """The layers of a network that a picture draws, and how their nodes are grouped."""

    network: Network
    groups: dict[int, Ints]
    """For each drawn layer, the number of the drawn node that stands for each node of the network,
    or -1 if that node is not drawn.
    """
    notes: list[str] = field(default_factory=list)

    @property
    def depths(self) -> list[int]:
        return list(self.groups)

    def id(self, depth: int, node: int) -> str:
        return node_id(depth, self.groups[depth][node])

    def arcs(self, top: int, bottom: int) -> list[tuple[int, int, int | None]]:
        """Return the source, target and bit of each arc between two drawn layers.

        The bit is `None` if layers between `top` and `bottom` are not drawn.
        """
        nodes = np.flatnonzero(self.groups[top] >= 0)
        reach = np.column_stack([self.groups[top][nodes], nodes])
        for children in self.network.children[top:bottom]:
            row, bit = np.nonzero(children[reach[:, 1]] >= 0)
            steps = np.column_stack([reach[row, 0], children[reach[row, 1], bit], bit])
            reach = np.unique(steps[:, :2], axis=0)
        steps[:, 1] = self.groups[bottom][steps[:, 1]]
        if bottom == top + 1:
            return [(a, b, bit) for a, b, bit in np.unique(steps, axis=0).tolist()]
        return [(a, b, None) for a, b in np.unique(steps[:, :2], axis=0).tolist()]


def node_id(depth: int, node: int) -> str:
    return f"{depth}:{node}"


def foldable(*networks: Network) -> Bools:
    """Return, for each layer, whether it may be drawn as one with its neighbours.

    That is so if no node of the layer has two different children in any of these networks. The
    first layer, the last layer and the layers of a short network are never foldable.
    """
    has_no_branch = np.full(len(networks[0].layers), len(networks[0].layers) > _MOST_UNFOLDED)
    for network in networks:
        for depth, children in enumerate(network.children):
            zero, one = children.T
            has_no_branch[depth] &= bool(((zero == one) | (zero < 0) | (one < 0)).all())
    if len(has_no_branch):  # The first and the last layer stay, as examples of the others.
        has_no_branch[[0, -1]] = False
    return has_no_branch


def outline_of(
    network: Network, folded: Bools | None = None, room: DrawingLimits = SCREEN
) -> NetworkOutline:
    """Choose which layers to draw and which nodes to group, so that the picture fits `room`.

    Consecutive layers for which `folded` is true are drawn as one.
    """
    depths, notes = list(range(len(network.widths))), []
    if folded is not None:
        inside = np.flatnonzero(folded[:-1] & folded[1:]) + 1
        depths = np.setdiff1d(depths, inside).tolist()
    if len(depths) > room.layers:
        head, tail = depths[: room.layers // 2], depths[-(room.layers // 2) :]
        depths = head + tail
        notes.append(f"The {tail[0] - head[-1]:,} layers in the middle are drawn as one.")
    widths = network.widths
    groups = {depth: np.arange(widths[depth]) for depth in depths}
    if sum(widths[depth] for depth in depths) > room.nodes:
        most = min(_MOST_GROUPS, room.nodes // len(depths))
        keys = _value_keys(network)
        for depth in depths:
            if widths[depth] > most:
                groups[depth] = _grouped(keys[depth], most, terminal=depth == depths[-1])
        notes.append(
            f"In layers of {most + 1} to {max(widths):,} nodes, the nodes are drawn in groups."
        )
    return NetworkOutline(network, groups, notes)


def part_below(network: Network, depth: int, node: int) -> NetworkOutline:
    """Return the outline that draws one node and all nodes that can be reached from it."""
    groups, nodes = {}, np.array([node])
    for layer in range(depth, len(network.widths)):
        groups[layer] = np.full(network.widths[layer], -1)
        groups[layer][nodes] = nodes
        if layer < len(network.children):
            nodes = np.setdiff1d(network.children[layer][nodes], [-1])
    return NetworkOutline(network, groups)


def _value_keys(network: Network) -> list[np.ndarray]:
    """Return a sort key for each node: a terminal's rank by value, or else the mean of the keys of
    the node's children.

    Sorting by this key puts similar nodes into the same group.
    """
    keys = [np.unique(network.values, return_inverse=True)[1].astype(float)]
    for children in reversed(network.children):
        keys.append(np.nanmean(np.append(keys[-1], np.nan)[children], axis=1))
    return keys[::-1]


def _grouped(keys: np.ndarray, most: int, terminal: bool) -> Ints:
    """Return a group number for each node, making at most `most` groups of about equal size.

    Terminals with different values go into different groups, if there are fewer values than `most`.
    """
    rank = np.argsort(np.argsort(keys, kind="stable"))
    values = len(np.unique(keys))
    if terminal and values < most:
        rank = rank * (most - values) // len(keys) + keys.astype(np.int64)
        return np.unique(rank, return_inverse=True)[1]
    return rank * most // len(keys)
