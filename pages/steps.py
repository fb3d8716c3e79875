import streamlit as st

from core.bounds.splitting.rounds import first_rounds
from core.figures.construction_story import construction_story
from core.figures.reduction_story import reduction_story
from core.figures.split_story import split_story
from ui import advice, controls, jobs, picture, state, views

RESERVED = 175  # pixels of height that the rest of the page needs

problem = state.problem()
left, right = st.columns([2, 1], vertical_alignment="center")
with left:
    controls.heading("Step through", "state", "terminal", "symmetry", "budget", "box", "split")
    story = controls.choice("story", "Algorithm")

budget, view = None, None
with st.container():
    if story == "Splitting":
        controls.sidebar()
        if rounds := jobs.result("Splitting", first_rounds, problem):
            picture.draw(split_story(rounds), "steps", RESERVED)
    elif story == "Merging":
        controls.sidebar("merge", "order")
        budget = controls.budget(right)
        rule = controls.settings().merge_rule
        if rule != st.session_state.merge:
            st.sidebar.caption(f"Merging is shown with the {rule} rule.")
        view = views.budgeted(problem, budget, controls.settings(merge=rule, strengthen="none"))
    else:
        controls.sidebar("order")
        job = views.exact(problem, "state", controls.order())
        views.explain_size(job, {"Step through merging under a budget": {"story": "Merging"}})
        view = job.result

if view is not None and view.construction is not None:
    if view.network.layers and not view.construction.trace:
        lower = {"Lower the budget to 1": {"budget": 1}} if budget and budget > 1 else {}
        advice.offer(
            "This network is too large to record.", lower | {"Split": {"story": "Splitting"}}
        )
    elif story == "Reduction":
        picture.draw(reduction_story(view), "steps", RESERVED)
    else:
        picture.draw(construction_story(view.construction, budget), "steps", RESERVED)
