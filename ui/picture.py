"""The Streamlit components that draw networks and the Overview, and the buttons that export a
network.
"""

from __future__ import annotations

import time
from collections.abc import Callable, Collection
from functools import partial
from typing import Any

import streamlit as st

from core import glossary
from core.figures.paper.exports import EXPORTS, export_scene
from core.figures.scenes.comparison import Panes
from core.figures.scenes.outline import FILE
from core.figures.scenes.scene import Scene
from core.figures.screens.interactive import payload, script, style
from core.formats import file_stem
from core.processes.callbacks import ignore
from core.views.networks import View

from . import insides

_LIBRARY = """
window.valuenet ??= {
  showPicture, showOverview, showSteppers, showListing, showQuestions, explainTerms
};
export default () => {};
"""
_MOUNT = """
export default function ({ parentElement, data, setTriggerValue }) {
  const root = parentElement.querySelector(".picture");
  const destroy = () => {
    if (root.isConnected) return;
    root.watcher?.disconnect();
    (root.overview ?? root).viewer?.destroy();
  };
  const cleanUp = () => setTimeout(destroy);
  // Streamlit may deliver two quick updates in the wrong order, so ignore the older one.
  if (data.sent < root.sent) return cleanUp;
  root.sent = data.sent;
  // Shrink the picture when a message appears above it, so that its terminals stay on the screen.
  const page = root.closest(data.page) ?? parentElement;
  const fit = () => {
    const top = root.getBoundingClientRect().top - page.getBoundingClientRect().top;
    root.style.setProperty("--vn-reserved", Math.max(data.reserved, top) + "px");
  };
  fit();
  root.watcher?.disconnect();
  root.watcher = new ResizeObserver(() => requestAnimationFrame(fit));
  root.watcher.observe(page);
  const reporters = data.reports.map((name) => (value) => setTriggerValue(name, value));
  // The library may load later. A call that waits for it then draws the newest data, not its own.
  root.draw = () => {
    if (window.valuenet) valuenet[data.show](root, data.content, ...reporters);
    else setTimeout(() => root.draw(), 20);
  };
  root.draw();
  return cleanUp;
}
"""
_EXPLAIN_TERMS = """
export default function ({ data }) {
  const start = () => {
    if (window.valuenet) valuenet.explainTerms(data.places, data.terms);
    else setTimeout(start, 20);
  };
  start();
}
"""
SAMPLE_DESCRIPTION = "sample_description"
"""The key of the sidebar's container for a sample's description, whose terms are explained too. A
user's own description may use the same words in another sense.
"""
_FORMATS = {"html": "Interactive HTML", "svg": "SVG", "tex": "TikZ", "graphml": "GraphML"}

Listener = Callable[[Any], None]


def load_library() -> None:
    """Send the JavaScript and CSS that draw the app's interactive pictures to the browser.

    They are in a separate element that never changes, so that the browser receives them only once.
    """
    library = st.components.v2.component(
        "viewer_library", css=style(), js=script() + _LIBRARY, isolate_styles=False
    )
    library(key="viewer_library")


def explain_terms(without: Collection[str] = ()) -> None:
    """Underline each term of the glossary where it first appears, and offer its definition."""
    terms = [term for term in glossary.for_a_browser() if term["name"] not in without]
    component = st.components.v2.component("explain_terms", js=_EXPLAIN_TERMS)
    places = [insides.PAGE, f".st-key-{SAMPLE_DESCRIPTION}"]
    component(key="explain_terms", data={"places": places, "terms": terms})


def _mount(show: str, content: Any, key: str, reserved: int, **listeners: Listener) -> None:
    """Draw `content` with the JavaScript function named `show`, from `core/figures/web/`.

    After the content, that function receives one callback for each listener, in the order given.
    """

    def reported(name: str) -> None:
        # A late report may come after its page was left, when the component has no state.
        if (value := st.session_state.get(key, {}).get(name)) is not None:
            listeners[name](value)

    viewer = st.components.v2.component(
        "viewer", html='<div class="picture"></div>', js=_MOUNT, isolate_styles=False
    )
    data = {"show": show, "content": content, "reserved": reserved, "reports": list(listeners)}
    data |= {"sent": time.time(), "page": insides.PAGE}
    callbacks: dict[str, Any] = {f"on_{name}_change": partial(reported, name) for name in listeners}
    viewer(key=key, data=data, **callbacks)


def draw(
    picture: Scene | Panes,
    key: str,
    reserved: int,
    on_merge: Callable[[list[str]], None] | None = None,
) -> None:
    """Draw one network or several, or say that the network is empty.

    `reserved` is the height in pixels that the rest of the page needs.
    """
    scenes = [picture] if isinstance(picture, Scene) else picture.scenes.values()
    if any(scene.nodes for scene in scenes):
        listeners = {"report": on_merge} if on_merge else {}
        _mount("showPicture", payload(picture), f"picture_{key}", reserved, **listeners)
    else:
        st.info("The network is empty: no x is feasible.")


def overview(
    screen: dict[str, Any],
    reserved: int,
    on_budget: Listener,
    on_edit: Listener,
    on_network: Listener = ignore,
) -> None:
    listeners = {"report": on_budget, "edit": on_edit, "network": on_network}
    _mount("showOverview", screen, "overview", reserved, **listeners)


def steppers(content: dict[str, Any], on_step: Listener, on_chart: Listener) -> None:
    _mount("showSteppers", content, "steppers", 0, step=on_step, chart=on_chart)


def listing(content: dict[str, Any], reserved: int) -> None:
    _mount("showListing", content, "listing", reserved)


def questions(content: Any, on_answers: Listener = ignore) -> None:
    _mount("showQuestions", content, "questions", 0, report=on_answers)


def plot(figure: Any, place: Any = st, **options: Any) -> Any:
    buttons = [["toImage", "zoom2d", "pan2d", "resetScale2d"]]
    return place.plotly_chart(
        figure, config={"displaylogo": False, "modeBarButtons": buttons}, **options
    )


def downloads(view: View, **looks: Any) -> None:
    """Draw buttons that download the network, with larger size limits than on the screen.

    `looks` are keyword arguments for `network_scene`. The HTML file is made by pyvis, which draws
    every node. So a very large network gets the HTML of valuenet's own viewer instead, which groups
    nodes.
    """

    def export(ending: str) -> str:
        if ending == "html" and view.network.nodes <= FILE.nodes:
            return str(view.network.to_pyvis().generate_html())
        return EXPORTS[ending](view.network, export_scene(view, **looks))

    stem = f"{file_stem(view.network.form.problem)}-{view.network.kind}"
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown("Download:", width="content")
        for ending, label in _FORMATS.items():
            st.download_button(
                label, partial(export, ending), f"{stem}.{ending}", on_click="ignore"
            )
