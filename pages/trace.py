import math

import streamlit as st

from core.figures.scenes.comparison import side_by_side
from core.figures.screens.listings import x_listing
from core.problem.words import shown, signed
from core.views.networks import View, phi_at
from ui import choice_of_x, controls, jobs, picture, state, views


def compare(phi: float, view: View, x: tuple[float, ...]) -> str:
    """Return sentences that compare `phi`, the follower's optimal value at x, with the network's.

    The network's value is that of the terminal at which the path of x ends.
    """
    if math.isinf(phi):
        return "The follower has **no feasible response** to this x."
    network, truth = view.network, f"φ(x) = **{signed(phi)}**."
    value = network.value(x)
    if value is None:
        return (
            f"{truth} This x violates a leader constraint, so the budget-limited network has no "
            "path for it."
        )
    minimises, is_same = problem.follower_sense == "min", shown(value) == shown(phi)
    is_left_out = view.traffic and network.bits(x) not in view.traffic.covered.tolist()
    if is_left_out or (not is_same and (value < phi) == minimises):
        return (
            f"{truth} This x violates a leader constraint, so the terminal values of the "
            "budget-limited network do not apply to it."
        )
    if is_same:
        return f"{truth} The budget-limited network gives this x the same terminal value."
    error = "too high" if minimises else "too low"
    return (
        f"{truth} The budget-limited network gives this x the terminal value **{signed(value)}**, "
        f"which is {error} by **{shown(abs(value - phi))}**."
    )


def show_one(budget: int) -> None:
    with st.container():
        budgeted = views.budgeted(problem, budget, controls.settings())
    if budgeted is None:
        return
    x = choice_of_x.inputs(budgeted)
    with st.container():
        exact = views.exact(problem, "reduced", budgeted.network.layers)
        if exact.result is None:
            phi = jobs.result("Solving the follower's problem", phi_at, problem, x)
        elif (phi := exact.result.network.value(x)) is None:
            phi = math.inf
        sentences = [] if phi is None else [compare(phi, budgeted, x)]
        if views.is_too_large(exact):
            sentences.append("The exact network is too large to draw.")
        st.markdown(" ".join(sentences))
    drawn = [budgeted] if exact.result is None else [exact.result, budgeted]
    picture.draw(side_by_side(drawn, x, {"reduced": "this"}), "trace", 275)


problem = state.problem()
left, right = st.columns([2, 1], gap="medium", vertical_alignment="center")
with left:
    controls.heading("Trace an x")
    with st.container(horizontal=True):
        is_one = controls.choice("trace", "View") == "One x"
        if is_one:
            choice_of_x.starting_points()

if is_one:
    controls.sidebar("merge", "order", "strengthen")
    show_one(controls.budget(right))
else:
    controls.sidebar()
    if listing := jobs.result("Evaluating every x", x_listing, problem):
        picture.listing(listing, 175)
