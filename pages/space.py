import numpy as np
import streamlit as st

from core import bound
from core.figures.charts.spaces import state_chart
from core.figures.scenes.labels import state_entry_names
from core.views.landscape import Landscape, landscape, rows_by_effect
from core.views.networks import View, exact_view
from ui import controls, jobs, picture, state, views

EXACT_SECONDS = 3  # The exact states are optional, so the page waits only briefly for them.


def anchor() -> tuple[str, list[float]] | None:
    """Return a description and the values of the x around which the chart is drawn.

    The chart shows the follower's optimal value φ as entries of A x vary. The x comes from the
    high-point relaxation, so the follower has a feasible response to it. If the relaxation gives no
    x, each variable is as near to 0 as its bounds allow. The result is `None` while the solve is
    running.
    """
    job = jobs.start(bound, problem, "hpr")
    if not jobs.follow([job], "Finding a feasible x"):
        return None
    if job.result is None or job.result.x is None:
        return "x near 0", [min(max(0, v.lower), v.upper) for v in problem.x]
    return "the high-point relaxation's x", list(job.result.x.values())


def choose_rows(names: list[str], x: list[float]) -> list[int]:
    rows = list(range(len(names)))
    if len(rows) == 1:
        return rows
    telling = jobs.result("Finding the constraints that change φ", rows_by_effect, problem, x)
    if telling is None:
        return []
    return left.multiselect(
        "Constraints to draw",
        rows,
        sorted(telling[:2]),
        format_func=names.__getitem__,
        max_selections=2,
        placeholder="Choose one or two",
    )


def caption(land: Landscape, view: View, held_at: str | None, states: bool) -> str:
    notes = ["The value of a box is φ at its tightest corner, even if no x has that state."]
    if view.network.from_cells:
        states_of = "the feasible x" if view.traffic else "the paths"
        notes = [
            "This network was built by splitting. Each box is the smallest that contains the "
            f"states of {states_of} that reach one node. The value of a box can differ from φ at "
            "its tightest corner."
        ]
    if view.traffic and view.traffic.leaves_some_out:
        notes.append("The state of an x that violates a leader constraint may be in no box.")
    if held_at:
        notes.append(
            f"To draw φ, A x in the other constraints is fixed at its value for {held_at}."
        )
    blank = "Where φ is blank, the follower has no feasible response"
    if np.isnan(land.values).any():
        notes.append(f"{blank}." if land.complete else f"{blank}, or time ran out.")
    notes.append("A box may extend beyond the edge of the picture.")
    if not states:
        notes.append("There are too many states to draw.")
    return " ".join(notes)


def show(view: View, name_of_x: str, x: list[float]) -> None:
    network = view.network
    names, last = state_entry_names(network.form), len(network.layers)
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
    controls.heading("State space")
with st.container():
    view = views.budgeted(problem, controls.budget(middle), controls.settings())

if view is not None and not view.network.layers:
    st.info("No leader decision changes the follower's problem, so there is only one state.")
elif view is not None and (found := anchor()):
    show(view, *found)
