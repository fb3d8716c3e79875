import streamlit as st

from core.figures.stories import construction_story, reduction_story
from ui import controls, picture, state, views

problem = state.problem()
left, right = st.columns([3, 2], vertical_alignment="center")
with left:
    controls.heading("Step through", "state", "terminal", "symmetry", "budget", "box")
    story = controls.choice("story", "Algorithm")

budget = None
with st.container():
    if story == "Merging":
        controls.sidebar("merge", "order")
        budget = controls.budget(right)
        view = views.budgeted(problem, budget, controls.settings(strengthen="none"))
    else:
        controls.sidebar("order")
        view = views.exact(problem, "state", controls.order())

if view is not None and view.construction is not None:
    if view.network.layers and not view.construction.trace:
        st.info("This network is too large to record. Lower the budget.")
    elif story == "Reduction":
        picture.draw(reduction_story(view), "steps", 175)
    else:
        picture.draw(construction_story(view.construction, budget), "steps", 175)
