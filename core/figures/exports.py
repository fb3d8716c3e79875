"""A network as a file to take away."""

from __future__ import annotations

import html
import math
from collections.abc import Callable, Iterator

from ..errors import TooLargeError
from ..explore import view_of
from ..network import Network
from .interactive import to_html
from .networks import network_scene
from .scene import ACCENT, INK, LINE, LOOKS, Arc, Scene
from .typeset import latex_text

_TEX_SIGNS = {"−": "$-$", "…": r"\ldots{}", "φ": r"$\phi$", "≤": r"$\le$", "≥": r"$\ge$"}
_TEX_SIGNS |= {"·": r"$\cdot$", "→": r"$\to$", "✕": r"$\times$"}
_TEX_POINTS = 9_000
"""TeX stops at 16,383 points."""
_MOST_GRAPH_NODES = 500_000

Point = tuple[float, float]


def _curves(scene: Scene) -> Iterator[tuple[Arc, Point, Point, Point]]:
    """Each arc with its start, control point and end. Twin arcs bend apart."""
    place, doubled = {node.id: (node.x, node.y) for node in scene.nodes}, scene.doubled()
    for arc in scene.arcs:
        (x0, y0), (x1, y1) = place[arc.source], place[arc.target]
        bend = (18.0 if arc.bit else -18.0) * ((arc.source, arc.target) in doubled)
        bend /= math.dist((x0, y0), (x1, y1))
        middle = ((x0 + x1) / 2 + bend * (y1 - y0), (y0 + y1) / 2 - bend * (x1 - x0))
        yield arc, (x0, y0), middle, (x1, y1)


def to_svg(scene: Scene) -> str:
    def text(x: float, y: float, words: str, style: str = "") -> str:
        safe = html.escape("".join(c for c in words if c.isprintable()))
        return f'<text x="{x:.1f}" y="{y + 5:.1f}"{style}>{safe}</text>'

    left, top, right, bottom = scene.box
    size = f'width="{right - left:.0f}" height="{bottom - top:.0f}"'
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" {size} viewBox="{left:.0f} {top:.0f} '
        f'{right - left:.0f} {bottom - top:.0f}" font-family="Arial, sans-serif" font-size="14" '
        f'text-anchor="middle" fill="{INK}">',
        f'<rect x="{left:.0f}" y="{top:.0f}" {size} fill="#fff"/>',
    ]
    for arc, *points in _curves(scene):
        path = "M{} Q{} {}".format(*(f"{x:.1f},{y:.1f}" for x, y in points))
        stroke = (
            f'stroke="{ACCENT if arc.look == "marked" else LINE}" stroke-width="{arc.width:.1f}"'
        )
        dashes = "" if arc.bit else ' stroke-dasharray="6 5"'
        parts.append(f'<path d="{path}" fill="none" {stroke}{dashes}/>')
    for node in scene.nodes:
        (width, height), look, lines = node.size, LOOKS[node.look], node.lines()
        parts.append(
            f'<rect x="{node.x - width / 2:.1f}" y="{node.y - height / 2:.1f}" width="{width:.1f}" '
            f'height="{height}" rx="6" fill="{node.fill}" stroke="{look.border}" '
            f'stroke-width="{look.weight}"/>'
        )
        parts += [
            text(node.x, node.y + 15 * (k - (len(lines) - 1) / 2), s) for k, s in enumerate(lines)
        ]
    for caption, place in zip(scene.captions, scene.caption_places, strict=False):
        parts.append(text(*place, caption, ' font-style="italic" font-weight="bold"'))
    parts += [text((left + right) / 2, top + 12, note) for note in scene.notes]
    return "\n".join([*parts, "</svg>", ""])


def to_tikz(scene: Scene) -> str:
    """A whole document for pdflatex. Letters outside ASCII are written as their code points."""

    def text(words: str) -> str:
        marks = (
            _TEX_SIGNS.get(c, c if c.isascii() else f"U+{ord(c):04X}") for c in latex_text(words)
        )
        return "{" + "".join(marks) + "}"

    left, top, right, bottom = scene.box
    scale = min(0.7, _TEX_POINTS / max(right - left, bottom - top))

    def at(x: float, y: float) -> str:
        return f"({x * scale:.1f}pt,{-y * scale:.1f}pt)"

    width, height = (right - left) * scale + 40, (bottom - top) * scale + 50
    page = f"paperwidth={width:.0f}pt,paperheight={height:.0f}pt"
    fills = sorted({node.fill[1:].upper() for node in scene.nodes})
    parts = [r"\documentclass{article}", rf"\usepackage[{page},margin=10pt]{{geometry}}"]
    parts += [r"\usepackage{tikz}", r"\pagestyle{empty}", r"\begin{document}\noindent"]
    parts += [rf"\definecolor{{vn{fill}}}{{HTML}}{{{fill}}}" + "%" for fill in fills]
    parts.append(r"\begin{tikzpicture}[font=\footnotesize,")
    parts.append(rf"  every node/.style={{scale={scale / 0.7:.3f}}},")
    parts.append(r"  state/.style={draw,rounded corners=3pt,align=center,inner sep=3pt}]")
    for arc, start, middle, end in _curves(scene):
        style = "solid" if arc.bit else "dashed"
        parts.append(rf"\draw[{style}] {at(*start)} .. controls {at(*middle)} .. {at(*end)};")
    for node in scene.nodes:
        style = f"state,fill=vn{node.fill[1:].upper()}" + ",very thick" * (node.look != "plain")
        label = r"\\".join(map(text, node.lines()))
        parts.append(rf"\node[{style}] at {at(node.x, node.y)} {{{label}}};")
    for caption, place in zip(scene.captions, scene.caption_places, strict=False):
        parts.append(rf"\node at {at(*place)} {{\itshape {text(caption)}}};")
    parts += [rf"\node at {at((left + right) / 2, top + 12)} {text(note)};" for note in scene.notes]
    return "\n".join([*parts, r"\end{tikzpicture}", r"\end{document}", ""])


def to_graphml(network: Network) -> str:
    import networkx

    if network.nodes > _MOST_GRAPH_NODES:
        raise TooLargeError(f"GraphML is limited to {_MOST_GRAPH_NODES:,} nodes. Set a budget.")
    lines = networkx.generate_graphml(network.to_networkx())
    return "\n".join("".join(filter(str.isprintable, line)) for line in lines) + "\n"


EXPORTS: dict[str, Callable[[Network, Scene], str]] = {
    "html": lambda network, scene: to_html(scene, network.form.problem.name),
    "svg": lambda network, scene: to_svg(scene),
    "tex": lambda network, scene: to_tikz(scene),
    "graphml": lambda network, scene: to_graphml(network),
}


def whole_scene(network: Network) -> Scene:
    return network_scene(view_of(network), symmetry=network.kind == "state")
