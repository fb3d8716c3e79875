"""Explain why a problem cannot have a network yet, and offer a button that fixes the cause.

A network cannot be built if a linking variable is continuous without a grid, or has no finite
range.
"""

from __future__ import annotations

import math

import streamlit as st

from core import InputError, Problem, gridded
from core.errors import some_of
from core.exact.ranges import Ranges, within
from core.figures.paper.typeset import markdown_text
from core.figures.screens.statement import statement
from core.problem.form import FOR_A_NETWORK, needs_grid
from core.problem.steps import about_grid
from core.problem.words import signed
from core.rewriting.gridding import without_grid
from core.rewriting.products import continuous_prices, price_needs_grid
from core.views.grids import can_be_solved_as_it_is
from core.views.plane import fits_a_plane
from core.views.ranges import offered_ranges

from . import advice, controls, jobs, state, textbook

_MOST_NAMED = 4
"""The most variables that one sentence lists by name."""


def _may_have_one(problem: Problem) -> bool:
    """Return whether the problem may have an obstacle to building a network.

    That is so if a linking variable is continuous without a grid, or lacks a finite lower or upper
    bound.
    """
    ranges = (problem.x[j].upper - problem.x[j].lower for j in problem.linking)
    return bool(problem.continuous_linking) or not all(map(math.isfinite, ranges))


def needs_grid_or_range(problem: Problem) -> bool:
    """Return whether a leader variable needs a grid or a finite range before a network can be
    built.

    A grid restricts a continuous variable to the multiples of a step. The result is also true while
    the ranges are being checked, or if that check failed. Unlike `offer_grid_or_range`, this
    function draws nothing.
    """
    if problem.continuous_linking or not _may_have_one(problem):
        return bool(problem.continuous_linking)
    job = jobs.start(offered_ranges, problem)
    jobs.wait_briefly(job, bool)
    return job.result is None or bool(job.result.ranges)


def replace_page(title: str) -> bool:
    """Draw a substitute page if the problem cannot have a network yet, and return whether it did.

    The substitute shows the problem, and offers to discretise the leader's continuous variables or
    to give its unbounded variables a range.
    """
    problem = state.problem()
    heading = st.container()
    if not offer_grid_or_range(problem):
        return False
    controls.sidebar()
    with heading:
        controls.heading(title)
    left, right = st.columns([1, 2], gap="medium")
    left.html(statement(problem))
    with right:
        show_the_plane(problem)
    return True


def show_the_plane(problem: Problem) -> None:
    """Draw the problem in the (x, y) plane if `fits_a_plane` accepts it. This needs no network."""
    if fits_a_plane(problem):
        textbook.show(problem, height=440)


def offer_grid_or_range(problem: Problem) -> bool:
    """Offer to discretise or to bound the leader variables that prevent building a network.

    Return true if there is such a variable, or while it is still being checked whether the
    constraints imply the missing bounds.
    """
    if problem.continuous_linking:
        _offer_a_grid_for_networks(problem)
        return True
    return _may_have_one(problem) and offer_ranges(problem)


def _offer_a_grid_for_networks(problem: Problem) -> None:
    if prices := continuous_prices(problem):
        cause = price_needs_grid(prices[0]).cause
    else:
        cause = needs_grid(problem, FOR_A_NETWORK).cause
    with st.container():
        is_solvable = jobs.result("Checking the problem", can_be_solved_as_it_is, problem)
        if is_solvable:
            cause += " You can solve the problem without a grid."
            offer_a_grid(problem, cause, {"Solve it as it is": "solve"})
        elif is_solvable is not None:
            offer_a_grid(problem, cause, {})


def offer_a_grid(problem: Problem, cause: str, others: dict[str, advice.Remedy]) -> None:
    with st.container():
        st.info(markdown_text(cause))
        suggested = jobs.result("Choosing the grid's step", gridded, problem)
        if suggested is None:
            return
        with st.container(horizontal=True, vertical_alignment="center"):
            steps = set(suggested.grid.values())
            label = f"in steps of {min(steps):g}" if len(steps) == 1 else "with the suggested steps"
            st.button(
                f"Use a grid, {label}", type="primary", on_click=state.load, args=(suggested,)
            )
            advice.buttons(others, cause)
        advice.warn_of_rewriting(problem, "Using a grid")


def offer_ranges(problem: Problem, cause: str = "") -> bool:
    """Offer a finite range for each leader variable in the follower's problem that has none.

    Return true if a range is missing, or if the check for missing ranges has not finished.
    """
    with st.container():
        offer = jobs.result("Finding the range of x", offered_ranges, problem)
        if offer is None or not offer.ranges:
            return offer is None
        names = some_of([problem.x[j].name for j in offer.ranges], _MOST_NAMED)
        cause = cause or (
            f"A value network needs a finite range for {names}, but the constraints imply none."
        )
        promise = (
            "contains an optimal x" if offer.holds_an_optimum else "may exclude every optimal x"
        )
        st.info(markdown_text(f"{cause} The range offered here {promise}."))
        with st.container(horizontal=True, vertical_alignment="center"):
            label, limited = _range_label(problem, offer.ranges), within(problem, offer.ranges)
            st.button(label, type="primary", on_click=state.load, args=(limited,))
            if st.session_state.page != "problem":
                advice.buttons({"Type another range": "problem"}, cause)
        advice.warn_of_rewriting(problem, "Using this range")
    return True


def _range_label(problem: Problem, ranges: Ranges) -> str:
    if len(ranges) > 1:
        return f"Give these {len(ranges):,} variables a range"
    ((j, (least, most)),) = ranges.items()
    return markdown_text(f"Keep {problem.x[j].name} from {signed(least)} to {signed(most)}")


def about_the_grid(problem: Problem) -> None:
    """Show the steps of the first few variables on a grid, with buttons that halve or remove all
    steps.
    """

    def halve() -> None:
        try:
            state.load(gridded(problem, {name: step / 2 for name, step in problem.grid.items()}))
        except InputError as error:
            st.session_state.notice = str(error)

    st.info(markdown_text(about_grid(problem.grid)))
    with st.container(horizontal=True):
        st.button("Halve the step", on_click=halve)
        st.button("No grid", on_click=lambda: state.load(without_grid(problem)))
    advice.warn_of_rewriting(problem, "Changing or removing the grid")
