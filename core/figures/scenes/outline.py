"""Which layers and nodes of a network a picture draws. The root and the terminals always stay."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ...arithmetic.arrays import Bools, Ints
from ...network.network import Network


class Room(NamedTuple):
    """What a picture holds before wide layers are grouped and middle layers are skipped."""

    nodes: int
    layers: int


SCREEN, FILE = Room(1_500, 48), Room(3_000, 200)
"""A screen must stay quick to draw. A file can be zoomed into at leisure."""
_MOST_GROUPS = 64
"""In one layer. More would only add arcs to a grey area."""
_MOST_UNFOLDED = 8
"""A network of so few layers is never folded."""


@dataclass(frozen=True)
class Outline:
    network: Network
    groups: dict[int, Ints]
    """For each layer that is drawn, the drawn node that stands for each node, or -1."""
    notes: list[str] = field(default_factory=list)

    @property
    def depths(self) -> list[int]:
        return list(self.groups)

    def id(self, depth: int, node: int) -> str:
        return node_id(depth, self.groups[depth][node])

    def arcs(self, top: int, bottom: int) -> list[tuple[int, int, int | None]]:
        """Source, target and bit between two drawn layers. Across a fold there is no bit."""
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
    """The layers in which no node of any of these networks has two different children."""
    still = np.full(len(networks[0].layers), len(networks[0].layers) > _MOST_UNFOLDED)
    for network in networks:
        for depth, children in enumerate(network.children):
            zero, one = children.T
            still[depth] &= bool(((zero == one) | (zero < 0) | (one < 0)).all())
    if len(still):  # the first and the last show what the others are like
        still[[0, -1]] = False
    return still


def outline_of(network: Network, folded: Bools | None = None, room: Room = SCREEN) -> Outline:
    """Each run of `folded` layers is drawn as one."""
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
        notes.append(f"Layers of {most + 1} to {max(widths):,} nodes are drawn in groups.")
    return Outline(network, groups, notes)


def part_below(network: Network, depth: int, node: int) -> Outline:
    """One node and all that it leads to."""
    groups, nodes = {}, np.array([node])
    for layer in range(depth, len(network.widths)):
        groups[layer] = np.full(network.widths[layer], -1)
        groups[layer][nodes] = nodes
        if layer < len(network.children):
            nodes = np.setdiff1d(network.children[layer][nodes], [-1])
    return Outline(network, groups)


def _value_keys(network: Network) -> list[np.ndarray]:
    """For each node, how high the terminals below it rank. Like nodes make the tidiest groups."""
    keys = [np.unique(network.values, return_inverse=True)[1].astype(float)]
    for children in reversed(network.children):
        keys.append(np.nanmean(np.append(keys[-1], np.nan)[children], axis=1))
    return keys[::-1]


def _grouped(keys: np.ndarray, most: int, terminal: bool) -> Ints:
    """Groups of about equal size. Terminals of different values stay apart, if there is room."""
    rank = np.argsort(np.argsort(keys, kind="stable"))
    values = len(np.unique(keys))
    if terminal and values < most:
        rank = rank * (most - values) // len(keys) + keys.astype(np.int64)
        return np.unique(rank, return_inverse=True)[1]
    return rank * most // len(keys)
