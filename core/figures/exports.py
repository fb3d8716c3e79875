"""A network as a file to take away. It has its legend, and says so if anything is left out."""

from __future__ import annotations

import html
import math
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from ..errors import TooLargeError
from ..network.network import Network
from ..views.networks import View
from .interactive import to_html
from .networks import network_scene
from .outline import FILE, outline_of
from .placement import LINE_HEIGHT, Point, placement_of, text_width
from .scene import ACCENT, INK, LINE, LOOKS, Key, Look, Scene
from .typeset import latex_text

_TEX_SIGNS = {"−": "$-$", "…": r"\ldots{}", "φ": r"$\phi$", "≤": r"$\le$", "≥": r"$\ge$"}
_TEX_SIGNS |= {"→": r"$\to$", "✕": r"$\times$", "▲": r"$\blacktriangle$", "■": r"$\blacksquare$"}
_TEX_SIGNS |= {"◆": r"$\blacklozenge$", "★": r"$\bigstar$", "▼": r"$\blacktriangledown$"}
_TEX_POINTS = 9_000
"""TeX stops at 16,383 points."""
_MOST_GRAPH_NODES = 500_000
"""NetworkX holds each node as Python objects, so more would fill the memory."""
_STYLES = {0: "dashed", 1: "solid", None: "dotted"}
_DASHES = {"dashed": "6 5", "solid": "none", "dotted": "2 4"}
_LEGEND_ROW = 22
"""Its height, in points."""


class _Stroke(NamedTuple):
    points: tuple[Point, Point, Point]
    """The start, the control point and the end."""
    style: str
    colour: str
    width: float


class _Box(NamedTuple):
    centre: Point
    size: Point
    look: Look


class _Text(NamedTuple):
    centre: Point
    words: str
    caption: bool = False


class _Drawing:
    """A scene as plain shapes, with its legend and notes underneath."""

    def __init__(self, scene: Scene) -> None:
        self.places = placement_of(scene)
        self.width, self.height = self.places.size
        self.strokes: list[_Stroke] = []
        self.boxes: list[_Box] = []
        captions = zip(self.places.captions, scene.captions, strict=True)
        self.texts = [_Text(place, caption, caption=True) for place, caption in captions]
        self.add_arcs(scene)
        for node in scene.nodes:
            (x, y), size = self.places.nodes[node.id], self.places.size_of(node)
            if node.lit:
                ring = size[0] + 8, size[1] + 8
                self.boxes.append(_Box((x, y), ring, Look(ACCENT, ACCENT, 1, "")))
            self.boxes.append(_Box((x, y), size, LOOKS[node.look]._replace(fill=node.fill)))
            lines = self.places.lines(node)
            for k, line in enumerate(filter(None, lines)):
                self.texts.append(_Text((x, y + LINE_HEIGHT * (k - (len(lines) - 1) / 2)), line))
        for key in [*scene.legend(), *map(Key, scene.notes)]:
            self.add_key(key)
        self.height += 8

    def add_arcs(self, scene: Scene) -> None:
        """Twin arcs bend apart."""
        nodes = {node.id: node for node in scene.nodes}
        ends = {(arc.source, arc.target, arc.bit) for arc in scene.arcs}
        for arc in scene.arcs:
            x0, y0 = self.places.port(nodes[arc.source], leaving=True)
            x1, y1 = self.places.port(nodes[arc.target], leaving=False)
            bend = 0.0
            if arc.bit is not None and (arc.source, arc.target, 1 - arc.bit) in ends:
                bend = (18 if arc.bit else -18) / math.dist((x0, y0), (x1, y1))
            middle = (x0 + x1) / 2 + bend * (y1 - y0), (y0 + y1) / 2 - bend * (x1 - x0)
            colour, width = (ACCENT, 4.0) if arc.lit else (LINE, 1.3)
            points = (x0, y0), middle, (x1, y1)
            self.strokes.append(_Stroke(points, _STYLES[arc.bit], colour, arc.width or width))
            if arc.label:
                size = text_width(arc.label) + 4, LINE_HEIGHT
                self.boxes.append(_Box(middle, size, Look("#ffffff", "#ffffff", 1, "")))
                self.texts.append(_Text(middle, arc.label))

    def add_key(self, key: Key) -> None:
        y, width = self.height + _LEGEND_ROW / 2, text_width(key.text)
        line = (10, y), (25, y), (40, y)
        if key.style == "lit":
            self.strokes.append(_Stroke(line, "solid", ACCENT, 4))
        elif key.style:
            self.strokes.append(_Stroke(line, key.style, LINE, 1.3))
        elif key.look:
            self.boxes.append(_Box((25, y), (30, 14), key.look))
        left = 48 if key.style or key.look else 10
        self.texts.append(_Text((left + width / 2, y), key.text))
        self.width, self.height = max(self.width, left + width + 10), self.height + _LEGEND_ROW


def to_svg(scene: Scene) -> str:
    drawing = _Drawing(scene)
    width, height = f"{drawing.width:.0f}", f"{drawing.height:.0f}"
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
        f'viewBox="0 0 {width} {height}" font-family="Arial, sans-serif" font-size="14" '
        f'text-anchor="middle" fill="{INK}">',
        f'<rect width="{width}" height="{height}" fill="#fff"/>',
    ]
    for points, style, colour, thickness in drawing.strokes:
        path = "M{} Q{} {}".format(*(f"{x:.1f},{y:.1f}" for x, y in points))
        parts.append(
            f'<path d="{path}" fill="none" stroke="{colour}" stroke-width="{thickness:.1f}" '
            f'stroke-dasharray="{_DASHES[style]}"/>'
        )
    for (x, y), (across, down), look in drawing.boxes:
        parts.append(
            f'<rect x="{x - across / 2:.1f}" y="{y - down / 2:.1f}" width="{across:.1f}" '
            f'height="{down}" rx="7" fill="{look.fill}" stroke="{look.border}" '
            f'stroke-width="{look.weight}"/>'
        )
    for (x, y), words, caption in drawing.texts:
        safe = html.escape("".join(filter(str.isprintable, words)))
        slant = ' font-style="italic" font-weight="bold"' if caption else ""
        parts.append(f'<text x="{x:.1f}" y="{y + 5:.1f}"{slant}>{safe}</text>')
    return "\n".join([*parts, "</svg>", ""])


def to_tikz(scene: Scene) -> str:
    """A whole document for pdflatex."""
    drawing = _Drawing(scene)
    scale = min(0.7, _TEX_POINTS / max(drawing.width, drawing.height))
    width, height = drawing.width * scale + 40, drawing.height * scale + 50
    colours = {stroke.colour for stroke in drawing.strokes}
    colours |= {colour for box in drawing.boxes for colour in (box.look.fill, box.look.border)}
    parts = [
        r"\documentclass{article}",
        rf"\usepackage[paperwidth={width:.0f}pt,paperheight={height:.0f}pt,margin=10pt]{{geometry}}",
        r"\usepackage{amssymb,tikz}",
        r"\pagestyle{empty}",
        *(rf"\definecolor{{vn{c[1:]}}}{{HTML}}{{{c[1:].upper()}}}" for c in sorted(colours)),
        r"\begin{document}\noindent",
        rf"\begin{{tikzpicture}}[font=\footnotesize,every node/.style={{scale={scale / 0.7:.3f}}}]",
        *_tikz_shapes(drawing, scale),
    ]
    return "\n".join([*parts, r"\end{tikzpicture}", r"\end{document}", ""])


def _tikz_shapes(drawing: _Drawing, scale: float) -> Iterator[str]:
    def at(x: float, y: float) -> str:
        return f"({x * scale:.1f}pt,{-y * scale:.1f}pt)"

    for (start, middle, end), style, colour, width in drawing.strokes:
        pen = f"{style},vn{colour[1:]},line width={width * scale:.2f}pt"
        yield rf"\draw[{pen}] {at(*start)} .. controls {at(*middle)} .. {at(*end)};"
    for (x, y), (across, down), look in drawing.boxes:
        pen = f"vn{look.border[1:]},fill=vn{look.fill[1:]},line width={look.weight * scale:.2f}pt"
        corners = at(x - across / 2, y - down / 2), at(x + across / 2, y + down / 2)
        yield rf"\draw[{pen},rounded corners={5 * scale:.1f}pt] {' rectangle '.join(corners)};"
    for centre, words, caption in drawing.texts:
        slant = r"\itshape " if caption else ""
        yield rf"\node at {at(*centre)} {{{slant}{_tex(words)}}};"


def _tex(words: str) -> str:
    """Other letters outside ASCII are written as their code points."""
    return "".join(
        _TEX_SIGNS.get(c, c if c.isascii() else f"U+{ord(c):04X}") for c in latex_text(words)
    )


def to_graphml(network: Network) -> str:
    import networkx

    if network.nodes > _MOST_GRAPH_NODES:
        raise TooLargeError(f"GraphML is limited to {_MOST_GRAPH_NODES:,} nodes. Set a budget.")
    lines = networkx.generate_graphml(network.to_networkx())
    return "\n".join("".join(filter(str.isprintable, line)) for line in lines) + "\n"


EXPORTS: dict[str, Callable[[Network, Scene], str]] = {
    "html": lambda network, scene: to_html(scene, network.form.problem.title),
    "svg": lambda network, scene: to_svg(scene),
    "tex": lambda network, scene: to_tikz(scene),
    "graphml": lambda network, scene: to_graphml(network),
}


def whole_scene(view: View, **looks: Any) -> Scene:
    """Nothing folds, and a file holds more than a screen. `looks` are those of `network_scene`."""
    return network_scene(view, outline_of(view.network, room=FILE), **looks)
