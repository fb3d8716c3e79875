"""Convert one of valuenet's plotly charts to a `Drawing`, for SVG and TikZ files and published
notebooks.

Only the features that these charts use are supported: lines, markers, box plots, a shaded region,
horizontal reference lines and annotations.
"""

from __future__ import annotations

import html
import itertools
import math
from typing import Any

import plotly.graph_objects as go

from ...problem.words import number
from ..scenes.scene import LINE, Look
from .drawing import Drawing, RoundedRectangle, Text, paragraph, stacked
from .placement import Point, text_width

_WIDTH, _HEIGHT, _TOP = 400, 260, 12
"""The width and the height of the area within the axes, and the margin above it, in points."""
_ROW = 24
"""The least height of a category on the vertical axis, and the height of a legend's entry."""
_TICKS, _SPARE = 5, 0.12
"""The approximate number of ticks on an axis, and the free space at each end of the axis, as a
share of the values' range.
"""
_STYLES = {"dash": "dashed", "dot": "dotted"}
_ANCHORS = {"left": "start", "right": "end"}
_OUTLINES: dict[str, list[list[Point]]] = {
    "square": [[(-0.8, -0.8), (0.8, -0.8), (0.8, 0.8), (-0.8, 0.8), (-0.8, -0.8)]],
    "diamond": [[(0, -1), (1, 0), (0, 1), (-1, 0), (0, -1)]],
    "triangle-up": [[(0, -1), (1, 0.7), (-1, 0.7), (0, -1)]],
    "triangle-down": [[(0, 1), (1, -0.7), (-1, -0.7), (0, 1)]],
    "x": [[(-0.8, -0.8), (0.8, 0.8)], [(-0.8, 0.8), (0.8, -0.8)]],
    "cross": [[(-1, 0), (1, 0)], [(0, -1), (0, 1)]],
}
"""The lines of each symbol, for a radius of 1. Any other symbol is drawn as a dot."""


class _Axis:
    """A chart's axis, which holds either numbers or categories. Categories are listed from the top
    down.
    """

    def __init__(self, axis: Any, values: list[Any]) -> None:
        self.title, self._is_log = html.unescape(axis.title.text or ""), axis.type == "log"
        self._is_percent = "%" in (axis.tickformat or "")
        self.categories = list(dict.fromkeys(values)) if axis.type == "category" else []
        scaled = [self._scaled(value) for value in values] or [0.0]
        spare = 0.6 if self.categories else _SPARE * (max(scaled) - min(scaled)) or 1
        least = 0 if axis.rangemode == "tozero" else min(scaled)
        if axis.rangemode == "tozero":
            spare = _SPARE / 3 * (max(scaled) or 1)
        ends = axis.range or (least - spare, max(scaled) + spare)
        self.low, self.high = float(ends[0]), float(ends[1])
        self.ticks = self.categories or list(axis.tickvals or self._round_ticks())

    def _scaled(self, value: Any) -> float:
        if self.categories:
            return -self.categories.index(value)
        return math.log10(value) if self._is_log else float(value)

    def _round_ticks(self) -> list[float]:
        if self._is_log:
            factors = (1, 2, 5) if self.high - self.low < 3 else (1,)
            powers = range(math.floor(self.low), math.ceil(self.high) + 1)
            ticks = [factor * 10.0**power for power in powers for factor in factors]
            return [tick for tick in ticks if 0 <= self.share(tick) <= 1]
        rough = (self.high - self.low) / _TICKS
        unit = 10 ** math.floor(math.log10(rough))
        step = next(k * unit for k in (1, 2, 5, 10) if k * unit >= rough)
        return [
            k * step for k in range(math.ceil(self.low / step), math.floor(self.high / step) + 1)
        ]

    def share(self, value: Any) -> float:
        return (self._scaled(value) - self.low) / (self.high - self.low)

    def text(self, tick: Any) -> str:
        if self.categories:
            return html.unescape(tick)
        return f"{number(100 * tick)}%" if self._is_percent else number(tick)


def chart_drawing(figure: go.Figure) -> Drawing:
    points = [point for trace in figure.data for point in _points(trace) if point]
    across = _Axis(figure.layout.xaxis, [x for x, _ in points])
    up = _Axis(figure.layout.yaxis, [y for _, y in points])
    left = 18 + max((text_width(up.text(tick)) for tick in up.ticks), default=0)
    right, bottom = left + _WIDTH, _TOP + max(_HEIGHT, _ROW * len(up.categories))

    def place(x: Any, y: Any) -> Point:
        return left + _WIDTH * across.share(x), height(y)

    def height(y: Any) -> float:
        return bottom - (bottom - _TOP) * up.share(y)

    drawing = Drawing(right + 20, bottom + 50)
    drawing.line((left, _TOP), (left, bottom), LINE, 1, "solid")
    drawing.line((left, bottom), (right, bottom), LINE, 1, "solid")
    for tick in across.ticks:
        x = left + _WIDTH * across.share(tick)
        drawing.line((x, bottom), (x, bottom + 4), LINE, 1, "solid")
        drawing.texts.append(Text((x, bottom + 13), across.text(tick)))
    for tick in up.ticks:
        drawing.texts.append(Text((left - 6, height(tick)), up.text(tick), anchor="end"))
    drawing.texts.append(Text((left + _WIDTH / 2, bottom + 35), across.title))
    for level in figure.layout.shapes:
        drawing.line((left, height(level.y0)), (right, height(level.y0)), LINE, 1.5, "dashed")
    for note in figure.layout.annotations:
        is_of_a_level = "domain" in (note.xref or "")
        x = left + 4 + (_WIDTH - 8) * note.x if is_of_a_level else place(note.x, note.y)[0]
        y = height(note.y) + (-13 if note.yanchor == "bottom" else 13)
        anchor = _ANCHORS.get(note.xanchor, "middle")
        drawing.texts.append(Text((x, y), html.unescape(note.text), anchor=anchor))

    keys = []
    for trace in figure.data:
        add = _add_box_plot if trace.type == "box" else _add_trace
        add(drawing, trace, [point and place(*point) for point in _points(trace)])
        if trace.name and trace.showlegend is not False:
            keys.append(_key(trace))
    return stacked(paragraph(up.title), drawing, *keys)


def _points(trace: Any) -> list[tuple[Any, Any] | None]:
    """Return the points of a plotly trace, with `None` where its line breaks.

    A box plot gives five points: the ends of its whiskers, its quartiles and its median.
    """
    if trace.type == "box":
        ends = trace.lowerfence, trace.q1, trace.median, trace.q3, trace.upperfence
        return [(end[0], trace.y[0]) for end in ends]
    pairs = zip(trace.x or (), trace.y or (), strict=True)
    return [None if x is None or y is None else (x, y) for x, y in pairs]


def _key(trace: Any) -> Drawing:
    """Return the trace's entry in the legend."""
    name, y = html.unescape(trace.name), _ROW / 2
    key = Drawing(58 + text_width(name), _ROW, texts=[Text((48, y), name, anchor="start")])
    if trace.fill:
        key.areas.append([(10, y - 7), (40, y - 7), (40, y + 7), (10, y + 7)])
    elif "lines" in (trace.mode or ""):
        key.line((10, y), (40, y), *_pen(trace))
    if "markers" in (trace.mode or ""):
        _add_marker(key, trace.marker, (25, y))
    return key


def _pen(trace: Any) -> tuple[str, float, str]:
    return trace.line.color, trace.line.width or 2, _STYLES.get(trace.line.dash, "solid")


def _add_trace(drawing: Drawing, trace: Any, places: list[Point | None]) -> None:
    present = [place for place in places if place]
    if trace.fill:
        drawing.areas.append(present)
    elif "lines" in (trace.mode or ""):
        for start, end in itertools.pairwise(present if trace.connectgaps else places):
            if start and end:
                corner = (end[0], start[1]) if trace.line.shape == "hv" else start
                drawing.line(start, corner, *_pen(trace))
                drawing.line(corner, end, *_pen(trace))
    for place in present if "markers" in (trace.mode or "") else ():
        _add_marker(drawing, trace.marker, place)


def _add_marker(drawing: Drawing, marker: Any, place: Point) -> None:
    (x, y), size = place, min(marker.size, 14)
    if marker.symbol not in _OUTLINES:
        fill = "#ffffff" if "open" in (marker.symbol or "") else marker.color
        drawing.boxes.append(RoundedRectangle(place, (size, size), Look(fill, marker.color, 2, "")))
    for line in _OUTLINES.get(marker.symbol, ()):
        corners = [(x + dx * size / 2, y + dy * size / 2) for dx, dy in line]
        for start, end in itertools.pairwise(corners):
            drawing.line(start, end, marker.color, 2, "solid")


def _add_box_plot(drawing: Drawing, trace: Any, places: list[Any]) -> None:
    """Draw one horizontal box plot, with its median and its whiskers."""
    (low, y), (first, _), (median, _), (third, _), (high, _) = places
    lines = [((low, y), (first, y)), ((third, y), (high, y))]
    lines += [((first, y + side), (third, y + side)) for side in (-8, 8)]
    for x, half in ((low, 4), (first, 8), (median, 8), (third, 8), (high, 4)):
        lines.append(((x, y - half), (x, y + half)))
    for start, end in lines:
        drawing.line(start, end, trace.line.color, 1.5, "solid")
