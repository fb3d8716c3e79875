"""One of our plotly charts as a drawing, for paper and for a notebook that is published.

It knows what those charts use: lines, markers, a shaded region, levels and notes.
"""

from __future__ import annotations

import html
import itertools
import math
from typing import Any

import plotly.graph_objects as go

from ...problem.words import number
from ..scenes.scene import LINE, Key, Look
from .drawing import Box, Drawing, Text, legend, paragraph, stacked
from .placement import Point, text_width

_WIDTH, _HEIGHT, _TOP = 400, 260, 12
"""Of the part within the axes."""
_TICKS, _SPARE = 5, 0.12
"""About so many on an axis, and the share of it that stays free at each end."""
_STYLES = {"dash": "dashed", "dot": "dotted"}
_ANCHORS = {"left": "start", "right": "end"}


class _Axis:
    def __init__(self, axis: Any, values: list[float]) -> None:
        self.title, self._is_log = html.unescape(axis.title.text or ""), axis.type == "log"
        scaled = [self._scaled(value) for value in values] or [0.0]
        spare = _SPARE * (max(scaled) - min(scaled)) or 1
        ends = axis.range or (min(scaled) - spare, max(scaled) + spare)
        self.low, self.high = float(ends[0]), float(ends[1])
        self.ticks = list(axis.tickvals or self._round_ticks())

    def _scaled(self, value: float) -> float:
        return math.log10(value) if self._is_log else value

    def _round_ticks(self) -> list[float]:
        rough = (self.high - self.low) / _TICKS
        unit = 10 ** math.floor(math.log10(rough))
        step = next(k * unit for k in (1, 2, 5, 10) if k * unit >= rough)
        return [
            k * step for k in range(math.ceil(self.low / step), math.floor(self.high / step) + 1)
        ]

    def share(self, value: float) -> float:
        return (self._scaled(value) - self.low) / (self.high - self.low)


def chart_drawing(figure: go.Figure) -> Drawing:
    points = [point for trace in figure.data for point in _points(trace) if point]
    across = _Axis(figure.layout.xaxis, [x for x, _ in points])
    up = _Axis(figure.layout.yaxis, [y for _, y in points])
    left = 18 + max(text_width(number(tick)) for tick in up.ticks)
    right, bottom = left + _WIDTH, _TOP + _HEIGHT

    def place(x: float, y: float) -> Point:
        return left + _WIDTH * across.share(x), height(y)

    def height(y: float) -> float:
        return bottom - _HEIGHT * up.share(y)

    drawing = Drawing(right + 20, bottom + 50)
    drawing.line((left, _TOP), (left, bottom), LINE, 1, "solid")
    drawing.line((left, bottom), (right, bottom), LINE, 1, "solid")
    for tick in across.ticks:
        drawing.texts.append(Text((left + _WIDTH * across.share(tick), bottom + 13), number(tick)))
    for tick in up.ticks:
        drawing.texts.append(Text((left - 6, height(tick)), number(tick), anchor="end"))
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
        _add_trace(drawing, trace, [point and place(*point) for point in _points(trace)])
        if trace.name and trace.showlegend is not False:
            colour = trace.marker.color or trace.line.color
            keys.append(Key(html.unescape(trace.name), look=Look(colour, colour, 1, "")))
    return stacked(paragraph(up.title), drawing, legend(keys))


def _points(trace: Any) -> list[Point | None]:
    """`None` is a gap."""
    pairs = zip(trace.x or (), trace.y or (), strict=True)
    return [None if x is None or y is None else (float(x), float(y)) for x, y in pairs]


def _add_trace(drawing: Drawing, trace: Any, places: list[Point | None]) -> None:
    present = [place for place in places if place]
    if trace.fill:
        drawing.areas.append(present)
    elif "lines" in (trace.mode or ""):
        pen = trace.line.color, trace.line.width or 2, _STYLES.get(trace.line.dash, "solid")
        for start, end in itertools.pairwise(present if trace.connectgaps else places):
            if start and end:
                corner = (end[0], start[1]) if trace.line.shape == "hv" else start
                drawing.line(start, corner, *pen)
                drawing.line(corner, end, *pen)
    if "markers" in (trace.mode or ""):
        colour, size = trace.marker.color, min(trace.marker.size, 14)
        fill = "#ffffff" if "open" in (trace.marker.symbol or "") else colour
        drawing.boxes += [Box(place, (size, size), Look(fill, colour, 2, "")) for place in present]
