from dataclasses import replace
from functools import partial

import streamlit as st

from core import Solution
from core.errors import NeedsGrid, NeedsRange
from core.figures.charts.charts import progress_chart
from core.figures.paper.typeset import markdown_text
from core.formats import file_stem
from core.formats.solutions import write_solution
from core.problem.describe import about_untyped
from core.problem.steps import about_grid
from core.problem.words import signed, with_minus
from core.views.continuing import best_of, is_proven, solve_further
from ui import advice, controls, jobs, obstacles, picture, state, views, what_if
from ui.runs import Job

METHODS = {"Default": "auto", "The paper's method": "paper"}
THREADS = 2


def show(solution: Solution, running: bool) -> None:
    figures = {
        "Status": "running" if running else solution.status.replace("_", " "),
        "Best solution": signed(solution.objective),
        "Proven bound": signed(solution.bound),
        "Gap": "none" if solution.gap is None else f"{solution.gap:.2%}",
    }
    for place, (label, value) in zip(st.columns(4), figures.items(), strict=True):
        place.metric(label, value)
    remarks = (problem.senses, about_untyped(problem.untyped), about_grid(problem.grid))
    st.caption(markdown_text(" ".join(remarks)))
    st.caption(markdown_text(" ".join(solution.about_the_method())))
    tie = solution.tie
    if tie is not None and (tie.loss or tie.broken_rows):
        remedy = {"Make it pessimistic": partial(state.set_pessimistic, True)}
        advice.offer(with_minus(tie.summary()), remedy, warning=True)
    if solution.cause:
        st.text(solution.cause)
    left, *player_columns = st.columns([2, 1, 1])
    picture.plot(progress_chart(solution), left, key="closing")
    if solution.x is not None and solution.y is not None:
        for place, player, values in zip(
            player_columns, ("leader", "follower"), (solution.x, solution.y), strict=True
        ):
            ranked = sorted(values.items(), key=lambda item: not item[1])
            place.dataframe([{player: n, "value": v} for n, v in ranked], height=320)
        st.caption(
            f"{markdown_text(with_minus(solution.about_the_followers()))}. Verified: the "
            "solution satisfies all constraints and variable bounds. Solving the follower's "
            "problem again at this x gave no better response."
        )
        for remark in solution.remarks()[1 if tie and (tie.loss or tie.broken_rows) else 0 :]:
            st.caption(markdown_text(with_minus(remark)))


def show_progress(job: Job) -> None:
    own, known = job.result, views.best_solution(problem, job)
    if known is not None and (own is None or numbers(known) != numbers(own)):
        st.caption(f"Other solves of this problem have found {in_words(known)}.")
    if own is not None:
        show(own, running=True)


def show_the_end(job: Job) -> None:
    """Show the best solution and bound of all attempts, after the job has ended.

    A solve that was stopped may have found less than an earlier solve.
    """
    own, known = job.result, views.best_solution(problem, job)
    if known is None:
        return
    solution = known if own is None else best_of(known, own)
    if job.ended_by_itself and own is not None and not is_proven(own):
        advice.offer(
            "The time limit stopped the solver before it had proven a solution optimal.",
            advice.more_time(),
        )
    if own is None or numbers(solution) != numbers(own):
        reached = "no solution and no bound" if own is None else in_words(own)
        st.caption(f"This attempt found {reached}. The best results of all attempts are below.")
    show(solution, running=False)
    if solution.x is not None:
        content = write_solution(problem.title, replace(solution, problem=problem).to_dict())
        name = f"{file_stem(problem)}-solution.json"
        st.download_button("Download as BOBILib JSON", content, name, on_click="ignore")


def numbers(solution: Solution) -> tuple[float | None, float | None, bool]:
    return solution.objective, solution.bound, is_proven(solution)


def in_words(solution: Solution) -> str:
    if solution.status == "optimal":
        return f"the optimum {signed(solution.objective)}"
    if is_proven(solution):
        return f"that the problem is {solution.status}"
    objective, bound = solution.objective, solution.bound
    found = "no solution" if objective is None else f"a solution with the value {signed(objective)}"
    return f"{found} and {'no bound' if bound is None else f'the bound {signed(bound)}'}"


def solve_once() -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        key = state.kept("method", "Default")
        chosen = st.segmented_control(
            "Method", METHODS, key=key, required=True, label_visibility="collapsed"
        )
        if st.button("Solve", type="primary"):
            jobs.request("solve", (problem, METHODS[chosen or "Default"]))

    request = jobs.requested("solve")
    if request is None or request.what[0] != problem:
        st.info(
            "Press Solve to find a solution and prove it optimal. If you cancel, you keep the best "
            "solution and bound found so far."
        )
        return
    job = jobs.continued(solve_further, *request.what, THREADS, time_limit=request.time_limit)
    jobs.hold("solve", job)
    if not jobs.follow([job], "Solving", partial(show_progress, job)):
        return
    if isinstance(job.error, NeedsGrid):
        obstacles.offer_a_grid(problem, job.error.cause, {})
    elif isinstance(job.error, NeedsRange):
        obstacles.offer_ranges(problem, job.error.cause)
    else:
        show_the_end(job)


problem = state.problem()
controls.sidebar()
with st.container(horizontal=True, vertical_alignment="center"):
    controls.heading("Solve")
    question = controls.choice("question", "Question")
if question == state.QUESTIONS[0]:
    solve_once()
else:
    what_if.show(problem)
