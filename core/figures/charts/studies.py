"""The paper's kinds of figure, from a study's rows."""

from __future__ import annotations

import html
import math
from collections import defaultdict
from collections.abc import Callable
from statistics import mean

import plotly.graph_objects as go

from ...arithmetic import tolerances
from ...study import titles
from ...study.rows import Row
from ..scenes.scene import LINE
from .charts import chart, series


def label(row: Row) -> str:
    method = titles.method(row["method"])
    budget = f" ({row['budget']:g})" if row.get("budget") else ""
    return html.escape(method + budget, quote=False)


def by_method(rows: list[Row], *needed: str) -> dict[str, list[Row]]:
    """In the order of the methods' titles, and then of the budgets."""
    groups = defaultdict(list)
    for row in sorted(rows, key=lambda row: (titles.method(row["method"]), row.get("budget") or 0)):
        if all(row.get(key) is not None for key in needed):
            groups[label(row)].append(row)
    return dict(groups)


def gap_by_method(rows: list[Row]) -> go.Figure:
    figure = chart("method (budget)", "gap to the best solution found", showlegend=False)
    for k, (name, group) in enumerate(by_method(rows, "gap").items()):
        gaps = [row["gap"] for row in group]
        figure.add_box(y=gaps, name=name, boxpoints="all", pointpos=0, boxmean=True, **series(k, 6))
    return figure.update_yaxes(tickformat=".0%")


def _with_diagonal(figure: go.Figure) -> go.Figure:
    values = [v for trace in figure.data for v in (*trace.x, *trace.y)]
    ends = [min(values, default=0), max(values, default=1)]
    line = {"color": LINE, "dash": "dash"}
    return figure.add_scatter(x=ends, y=ends, mode="lines", line=line, name="equal")


def reduction_sizes(rows: list[Row]) -> go.Figure:
    figure = chart("nodes before reduction", "nodes after reduction")
    for k, (name, group) in enumerate(by_method(rows, "nodes", "nodes_before").items()):
        x, y = ([row[key] for row in group] for key in ("nodes_before", "nodes"))
        figure.add_scatter(x=x, y=y, name=name, mode="markers", **series(k))
    return _with_diagonal(figure)


def time_by_setting(rows: list[Row]) -> go.Figure:
    figure = chart("setting", "mean seconds")
    names = {"alpha": "α", "beta": "β"}
    for k, (name, group) in enumerate(by_method(rows, "seconds").items()):
        cells = defaultdict(list)
        for row in sorted(group, key=lambda row: [row.get(key) or 0 for key in names]):
            parts = [
                f"{sign} = {row[key]:g}" for key, sign in names.items() if row.get(key) is not None
            ]
            cells[", ".join(parts) or "all instances"].append(row["seconds"])
        settings = list(cells)
        marker = {
            "color": series(k)["line"]["color"],
            "pattern": {"shape": ["", "/", ".", "x"][k % 4]},
        }
        figure.add_bar(x=settings, y=[mean(cells[s]) for s in settings], name=name, marker=marker)
    return figure


def head_to_head(rows: list[Row], first: str, second: str, measure: str) -> go.Figure:
    groups = by_method(rows, measure)
    a, b = ({row["instance"]: row[measure] for row in groups.get(n, [])} for n in (first, second))
    both = [name for name in a if name in b]
    figure = chart(f"{measure} of {html.unescape(first)}", f"{measure} of {html.unescape(second)}")
    points = {
        "x": [a[n] for n in both],
        "y": [b[n] for n in both],
        "text": [html.escape(titles.in_words(name)) for name in both],
    }
    figure.add_scatter(mode="markers", name="instances", **points, **series(0))
    return _with_diagonal(figure)


def performance_profile(rows: list[Row]) -> go.Figure:
    """An instance counts for a method once that method's bound has closed the gap."""
    figure = chart("time, as a multiple of the fastest method's", "share of instances closed")
    closed = [
        row
        for row in rows
        if row.get("gap") is not None and row["gap"] <= tolerances.ENGINE and row.get("seconds")
    ]
    fastest: dict[str, float] = {}
    for row in closed:
        fastest[row["instance"]] = min(row["seconds"], fastest.get(row["instance"], math.inf))
    total = len({row["instance"] for row in rows})
    end = max((row["seconds"] / fastest[row["instance"]] for row in closed), default=1) * 1.2
    groups = by_method(closed)
    for k, name in enumerate(by_method(rows)):
        ratio = {r["instance"]: r["seconds"] / fastest[r["instance"]] for r in groups.get(name, [])}
        x = [1, *sorted(ratio.values()), end]
        y = [done / total for done in (*range(len(ratio) + 1), len(ratio))]
        figure.add_scatter(x=x, y=y, name=name, mode="lines+markers", **series(k, 6))
    figure.update_traces(line_shape="hv").update_xaxes(type="log")
    return figure.update_yaxes(tickformat=".0%", range=[-0.03, 1.03])


FIGURES: dict[str, Callable[[list[Row]], go.Figure]] = {
    "Gap by method": gap_by_method,
    "Reduction": reduction_sizes,
    "Time by α and β": time_by_setting,
    "Performance profile": performance_profile,
}
