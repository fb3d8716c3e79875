"""A scene as pyvis data, for the viewer in `viewer.js`: in the app, a notebook or an HTML file."""

from __future__ import annotations

import hashlib
import html
import json
from dataclasses import replace
from functools import cache
from importlib.resources import files
from typing import Any

from pyvis.network import Network as Canvas

from .scene import ACCENT, INK, LINE, LOOKS, TINTS, Arc, Item, Node, Scene

_OPTIONS = {
    "physics": False,
    "layout": {"improvedLayout": False},
    "interaction": {"dragNodes": False, "selectable": False, "zoomSpeed": 0.5},
    "nodes": {"shape": "box", "margin": 5, "font": {"size": 14, "face": "Arial", "color": INK}},
    "edges": {
        "smooth": False,
        "font": {"size": 13, "color": INK, "strokeWidth": 0, "background": "#fff"},
    },
}


@cache
def asset(name: str) -> str:
    """pyvis's own template loads from a CDN, so only its copy of vis-network is used."""
    if name == "vis.js":
        script = files("pyvis").joinpath("lib/vis-9.1.2/vis-network.min.js").read_text("utf-8")
        return script.rpartition("//# sourceMappingURL")[0] or script
    return files(__package__).joinpath(name).read_text("utf-8")


def _properties(item: Item) -> dict[str, Any]:
    if isinstance(item, Node):
        look = LOOKS[item.look]
        colour = {"background": item.fill, "border": look.border}
        return {
            "label": "\n".join(item.lines()),
            "color": colour,
            "borderWidth": look.weight,
            "hidden": item.hidden,
        }
    assert isinstance(item, Arc)
    line = {"color": ACCENT if item.look == "marked" else LINE, "opacity": 1}
    return {"to": item.target, "color": line, "width": item.width, "hidden": item.hidden}


def _timeline(item: Item) -> list[tuple[int, dict[str, Any]]]:
    """Each entry is the item's whole look from that step on."""
    timeline = [(0, _properties(item))]
    for step, fields in item.changes:
        item = replace(item, **fields)
        timeline.append((step, _properties(item)))
    return timeline


def _legend(scene: Scene) -> list[dict[str, str]]:
    entries = [{"line": "dashed", "text": "0-arc"}, {"line": "solid", "text": "1-arc"}]
    fields = [vars(n) for n in scene.nodes] + [c for n in scene.nodes for _, c in n.changes]
    if any(each.get("tint") is not None for each in fields):
        entries.append(
            {"fill": TINTS[0], "border": LINE, "text": "same letter in a layer: symmetric"}
        )
    for name in sorted({each.get("look", "plain") for each in fields}):
        if (look := LOOKS[name]).meaning:
            entries.append({"fill": look.fill, "border": look.border, "text": look.meaning})
    arcs = [vars(a) for a in scene.arcs] + [c for a in scene.arcs for _, c in a.changes]
    if any(each.get("look") == "marked" for each in arcs):
        entries.append({"fill": "#fff", "border": ACCENT, "text": "the path of x"})
    return entries


def payload(scene: Scene) -> dict[str, Any]:
    canvas = Canvas(directed=True)
    # `add_node` and `add_edge` take quadratic time, so the lists are filled directly.
    canvas.nodes = [
        {
            "id": n.id,
            "x": round(n.x, 1),
            "y": round(n.y, 1),
            "details": n.details,
            "looks": _timeline(n),
        }
        for n in scene.nodes
    ]
    canvas.edges = [
        {"id": k, "from": a.source, "dashes": not a.bit and [6, 5], "looks": _timeline(a)}
        | ({"label": a.label} if a.label else {})
        for k, a in enumerate(scene.arcs)
    ]
    canvas.set_options(json.dumps(_OPTIONS))
    nodes, edges, *_, options = canvas.get_network_data()
    places = ascii([[(n.id, n.x, n.y) for n in scene.nodes], scene.steps])
    content = {
        "frame": hashlib.sha256(places.encode()).hexdigest()[:16],
        "nodes": nodes,
        "edges": edges,
        "options": json.loads(options),
        "captions": list(zip(scene.captions, scene.caption_places, strict=False)),
        "box": scene.box,
        "steps": scene.steps,
        "notes": scene.notes,
        "legend": _legend(scene),
    }
    return content | {"digest": hashlib.sha256(json.dumps(content).encode()).hexdigest()[:16]}


def to_html(scene: Scene, title: str) -> str:
    """One file that needs no network."""
    data = json.dumps(payload(scene)).replace("<", "\\u003c")
    return f"""<!doctype html>
<html lang="en"><meta charset="utf-8"><title>{html.escape(title)}</title>
<meta http-equiv="Content-Security-Policy"
 content="default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data:">
<style>body {{ margin: 8px; font-family: sans-serif; background: #fff; --vn-reserved: 20px }}
{asset("viewer.css")}</style>
<div id="picture"></div>
<script>{asset("vis.js")}</script>
<script>{asset("viewer.js")}
showScene(document.getElementById("picture"), {data});</script></html>
"""
