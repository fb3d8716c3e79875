import streamlit as st

from core.bounds.rounds import first_rounds
from core.figures.split_story import split_story
from core.figures.stories import construction_story, reduction_story
from ui import controls, jobs, picture, state, views

problem = state.problem()
left, right = st.columns([3, 2], vertical_alignment="center")
with left:
    controls.heading("Step through", "state", "terminal", "symmetry", "budget", "box", "split")
    story = controls.choice("story", "Algorithm")

budget, view = None, None
with st.container():
    if story == "Splitting":
        controls.sidebar()
        if rounds := jobs.result("Splitting", first_rounds, problem):
            picture.draw(split_story(rounds), "steps", 175)
    elif story == "Merging":
        controls.sidebar("merge", "order")
        budget = controls.budget(right)
        rule = controls.settings().merge_rule
        if rule != st.session_state.merge:
            st.sidebar.caption(f"Merging is shown with the {rule} rule.")
        view = views.budgeted(problem, budget, controls.settings(merge=rule, strengthen="none"))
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
