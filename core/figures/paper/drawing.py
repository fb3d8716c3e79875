"""A picture as plain shapes, which `exports.py` writes as SVG or TikZ. All sizes are in points."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from ..scenes.comparison import Panes
from ..scenes.scene import ACCENT, FAINT, LINE, LOOKS, LegendEntry, Look, Scene
from .placement import LINE_HEIGHT, Placement, Point, placement_of, text_width

_STYLES = {0: "dashed", 1: "solid", None: "dotted"}
_ROW, _MARGIN, _GAP = 22, 10, 24
"""The height of a line of text, the margin at the edge, and the gap between two pictures."""
_LEAST_WIDTH = 520
"""The least width, in points, at which a paragraph is wrapped."""


class Stroke(NamedTuple):
    points: tuple[Point, Point, Point]
    """The start, the control point and the end of the curve."""
    style: str
    colour: str
    width: float


class RoundedRectangle(NamedTuple):
    centre: Point
    size: Point
    look: Look


class Text(NamedTuple):
    place: Point
    words: str
    style: str = ""
    """The font style: "" for plain text, "caption" or "bold"."""
    anchor: str = "middle"
    """The part of the text that is at `place`: "middle", "start" or "end"."""


@dataclass
class Drawing:
    width: float = 0
    height: float = 0
    areas: list[list[Point]] = field(default_factory=list)
    """The shaded polygons, each as a list of its corners."""
    strokes: list[Stroke] = field(default_factory=list)
    boxes: list[RoundedRectangle] = field(default_factory=list)
    texts: list[Text] = field(default_factory=list)

    def line(self, start: Point, end: Point, colour: str, width: float, style: str) -> None:
        middle = (start[0] + end[0]) / 2, (start[1] + end[1]) / 2
        self.strokes.append(Stroke((start, middle, end), style, colour, width))

    def put(self, other: Drawing, left: float, top: float) -> None:
        def moved(point: Point) -> Point:
            return point[0] + left, point[1] + top

        self.areas += [[moved(point) for point in area] for area in other.areas]
        for stroke in other.strokes:
            start, control, end = map(moved, stroke.points)
            self.strokes.append(stroke._replace(points=(start, control, end)))
        self.boxes += [box._replace(centre=moved(box.centre)) for box in other.boxes]
        self.texts += [text._replace(place=moved(text.place)) for text in other.texts]
        self.width = max(self.width, left + other.width)
        self.height = max(self.height, top + other.height)


def beside(*parts: Drawing) -> Drawing:
    whole = Drawing()
    for part in parts:
        whole.put(part, whole.width and whole.width + _GAP, 0)
    return whole


def stacked(*parts: Drawing) -> Drawing:
    whole = Drawing()
    for part in parts:
        whole.put(part, 0, whole.height)
    return whole


def paragraph(text: str, width: float = 0, style: str = "") -> Drawing:
    lines = [""]
    for word in text.split():
        if lines[-1] and text_width(f"{lines[-1]} {word}") > max(width, _LEAST_WIDTH):
            lines.append("")
        lines[-1] = f"{lines[-1]} {word}".strip()
    drawing = Drawing(2 * _MARGIN + max(map(text_width, lines)), _ROW * len(lines) if text else 0)
    for k, line in enumerate(filter(None, lines)):
        drawing.texts.append(Text((_MARGIN, _ROW * (k + 0.5)), line, style, "start"))
    return drawing


def headed(heading: Sequence[str], drawing: Drawing) -> Drawing:
    """Return the drawing with the lines of `heading` above it. The first line is bold."""
    lines = [paragraph(line, drawing.width, "" if k else "bold") for k, line in enumerate(heading)]
    return stacked(Drawing(0, _MARGIN / 2), *lines, drawing, Drawing(0, _MARGIN))


def legend(keys: Sequence[LegendEntry], width: float = 0) -> Drawing:
    rows = []
    for key in keys:
        if not key.style and not key.look:
            rows.append(paragraph(key.text, width))
            continue
        row, y = Drawing(48 + text_width(key.text) + _MARGIN, _ROW), _ROW / 2
        if key.look:
            row.boxes.append(RoundedRectangle((25, y), (30, 14), key.look))
        else:
            pens = {"lit": (ACCENT, 4.0, "solid"), "faint": (FAINT, 1.3, "solid")}
            row.line((_MARGIN, y), (40, y), *pens.get(key.style, (LINE, 1.3, key.style)))
        row.texts.append(Text((48, y), key.text, anchor="start"))
        rows.append(row)
    return stacked(*rows)


def scenes_of(picture: Scene | Panes) -> dict[str, Scene]:
    return {"": picture} if isinstance(picture, Scene) else picture.scenes


def drawing_of(picture: Scene | Panes, among: Sequence[Scene] = ()) -> Drawing:
    """Draw a scene (a picture of one network) or several scenes side by side, for printing.

    The legend and the notes go underneath, and a single scene also gets its heading. All networks
    run in the same direction, down or across the page. The direction is chosen to fit the scenes in
    `among`, or by default the scenes in `picture`.
    """
    scenes = scenes_of(picture)
    among = among or list(scenes.values())
    panes = [stacked(paragraph(title), _network(scene, among)) for title, scene in scenes.items()]
    networks = beside(*panes)
    keys = {key.style or key.text: key for scene in scenes.values() for key in scene.legend()}
    notes = map(LegendEntry, Panes(scenes, []).notes)
    whole = stacked(networks, legend([*keys.values(), *notes], networks.width))
    return headed(picture.heading if isinstance(picture, Scene) else [], whole)


def _network(scene: Scene, among: Sequence[Scene]) -> Drawing:
    places = placement_of(scene, among)
    drawing = Drawing(*places.size)
    for place, caption in zip(places.captions, scene.captions, strict=True):
        drawing.texts.append(Text(place, caption, "caption"))
    _add_arcs(drawing, scene, places)
    for node in scene.nodes:
        (x, y), size = places.nodes[node.id], places.size_of(node)
        if node.lit:
            ring = size[0] + 8, size[1] + 8
            drawing.boxes.append(RoundedRectangle((x, y), ring, Look(ACCENT, ACCENT, 1, "")))
        drawing.boxes.append(
            RoundedRectangle((x, y), size, LOOKS[node.look]._replace(fill=node.fill))
        )
        lines = places.lines(node)
        for k, line in enumerate(filter(None, lines)):
            drawing.texts.append(Text((x, y + LINE_HEIGHT * (k - (len(lines) - 1) / 2)), line))
    return drawing


def _add_arcs(drawing: Drawing, scene: Scene, places: Placement) -> None:
    """Draw the scene's arcs. Two arcs between the same nodes are bent apart, so that both are
    visible.
    """
    nodes = {node.id: node for node in scene.nodes}
    ends = {(arc.source, arc.target, arc.bit) for arc in scene.arcs}
    for arc in scene.arcs:
        x0, y0 = places.port(nodes[arc.source], leaving=True)
        x1, y1 = places.port(nodes[arc.target], leaving=False)
        bend = 0.0
        if arc.bit is not None and (arc.source, arc.target, 1 - arc.bit) in ends:
            bend = (18 if arc.bit else -18) / math.dist((x0, y0), (x1, y1))
        middle = (x0 + x1) / 2 + bend * (y1 - y0), (y0 + y1) / 2 - bend * (x1 - x0)
        colour, width = (ACCENT, 4.0) if arc.lit else (FAINT if arc.is_unused else LINE, 1.3)
        points = (x0, y0), middle, (x1, y1)
        drawing.strokes.append(Stroke(points, _STYLES[arc.bit], colour, arc.width or width))
        if arc.label:
            size = text_width(arc.label) + 4, LINE_HEIGHT
            drawing.boxes.append(RoundedRectangle(middle, size, Look("#ffffff", "#ffffff", 1, "")))
            drawing.texts.append(Text(middle, arc.label))
