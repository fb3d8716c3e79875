"""A network, or a window of its layers, as a scene."""

from __future__ import annotations

import itertools
from collections.abc import Mapping, Sequence
from functools import lru_cache

import numpy as np

from ..arrays import Floats, Ints
from ..explore import View
from ..network import Network
from ..network.network import box_text
from .labels import count, follower_problem, letters, short, state_label, value_text
from .scene import Arc, Node, Scene

MOST_NODES = 3_000
_READABLE_ZOOM = 0.55
_READABLE_WIDTH, _READABLE_LAYERS = 28, 14

Window = tuple[int, int]


def node_id(depth: int, node: int) -> str:
    return f"{depth}:{node}"


@lru_cache(maxsize=8)
def readable_window(network: Network) -> Window:
    """All layers if they can be read on a screen, else as many from the root as can.

    Splitting puts the variables that it never split first, so there they are the first to go.
    """
    first, last, view = 0, len(network.layers), View(network, {})
    unsplit = sum(width == 1 for width in network.widths) - 1 if network.from_cells else 0
    if unsplit > 0 and set(network.widths[: unsplit + 1]) == {1}:
        first = min(unsplit, max(0, last - _READABLE_LAYERS))
        while first < min(unsplit, last - 2) and _too_small(view, first, last):
            first += 1
    wide = next((k for k, w in enumerate(network.widths) if w > _READABLE_WIDTH), last + 1)
    end = min(last, wide - 1, first + _READABLE_LAYERS)
    while end > first + 2 and _too_small(view, first, end):
        end -= 1
    return first, end


def _too_small(view: View, first: int, end: int) -> bool:
    window = first, min(end, first + _READABLE_LAYERS)
    return network_scene(view, window).zoom < _READABLE_ZOOM


def shared_classes(member: Ints) -> dict[int, int]:
    """For each node with class mates, its class's rank among such classes of the layer."""
    crowded = np.bincount(member) > 1 if len(member) else np.zeros(0, bool)
    rank = np.cumsum(crowded) - 1
    return {int(node): int(rank[member[node]]) for node in np.flatnonzero(crowded[member])}


def network_scene(
    view: View,
    window: Window | None = None,
    *,
    symmetry: bool = False,
    path: Sequence[float] | Mapping[str, float] | None = None,
    flows: list[Floats] | None = None,
) -> Scene:
    """`path` is an x to mark; `flows` set the arcs' thickness; `symmetry` tints the classes."""
    network = view.network
    first, last = window or (0, len(network.layers))
    widths = network.widths[first : last + 1]
    most = max(widths) if sum(widths) <= MOST_NODES else max(2, MOST_NODES // len(widths))
    members, counts = view.classes, network.path_counts(last)
    nodes = []
    for depth, box in itertools.islice(enumerate(network.boxes()), first, last + 1):
        layer = _layer(view, depth, box[0][:most], box[1][:most], counts[depth])
        _name_class_mates(layer, members[depth], symmetry)
        nodes += layer
    arcs = {}
    for depth in range(first, last):
        children = network.children[depth][:most]
        for node, bit in np.argwhere((children >= 0) & (children < most)).tolist():
            arc = Arc(node_id(depth, node), node_id(depth + 1, children[node, bit]), bit)
            if flows is not None:
                flow = flows[depth][node, bit]
                arc.width, arc.label = 0.5 + 8 * flow, f"{flow:.2g}" if 0.005 < flow < 0.995 else ""
            arcs[depth, node, bit] = arc
    captions = [short(layer.label) for layer in network.layers[first:last]]
    scene = Scene(nodes, list(arcs.values()), captions)
    if path is not None:
        steps = list(enumerate(network.path(path)))
        for (depth, node), bit in zip(steps, network.bits(path) or (), strict=False):
            if marked := arcs.get((depth, node, bit)):
                marked.look, marked.width = "marked", max(marked.width, 2) if flows else 4
        on_path = {node_id(*step) for step in steps}
        for each in nodes:
            each.look = "marked" if each.id in on_path else each.look
    if most < max(widths):
        scene.notes.append(f"Only the first {most:,} nodes of each layer are drawn.")
    return scene.laid_out()


def _layer(view: View, depth: int, low: Ints, high: Ints, counts: list[int]) -> list[Node]:
    network, form = view.network, view.network.form
    terminal, reduced = depth == len(network.layers), network.kind == "reduced"
    nodes = []
    for k, box in enumerate(zip(low, high, strict=True)):
        spread, text = bool((box[0] < box[1]).any()), box_text(form, *box, 12)
        what = ("States within" if reduced else "Box of states") if spread else "State"
        reach = count(counts[k], "x" if terminal else "partial x", "x" if terminal else "partial x")
        details = [f"{what} A x = {text}, reached by {reach}."]
        label = f"#{k + 1}" if reduced else state_label(form, *box, k)
        if terminal:
            value = value_text(form, network.values[k])
            before = network.values if network.unstrengthened is None else network.unstrengthened
            if before[k] > network.values[k]:
                value = f"{value_text(form, before[k])} → {value}"
                details.append(f"Strengthening moved its value: {value}.")
            worst = "≤" if form.value_factor > 0 else "≥"
            blurred = network.from_cells or spread and not network.exact
            value = f"φ {worst if blurred else '='} {value}"
            label = value if reduced else f"{label}\n{value}"
            if network.from_cells:
                details.append(
                    "Its value holds for every x that ends here and that the rows allow."
                )
            elif k in view.answers:
                corner = network.corners(*box)
                if (corner > box[0]).any():
                    details.append("At the tightest corner that the rows allow:")
                elif spread:
                    details.append("At its tightest corner:")
                details += follower_problem(form, corner, view.answers[k])
        look = "merged" if spread and not reduced else "plain"
        nodes.append(Node(node_id(depth, k), depth, label, details=details, look=look))
    return nodes


def _name_class_mates(nodes: list[Node], member: Ints, tint: bool) -> None:
    sizes = np.bincount(member)
    names = [node.label.split("\n")[0] for node in nodes]
    for k, rank in shared_classes(member[: len(nodes)]).items():
        mates = [names[j] for j in np.flatnonzero(member[: len(nodes)] == member[k])[:9] if j != k]
        size = int(sizes[member[k]])
        more = [f"{size - 1 - len(mates)} more"] * (size - 1 > len(mates))
        nodes[k].details.insert(1, f"Symmetric with {', '.join(mates + more)}.")
        if tint:
            nodes[k].tint, nodes[k].label = rank, f"{letters(rank)} · {nodes[k].label}"
