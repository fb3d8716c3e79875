from functools import partial

import streamlit as st

from core.bounds.splitting.rounds import first_rounds
from core.figures.paper.printed import walkthrough_drawings
from core.figures.walkthroughs import walkthroughs
from core.network.merge_rules import RULES
from ui import advice, controls, handouts, jobs, picture, state, views

RESERVED = 175  # pixels of height that the rest of the page needs


def show_walkthrough(walkthrough: walkthroughs.Walkthrough) -> None:
    picture.draw(walkthrough.scene, "steps", RESERVED)
    handouts.of_a_walkthrough(
        problem, algorithm.lower(), partial(walkthrough_drawings, problem, algorithm, *walkthrough)
    )


problem = state.problem()
left, right = st.columns([2, 1], vertical_alignment="center")
with left:
    controls.heading("Step through")
    algorithm = controls.choice("story", "Algorithm")

budget, view = None, None
with st.container():
    if algorithm == "Splitting":
        controls.sidebar()
        if rounds := jobs.result("Splitting", first_rounds, problem):
            show_walkthrough(walkthroughs.of_splitting(rounds))
    elif algorithm == "Merging":
        controls.sidebar("order", rules=list(RULES))
        budget = controls.budget(right)
        view = views.budgeted(problem, budget, controls.merged(strengthen="auto"))
    else:
        controls.sidebar("order")
        job = views.exact(problem, "state", controls.order())
        views.explain_size(job, {"Step through merging under a budget": {"story": "Merging"}})
        view = job.result

if view is not None and view.construction is not None:
    if view.network.layers and not view.construction.trace:
        lower = {"Lower the budget to 1": {"budget": 1}} if budget and budget > 1 else {}
        advice.offer(
            "This network is too large to show step by step.",
            lower | {"Step through splitting": {"story": "Splitting"}},
        )
    elif algorithm == "Reduction":
        show_walkthrough(walkthroughs.of_reduction(view))
    else:
        show_walkthrough(walkthroughs.of_a_view(view, budget))
