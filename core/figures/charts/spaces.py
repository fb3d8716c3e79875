"""Charts of the value function φ: over the states, and in the LP relaxations of the flow and
indicator models.
"""

from __future__ import annotations

import itertools

import numpy as np
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from ...network.network import Network
from ...problem.user_states import user_box
from ...problem.words import signed
from ...views.hulls import Hulls
from ...views.landscape import Landscape
from ...views.networks import View
from ..scenes.labels import state_entry_names
from ..scenes.scene import ACCENT, LINE
from .charts import COLOURS, chart, series

_MOST_SHOWN = 2_000
"""The most states or boxes in a chart. More would cover the picture and slow the browser."""
_MARGIN = 0.06
"""The least free space at each end of an axis, as a share of the range in which φ has values."""


def state_chart(
    land: Landscape, view: View, exact: Network | None, depth: int, anchor: str | None
) -> go.Figure:
    """Return a chart of the states in layer `depth`, drawn over the follower's optimal value φ.

    The chart shows the box of states (a range for each entry of A x) of each node in `view`, and
    the single states of the `exact` network as dots. Above the terminals, it shows them only on a
    heat map, and the dots only if both networks have the same layers.

    φ is a heat map if `land` varies two entries of the state, and a curve if it varies one. If the
    state has further entries, they are fixed at their values for one x, and `anchor` is the
    legend's name for that x.
    """
    budgeted = view.network
    names, prices = state_entry_names(budgeted.form), budgeted.form.origin.prices.values()
    names = [names[r] if names[r] in prices else f"A x in constraint {names[r]}" for r in land.rows]
    flat, terminal = len(land.rows) == 1, depth == len(budgeted.layers)
    figure = chart(names[0], "φ" if flat else names[1], 470)
    _add_phi(figure, land, stairs=bool(budgeted.form.integer[budgeted.form.nx :].all()))
    across: list[float | None] = []
    up: list[float | None] = []
    for k, (low, high) in enumerate(zip(*_boxes(view, depth, land), strict=True)):
        if not flat:
            across += [low[0], high[0], high[0], low[0], low[0], None]
            up += [low[1], low[1], high[1], high[1], low[1], None]
        elif terminal:
            across += [low[0], high[0], None]
            up += [budgeted.terminal_values[k]] * 2 + [None]
    outline = {"line": {"color": ACCENT, "width": 3}, "marker": {"size": 5}, "hoverinfo": "skip"}
    name = "terminal values" if flat else "boxes of the budget-limited network"
    figure.add_scatter(x=across, y=up, mode="lines+markers", name=name, **outline)
    # Splitting may reorder a variable's digits. Then only the terminal layers are comparable.
    if exact is not None and (terminal or not flat and exact.layers == budgeted.layers):
        states = _boxes(View(exact, {}), depth, land)[0]
        heights = exact.terminal_values[:_MOST_SHOWN] if flat else states[:, 1]
        size = 8 if len(states) < 200 else 4
        dots = {"color": "#fff", "size": size, "line": {"color": "#000", "width": size / 6}}
        figure.add_scatter(x=states[:, 0], y=heights, mode="markers", marker=dots, name="states")
    if terminal and anchor:
        height = land.values[land.axes[0] == land.anchor[0]] if flat else land.anchor[1:]
        star = {"symbol": "star", "size": 18, "color": ACCENT, "line": {"width": 1.5}}
        figure.add_scatter(x=land.anchor[:1], y=height, mode="markers", marker=star, name=anchor)
    # A box may extend far into states where the follower is infeasible. The axes cut that part off.
    for axis, update in zip(land.axes, (figure.update_xaxes, figure.update_yaxes), strict=False):
        margin = np.ptp(axis) * max(_MARGIN, 0.6 / max(1, len(axis) - 1)) or 1
        update(range=[axis.min() - margin, axis.max() + margin])
    return figure


def _boxes(view: View, depth: int, land: Landscape) -> list[np.ndarray]:
    box = next(itertools.islice(view.boxes(), depth, None))
    return [corner[:_MOST_SHOWN, list(land.rows)] for corner in user_box(view.network.form, *box)]


def _add_phi(figure: go.Figure, land: Landscape, stairs: bool) -> None:
    if len(land.rows) == 1:
        line = {"shape": "hvh" if stairs else "linear", "color": COLOURS[0], "width": 3}
        figure.add_scatter(x=land.axes[0], y=land.values, mode="lines", line=line, name="φ")
    else:
        shading = {"colorscale": [[0, "#cfe8f7"], [1, "#0b4f7e"]], "colorbar": {"title": "φ"}}
        figure.add_heatmap(x=land.axes[0], y=land.axes[1], z=land.values.T, name="φ", **shading)


def hull_chart(hulls: Hulls) -> go.Figure:
    """Return a chart that compares the LP relaxations of the flow model and the indicator model.

    The chart shows which values each relaxation permits for the follower's optimal value φ. The
    horizontal axis follows edges of the unit cube of x. On an edge, the convex hull of φ's graph is
    the straight segment between the values at the edge's two ends.
    """
    titles = [f"Flow model<br>LP bound {signed(hulls.bounds['flow'])}"]
    titles.append(f"Indicator model<br>LP bound {signed(hulls.bounds['indicator'])}")
    if hulls.stop in hulls.places:
        loosest = hulls.indicator[hulls.places.index(hulls.stop)][1]
        for k, z in enumerate((hulls.phi[hulls.stop], loosest)):
            titles[k] += f"<br>optimal x: z can be {signed(z)}"
    figure = make_subplots(cols=2, shared_yaxes=True, subplot_titles=titles)
    figure.update_annotations(font_size=13)
    corners = list(range(len(hulls.corners)))
    one, other = ([ends[k] for ends in hulls.indicator] for k in (0, 1))
    area = {"fill": "toself", "fillcolor": "rgba(224,138,0,0.3)", "line": {"color": COLOURS[1]}}
    outline = {"x": hulls.places + hulls.places[::-1], "y": one + other[::-1], "mode": "lines"}
    figure.add_scatter(
        name="z feasible in the indicator model's LP", row=1, col=2, **outline, **area
    )
    segment = {"mode": "lines", "line": {"color": COLOURS[0], "width": 4}}
    figure.add_scatter(
        x=corners, y=hulls.phi, name="z feasible in the flow model's LP", row=1, col=1, **segment
    )
    for column in (1, 2):
        dots = {"mode": "markers", "showlegend": column == 1, **series(2, 12)}
        figure.add_scatter(x=corners, y=hulls.phi, name="φ(x)", row=1, col=column, **dots)
    figure.add_vline(x=hulls.stop, line={"color": LINE, "dash": "dot"})
    figure.update_xaxes(tickvals=corners, ticktext=hulls.corners, title="x along edges of the cube")
    figure.update_yaxes(title="z", col=1)
    legend = {"orientation": "h", "y": 1.3, "yanchor": "bottom"}
    return figure.update_layout(
        height=440, margin={"l": 10, "r": 10, "t": 70, "b": 10}, legend=legend
    )
