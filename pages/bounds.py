from typing import Any

import streamlit as st

from core import Sweep, glossary
from core.bounds.settings import Settings
from core.curves.smallest_budget import gap_reference, next_budget, with_smallest_budget
from core.figures.charts.charts import bound_chart, cost_chart
from core.figures.screens.frames import CurveRequest
from core.formats import file_stem
from core.problem.words import signed
from core.study.plan import parse_budgets
from core.study.rows import csv_lines
from ui import advice, controls, curves, jobs, picture, state, views

problem = state.problem()
controls.sidebar()
controls.heading("What a bigger budget buys")
left, right = st.columns([5, 2], gap="medium")
names = curves.choose(left)
budgets = sorted(
    parse_budgets(right.text_input("Budgets", key="budgets", help=glossary.definition("budget")))
)
reference = views.reference(problem)  # This solve is short, so it gets a worker first.
running = {name: views.curve(problem, Settings(**curves.CURVES[name]), budgets) for name in names}


def finished_points() -> dict[str, Sweep]:
    return {name: job.result.at(budgets) for name, job in running.items() if job.result}


def charts(**selection: Any) -> Any:
    sweeps, (left, right) = finished_points(), st.columns([5, 2], gap="medium")
    for measure in ("nodes", "seconds"):
        picture.plot(cost_chart(sweeps, measure), right, key=measure)
    figure = bound_chart(sweeps, views.best_solution(problem, reference), budgets)
    return picture.plot(figure, left, **selection)


def reverse_question() -> None:
    solution = views.best_solution(problem, reference)
    if not names:
        advice.offer("Choose at least one curve first.", {"Draw the usual curves": {"curves": ""}})
        return
    if solution is None or solution.objective is None:
        advice.offer(
            "The gap is measured from a solution, and none is known yet.", {"Solve": "solve"}
        )
        return
    gap = st.number_input("Gap (%)", 0.0, 100.0, key=state.kept("gap", 5.0), width=200) / 100
    if st.toggle(f"Search with {names[0]}"):
        search(Settings(**curves.CURVES[names[0]]), gap, solution.objective)


def search(settings: Settings, gap: float, objective: float) -> None:
    """Find and show the smallest budget whose bound is within the relative `gap` of `objective`.

    The search adds budgets to the first of the curves that the visitor chose.
    """
    job, asked = running[names[0]], st.session_state.setdefault("searched", {})
    wanted = asked.get(key := (problem, settings, gap), [])
    st.session_state.searched = {key: wanted}
    while True:
        if wanted:
            job = jobs.curve(problem, settings, CurveRequest(tuple(wanted)))
            if not jobs.follow([job], "Searching"):
                return
        if job.result is None:
            return
        found = with_smallest_budget(job.result.sweep, gap, objective)
        budget = next_budget(found)
        if budget is None or budget in wanted or job.cancelled.is_set() or job.error:
            break
        wanted.append(budget)
    target = signed(gap_reference(found, objective))
    sentence = found.about_the_search(f"within {gap:.1%} of the objective value {target}")
    tried = ", ".join(str(point.budget) for point in found.points)
    st.markdown(f"{sentence} These budgets were tried: {tried or 'none'}.")


all_jobs = [reference, *running.values()]
if jobs.follow(all_jobs, "Computing bounds", lambda: charts(key="live"), names_late_jobs=True):
    key = f"curve{problem.fingerprint}{names}{budgets}"
    clicked = charts(key=key, on_select="rerun", selection_mode="points").selection.points
    sweeps = finished_points()
    curves.explain_missing(running, sweeps)
    ended = [job for job in running.values() if job.ended_by_itself]
    if any(job.result is None or job.result.unfinished(budgets) for job in ended):
        late = "Time ran out before all points were finished. Every bound shown is still valid."
        advice.offer(late, advice.more_time(), warning=True)
    curves.explain_ends(running, sweeps, views.best_solution(problem, reference), budgets)
    curves.explain_kinds(sweeps)
    curves.explain_dips(sweeps)
    if reference.result and reference.result.cause:
        st.text(f"The problem is infeasible. {reference.result.cause}")
    if picked := next((point for point in clicked if point.get("customdata")), None):
        name = picked["customdata"][0]
        curves.open_point(problem, name, sweeps[name].points[picked["point_index"]])
    else:
        st.caption("Click a point to see its network and the relaxed solution that sets its bound.")
    if rows := curves.rows(sweeps):
        st.dataframe(curves.table(sweeps), placeholder="")
        table = csv_lines([rows[0], *(row.values() for row in rows)])
        st.download_button(
            "Download the table", table, f"{file_stem(problem)}-bounds.csv", on_click="ignore"
        )
    with st.expander("Which budget reaches a given gap?"):
        reverse_question()
