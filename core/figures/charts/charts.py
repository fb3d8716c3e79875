"""Plotly charts of bounds and of the solver's progress."""

from __future__ import annotations

import html
import math
from collections.abc import Mapping, Sequence
from typing import Any

import plotly.graph_objects as go

from ...arithmetic import tolerances
from ...network.network import Network
from ...problem.words import signed
from ...results import Bound, Solution, Sweep, status_words
from ..scenes.scene import LINE
from .colours import SYMBOLS, method_style

COLOURS = ("#1b86c9", "#e08a00", "#009e73", "#cc79a7", "#d55e00", "#56b4e9", "#999933")
_AXIS_MARGIN = 1.2
_CLOSE_SHARE = 0.015
"""Two points hide each other if they differ by at most this share of the chart's value range."""
_LINE_PIXELS, _RIM_PIXELS, _MOST_RIM_PIXELS = 2, 3.5, 12
"""Line widths in pixels: the normal width, the extra width for each curve that covers the line, and
the most extra width in total.
"""


def series(index: int, size: int = 10) -> dict[str, Any]:
    """Return the marker and line style number `index`, for data that no solution method owns."""
    colour = COLOURS[index % len(COLOURS)]
    marker = {"color": colour, "symbol": SYMBOLS[index % len(SYMBOLS)], "size": size}
    return {"marker": marker, "line": {"color": colour}}


def chart(across: str, up: str, height: int = 380, **layout: Any) -> go.Figure:
    """Return an empty chart with the axis titles `across` (horizontal) and `up` (vertical).

    The titles are escaped, because they may contain users' names, which plotly would read as HTML.
    """
    figure = go.Figure(layout={"height": height, "margin": {"l": 10, "r": 10, "t": 30, "b": 10}})
    figure.update_xaxes(title=html.escape(across, quote=False), automargin=True)
    figure.update_yaxes(title=html.escape(up, quote=False), automargin=True)
    return figure.update_layout(
        legend={"orientation": "h", "y": 1.02, "yanchor": "bottom"}, **layout
    )


def _by_budget(
    sweeps: Mapping[str, Sweep], up: str, height: int, asked: Sequence[int] = ()
) -> go.Figure:
    """Return an empty chart with the sweeps' budgets on a logarithmic horizontal axis.

    That axis also shows the budgets in `asked`, which may have no result yet. `up` is the title of
    the vertical axis.
    """
    budgets = sorted(
        {*asked, *(p.budget or 0 for result in sweeps.values() for p in result.points)}
    )
    figure = chart("budget (nodes per layer)", up, height)
    figure.update_xaxes(type="log", tickvals=budgets)
    if budgets:
        ends = [math.log10(budgets[0] / _AXIS_MARGIN), math.log10(budgets[-1] * _AXIS_MARGIN)]
        figure.update_xaxes(range=ends)
    return figure


def _where_reached(result: Sweep, values: Sequence[float | None]) -> list[float | None]:
    """Return `values` with `None` at each budget that the sweep did not reach in time.

    A flat line at those budgets would wrongly suggest that a larger budget does not help.
    """
    unreached = result.unreached
    pairs = zip(result.points, values, strict=True)
    return [None if point.budget in unreached else value for point, value in pairs]


def _keep_all_visible(figure: go.Figure) -> None:
    """Widen each curve that a later one covers, so that it shows on both sides of that one."""
    traces = [trace for trace in figure.data if trace.mode == "lines+markers"]
    curves = [{x: y for x, y in zip(t.x, t.y, strict=True) if y is not None} for t in traces]
    values = [y for trace in figure.data for y in trace.y if y is not None]
    close = _CLOSE_SHARE * (max(values, default=0) - min(values, default=0))

    def shared_points(k: int, j: int) -> int:
        budgets = curves[k].keys() & curves[j].keys()
        return sum(abs(curves[k][budget] - curves[j][budget]) <= close for budget in budgets)

    def rims(least_shared: int) -> list[float]:
        depths = [0] * len(curves)
        for k in reversed(range(len(curves))):
            above = [j for j in range(k + 1, len(curves)) if shared_points(k, j) >= least_shared]
            depths[k] = max((depths[j] + 1 for j in above), default=0)
        rim = min(_RIM_PIXELS, _MOST_RIM_PIXELS / max([1, *depths]))
        return [rim * depth for depth in depths]

    # One shared point hides a marker, but it takes two shared points to hide a line.
    for trace, marker_rim, line_rim in zip(traces, rims(1), rims(2), strict=True):
        trace.marker.size += marker_rim
        trace.line.width = _LINE_PIXELS + line_rim


def dips(result: Sweep) -> list[tuple[Bound, float]]:
    """Return each of a sweep's finished bounds that is weaker than the bound at an earlier budget.

    Each is paired with the best bound up to its budget.
    """
    return [
        (point, best)
        for point, best in zip(result.points, result.best_so_far, strict=True)
        if point.status == "optimal" and point.bound is not None and best is not None
        if abs(best - point.bound) > tolerances.ENGINE
    ]


def bound_chart(
    sweeps: Mapping[str, Sweep], solution: Solution | None = None, asked: Sequence[int] = ()
) -> go.Figure:
    figure = _by_budget(sweeps, "bound on the leader's optimum", 400, asked)
    if by_work := [name for name, result in sweeps.items() if result.measures_work]:
        names = html.escape(", ".join(by_work), quote=False)
        figure.update_xaxes(title=f"budget ({names}: gains mostly by time, not width)")
    for name, result in sweeps.items():
        budgets = [point.budget for point in result.points]
        style = method_style(result.label, 11)
        if fallen := dips(result):
            line = style["line"] | {"dash": "dot", "width": 1.5}
            best = {"name": "best so far", "showlegend": False, "hoverinfo": "skip"}
            figure.add_scatter(
                x=budgets,
                y=_where_reached(result, result.best_so_far),
                mode="lines",
                line=line,
                **best,
            )
        for point, _ in fallen:
            mark = {"text": ["<br>dip"], "textposition": "bottom center", "hoverinfo": "skip"}
            figure.add_scatter(
                x=[point.budget], y=[point.bound], mode="text", showlegend=False, **mark
            )
        figure.add_scatter(
            x=budgets,
            y=_where_reached(result, [point.bound for point in result.points]),
            connectgaps=True,
            name=html.escape(name, quote=False),
            mode="lines+markers",
            showlegend=True,
            customdata=[[name, status_words(point.status)] for point in result.points],
            hovertemplate="budget %{x}: %{y} (%{customdata[1]})",
            unselected={"marker": {"opacity": 0.8}},
            **style,
        )
    levels = []
    if sweeps:  # a curve that had little time may not know the high-point bound
        high_points = [(r.hpr.strength(r.problem.leader_sense), r.hpr) for r in sweeps.values()]
        high_point = max(high_points, key=lambda pair: pair[0])[1]
        levels.append(("high-point bound", high_point.bound, "bottom right"))
    if optima := [result.optimum for result in sweeps.values() if result.optimum is not None]:
        levels.append(("optimum", optima[0], "top left"))
    elif solution is not None:
        name = "optimum" if solution.status == "optimal" else "best solution found"
        levels.append((name, solution.objective, "top left"))
    for name, level, corner in levels:
        if level is not None:
            note: dict[str, Any] = {"annotation_text": f"{name} {signed(level)}"}
            note["annotation_position"] = corner
            note["annotation_yshift"] = 7 if corner.startswith("top") else -7  # clear of markers
            line = {"dash": "dash", "color": LINE, "width": 1.5}
            figure.add_hline(level, line=line, layer="below", **note)
            # An invisible point keeps the line and its label within the axes.
            hidden = {
                "marker": {"opacity": 0, "size": 40},
                "hoverinfo": "skip",
                "showlegend": False,
            }
            figure.add_scatter(x=(figure.layout.xaxis.tickvals or [1])[:1], y=[level], **hidden)
    _keep_all_visible(figure)
    return figure


def nodes_drawn(point: Bound) -> int | None:
    """Return the number of nodes in a bound's networks as they are drawn, or `None` if it has no
    network.

    `Bound.nodes` differs, because it counts the nodes after reduction.
    """
    return sum(network.nodes for network in point.used) if point.used else None


def cost_chart(sweeps: Mapping[str, Sweep], measure: str) -> go.Figure:
    """Return a chart of `measure`, which is "nodes" or "seconds", against the budget."""
    figure = _by_budget(sweeps, measure, 190).update_layout(showlegend=False, margin={"t": 10})
    for name, result in sweeps.items():
        x = [point.budget for point in result.points]
        y = [nodes_drawn(p) if measure == "nodes" else p.seconds for p in result.points]
        style = method_style(result.label, 6) | {"name": html.escape(name, quote=False)}
        figure.add_scatter(x=x, y=_where_reached(result, y), mode="lines+markers", **style)
    _keep_all_visible(figure)
    return figure.update_yaxes(rangemode="tozero")


def strengthening_chart(network: Network) -> go.Figure:
    assert network.unstrengthened is not None
    figure, numbers = (
        chart("terminal", "terminal value", 260),
        list(range(1, len(network.values) + 1)),
    )
    before = [network.form.follower_objective(value) for value in network.unstrengthened]
    for k, (name, values) in enumerate((("before", before), ("after", network.terminal_values))):
        style = series(1 - k, 13 - 4 * k)
        figure.add_scatter(
            x=numbers, y=values, name=f"{name} strengthening", mode="markers", **style
        )
    return figure.update_xaxes(dtick=1 + len(numbers) // 20)


def progress_chart(solution: Solution) -> go.Figure:
    figure = chart("seconds", "leader's objective", 320)
    history = [*solution.history, (solution.seconds, solution.bound, solution.objective)]
    seconds, *curves = zip(*history, strict=True)
    for k, name in enumerate(("proven bound", "best solution")):
        figure.add_scatter(x=seconds, y=curves[k], name=name, mode="lines+markers", **series(k, 7))
    return figure.update_traces(line_shape="hv")
