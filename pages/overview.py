import streamlit as st

from core.figures.screens import overview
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

LARGER_BUDGETS = (128, 256, 512, 1024)


def offered_budgets() -> list[int]:
    """The usual ones, and one that a link or another page set. That stays on the slider while
    the problem does, so that its point stays too."""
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


def show() -> None:
    chooser, to_hand_out = st.sidebar.container(), st.sidebar.container()
    budgets = offered_budgets()
    controls.sidebar("merge", "order", "strengthen")
    settings = controls.settings()
    sweep = views.curve(problem, settings, budgets, is_drawn=True)
    reference = views.reference(problem)

    first_line = st.container(key="first_line")
    title, progress, tour = first_line.columns([31, 26, 15], vertical_alignment="center")
    with title:
        terms = "phi", "terminal", "digit", "allowed", "budget", "high point", "bound"
        controls.heading("Overview", *terms)
    with tour, st.container(horizontal=True, horizontal_alignment="right"):
        st.page_link("pages/tour.py", label="New to this? **Take the tour** →")
    steppers.show()
    messages = st.container(key="messages")

    wanted = st.session_state.budget
    jobs.wait_briefly(sweep, lambda so_far: wanted in so_far.by_budget)
    is_running, found = sweep.running, sweep.result
    solution = views.best_solution(problem, reference)
    follower = controls.follower(found.followers if found else [], chooser)
    screen = overview.screen(problem, budgets, found, solution, settings, follower, is_running)
    screen |= {"budget": st.session_state.budget, "identity": problem.fingerprint + str(budgets)}
    screen["editor"] = text_box.for_the_overview()
    picture.overview(screen, 128, set_budget, text_box.hear)
    if found is not None:
        with to_hand_out:
            handouts.of_the_overview(Lesson(problem, wanted, budgets, settings, found, solution))

    proven = screen["optimum"]["settled"]
    waiting_for = [sweep] if proven else [sweep, reference]
    with messages:
        finished = jobs.follow(waiting_for, "Computing", redraw=True, place=progress)
    if finished:
        if is_running or views.best_solution(problem, reference) is not solution:
            st.rerun()  # they ended while this run waited for them
        with progress, st.container(horizontal=True, vertical_alignment="center"):
            stopped = sweep.cancelled.is_set() or sweep.error is not None
            if found and not stopped and found.unfinished(budgets):
                st.caption("Time ran out.", width="content")
                advice.buttons(advice.more_time(), "overview")
            if solution and solution.status == "time_limit" and not proven:
                advice.buttons({"Solve for longer": "solve"}, "overview")
        if solution and solution.cause:
            messages.text(f"The problem is infeasible. {solution.cause}")


problem = state.problem()
if not obstacles.replace_page("Overview", steppers.show):
    show()
