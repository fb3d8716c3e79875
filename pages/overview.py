from typing import Any

import streamlit as st

from core import Sweep
from core.figures.screens import overview
from core.figures.screens.exact_frames import BUDGET_LIMITED, exact_frame
from core.lessons.lesson import Lesson
from ui import (
    advice,
    controls,
    handouts,
    jobs,
    obstacles,
    picture,
    state,
    steppers,
    text_box,
    views,
)
from ui.runs import Job

LARGER_BUDGETS = (128, 256, 512, 1024)
RESERVED = 128  # pixels of height that the rest of the page needs


def offered_budgets() -> list[int]:
    """Return the budgets on the slider: the usual ones, and any other set by a URL or another page.

    That extra budget stays on the slider until the problem changes or another extra budget replaces
    it, so that its bound stays on the chart.
    """
    session, usual = st.session_state, max(overview.BUDGETS)
    key = state.kept("largest_budget", usual)
    largest = st.sidebar.selectbox("Largest budget", (usual, *LARGER_BUDGETS), key=key)
    budgets = {*overview.BUDGETS, *(budget for budget in LARGER_BUDGETS if budget <= largest)}
    if session.budget not in budgets:
        session.odd_budget = {problem: session.budget}
    return sorted(budgets | {session.get("odd_budget", {}).get(problem, session.budget)})


def set_budget(budget: int) -> None:
    if budget in state.BUDGETS:
        st.session_state.budget = budget


def set_network(kind: str) -> None:
    if kind in state.NETWORKS:
        st.session_state.network = kind


def draw(screen: dict[str, Any], place: Any) -> None:
    """Draw the Overview and its text editor in `place`.

    The editor keeps its text and its focus between reruns only if `place` is the page's first
    column.
    """
    screen["editor"] = text_box.for_the_overview()
    with place:
        picture.overview(screen, RESERVED, set_budget, text_box.store_edit, set_network)


def show_the_obstacle() -> None:
    """Show a problem that cannot have a network yet, and offer to discretise or bound its x."""
    left, right = st.columns([32, 68])
    draw(overview.problem_alone(problem), left)
    with right:
        if not obstacles.offer_grid_or_range(problem):
            st.rerun()  # The constraints imply a range after all, so a network can be built.
        obstacles.show_the_plane(problem)


def start_the_papers_curve(sweep: Job) -> Job | None:
    """Start computing the bounds of the merge rule "paper", which the chart shows for comparison.

    `sweep` is the job for the visitor's own merge rule. Call this after it has finished, so that
    the two do not compete for time. Return the new job, or `None` if it is not needed or if `sweep`
    failed or was cancelled.
    """
    if is_stopped(sweep) or not overview.has_second_curve(settings):
        return None
    return views.curve(problem, overview.PAPER, budgets)


def papers_points(job: Job | None) -> Sweep | None:
    """Return the bounds that the merge rule "paper" has given so far at the slider's budgets.

    They are kept in the session, so they stay on the chart while the visitor's own merge rule gets
    more time or more budgets.
    """
    if job and job.result:
        st.session_state.papers_curve = {problem: job.result}
    found = st.session_state.get("papers_curve", {}).get(problem)
    return found.at(budgets) if found else None


def is_stopped(job: Job) -> bool:
    return job.cancelled.is_set() or job.error is not None


def show_the_networks() -> None:
    budget, kind = st.session_state.budget, st.session_state.network

    # The job for the selected network starts before all other jobs.
    exact = None
    if kind != BUDGET_LIMITED:
        exact = jobs.start(exact_frame, problem, kind, controls.order())
        jobs.wait_briefly(exact, bool)
    sweep = views.curve(problem, settings, budgets, is_drawn=True)
    if exact is None:
        jobs.wait_briefly(sweep, lambda so_far: budget in so_far.by_budget)
    reference = views.reference(problem)
    running = [job for job in (exact, sweep, reference) if job and job.running]
    paper = None if sweep in running else start_the_papers_curve(sweep)
    running += [paper] if paper and paper.running else []

    found, solution = sweep.result, views.best_solution(problem, reference)
    followers = found.followers if found else []
    if exact and exact.result:
        followers = list(exact.result.get("others", ()))
    follower = controls.follower(followers, chooser)
    screen = overview.screen(
        problem, budgets, found, solution, settings, follower, sweep in running
    )
    screen |= {"budget": budget, "network": kind, "identity": problem.fingerprint + str(budgets)}
    if exact and exact not in running:
        screen["exact"] = overview.exact_part({kind: exact.result}, follower)
    if overview.has_second_curve(settings):
        is_coming = sweep in running or paper in running
        screen["paper"] = overview.paper_part(papers_points(paper), is_coming)
    draw(screen, st.columns(1)[0])
    if found is not None:
        with to_hand_out:
            handouts.of_the_overview(Lesson(problem, budget, budgets, settings, found, solution))

    proven = screen["optimum"]["settled"]
    awaited = [job for job in (sweep, paper, exact, None if proven else reference) if job]
    doing = "Computing the paper's merge rule" if paper in running else "Computing"
    with messages:
        if not jobs.follow(awaited, doing, redraw=True, place=progress):
            return
    if any(job in running for job in awaited):
        st.rerun()  # The jobs ended after the screen was drawn, so draw their final results.
    with progress, st.container(horizontal=True, vertical_alignment="center"):
        curves = [job.result for job in (sweep, paper) if job and not is_stopped(job)]
        if any(curve and curve.unfinished(budgets) for curve in curves):
            st.caption("Time ran out.", width="content")
            advice.buttons(advice.more_time(), "overview")
        if solution and solution.status == "time_limit" and not proven:
            advice.buttons({"Solve for longer": "solve"}, "overview")
    if solution and solution.cause:
        messages.text(f"The problem is infeasible. {solution.cause}")


problem = state.problem()
chooser, to_hand_out = st.sidebar.container(), st.sidebar.container()
budgets = offered_budgets()
controls.sidebar("merge", "order", "strengthen")
settings = controls.settings()

first_line = st.container(key="first_line")
title, progress, tour = first_line.columns([31, 26, 15], vertical_alignment="center")
with title:
    controls.heading("Overview")
with tour, st.container(horizontal=True, horizontal_alignment="right"):
    st.page_link("pages/tour.py", label="New to this? **Take the tour** →")
with st.container():  # An edit can add or remove steppers. Later elements must keep their place.
    steppers.show()
messages = st.container(key="messages")

if obstacles.needs_grid_or_range(problem):
    show_the_obstacle()
else:
    show_the_networks()
