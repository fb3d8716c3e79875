import numpy as np
import streamlit as st

from core import bound
from core.figures.charts.spaces import state_chart
from core.figures.scenes.labels import row_names
from core.views.landscape import Landscape, landscape, telling_rows
from core.views.networks import View, exact_view
from ui import controls, jobs, picture, state, views

EXACT_SECONDS = 3  # the states are only an addition, so the page does not wait long for them


def anchor() -> tuple[str, list[float]] | None:
    """An x that the follower can answer, so that φ has values around its state."""
    job = jobs.start(bound, problem, "hpr")
    if not jobs.follow([job], "Finding a feasible x"):
        return None
    if job.result is None or job.result.x is None:
        return "x near 0", [min(max(0, v.lower), v.upper) for v in problem.x]
    return "the high point's x", list(job.result.x.values())


def choose_rows(names: list[str], x: list[float]) -> list[int]:
    rows = list(range(len(names)))
    if len(rows) == 1:
        return rows
    telling = jobs.result("Looking for rows that move φ", telling_rows, problem, x)
    if telling is None:
        return []
    return left.multiselect(
        "Rows to draw",
        rows,
        sorted(telling[:2]),
        format_func=names.__getitem__,
        max_selections=2,
        placeholder="Choose one or two",
    )


def caption(land: Landscape, view: View, held_at: str | None, states: bool) -> str:
    notes = ["A box takes the value of its tightest corner, even if no state lies there."]
    if view.network.from_cells:
        states_of = "the allowed x" if view.traffic else "the paths"
        notes = [
            f"This is a split network. Each box is the smallest around the states of {states_of} "
            "that reach one node, and its value need not be that of its corner."
        ]
    if view.traffic and view.traffic.leaves_some_out:
        notes.append("The boxes need not hold the states of x that break a leader row.")
    if held_at:
        notes.append(f"For φ, the other rows are held where {held_at} puts them.")
    blank = "Where φ is blank, the follower has no feasible answer"
    if np.isnan(land.values).any():
        notes.append(f"{blank}." if land.complete else f"{blank}, or time ran out.")
    notes.append("A box may reach past the edge of the picture.")
    if not states:
        notes.append("There are too many states to draw.")
    return " ".join(notes)


def show(view: View, name_of_x: str, x: list[float]) -> None:
    network = view.network
    names, last = row_names(network.form), len(network.layers)
    rows = choose_rows(names, x)
    depth = right.slider("Layer", 0, last, last) if len(rows) == 2 else last
    exact = jobs.start(exact_view, problem, "state", network.layers, time_limit=EXACT_SECONDS)
    land = jobs.result("Computing φ", landscape, problem, tuple(rows), x) if rows else None
    if land is not None:
        exact.finished.wait(EXACT_SECONDS + 2)
        held_at = name_of_x if len(rows) < len(names) else None
        states = exact.result and exact.result.network
        picture.plot(state_chart(land, view, states, depth, held_at))
        st.caption(caption(land, view, held_at, states is not None))


problem = state.problem()
controls.sidebar("merge", "order", "strengthen")
left, middle, right = st.columns([2, 1, 1], gap="medium", vertical_alignment="center")
with left:
    controls.heading("State space", "state", "phi", "box", "allowed")
with st.container():
    view = views.budgeted(problem, controls.budget(middle), controls.settings())

if view is not None and not view.network.layers:
    st.info("No leader variable reaches the follower, so there is one state only.")
elif view is not None and (found := anchor()):
    show(view, *found)
