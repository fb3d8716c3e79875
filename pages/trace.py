import math
import re

import streamlit as st

from core.explore import phi_at
from core.figures.networks import network_scene
from core.figures.typeset import markdown_text
from core.form import Form
from core.results import shown
from ui import controls, jobs, picture, state, views

MOST_TOGGLES = 24


def choose_x(form: Form) -> tuple[int, ...]:
    """The x of the toggles. It is kept as "index:value" pairs, so that the link carries it."""
    given = {int(j): int(v) for j, v in re.findall(r"(\d+):(-?\d+)", st.session_state.x)}
    x, linking = [0] * form.nx, form.linking.tolist()

    def changed(j: int, key: str) -> None:
        given[j] = int(st.session_state[key])
        st.session_state.x = ",".join(f"{k}:{value}" for k, value in given.items())

    shown_now = linking[:MOST_TOGGLES]
    if len(linking) > MOST_TOGGLES:
        names = {j: form.variables[j].name for j in linking}
        shown_now = st.multiselect(
            "Variables to set", linking, linking[:8], format_func=names.__getitem__
        )
    with st.container(horizontal=True):
        for j in linking:
            least, most = int(form.least[j]), int(form.most[j])
            x[j] = min(max(given.get(j, 0), least), most)
            if j in shown_now:
                key, name = f"x{j}{form.problem.fingerprint}", markdown_text(form.variables[j].name)
                if (least, most) == (0, 1):
                    st.toggle(name, bool(x[j]), key=key, on_change=changed, args=(j, key))
                else:
                    st.number_input(
                        name,
                        least,
                        most,
                        x[j],
                        key=key,
                        on_change=changed,
                        args=(j, key),
                        width=150,
                    )
    return tuple(x)


def compare(phi: float, value: float | None, sense: str) -> str:
    if math.isinf(phi):
        return "The follower has **no feasible answer** to this x."
    if value is None:
        return f"φ(x) = **{shown(phi)}**. This x breaks a leader row, so its path was pruned."
    if (value < phi if sense == "min" else value > phi) and shown(value) != shown(phi):
        return f"φ(x) = **{shown(phi)}**. This x breaks a leader row, so no terminal holds for it."
    error = "overestimate" if sense == "min" else "underestimate"
    return (
        f"φ(x) = **{shown(phi)}**. Under the budget its terminal says **{shown(value)}**: "
        f"an {error} of **{shown(abs(value - phi))}**."
    )


problem, settings = state.problem(), controls.settings()
controls.sidebar("merge", "order", "strengthen")
left, middle, right = st.columns([2, 1, 1], gap="medium", vertical_alignment="center")
with left:
    controls.heading("Trace an x", "phi", "terminal", "box")
with st.container():
    budgeted = views.budgeted(problem, controls.budget(middle), settings)

if budgeted is not None:
    with left:
        x = choose_x(budgeted.network.form)
    sentence, panes = st.container(), st.columns(2)
    with panes[0]:
        exact = views.exact(problem, "reduced", budgeted.network.layers)
    with sentence:
        if exact is None:
            phi = jobs.result("Solving the follower", phi_at, problem, x)
        elif (phi := exact.network.value(x)) is None:
            phi = math.inf
        if phi is not None:
            st.markdown(compare(phi, budgeted.network.value(x), problem.follower_sense))
    span = picture.window(budgeted.network, "trace", right)
    for pane, view, title in zip(
        panes, (exact, budgeted), ("Exact (reduced)", "Budget-limited"), strict=True
    ):
        if view is not None:
            with pane:
                st.caption(title)
                picture.draw(network_scene(view, span, path=x), title, 265)
