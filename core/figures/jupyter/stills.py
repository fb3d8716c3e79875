"""Static pictures for a published notebook, in which widgets do not run and plotly needs the
internet.
"""

from __future__ import annotations

import base64
import json
from typing import Any

import plotly.graph_objects as go

from ..paper.chart_drawing import chart_drawing
from ..paper.drawing import Drawing
from ..paper.exports import to_svg


def still(drawing: Drawing, name: str) -> dict[str, Any]:
    """Return notebook output that shows a drawing as a static image with the CSS class `name`.

    A running widget uses that class to hide the image.
    """
    data = base64.b64encode(to_svg(drawing).encode()).decode()
    source = f"data:image/svg+xml;base64,{data}"
    image = f'<img class="{name}" alt="The widget as a still picture" src="{source}">'
    return {"text/html": image, "text/plain": ""}


def with_a_still(figure: go.Figure) -> dict[str, Any]:
    """Return notebook output with a chart both as plotly data and as SVG, for viewers that lack
    plotly.
    """
    return {
        "application/vnd.plotly.v1+json": json.loads(figure.to_json()),
        "image/svg+xml": to_svg(chart_drawing(figure)),
        "text/plain": "<a chart>",
    }
