"""Write pictures as files. Each picture has its legend, and says so if it leaves anything out."""

from __future__ import annotations

import html
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

from ...errors import TooLargeError
from ...formats.archives import pack
from ...network.network import Network
from ...views.networks import View
from ..scenes.networks import network_scene
from ..scenes.outline import FILE, outline_of
from ..scenes.scene import INK, Scene
from ..screens.interactive import to_html
from .drawing import Drawing, drawing_of
from .printed import budget_and_bound, title_of
from .tex_letters import tex_text

_TEX_POINTS = 9_000
"""The greatest width or height of a TikZ picture, in points. TeX cannot handle lengths above 16,383
points.
"""
_MOST_GRAPH_NODES = 500_000
"""The most nodes in a GraphML export. NetworkX stores each node as Python objects, so more would
fill the memory.
"""
_DASHES = {"dashed": "6 5", "solid": "none", "dotted": "2 4"}
_SHADE = "#e6e8eb"
_SVG_STYLES = {"caption": ' font-style="italic" font-weight="bold"', "bold": ' font-weight="bold"'}
_TEX_STYLES = {"caption": r"\itshape ", "bold": r"\bfseries "}
_TEX_ANCHORS = {"start": "[anchor=west,inner sep=0]", "end": "[anchor=east,inner sep=0]"}


def to_svg(drawing: Drawing) -> str:
    width, height = f"{drawing.width:.0f}", f"{drawing.height:.0f}"
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
        f'viewBox="0 0 {width} {height}" font-family="Arial, sans-serif" font-size="14" '
        f'text-anchor="middle" fill="{INK}">',
        f'<rect width="{width}" height="{height}" fill="#fff"/>',
    ]
    for area in drawing.areas:
        corners = " ".join(f"{x:.1f},{y:.1f}" for x, y in area)
        parts.append(f'<polygon points="{corners}" fill="{_SHADE}"/>')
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
    for (x, y), words, style, anchor in drawing.texts:
        safe = html.escape("".join(filter(str.isprintable, words)))
        looks = _SVG_STYLES.get(style, "") + f' text-anchor="{anchor}"' * (anchor != "middle")
        parts.append(f'<text x="{x:.1f}" y="{y + 5:.1f}"{looks}>{safe}</text>')
    return "\n".join([*parts, "</svg>", ""])


def to_tikz(*drawings: Drawing) -> str:
    """Return a complete document for pdflatex, with a page for each drawing."""
    width, height = max(each.width for each in drawings), max(each.height for each in drawings)
    scale = min(0.7, _TEX_POINTS / max(width, height))
    width, height = width * scale + 40, height * scale + 50
    colours = {_SHADE}
    for drawing in drawings:
        colours |= {stroke.colour for stroke in drawing.strokes}
        colours |= {colour for box in drawing.boxes for colour in (box.look.fill, box.look.border)}
    parts = [
        r"\documentclass{article}",
        rf"\usepackage[paperwidth={width:.0f}pt,paperheight={height:.0f}pt,margin=10pt]{{geometry}}",
        r"\usepackage{amssymb,tikz}",
        r"\pagestyle{empty}",
        *(rf"\definecolor{{vn{c[1:]}}}{{HTML}}{{{c[1:].upper()}}}" for c in sorted(colours)),
        r"\begin{document}",
    ]
    options = rf"font=\footnotesize,every node/.style={{scale={scale / 0.7:.3f}}}"
    for drawing in drawings:
        parts.append(rf"\noindent\begin{{tikzpicture}}[{options}]")
        parts += [*_tikz_shapes(drawing, scale), r"\end{tikzpicture}\newpage"]
    return "\n".join([*parts, r"\end{document}", ""])


def _tikz_shapes(drawing: Drawing, scale: float) -> Iterator[str]:
    def at(x: float, y: float) -> str:
        return f"({x * scale:.1f}pt,{-y * scale:.1f}pt)"

    for area in filter(None, drawing.areas):
        yield rf"\fill[vn{_SHADE[1:]}] {' -- '.join(at(*point) for point in area)} -- cycle;"
    for (start, middle, end), style, colour, width in drawing.strokes:
        pen = f"{style},vn{colour[1:]},line width={width * scale:.2f}pt"
        yield rf"\draw[{pen}] {at(*start)} .. controls {at(*middle)} .. {at(*end)};"
    for (x, y), (across, down), look in drawing.boxes:
        pen = f"vn{look.border[1:]},fill=vn{look.fill[1:]},line width={look.weight * scale:.2f}pt"
        corners = at(x - across / 2, y - down / 2), at(x + across / 2, y + down / 2)
        radius = min(5, across / 2, down / 2) * scale
        yield rf"\draw[{pen},rounded corners={radius:.1f}pt] {' rectangle '.join(corners)};"
    for place, words, style, anchor in drawing.texts:
        text = _TEX_STYLES.get(style, "") + tex_text(words)
        yield rf"\node{_TEX_ANCHORS.get(anchor, '')} at {at(*place)} {{{text}}};"


def as_zip(screens: Mapping[str, Sequence[Drawing]]) -> bytes:
    """Return a zip archive of the drawings, which `screens` groups by the app screen they show.

    The archive has one TikZ document for each screen, and one SVG file for each drawing.
    """
    files = {}
    for name, drawings in screens.items():
        files[f"{name}.tex"] = to_tikz(*drawings).encode()
        for step, drawing in enumerate(drawings, 1):
            stem = f"{name}-{step:03}" if len(drawings) > 1 else name
            files[f"{stem}.svg"] = to_svg(drawing).encode()
    return pack(files)


def to_graphml(network: Network) -> str:
    import networkx

    if network.nodes > _MOST_GRAPH_NODES:
        raise TooLargeError(f"GraphML is limited to {_MOST_GRAPH_NODES:,} nodes. Set a budget.")
    lines = networkx.generate_graphml(network.to_networkx())
    return "\n".join("".join(filter(str.isprintable, line)) for line in lines) + "\n"


EXPORTS: dict[str, Callable[[Network, Scene], str]] = {
    "html": lambda network, scene: to_html(scene, network.form.problem.title),
    "svg": lambda network, scene: to_svg(drawing_of(scene)),
    "tex": lambda network, scene: to_tikz(drawing_of(scene)),
    "graphml": lambda network, scene: to_graphml(network),
}


def export_scene(view: View, **looks: Any) -> Scene:
    """Return the picture of a view's network for export to a file, with a heading.

    Unlike on a screen, consecutive layers in which no node branches are drawn one by one, and the
    size limits are larger. `looks` are keyword arguments for `network_scene`.
    """
    scene = network_scene(view, outline_of(view.network, room=FILE), **looks)
    scene.heading = [title_of(view.network.form.stated)]
    if view.bound is not None or view.network.exact:
        scene.heading.append(budget_and_bound(view.bound))
    return scene
