"""Scenes as pyvis data, for the viewer in `web/`: in the app, a notebook or an HTML file."""

from __future__ import annotations

import hashlib
import html
import json
from dataclasses import replace
from functools import cache
from importlib.resources import files
from typing import Any

from ..network.canvas import Canvas
from .comparison import Panes
from .scene import ACCENT, INK, LINE, LOOKS, Arc, Item, Key, Node, Scene

_LAYOUT_SCRIPTS = ("dom", "layout", "lettering", "panes")
_VIEWER_SCRIPTS = ("looks", "camera", "picture", "player", "viewer", "curve", "editor", "overview")
_OPTIONS = {
    "autoResize": False,
    "interaction": {"dragNodes": False, "dragView": False, "zoomView": False, "selectable": False},
    "nodes": {"margin": 5, "font": {"face": "Arial", "color": INK}},
}


@cache
def script() -> str:
    """All of the browser's code. It defines `showPicture` and `showOverview`.

    pyvis's copy of vis-network is given an `exports` of its own, which keeps it away from a
    notebook's module loader.
    """
    library = files("pyvis").joinpath("lib/vis-9.1.2/vis-network.min.js").read_text("utf-8")
    library = library.rpartition("//# sourceMappingURL")[0] or library
    parts = [f"const vis = {{}};\n(function (exports, module) {{\n{library}\n}})(vis, {{}});"]
    parts.append(f"const COLOURS = {json.dumps({'line': LINE, 'lit': ACCENT})};")
    parts += [_asset(f"{name}.js") for name in _LAYOUT_SCRIPTS + _VIEWER_SCRIPTS]
    return "\n".join(parts)


@cache
def style() -> str:
    return _asset("viewer.css") + _asset("overview.css")


def _asset(name: str) -> str:
    return files(__package__).joinpath("web", name).read_text("utf-8")


def _properties(item: Item) -> dict[str, Any]:
    """Whatever is empty or false is left out, which halves the size."""
    properties: dict[str, Any] = {"hidden": item.hidden, "lit": item.lit}
    if isinstance(item, Node):
        look = LOOKS[item.look]
        properties |= {"texts": item.texts(), "value": item.value, "into": item.into}
        properties |= {"fill": item.fill, "border": look.border, "weight": look.weight}
        properties["shape"] = item.mark and item.mark.shape
    else:
        assert isinstance(item, Arc)
        properties |= {"to": item.target, "width": item.width, "label": item.label}
    return {name: value for name, value in properties.items() if value}


def _timeline(item: Item) -> list[tuple[int, dict[str, Any]]]:
    """Each entry is the item's whole look from that step on."""
    looks = {0: _properties(item)}
    for step, fields in item.changes:
        item = replace(item, **fields)
        looks[step] = _properties(item)
    return list(looks.items())


def _pane(title: str, scene: Scene) -> dict[str, Any]:
    canvas = Canvas(**_OPTIONS)
    rank = {layer[0].layer: k for k, layer in enumerate(scene.layers())}
    for node in scene.nodes:
        details = " ".join(node.details)
        canvas.add_node(node.id, level=rank[node.layer], title=details, looks=_timeline(node))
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


def _key(key: Key) -> dict[str, Any]:
    return {"text": key.text, "style": key.style, "look": key.look and key.look._asdict()}


def payload(picture: Scene | Panes) -> dict[str, Any]:
    scenes, links = ({"": picture}, []) if isinstance(picture, Scene) else picture
    every = list(scenes.values())
    # The last scene is the budget-limited one, which knows best what its lit path is.
    keys = {key.style or key.text: key for scene in every for key in scene.legend()}
    content = {
        "panes": [_pane(title, scene) for title, scene in scenes.items()],
        "links": links,
        "steps": every[0].steps,
        "legend": [_key(key) for key in keys.values()],
        "notes": _notes(scenes),
    }
    return content | {"digest": hashlib.sha256(json.dumps(content).encode()).hexdigest()[:16]}


def to_html(scene: Scene, title: str) -> str:
    """One file that needs no network."""
    data = json.dumps(payload(scene)).replace("<", "\\u003c")
    return f"""<!doctype html>
<html lang="en"><meta charset="utf-8"><title>{html.escape(title)}</title>
<meta name="viewport" content="width=device-width">
<meta http-equiv="Content-Security-Policy"
 content="default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data:">
<style>body {{ margin: 8px; font-family: sans-serif; background: #fff; --vn-reserved: 20px }}
{style()}</style>
<div id="picture"></div>
<script>{script()}
showPicture(document.getElementById("picture"), {data});</script></html>
"""


def _notes(scenes: dict[str, Scene]) -> list[str]:
    """A note names its pane, unless all panes have it."""
    notes = []
    for title, scene in scenes.items():
        for note in scene.notes:
            is_shared = all(note in other.notes for other in scenes.values())
            named = f"{title.partition(':')[0]}: {note[0].lower()}{note[1:]}"
            notes.append(note if is_shared else named)
    return list(dict.fromkeys(notes))
