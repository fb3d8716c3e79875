import streamlit as st

from core.explore import flow_view, hulls
from core.figures.spaces import hull_chart
from ui import controls, jobs, picture, state, views

problem = state.problem()
controls.sidebar("merge", "order", "strengthen")
left, middle, right = st.columns([9, 5, 5], gap="medium", vertical_alignment="center")
with left:
    controls.heading("Flow", "flow", "bound", "phi")
    choices = ("On the network", "Hull against indicators")
    shown = st.segmented_control(
        "View",
        choices,
        key=state.kept("flow", choices[0]),
        required=True,
        label_visibility="collapsed",
    )

if shown == choices[1]:
    if found := jobs.result("Solving both relaxations", hulls, problem):
        st.markdown(
            "Both models say that z is the follower's value. Indicators can mix states that no "
            "mix of paths can, so their LP allows a whole area where the flow model allows a line."
        )
        picture.plot(hull_chart(found))
else:
    budget = controls.budget(middle)
    with st.container():
        found = jobs.result(
            "Solving the flow model", flow_view, problem, budget, controls.settings()
        )
    if found:
        view, relaxed = found
        st.markdown(
            f"Thickness is the LP's flow, with bound **{views.bound_text(relaxed)}**. "
            "The orange path is the integer optimum of the same model, "
            f"with bound **{views.bound_text(view.bound)}**."
        )
        scene = picture.windowed(view, "flow", 255, right, flows=relaxed.flows, path=view.bound.x)
        picture.downloads(view.network, scene)
