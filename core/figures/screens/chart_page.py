"""Write a plotly chart as one HTML file that works offline."""

from __future__ import annotations

import html

import plotly.graph_objects as go
from plotly.offline import get_plotlyjs

from .interactive import page

_LOOKS = "body { margin: auto; padding: 16px; max-width: 900px; font-family: sans-serif }"
_CONFIG = "{displayModeBar: false, responsive: true}"


def chart_page(figure: go.Figure, heading: list[str]) -> str:
    title, *lines = heading
    body = f"<h3>{html.escape(title)}</h3>"
    body += "".join(f"<p>{html.escape(line)}</p>" for line in lines) + '<div id="chart"></div>'
    data = figure.update_layout(template="plotly_white").to_json().replace("<", "\\u003c")
    code = (
        f'const figure = {data};\nPlotly.newPlot("chart", figure.data, figure.layout, {_CONFIG});'
    )
    return page(title, _LOOKS, body, f"{get_plotlyjs()}\n{code}")
