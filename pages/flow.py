import streamlit as st

from core import read
from core.figures.charts.spaces import hull_chart
from core.figures.scenes.networks import network_scene
from core.figures.screens.listings import flow_listing
from core.results import bound_text
from core.views.hulls import about_hulls, hulls, why_no_hulls
from ui import advice, controls, jobs, picture, state, views


def show_hulls() -> None:
    remedies = {"Open the paper's example": lambda: state.load(read("weak-indicator"))}
    if reason := why_no_hulls(problem):
        advice.offer(reason, remedies)
        return
    job = jobs.start(hulls, problem)
    if jobs.follow([job], "Solving both relaxations") and job.result:
        st.markdown(about_hulls(job.result))
        picture.plot(hull_chart(job.result))
    views.explain_size(job, remedies, "This comparison needs the exact network.")


def show_flows(budget: int) -> None:
    with st.container():
        found = views.with_flows(problem, budget, controls.settings())
    if found:
        view, integer_bound, relaxed = found
        st.markdown(
            "Each arc is as thick as its flow in the LP relaxation of the flow model, which gives "
            f"the bound **{bound_text(relaxed)}**. The highlighted path is the model's integer "
            f"solution, which gives the bound **{bound_text(integer_bound)}** "
            f"(merge rule: {controls.settings().label})."
        )
        picture.draw(network_scene(view, flows=relaxed.flows, path=integer_bound.x), "flow", 262)
        picture.downloads(view, flows=relaxed.flows, path=integer_bound.x)


def show_algebra(budget: int) -> None:
    with st.container():
        settings = controls.settings()
        view = views.budgeted(problem, budget, settings)
        if view is None or view.bound is None or view.bound.status == "so_far":
            return
        listing = jobs.result("Writing the model", flow_listing, problem, settings, view.bound)
    if listing:
        picture.listing(listing, 175)


problem = state.problem()
left, right = st.columns([2, 1], gap="medium", vertical_alignment="center")
with left:
    controls.heading("Flow")
    shown = controls.choice("flow", "View")

if shown == "Hull against indicators":
    controls.sidebar()
    show_hulls()
else:
    controls.sidebar("merge", "order", "strengthen")
    show = show_flows if shown == "On the network" else show_algebra
    show(controls.budget(right))
