from functools import partial

import streamlit as st

from core.bounds.settings import NETWORK_RULES, Settings
from core.figures.charts.charts import strengthening_chart
from core.figures.paper.printed import networks_drawing
from core.figures.scenes.comparison import reduced_view, side_by_side
from core.figures.scenes.marks import class_marks
from core.figures.scenes.networks import Marks, network_scene
from core.views.networks import View
from ui import controls, handouts, picture, state, views

BUDGETED = {"Show the budget-limited network": {"kind": "Budget-limited"}}


def third_settings(**changes: str) -> Settings:
    """Return the settings for the budget-limited network, the third one on this page.

    The page shows the three networks of the value-network paper, so it uses that paper's merge rule
    unless the visitor has chosen another rule.
    """
    if st.session_state.merge == "best" and not st.session_state.best_here:
        return controls.merged(**changes)
    return controls.settings(**changes)


def show_all(budget: int) -> None:
    """Draw the state-based, the reduced and the budget-limited network next to each other.

    The variable order is fixed, so that the first two networks do not change with the budget.
    """
    order = controls.order()
    settings = third_settings(order=order)
    with st.container():
        exact = views.exact(problem, "state", order)
        budgeted = views.budgeted(problem, budget, settings)
        views.explain_size(exact, {}, "Only the budget-limited network is drawn.")
    shown = [exact.result, reduced_view(exact.result)] if exact.result else []
    if budgeted is not None:
        shown.append(budgeted)
        st.markdown(views.about_bound(budgeted, settings))
    if shown:
        panes = side_by_side(shown)
        picture.draw(panes, "three", 205 if exact.result else 270)
        if budgeted is not None and budgeted.bound is not None:
            draw = partial(networks_drawing, panes, shown, settings)
            handouts.of_a_screen(problem, "three-networks", draw)


def show_one(view: View | None, settings: Settings, marks: Marks | None = None) -> None:
    if view is None:
        return
    st.markdown(views.about(view, settings))
    x = view.bound.x if view.bound else None
    picture.draw(network_scene(view, marks=marks, path=x), "network", 262)
    picture.downloads(view, marks=marks, path=x)
    if view.network.unstrengthened is not None:
        picture.plot(strengthening_chart(view.network))


def show_exact(reduced: bool) -> None:
    """Draw the state-based network, with a node for each partial sum of A x, or its reduction.

    Reduction replaces nodes that always lead to the same terminal values by one node. Each reduced
    node is marked to show which group it replaces, unless the state-based network is too large to
    build.
    """
    with st.container():
        job = views.exact(problem, "state", controls.order())
        if reduced and views.is_too_large(job):
            job = views.exact(problem, "reduced", controls.order())
        views.explain_size(job, BUDGETED)
    if reduced and job.result and job.result.network.kind == "state":
        show_one(reduced_view(job.result), controls.settings(), class_marks(job.result.classes))
    else:
        show_one(job.result, controls.settings())


problem = state.problem()
left, right = st.columns([2, 1], gap="medium", vertical_alignment="center")
with left:
    controls.heading("Three networks")
    kind = controls.choice("kind", "Network")

if kind in ("State-based", "Reduced"):
    controls.sidebar("order")
    show_exact(reduced=kind == "Reduced")
else:
    controls.sidebar("order", "strengthen", rules=list(NETWORK_RULES))
    budget = controls.budget(right)
    if kind == "Side by side":
        show_all(budget)
    else:
        settings = third_settings()
        with st.container():
            view = views.budgeted(problem, budget, settings)
        show_one(view, settings)
