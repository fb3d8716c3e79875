"""Convert scenes to data for the viewer in `web/`, which runs in the app, in notebooks and in HTML
files.
"""

from __future__ import annotations

import hashlib
import html
import json
import re
from dataclasses import replace
from functools import cache
from importlib.resources import files
from typing import Any

from ..scenes.comparison import Panes
from ..scenes.scene import ACCENT, INK, LINE, LOOKS, Arc, Item, LegendEntry, Node, Scene
from .canvas import Canvas

_LAYOUT_SCRIPTS = ("dom", "layout", "lettering", "panes")
_VIEWER_SCRIPTS = ("looks", "camera", "picture", "player", "reasons", "viewer")
_SCREEN_SCRIPTS = ("curve", "editor", "overview", "steppers", "listing", "questions", "glossary")
_STYLES = ("viewer", "overview", "steppers", "lists", "glossary")
_OPTIONS = {
    "autoResize": False,
    "interaction": {"dragNodes": False, "dragView": False, "zoomView": False, "selectable": False},
    "nodes": {"margin": 5, "font": {"face": "Arial", "color": INK}},
}


@cache
def script() -> str:
    """Return all the JavaScript for the browser. Each of its `show…` functions draws one screen.

    pyvis's copy of vis-network gets its own `exports` object, so that it does not register with a
    notebook's module loader.
    """
    library = _vis_network()
    library = library.rpartition("//# sourceMappingURL")[0] or library
    parts = [f"const vis = {{}};\n(function (exports, module) {{\n{library}\n}})(vis, {{}});"]
    parts.append(f"const COLOURS = {json.dumps({'line': LINE, 'lit': ACCENT})};")
    parts += [asset(f"{name}.js") for name in _LAYOUT_SCRIPTS + _VIEWER_SCRIPTS + _SCREEN_SCRIPTS]
    return "\n".join(parts)


def _vis_network() -> str:
    """Return the newest copy of vis-network that pyvis ships. Its folder's name has the version."""
    copies = {
        tuple(map(int, re.findall(r"\d+", folder.name))): folder.joinpath("vis-network.min.js")
        for folder in files("pyvis").joinpath("lib").iterdir()
        if folder.joinpath("vis-network.min.js").is_file()
    }
    return copies[max(copies)].read_text("utf-8")


@cache
def style() -> str:
    return "".join(asset(f"{name}.css") for name in _STYLES)


def asset(name: str) -> str:
    return files(str(__package__).rpartition(".")[0]).joinpath("web", name).read_text("utf-8")


def _properties(item: Item) -> dict[str, Any]:
    """Return the properties with which the browser draws a node or an arc.

    Empty and false values are left out, which halves the size of the data.
    """
    properties: dict[str, Any] = {"hidden": item.hidden, "lit": item.lit}
    if isinstance(item, Node):
        look = LOOKS[item.look]
        properties |= {"texts": item.texts(), "value": item.value, "into": item.into}
        properties |= {"fill": item.fill, "border": look.border, "weight": look.weight}
        properties["shape"] = item.mark and item.mark.shape
    else:
        assert isinstance(item, Arc)
        properties |= {"to": item.target, "width": item.width, "label": item.label}
        properties["unused"] = item.is_unused
    return {name: value for name, value in properties.items() if value}


def _timeline(item: Item) -> list[tuple[int, dict[str, Any]]]:
    """Return how a node or an arc changes in a step-by-step picture.

    Each pair holds a step's number, and all the properties that the item has from that step on.
    """
    looks = {0: _properties(item)}
    for step, fields in item.changes:
        item = replace(item, **fields)
        looks[step] = _properties(item)
    return list(looks.items())


def _reasons(node: Node) -> dict[str, Any]:
    """Return the data with which the browser explains a clicked node, or compares two clicked
    nodes.
    """
    ends = node.value and f"{node.relation} {node.value}"
    reasons: dict[str, Any] = {"why": node.derivation, "name": node.label, "ends": ends}
    reasons = {name: value for name, value in reasons.items() if value}
    return {} if node.kind is None else reasons | {"kind": node.kind}


def _pane(title: str, scene: Scene) -> dict[str, Any]:
    canvas = Canvas(**_OPTIONS)
    rank = {layer[0].layer: k for k, layer in enumerate(scene.layers())}
    for node in scene.nodes:
        more = _reasons(node) | {"title": " ".join(node.details), "looks": _timeline(node)}
        canvas.add_node(node.id, level=rank[node.layer], **more)
    for k, arc in enumerate(scene.arcs):
        canvas.add_arc(arc.source, arc.target, arc.bit, id=k, looks=_timeline(arc))
    nodes, edges, *_, options = canvas.get_network_data()
    return {
        "title": title,
        "nodes": nodes,
        "edges": edges,
        "options": json.loads(options),
        "captions": scene.captions,
        "focus": scene.focus,
        "steady": scene.steady,
    }


def _key(key: LegendEntry) -> dict[str, Any]:
    return {"text": key.text, "style": key.style, "look": key.look and key.look._asdict()}


def payload(picture: Scene | Panes) -> dict[str, Any]:
    """Return the data with which `web/viewer.js` shows a picture, including a digest that
    identifies it.
    """
    scenes, links = ({"": picture}, []) if isinstance(picture, Scene) else picture
    every = list(scenes.values())
    # The last scene's legend entries win. It is the budget-limited one, whose text for the
    # highlighted path is the most specific.
    keys = {key.style or key.text: key for scene in every for key in scene.legend()}
    content = {
        "panes": [_pane(title, scene) for title, scene in scenes.items()],
        "links": links,
        "steps": every[0].steps,
        "hint": every[0].hint,
        "legend": [_key(key) for key in keys.values()],
        "notes": Panes(scenes, links).notes,
    }
    return content | {"digest": hashlib.sha256(json.dumps(content).encode()).hexdigest()[:16]}


def to_html(scene: Scene, title: str) -> str:
    body = '<div id="picture"></div>'
    looks = "body { margin: 8px; font-family: sans-serif; background: #fff; --vn-reserved: 20px }"
    data = json.dumps(payload(scene)).replace("<", "\\u003c")
    code = f'showPicture(document.getElementById("picture"), {data});'
    return page(title, looks + style(), body, script() + code)


def page(title: str, looks: str, body: str, code: str = "") -> str:
    """Return a self-contained HTML page, with the CSS `looks` and the JavaScript `code`.

    The page's security policy forbids it to load anything from the internet.
    """
    return f"""<!doctype html>
<html lang="en"><meta charset="utf-8"><title>{html.escape(title)}</title>
<meta name="viewport" content="width=device-width">
<meta http-equiv="Content-Security-Policy"
 content="default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data:">
<style>{looks}</style>
{body}
<script>{code}</script></html>
"""
