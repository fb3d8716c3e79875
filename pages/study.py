import math
from typing import Any

import streamlit as st

from core import InputError, formats, generate
from core.figures.paper.typeset import markdown_text
from core.study import generators, titles
from core.study.batch import collect
from core.study.plan import METHODS, Plan, parse_budgets, parse_values
from core.study.rows import read_rows
from ui import advice, controls, jobs, state, study_results, study_uploads

SOURCES = ("Generated", "Uploaded")
MOST_RUNS = 500  # The page keeps a study's results only in memory.
SMALL = {"paper": {"n_l": "10", "m": "3", "alpha": "1, 5", "beta": "0.3, 0.5"}}


def generated() -> dict[str, Any]:
    family = st.selectbox("Family", generators.FAMILIES, key=state.kept("family", "game"))
    st.caption(generators.about(family))
    texts = generators.defaults(family) | {"seed": "0..2"} | SMALL.get(family, {})
    places = st.columns(2)
    hint = "Write one value, a list such as 1, 10, 20, or a range such as 0..4."
    for k, (name, value) in enumerate(texts.items()):
        label = titles.PARAMETERS[name]
        label = label[0].upper() + label[1:]
        texts[name] = places[k % 2].text_input(
            label, key=state.kept(family + name, str(value)), help=hint
        )
    grid = {name: parse_values(text, titles.PARAMETERS[name]) for name, text in texts.items()}
    return {"family": family, "grid": grid}


def plan_form() -> None:
    source = st.segmented_control(
        "Instances", SOURCES, key=state.kept("instances", SOURCES[0]), required=True
    )
    if source == "Generated":
        instances = generated()
    else:
        label = "Upload problem files, or a zip of them. Each MPS file needs its AUX file."
        instances = {"given": study_uploads.instances_uploader(label)}
    methods = st.multiselect(
        "Methods",
        METHODS,
        format_func=titles.method,
        key=state.kept("methods", ["hpr", "dd", "best", "solve"]),
    )
    budgets = st.text_input("Budgets", key=state.kept("study_budgets", "4, 16"))
    # The time limit is not part of the plan, so that a study can continue with a longer limit.
    plan = Plan(methods, parse_budgets(budgets or ""), math.inf, **instances)
    if len(plan) > MOST_RUNS:
        st.info(
            f"This study has {len(plan):,} runs, but this page can do at most {MOST_RUNS}. Use the "
            "command `valuenet study` instead."
        )
    elif st.button(f"Run the study ({len(plan)} runs)", type="primary", disabled=not len(plan)):
        jobs.request("study", plan)
        st.session_state.opened = None
    about = "Generate a problem from the first value of each parameter, and open it."
    if plan.family and st.button("Generate one problem", help=about):
        first: dict = {name: values[0] for name, values in plan.grid.items()}
        state.load(generate(plan.family, **first))
        st.switch_page("pages/problem.py")


def open_results() -> None:
    st.session_state.notice = None
    if upload := st.session_state.results_file:
        try:
            with formats.in_file(upload.name):
                st.session_state.opened = read_rows(upload.getvalue())
        except InputError as error:
            st.session_state.notice = str(error)


def show_study(plan: Plan, seconds: float) -> None:
    job = jobs.continued(collect, plan, seconds_per_run=seconds, time_limit=None)
    jobs.hold("study", job)

    def tally() -> None:
        st.text(f"{len(job.result or ())} of {len(plan)} runs have a result.")

    if not jobs.follow([job], "Running the study", tally) or not job.result:
        return
    if not job.ended_by_itself:
        tally()
    elif any(row["status"] == "time_limit" for row in job.result):
        late = "The time limit stopped some runs. With more time, only those runs are repeated."
        advice.offer(late, advice.more_time())
    study_results.show(job.result, plan.given)


state.problem()
controls.sidebar()
controls.heading("Study", named=False)
left, right = st.columns([1, 2], gap="medium")
with left:
    run, load = st.tabs(["Run a study", "Open results"])
    load.file_uploader("Results of `valuenet study`", key="results_file", on_change=open_results)
    with run:
        try:
            plan_form()
        except InputError as error:
            st.error(markdown_text(titles.error_in_words(str(error))))

with right:
    if st.session_state.get("opened"):
        study_results.show(st.session_state.opened)
    elif request := jobs.requested("study"):
        show_study(request.what, request.time_limit)
    else:
        st.info("Run a study, or open a results file, to compare methods and budgets.")
