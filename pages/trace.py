import math

import streamlit as st

from core import Network
from core.figures.comparison import side_by_side
from core.problem.words import shown, signed
from core.views.networks import phi_at
from ui import choice_of_x, controls, jobs, picture, state, views


def compare(phi: float, network: Network, x: tuple[float, ...]) -> str:
    if math.isinf(phi):
        return "The follower has **no feasible answer** to this x."
    value, truth = network.value(x), f"φ(x) = **{signed(phi)}**."
    if value is None:
        return (
            f"{truth} This x breaks a leader row, so the budget-limited network dropped its path."
        )
    if shown(value) == shown(phi):
        return f"{truth} Its terminal under the budget says the same."
    minimises = problem.follower_sense == "min"
    if (value < phi) == minimises:
        return f"{truth} This x breaks a leader row, so no terminal under the budget holds for it."
    error = "an overestimate" if minimises else "an underestimate"
    return (
        f"{truth} Under the budget its terminal says **{signed(value)}**: "
        f"{error} of **{shown(abs(value - phi))}**."
    )


problem = state.problem()
controls.sidebar("merge", "order", "strengthen")
left, right = st.columns([2, 1], gap="medium", vertical_alignment="center")
with left:
    controls.heading("Trace an x", "phi", "terminal", "box")
    choice_of_x.starting_points()
with st.container():
    budgeted = views.budgeted(problem, controls.budget(right), controls.settings())

if budgeted is not None:
    x = choice_of_x.inputs(budgeted)
    with st.container():
        exact = views.exact(problem, "reduced", budgeted.network.layers)
        if exact.result is None:
            phi = jobs.result("Solving the follower", phi_at, problem, x)
        elif (phi := exact.result.network.value(x)) is None:
            phi = math.inf
        sentences = [] if phi is None else [compare(phi, budgeted.network, x)]
        if views.is_too_large(exact):
            sentences.append("The exact network is too large to draw beside it.")
        st.markdown(" ".join(sentences))
    drawn = [budgeted] if exact.result is None else [exact.result, budgeted]
    picture.draw(side_by_side(drawn, x, {"reduced": "this"}), "trace", 275)
