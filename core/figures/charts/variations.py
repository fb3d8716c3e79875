"""The chart of the optimum and its bounds against the value of one number."""

from __future__ import annotations

from typing import Any

import plotly.graph_objects as go

from ...results import Variation
from .charts import chart
from .colours import colour_of

_MOST_TICKS = 12
"""With more values than this, the axis gets round ticks in place of one tick for each value."""
_AXIS_MARGIN = 0.06
"""The share of the values' range that stays free at each end of the axis."""


def variation_chart(variation: Variation) -> go.Figure:
    """Return a chart of the optimum and its bounds against the number that `vary` changed.

    A line has a gap at a value with no result, for example where the problem is infeasible.
    """
    points = sorted(variation.points, key=lambda point: point.value)
    values = [point.value for point in points]
    figure = chart(variation.label, "leader's objective", 320)

    def add(name: str, numbers: list[float | None], **style: Any) -> None:
        if any(number is not None for number in numbers):
            figure.add_scatter(x=values, y=numbers, name=name, showlegend=True, **style)

    # A bound often equals the optimum. Each marker is smaller than the one below it, so all show.
    high_points = [point.hpr if point.hpr_status == "optimal" else None for point in points]
    add("high-point bound", high_points, **_style("hpr", "diamond", 16, "dash"))
    bounds = [point.bound for point in points]
    add(f"bound at budget {variation.budget}", bounds, **_style("best", "square", 12, "dot"))
    add("optimum", [point.optimum for point in points], **_style("solve", "circle", 8, "solid"))
    unproven = [point.objective if point.optimum is None else None for point in points]
    crosses = _style("solve", "x", 10, "solid") | {"mode": "markers"}
    add("best solution found, not proven optimal", unproven, **crosses)
    if values:
        margin = _AXIS_MARGIN * (values[-1] - values[0]) or 1
        figure.update_xaxes(range=[values[0] - margin, values[-1] + margin], zeroline=False)
    if len(values) <= _MOST_TICKS:
        figure.update_xaxes(tickvals=values)
    return figure.update_layout(hovermode="x unified")


def _style(method: str, symbol: str, size: int, dash: str) -> dict[str, Any]:
    colour = colour_of(method)
    marker = {"color": colour, "symbol": symbol, "size": size}
    return {"mode": "lines+markers", "marker": marker, "line": {"color": colour, "dash": dash}}
