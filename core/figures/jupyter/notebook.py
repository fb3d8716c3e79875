"""Let problems, networks and results display themselves in Jupyter, with the app's figures."""

from __future__ import annotations

import contextlib
import html
from typing import Any

from ...errors import InputError
from ...network.network import Network
from ...problem.describe import ownership
from ...problem.problem import Problem
from ...results import Bound, Solution, Sweep, Variation
from ...views.networks import view_of
from ...views.plane import fits_a_plane, plane
from ..charts import charts
from ..charts.plane import plane_chart
from ..charts.variations import variation_chart
from ..paper.typeset import is_small, latex, markdown_text
from ..scenes.comparison import MOST_SIDE_BY_SIDE
from ..scenes.networks import network_scene
from ..screens.interactive import to_html
from ..screens.overview import SOLVE_SECONDS
from .stills import with_a_still


def _problem(problem: Problem) -> dict[str, Any]:
    parts = [f"**{markdown_text(problem.title)}**", markdown_text(problem.description)]
    owners = [markdown_text(f"{title}: {names}") for title, names in ownership(problem).items()]
    parts += [f"$${latex(problem)}$$"] if is_small(problem) else owners
    return {"text/markdown": "\n\n".join(parts)}


def _network(network: Network, bound: Bound | None = None) -> dict[str, Any]:
    x = None if bound is None or bound.lp else bound.x
    scene = network_scene(view_of(network, bound=bound), path=x)
    page = html.escape(to_html(scene, network.form.problem.title))
    style = "width: 100%; height: 520px; border: 0"
    return {
        "text/html": f'<iframe sandbox="allow-scripts" style="{style}" srcdoc="{page}"></iframe>'
    }


def _summary(result: Bound | Solution | Sweep | Variation) -> dict[str, Any]:
    return {"text/html": f"<pre>{html.escape(result.summary())}</pre>"}


def _show(item: Any) -> None:
    from IPython.display import display

    parts: list[Any] = []
    if isinstance(item, (Problem, Network)):
        parts.append(_problem(item) if isinstance(item, Problem) else _network(item))
    else:
        parts.append(_summary(item))
    if isinstance(item, Bound):
        parts += [_network(network, item) for network in item.used[:MOST_SIDE_BY_SIDE]]
    for part in parts:
        display(part | {"text/plain": repr(item)}, raw=True)
    if isinstance(item, Problem) and fits_a_plane(item):
        with contextlib.suppress(InputError):
            display(with_a_still(plane_chart(plane(item, SOLVE_SECONDS), 420)), raw=True)
    elif isinstance(item, Sweep):
        display(with_a_still(charts.bound_chart({item.label: item})), raw=True)
    elif isinstance(item, Solution):
        display(with_a_still(charts.progress_chart(item)), raw=True)
    elif isinstance(item, Variation):
        display(with_a_still(variation_chart(item)), raw=True)


def register() -> None:
    """Make IPython display problems, networks and results as figures. Do nothing if no shell is
    running.
    """
    from IPython.core.getipython import get_ipython

    shell: Any = get_ipython()
    for kind in (Problem, Network, Bound, Sweep, Solution, Variation) if shell else ():
        shell.display_formatter.ipython_display_formatter.for_type(kind, _show)
