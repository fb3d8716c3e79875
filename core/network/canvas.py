"""A network as a pyvis network: for `Network.to_pyvis`, and as the base of the app's pictures."""

from __future__ import annotations

import colorsys
import json
import re
import webbrowser
from collections import defaultdict
from pathlib import Path
from typing import Any

import pyvis.network

from ..problem.words import signed
from .algorithm1_reduction import reduction
from .network import Network

_DASHES = {0: [6, 5], 1: False, None: [1, 6]}
"""For a 0-arc, a 1-arc, and an arc that stands for the paths through several layers."""
_OPTIONS = {
    "physics": {"enabled": False},
    "layout": {"improvedLayout": False},
    "edges": {"smooth": False},
}
_FROM_THE_WEB = re.compile(r'<link\s+href="https:[^>]*>|<script\s+src="https:[^>]*></script>')
"""pyvis's page loads Bootstrap, which only its menus use."""

_LAYER_GAP, _NODE_GAP, _LETTER_WIDTH = 110, 30, 8
"""In pixels."""
_FIRST_HUE, _HUE_STEP, _LIGHTNESS, _SATURATION = 0.56, 0.381966, 0.8, 0.75
"""The step is the golden angle, so each new class gets a hue far from those before it."""
_ARC_COLOUR, _TWIN_BEND = "#7f8894", 0.15


class _Ids(list[str]):
    """pyvis looks each id up in a list, which would make a large network take minutes."""

    def __init__(self, by_id: dict[str, Any]) -> None:
        super().__init__()
        self._by_id = by_id

    def __contains__(self, node: object) -> bool:
        return node in self._by_id


class Canvas(pyvis.network.Network):
    """Its page works offline. `options` are vis-network's, beside those of all our pictures."""

    def __init__(self, **options: Any) -> None:
        super().__init__(directed=True, cdn_resources="in_line")
        self.node_ids = _Ids(self.node_map)
        self.set_options(json.dumps(_OPTIONS | options))

    def add_arc(self, source: str, target: str, bit: int | None, **more: Any) -> None:
        self.add_edge(source, target, bit=bit, dashes=_DASHES[bit], arrows="", **more)

    def generate_html(
        self, name: str = "index.html", local: bool = True, notebook: bool = False
    ) -> str:
        """pyvis has one template for both uses, but fails if it was not told of a notebook."""
        self.html = _FROM_THE_WEB.sub("", super().generate_html(name, local, notebook=False))
        return self.html

    def write_html(
        self, name: str, local: bool = True, notebook: bool = False, open_browser: bool = False
    ) -> None:
        """pyvis would write in the system's encoding, which on Windows cannot hold its script."""
        Path(name).write_text(self.generate_html(str(name)), encoding="utf-8")
        if open_browser:
            webbrowser.open(Path(name).resolve().as_uri())


def canvas_of(network: Network) -> Canvas:
    graph, canvas = network.to_networkx(), Canvas()
    _, classes = reduction(network)
    relation = "≤" if network.form.problem.follower_sense == "min" else "≥"
    relation = "=" if network.exact else relation

    layers: defaultdict[int, list[str]] = defaultdict(list)
    for node, data in graph.nodes(data=True):
        depth, label = data["layer"], data["state"]
        symmetry_class = int(classes[depth][len(layers[depth])])
        if "value" in data:
            label += f"\nφ {relation} {signed(data['value'])}"
        canvas.add_node(
            node,
            label=label,
            shape="box",
            color=_colour(symmetry_class),
            level=depth,
            symmetry_class=symmetry_class,
            title=f"Layer {depth}, class {symmetry_class + 1}",
        )
        layers[depth].append(node)
    for nodes in layers.values():
        _place(canvas, graph, nodes)
        _add_arcs(canvas, graph, nodes)
    return canvas


def _colour(symmetry_class: int) -> str:
    hue = (_FIRST_HUE + symmetry_class * _HUE_STEP) % 1
    red, green, blue = colorsys.hls_to_rgb(hue, _LIGHTNESS, _SATURATION)
    return "#" + bytes(round(255 * part) for part in (red, green, blue)).hex()


def _place(canvas: Canvas, graph: Any, nodes: list[str]) -> None:
    """Sort a layer so that each node stands below its parents, and give it its places."""

    def under_its_parents(node: str) -> float:
        arcs = graph.in_edges(node, keys=True)
        places = [canvas.get_node(parent)["x"] + bit for parent, _, bit in arcs]
        return sum(places) / len(places) if places else 0

    nodes.sort(key=under_its_parents)
    drawn = [canvas.get_node(node) for node in nodes]
    longest = max(len(line) for node in drawn for line in node["label"].split("\n"))
    pitch = _NODE_GAP + _LETTER_WIDTH * longest
    for k, node in enumerate(drawn):
        node["x"], node["y"] = pitch * (k - (len(drawn) - 1) / 2), _LAYER_GAP * node["level"]


def _add_arcs(canvas: Canvas, graph: Any, nodes: list[str]) -> None:
    """The arcs out of a layer. The last 1-arc says what the layer decides."""
    arcs = sorted(graph.out_edges(nodes, data=True), key=lambda arc: arc[2]["bit"])
    for k, (source, target, data) in enumerate(arcs, 1):
        looks: dict[str, Any] = {"color": _ARC_COLOUR}
        if k == len(arcs):
            looks["label"] = data["variable"]
        if graph.number_of_edges(source, target) > 1:
            turn = "curvedCW" if data["bit"] else "curvedCCW"
            looks["smooth"] = {"enabled": True, "type": turn, "roundness": _TWIN_BEND}
        canvas.add_arc(source, target, data["bit"], **looks)
