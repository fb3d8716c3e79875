from typing import Any

import streamlit as st

from core import Sweep, smallest_budget, solve, sweep
from core.figures.charts import bound_chart, cost_chart
from core.formats import file_stem
from core.results import shown
from core.study.plan import parse_budgets
from core.study.rows import csv_lines
from ui import controls, curves, jobs, picture, state

REFERENCE_SECONDS = 10

problem = state.problem()
controls.sidebar()
controls.heading("Bounds: what a bigger budget buys", "bound", "budget", "high point", "gap")
left, right = st.columns([5, 2], gap="medium")
names = curves.choose(left)
budgets = sorted(
    parse_budgets(right.text_input("Budgets", key="budgets", help=controls.TERMS["budget"]))
)
running = {name: jobs.start(sweep, problem, budgets, **curves.CURVES[name]) for name in names}
seconds = min(REFERENCE_SECONDS, st.session_state.time_limit)
reference = jobs.start(solve, problem, threads=1, time_limit=seconds)


def finished_points() -> dict[str, Sweep]:
    return {name: job.result for name, job in running.items() if job.result}


def charts(**selection: Any) -> Any:
    sweeps, (left, right) = finished_points(), st.columns([5, 2], gap="medium")
    for measure in ("nodes", "seconds"):
        picture.plot(cost_chart(sweeps, measure), right, key=measure)
    return picture.plot(bound_chart(sweeps, reference.result), left, **selection)


def reverse_question() -> None:
    solution = reference.result
    if not names or solution is None or solution.objective is None:
        st.info("This needs a curve, and a solution to measure the gap against.")
        return
    gap = st.number_input("Gap (%)", 0.0, 100.0, key=state.kept("gap", 5.0), width=200) / 100
    if st.toggle(f"Search with {names[0]}"):
        options = curves.CURVES[names[0]] | {"objective": solution.objective}
        if found := jobs.result("Searching", smallest_budget, problem, gap, **options):
            tried = ", ".join(str(point.budget) for point in found.points)
            st.markdown(
                f"Smallest budget found within {gap:.1%} of {shown(solution.objective)}: "
                f"**{shown(found.smallest_budget)}** (tried {tried})."
            )


if jobs.follow([reference, *running.values()], "Computing bounds", lambda: charts(key="live")):
    key = f"curve{problem.fingerprint}{names}{budgets}"
    clicked = charts(key=key, on_select="rerun", selection_mode="points").selection.points
    sweeps = finished_points()
    curves.explain_ends(sweeps)
    curves.explain_dips(sweeps)
    if reference.result and reference.result.cause:
        st.text(f"The problem is infeasible. {reference.result.cause}")
    if picked := next((point for point in clicked if point.get("customdata")), None):
        name = picked["customdata"][0]
        curves.open_point(problem, name, sweeps[name].points[picked["point_index"]])
    else:
        st.caption("Click a point to open its network and the solution that sets its bound.")
    if rows := curves.rows(sweeps):
        if any(row["status"] == "time_limit" for row in rows):
            st.warning(
                "Some points met the time limit. They are proven, but weaker than they could be."
            )
        st.dataframe(rows, column_config={"seconds": st.column_config.NumberColumn(format="%.2f")})
        table = csv_lines([rows[0], *(row.values() for row in rows)])
        st.download_button(
            "Download the table", table, f"{file_stem(problem)}-bounds.csv", on_click="ignore"
        )
    with st.expander("Which budget reaches a given gap?"):
        reverse_question()
