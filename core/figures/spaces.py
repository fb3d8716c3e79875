"""φ over the space of states, and the two relaxations of its graph."""

from __future__ import annotations

import itertools

import numpy as np
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from ..explore import Hulls, Landscape
from ..network import Network
from ..network.network import user_box, user_rows
from ..results import shown
from .charts import COLOURS, chart, series
from .scene import ACCENT

_MOST_SHOWN = 2_000


def row_names(network: Network) -> list[str]:
    form = network.form
    return [form.problem.row_names[i] for i in form.rows.source[form.state_rows][user_rows(form)]]


def state_chart(land: Landscape, budgeted: Network, exact: Network | None, depth: int) -> go.Figure:
    """The boxes and the states of one layer: over a heat map for two rows, a staircase for one."""
    form, names = budgeted.form, [f"A x in row {row_names(budgeted)[r]}" for r in land.rows]
    flat, terminal = len(land.rows) == 1, depth == len(budgeted.layers)

    def layer(network: Network) -> list[np.ndarray]:
        box = next(itertools.islice(network.boxes(), depth, None))
        return [corner[:_MOST_SHOWN, list(land.rows)] for corner in user_box(form, *box)]

    figure = chart(names[0], "φ" if flat else names[1], 470)
    if flat:
        shape = "hvh" if form.integer[form.nx :].all() else "linear"
        line = {"shape": shape, "color": COLOURS[0], "width": 3}
        figure.add_scatter(x=land.axes[0], y=land.values, mode="lines", line=line, name="φ")
    else:
        shading = {"colorscale": [[0, "#cfe8f7"], [1, "#0b4f7e"]], "colorbar": {"title": "φ"}}
        x, y = (np.isfinite(land.values).any(axis=other) for other in (1, 0))
        z = land.values[x][:, y].T
        figure.add_heatmap(x=land.axes[0][x], y=land.axes[1][y], z=z, name="φ", **shading)
    across: list[float | None] = []
    up: list[float | None] = []
    for k, (low, high) in enumerate(zip(*layer(budgeted), strict=True)):
        if not flat:
            across += [low[0], high[0], high[0], low[0], low[0], None]
            up += [low[1], low[1], high[1], high[1], low[1], None]
        elif terminal:
            across += [low[0], high[0], None]
            up += [budgeted.terminal_values[k]] * 2 + [None]
    outline = {"line": {"color": ACCENT, "width": 3}, "marker": {"size": 5}, "hoverinfo": "skip"}
    name = "merged terminals, at their values" if flat else "boxes under the budget"
    figure.add_scatter(x=across, y=up, mode="lines+markers", name=name, **outline)
    # Splitting may part a variable's digits, and then no layer but the last is the same in both.
    if exact is not None and (terminal or not flat and exact.layers == budgeted.layers):
        states = layer(exact)[0]
        heights = exact.terminal_values[:_MOST_SHOWN] if flat else states[:, 1]
        dots = {"color": "#fff", "size": 8, "line": {"color": "#000", "width": 1.5}}
        figure.add_scatter(x=states[:, 0], y=heights, mode="markers", marker=dots, name="states")
    return figure


def hull_chart(hulls: Hulls) -> go.Figure:
    """On an edge of the cube the hull of φ's graph is the segment between the two corners."""
    titles = [f"Flow model: LP bound {shown(hulls.bounds['flow'])}"]
    titles.append(f"Indicator model: LP bound {shown(hulls.bounds['indicator'])}")
    figure = make_subplots(cols=2, shared_yaxes=True, subplot_titles=titles)
    corners = list(range(len(hulls.corners)))
    one, other = ([ends[k] for ends in hulls.indicator] for k in (0, 1))
    area = {"fill": "toself", "fillcolor": "rgba(224,138,0,0.3)", "line": {"color": COLOURS[1]}}
    outline = {"x": hulls.places + hulls.places[::-1], "y": one + other[::-1], "mode": "lines"}
    figure.add_scatter(name="z that indicators allow", row=1, col=2, **outline, **area)
    segment = {"mode": "lines", "line": {"color": COLOURS[0], "width": 4}}
    figure.add_scatter(
        x=corners, y=hulls.phi, name="z that the hull allows", row=1, col=1, **segment
    )
    for column in (1, 2):
        dots = {"mode": "markers", "showlegend": column == 1, **series(2, 12)}
        figure.add_scatter(x=corners, y=hulls.phi, name="φ(x)", row=1, col=column, **dots)
    if hulls.stop in hulls.places:
        loosest = hulls.indicator[hulls.places.index(hulls.stop)][1]
        for column, z in ((1, hulls.phi[hulls.stop]), (2, loosest)):
            text = f"at the optimal x, z can be {shown(z)}"
            figure.add_annotation(x=hulls.stop, y=z, text=text, ax=0, ay=32, row=1, col=column)
    figure.update_xaxes(tickvals=corners, ticktext=hulls.corners, title="x, along the cube's edges")
    figure.update_yaxes(title="z", col=1)
    legend = {"orientation": "h", "y": 1.12, "yanchor": "bottom"}
    return figure.update_layout(
        height=420, margin={"l": 10, "r": 10, "t": 70, "b": 10}, legend=legend
    )
