"""Convert a value network to a pyvis network, for `Network.to_pyvis` and for the app's pictures."""

from __future__ import annotations

import colorsys
import json
import re
import webbrowser
from pathlib import Path
from typing import Any

import pyvis.network

from ...formats.files import write_bytes
from ...network.algorithm1_reduction import reduction
from ...network.network import Network
from ...problem.words import signed
from ..paper.placement import placed
from ..scenes.scene import LINE, Arc, Node, Scene

_DASHES = {0: [6, 5], 1: False, None: [1, 6]}
"""The dash patterns of a 0-arc, a 1-arc, and an arc that stands for the paths through several
layers.
"""
_OPTIONS = {
    "physics": {"enabled": False},
    "layout": {"improvedLayout": False},
    "edges": {"smooth": False},
}
_FROM_THE_WEB = re.compile(r'<link\s+href="https:[^>]*>|<script\s+src="https:[^>]*></script>')
"""Matches the tags with which pyvis's page loads Bootstrap from the internet. Only pyvis's menus
need Bootstrap.
"""

_FIRST_HUE, _HUE_STEP, _LIGHTNESS, _SATURATION = 0.56, 0.381966, 0.8, 0.75
"""The settings for the colours of symmetry classes. The hue advances by the golden angle, so each
new class gets a hue far from the earlier ones.
"""
_TWIN_BEND = 0.15


class _Ids(list[str]):
    """A list of node ids with a fast `in` test.

    pyvis searches its list of ids for every node and arc, which would take minutes for a large
    network.
    """

    def __init__(self, by_id: dict[str, Any]) -> None:
        super().__init__()
        self._by_id = by_id

    def __contains__(self, node: object) -> bool:
        return node in self._by_id


class Canvas(pyvis.network.Network):
    """A pyvis network whose HTML page works offline.

    `options` are vis-network options, which are added to those that all valuenet's pictures share.
    """

    def __init__(self, **options: Any) -> None:
        super().__init__(directed=True, cdn_resources="in_line")
        self.node_ids = _Ids(self.node_map)
        self.set_options(json.dumps(_OPTIONS | options))

    def add_arc(self, source: str, target: str, bit: int | None, **more: Any) -> None:
        self.add_edge(source, target, bit=bit, dashes=_DASHES[bit], arrows="", **more)

    def generate_html(
        self, name: str = "index.html", local: bool = True, notebook: bool = False
    ) -> str:
        """Return the HTML page, without anything that it would load from the internet.

        `notebook` is ignored. pyvis uses the same template either way, but `notebook=True` fails
        unless the network was created for a notebook.
        """
        self.html = _FROM_THE_WEB.sub("", super().generate_html(name, local, notebook=False))
        return self.html

    def write_html(
        self, name: str, local: bool = True, notebook: bool = False, open_browser: bool = False
    ) -> None:
        """Write the HTML page to the file `name`, in UTF-8.

        pyvis would use the system's encoding, which on Windows cannot represent the page's script.
        """
        write_bytes(name, self.generate_html(str(name)).encode())
        if open_browser:
            webbrowser.open(Path(name).resolve().as_uri())


def canvas_of(network: Network) -> Canvas:
    """Return the entire network as a pyvis network, with fixed positions and the root on top."""
    graph, canvas = network.to_networkx(), Canvas()
    scene = _scene_of(network, graph)
    _, classes = reduction(network)
    for depth, layer in enumerate(scene.layers()):
        for node, symmetry_class in zip(layer, classes[depth].tolist(), strict=True):
            canvas.add_node(
                node.id,
                label=node.texts()[0],
                shape="box",
                color=_colour(symmetry_class),
                level=depth,
                symmetry_class=symmetry_class,
                title=f"Layer {depth}, symmetry class {symmetry_class + 1}",
            )
    for name, (x, y) in placed(scene.untangle(), downward=True).nodes.items():
        canvas.get_node(name).update(x=x, y=y)
    for layer in scene.layers():
        _add_arcs(canvas, graph, [node.id for node in layer])
    return canvas


def _scene_of(network: Network, graph: Any) -> Scene:
    """Return a picture in which every node shows its state A x, however large the network is."""
    relation = (
        "=" if network.exact else "≤" if network.form.problem.follower_sense == "min" else "≥"
    )
    nodes = []
    for name, data in graph.nodes(data=True):
        node = Node(name, data["layer"], data["state"])
        if "value" in data:
            node.relation, node.value = f"φ {relation}", signed(data["value"])
        nodes.append(node)
    return Scene(nodes, [Arc(source, target, bit) for source, target, bit in graph.edges], [])


def _colour(symmetry_class: int) -> str:
    hue = (_FIRST_HUE + symmetry_class * _HUE_STEP) % 1
    red, green, blue = colorsys.hls_to_rgb(hue, _LIGHTNESS, _SATURATION)
    return "#" + bytes(round(255 * part) for part in (red, green, blue)).hex()


def _add_arcs(canvas: Canvas, graph: Any, nodes: list[str]) -> None:
    """Add the arcs that leave one layer's nodes. The last arc is labelled with the layer's
    variable.
    """
    arcs = sorted(graph.out_edges(nodes, data=True), key=lambda arc: arc[2]["bit"])
    for k, (source, target, data) in enumerate(arcs, 1):
        looks: dict[str, Any] = {"color": LINE}
        if k == len(arcs):
            looks["label"] = data["variable"]
        if graph.number_of_edges(source, target) > 1:
            turn = "curvedCW" if data["bit"] else "curvedCCW"
            looks["smooth"] = {"enabled": True, "type": turn, "roundness": _TWIN_BEND}
        canvas.add_arc(source, target, data["bit"], **looks)
