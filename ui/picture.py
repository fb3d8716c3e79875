"""The network component, and the window of layers that a large network gets."""

from __future__ import annotations

from functools import partial
from typing import Any

import streamlit as st

from core import Network
from core.explore import View
from core.figures.charts import width_chart
from core.figures.exports import EXPORTS
from core.figures.interactive import asset, payload
from core.figures.networks import network_scene, readable_window
from core.figures.scene import Scene
from core.formats import file_stem

_MOUNT = """
export default function ({ parentElement, data, setTriggerValue }) {
  const root = parentElement.querySelector(".picture");
  root.style.setProperty("--vn-reserved", data.reserved + "px");
  const onMerge = data.merging ? (nodes) => setTriggerValue("merge", nodes) : undefined;
  root.latest = data.scene;
  const draw = () =>
    window.vis?.Network ? showScene(root, root.latest, onMerge) : setTimeout(draw, 20);
  draw();
}
"""
_FORMATS = {"html": "Interactive HTML", "svg": "SVG", "tex": "TikZ", "graphml": "GraphML"}
_MOST_WINDOW = 60

_library = st.components.v2.component(
    "vis_library", js=f"if (!window.vis) {{{asset('vis.js')}\n}}\nexport default () => {{}}"
)
_viewer = st.components.v2.component(
    "network_viewer",
    html='<div class="picture"></div>',
    css=asset("viewer.css"),
    js=asset("viewer.js") + _MOUNT,
    isolate_styles=False,
)


def load_library() -> None:
    """An element of its own that never changes, so the browser gets vis-network once."""
    _library(key="vis_library")


def draw(scene: Scene, key: str, reserved: int, merging: bool = False) -> list[str] | None:
    """`reserved` is the height that the rest of the screen needs. Returns the nodes to merge."""
    if not scene.nodes:
        st.info("The network is empty: no x leaves the follower a feasible answer.")
        return None
    data = {"scene": payload(scene), "reserved": reserved, "merging": merging}
    return _viewer(key=f"picture_{key}", data=data, on_merge_change=lambda: None).merge


def window(network: Network, key: str, place: Any = st) -> tuple[int, int]:
    """A slider for the layers to draw. It starts at as many as can be read."""
    last, start = len(network.layers), readable_window(network)
    if last < 2:
        return 0, last
    name = f"{key}{network.form.problem.fingerprint}{last}{start}"
    first, end = place.slider("Layers", 0, last, start, key=name, help="Layer 0 is the root.")
    return first, min(end, first + _MOST_WINDOW)


def windowed(view: View, key: str, reserved: int, slider: Any = st, **looks: Any) -> Scene:
    """The network, with a width chart beside it if only some of its layers are drawn."""
    network = view.network
    span = window(network, key, slider)
    scene = network_scene(view, span, **looks)
    if span == (0, len(network.layers)):
        draw(scene, key, reserved)
        return scene
    left, right = st.columns([3, 1])
    with left:
        draw(scene, key, reserved)
    right.caption(
        f"Layers {span[0]} to {span[1]} of {len(network.layers):,} are drawn. "
        "Move the Layers slider to see others."
    )
    plot(width_chart(network.widths, span), right, key=f"{key}_widths")
    return scene


def plot(figure: Any, place: Any = st, **options: Any) -> Any:
    buttons = [["toImage", "zoom2d", "pan2d", "resetScale2d"]]
    return place.plotly_chart(
        figure, config={"displaylogo": False, "modeBarButtons": buttons}, **options
    )


def downloads(network: Network, scene: Scene) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown("Take it away:", width="content")
        for ending, label in _FORMATS.items():
            name = f"{file_stem(network.form.problem)}-{network.kind}.{ending}"
            st.download_button(
                label, partial(EXPORTS[ending], network, scene), name, on_click="ignore"
            )
