"""The walkthrough of reduction: symmetric nodes get a mark, and are then combined into one node."""

from __future__ import annotations

import numpy as np

from ...network.network import Network
from ...problem.words import counted, listed
from ...views.networks import View
from ..scenes.marks import class_marks
from ..scenes.networks import network_scene
from ..scenes.outline import NetworkOutline, node_id, part_below
from ..scenes.scene import Mark, Node, Scene

_MOST_NODES = 70
"""The most nodes that the walkthrough draws. Of a larger network it shows the part below one node,
which is reduced in the same way.
"""
_MOST_LISTED = 4
"""The most states that one sentence lists."""


def reduction_walkthrough(view: View) -> Scene:
    network = view.network
    if not network.nodes:
        return Scene([], [], [])
    part = _part_to_show(view)
    scene = network_scene(view, part, marks=[])
    nodes, first = {node.id: node for node in scene.nodes}, part.depths[0]
    opening = f"The state-based network has {counted(network.nodes, 'node')}."
    if first:
        opening += f" The picture shows only {len(nodes)} of them."
        scene.notes.append(f"Only the part below one node of layer {first} is drawn.")
    scene.add_step(
        f"{opening} Reduction combines symmetric nodes, from the terminals up. Two nodes are "
        "symmetric if the same remaining choices always lead to the same value."
    )
    drawn = {depth: np.flatnonzero(group >= 0) for depth, group in part.groups.items()}
    members = {depth: view.classes[depth][drawn[depth]] for depth in drawn}
    marks = dict(zip(members, class_marks(list(members.values())), strict=True))
    for depth in reversed(part.depths):
        layer = [nodes[node_id(depth, k)] for k in drawn[depth].tolist()]
        name = "terminals"
        if depth < len(network.layers):
            name = f"nodes that decide {scene.captions[depth - first]}"
        shared = np.flatnonzero(np.bincount(members[depth]) > 1).tolist()
        if not shared and len(layer) > 1:
            scene.add_step(f"There is no symmetric pair among the {len(layer)} {name}.", *layer)
        for number in shared:
            group = [layer[k] for k in np.flatnonzero(members[depth] == number)]
            _collapse(scene, group, marks[depth].get(number), name)
    left = view.reduced.nodes
    ending = (
        f"the {network.nodes:,} nodes are now {left:,}, and every x still ends at its value φ(x)"
    )
    if left == network.nodes:
        ending = "no two nodes are symmetric, so the network stays as it is"
    scene.add_step(f"Reduction is done: {ending}.")
    return scene


def _part_to_show(view: View) -> NetworkOutline:
    """Return a part of the network that is small enough to draw.

    The search walks down from the root, each time to the child below which reduction removes more
    nodes.
    """
    network, depth = view.network, 0
    part = part_below(network, 0, 0)
    node = 0
    while _size(part) > _MOST_NODES:
        parts = {k: part_below(network, depth + 1, k) for k in _children(network, depth, node)}
        savings = {k: _size(each) - _size(each, view) for k, each in parts.items()}
        node = max(savings, key=savings.__getitem__)
        part, depth = parts[node], depth + 1
    return part


def _children(network: Network, depth: int, node: int) -> list[int]:
    return [child for child in network.children[depth][node].tolist() if child >= 0]


def _size(part: NetworkOutline, reduced: View | None = None) -> int:
    """Return the number of nodes that `part` draws.

    If `reduced`, a view of the same network, is given, symmetric nodes count as one. The result is
    then the part's size after reduction.
    """
    if reduced is None:
        return sum(int((group >= 0).sum()) for group in part.groups.values())
    classes = reduced.classes
    return sum(len(np.unique(classes[depth][group >= 0])) for depth, group in part.groups.items())


def _collapse(scene: Scene, group: list[Node], mark: Mark | None, name: str) -> None:
    """Add two steps to the scene: one marks the symmetric nodes `group`, one combines them."""
    reason = "their dashed arcs lead to the same node, and so do their solid arcs"
    if group[0].value:
        reason = f"each has the value {group[0].value}"
    states = [node.label for node in group]
    which = f"{len(group)} {name}"
    if len(group) <= _MOST_LISTED and all(states):
        which = f"Among the {name}, {listed(states)}"
    marked = f" They are marked {mark.text}." if mark else ""
    scene.add_step(f"{which} are symmetric, because {reason}.{marked}", *group)
    for node in group:
        scene.change(node, mark=mark)
    keeper = group[len(group) // 2]
    scene.add_step(
        f"The {len(group)} symmetric nodes become one node. Every path keeps its value.", keeper
    )
    scene.change(keeper, label="")
    gone = {node.id for node in group} - {keeper.id}
    for node in group:
        if node is not keeper:
            scene.change(node, hidden=True, into=keeper.id)
    for arc in scene.arcs:
        if arc.target in gone:
            scene.change(arc, target=keeper.id)
        elif arc.source in gone:
            scene.change(arc, hidden=True)
