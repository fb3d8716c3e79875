"""Charts like those in the paper, drawn from the rows of a study's results."""

from __future__ import annotations

import html
import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from statistics import mean
from typing import Any, NamedTuple

import numpy as np
import plotly.graph_objects as go

from ...arithmetic import tolerances
from ...study import titles
from ...study.rows import ResultRow
from ..scenes.scene import LINE
from .charts import chart
from .colours import method_style

_WHISKER = 1.5
"""A whisker of a box plot ends at the last value within this many box lengths from the box, as in
the paper.
"""
_LEAST_HEIGHT, _ROW_HEIGHT = 380, 34
"""The least height of a chart, and the height of each category on its vertical axis, in pixels."""


def label(row: ResultRow) -> str:
    return html.escape(titles.with_budget(row), quote=False)


def by_method(rows: list[ResultRow], *needed: str) -> dict[str, list[ResultRow]]:
    """Group the rows that have the `needed` columns by method and budget, in a fixed order."""
    groups = defaultdict(list)
    for row in sorted(rows, key=titles.rank):
        if all(row.get(key) is not None for key in needed):
            groups[label(row)].append(row)
    return dict(groups)


def _series(
    rows: list[ResultRow], *needed: str
) -> Iterator[tuple[str, list[ResultRow], dict[str, Any]]]:
    """Yield the name, rows and chart style of each group of rows with one method and budget.

    Rows that lack a `needed` column are left out. The budgets of one method differ in their symbol.
    """
    earlier: Counter[str] = Counter()
    for name, group in by_method(rows, *needed).items():
        method = group[0]["method"]
        yield name, group, method_style(titles.untagged(method), 8, earlier[method])
        earlier[method] += 1


def _by_category(figure: go.Figure) -> go.Figure:
    """Format the chart so that its categories are listed down the vertical axis, where long names
    have room.
    """
    count = len({name for trace in figure.data for name in trace.y})
    figure.update_layout(height=max(_LEAST_HEIGHT, 90 + _ROW_HEIGHT * count))
    figure.update_xaxes(rangemode="tozero")
    return figure.update_yaxes(type="category", autorange="reversed")


def _add_box(figure: go.Figure, name: str, values: list[float], style: dict[str, Any]) -> None:
    """Add a box plot. Its quartiles and whiskers are computed here, so that all file formats show
    the same ones.
    """
    first, median, third = np.percentile(values, [25, 50, 75]).tolist()
    reach = _WHISKER * (third - first)
    inside = [value for value in values if first - reach <= value <= third + reach]
    outside = [value for value in values if not first - reach <= value <= third + reach]
    box = {"q1": [first], "median": [median], "q3": [third], "line": style["line"]}
    box |= {"lowerfence": [min(first, *inside)], "upperfence": [max(third, *inside)]}
    figure.add_box(y=[name], orientation="h", name="", showlegend=False, **box)
    dots = {"mode": "markers", "marker": style["line"] | {"size": 5}, "showlegend": False}
    figure.add_scatter(x=outside, y=[name] * len(outside), name="", **dots)


def gap_by_method(rows: list[ResultRow]) -> go.Figure:
    figure = chart("gap to the best solution found", "method (budget)")
    for name, group, style in _series(rows, "gap"):
        gaps = [row["gap"] for row in group]
        _add_box(figure, f"{name}, mean {mean(gaps):.1%}", gaps, style)
    return _by_category(figure).update_xaxes(tickformat=".1~%")


def sizes_by_m(rows: list[ResultRow]) -> go.Figure:
    """Return box plots of network sizes before and after reduction, for each value of m.

    m is the random generator's parameter for the number of follower constraints. Problems that were
    not generated have no m, so they form one group.
    """
    figure = chart("nodes", "")
    series = list(_series(rows, "nodes", "nodes_before"))
    for name, group, style in series:
        for m in sorted({row.get("m") or 0 for row in group}):
            parts = [name] * (len(series) > 1) + [f"m = {m:g}"] * (m > 0)
            for column, stage in (("nodes_before", "as built"), ("nodes", "reduced")):
                sizes = [row[column] for row in group if (row.get("m") or 0) == m]
                _add_box(
                    figure, ", ".join([*parts, stage, f"mean {mean(sizes):.0f}"]), sizes, style
                )
    if len(series) == 1:
        figure.update_yaxes(title=series[0][0])
    return _by_category(figure)


def _with_diagonal(figure: go.Figure) -> go.Figure:
    values = [v for trace in figure.data for v in (*trace.x, *trace.y)]
    ends = [min(values, default=0), max(values, default=1)]
    line = {"color": LINE, "dash": "dash"}
    return figure.add_scatter(x=ends, y=ends, mode="lines", line=line, name="equal")


def reduction_sizes(rows: list[ResultRow]) -> go.Figure:
    figure = chart("nodes before reduction", "nodes after reduction")
    for name, group, style in _series(rows, "nodes", "nodes_before"):
        x, y = ([row[key] for row in group] for key in ("nodes_before", "nodes"))
        figure.add_scatter(x=x, y=y, name=name, mode="markers", **style)
    return _with_diagonal(figure)


def time_by_setting(rows: list[ResultRow]) -> go.Figure:
    """Return a chart of each method's mean time for each pair of generator parameters α and β.

    In a random problem, α scales the leader variables' coefficients and β sets a capacity. If the
    rows have neither parameter, the chart has one category for each method.
    """
    figure = chart("mean seconds", "")
    names = {"alpha": "α", "beta": "β"}
    for name, group, style in _series(rows, "seconds"):
        cells = defaultdict(list)
        for row in sorted(group, key=lambda row: [row.get(key) or 0 for key in names]):
            parts = [
                f"{sign} = {row[key]:g}" for key, sign in names.items() if row.get(key) is not None
            ]
            cells[", ".join(parts) or name].append(row["seconds"])
        means = [mean(seconds) for seconds in cells.values()]
        style["showlegend"] = name not in cells
        figure.add_scatter(x=means, y=list(cells), name=name, mode="markers", **style)
    return _by_category(figure)


def head_to_head(rows: list[ResultRow], first: str, second: str, measure: str) -> go.Figure:
    groups = by_method(rows, measure)
    a, b = ({row["instance"]: row[measure] for row in groups.get(n, [])} for n in (first, second))
    both = [name for name in a if name in b]
    figure = chart(f"{measure} of {html.unescape(first)}", f"{measure} of {html.unescape(second)}")
    points = {
        "x": [a[n] for n in both],
        "y": [b[n] for n in both],
        "text": [html.escape(titles.in_words(name)) for name in both],
    }
    marker = {"color": LINE, "size": 10}  # A point belongs to both methods, so it has no colour.
    figure.add_scatter(mode="markers", name="instances", marker=marker, **points)
    return _with_diagonal(figure)


def performance_profile(rows: list[ResultRow]) -> go.Figure:
    """Return a chart of the share of instances that each method closes, against its time relative
    to the fastest method.

    A method closes an instance if its gap is zero, within the solver's tolerance.
    """
    figure = chart("time, as a multiple of the fastest method's", "share of instances with gap 0")
    closed = [
        row
        for row in rows
        if row.get("gap") is not None and row["gap"] <= tolerances.ENGINE and row.get("seconds")
    ]
    fastest: dict[str, float] = {}
    for row in closed:
        fastest[row["instance"]] = min(row["seconds"], fastest.get(row["instance"], math.inf))
    total = len({row["instance"] for row in rows})
    end = 1.2 * max([2, *(row["seconds"] / fastest[row["instance"]] for row in closed)])
    groups = by_method(closed)
    for name, _, style in _series(rows):
        ratio = {r["instance"]: r["seconds"] / fastest[r["instance"]] for r in groups.get(name, [])}
        x = [1, *sorted(ratio.values()), end]
        y = [done / total for done in (*range(len(ratio) + 1), len(ratio))]
        figure.add_scatter(x=x, y=y, name=name, mode="lines+markers", **style)
    figure.update_traces(line_shape="hv").update_xaxes(type="log")
    return figure.update_yaxes(tickformat=".0%", range=[-0.03, 1.03])


class Chart(NamedTuple):
    title: str
    draw: Callable[[list[ResultRow]], go.Figure]
    column: str
    """The chart is empty if no row has a value in this column."""
    caption: str = ""


_BOXES = "A box holds the middle half of the instances, and the line in it is their median."
CHARTS = {
    "gap": Chart("Gap by method", gap_by_method, "gap", _BOXES),
    "sizes": Chart("Network sizes", sizes_by_m, "nodes", _BOXES),
    "reduction": Chart("Reduction", reduction_sizes, "nodes"),
    "time": Chart("Time by α and β", time_by_setting, "seconds"),
    "profile": Chart("Performance profile", performance_profile, "gap"),
}
"""The charts of a study, keyed by the names that `Study.save` accepts."""
FIGURES = {each.title: each.draw for each in CHARTS.values()}
