import streamlit as st

from core.explore import exact_view, landscape
from core.figures.spaces import row_names, state_chart
from ui import controls, jobs, picture, state, views

problem, settings = state.problem(), controls.settings()
controls.sidebar("merge", "order", "strengthen")
left, middle, right = st.columns([2, 1, 1], gap="medium", vertical_alignment="center")
with left:
    controls.heading("State space", "state", "phi", "box")
with st.container():
    view = views.budgeted(problem, controls.budget(middle), settings)

if view is not None and not view.network.layers:
    st.info("No leader variable reaches the follower, so there is one state only.")
elif view is not None:
    names, last = row_names(view.network), len(view.network.layers)
    rows = list(range(len(names)))
    if len(names) > 1:
        rows = left.multiselect(
            "Rows", rows, rows[:2], format_func=names.__getitem__, max_selections=2
        )
    depth = right.slider("Layer", 0, last, last) if len(rows) == 2 else last
    exact = jobs.start(exact_view, problem, "state", view.network.layers, time_limit=3)
    land = jobs.result("Computing φ", landscape, problem, tuple(rows)) if rows else None
    if land is not None:
        exact.finished.wait(5)
        picture.plot(state_chart(land, view.network, exact.result and exact.result.network, depth))
        notes = ["A box takes the value of its tightest corner, even if no state lies there."]
        if view.network.from_cells:
            notes = ["Each box is the smallest around the states that reach one node."]
        notes += [
            "Where φ is blank, the follower is infeasible"
            + ", or time ran out" * (not land.complete)
            + "."
        ]
        notes += ["φ is drawn with the other rows as the least x leaves them."] * (
            len(rows) < len(names)
        )
        notes += ["There are too many states to draw."] * (exact.result is None)
        st.caption(" ".join(notes))
