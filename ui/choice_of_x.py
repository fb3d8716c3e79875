"""The widgets for choosing the x that the Trace page follows.

A link stores that x as "index:value" pairs, or as a name such as "optimum".
"""

from __future__ import annotations

import re
import uuid
from collections.abc import Mapping
from typing import Any

import streamlit as st

from core import Problem
from core.figures.paper.typeset import markdown_text
from core.problem.form import Form
from core.views.networks import View

from . import jobs, views

_STARTS = {"": "The x that sets the bound", "optimum": "The optimal x"}
_MOST_INPUTS, _FIRST_INPUTS = 60, 8
"""With more than `_MOST_INPUTS` linking variables, the visitor chooses which ones get an input. At
first, the first `_FIRST_INPUTS` variables get one.
"""


def starting_points() -> None:
    def changed() -> None:
        st.session_state.x = st.session_state.start_of_x or ""

    named = st.session_state.x if st.session_state.x in _STARTS else None
    st.session_state.start_of_x = named
    st.segmented_control(
        "Start from",
        _STARTS,
        format_func=_STARTS.__getitem__,
        key="start_of_x",
        on_change=changed,
        label_visibility="collapsed",
    )


def inputs(view: View) -> tuple[float, ...]:
    """Draw an input for each leader variable in the follower's problem, and return the x shown."""
    form = view.network.form
    with st.container():
        given = _given(view)
    x, linking = [0] * form.nx, form.linking.tolist()
    for j in linking:
        x[j] = min(max(given.get(j, 0), int(form.least[j])), int(form.most[j]))

    # While a job redraws the page, Streamlit may report every input as changed, with the value that
    # the browser last had. Such a report is not a choice by the visitor. So an x that was set
    # elsewhere gets new inputs, and a report counts only if it differs from the value shown.
    session = st.session_state
    if session.get("x_in_inputs") != x:
        session.x_in_inputs, session.inputs_of_x_version = x, uuid.uuid4().hex

    def changed(j: int, key: str) -> None:
        value = round(session[key] / (form.problem.x[j].step or 1))
        if value == x[j]:
            return
        x[j] = value
        session.x_in_inputs = x
        session.x = ",".join(f"{k}:{x[k]}" for k in linking if x[k] or k == j)

    with st.container(horizontal=True, key="inputs_of_x"):
        for j in _variables_to_set(form):
            key = f"x{j} {form.problem.fingerprint} {session.inputs_of_x_version}"
            name, step = markdown_text(form.variables[j].name), form.problem.x[j].step
            least, most = int(form.least[j]), int(form.most[j])
            common: dict[str, Any] = {"key": key, "on_change": changed, "args": (j, key)}
            if step:
                ends = least * step, most * step
                st.number_input(name, *ends, x[j] * step, step, "%g", width=84, **common)
            elif (least, most) == (0, 1):
                st.toggle(name, bool(x[j]), **common)
            else:
                st.number_input(name, least, most, x[j], width=84, **common)
    return tuple(form.grid.back(x).tolist())


def _variables_to_set(form: Form) -> list[int]:
    linking = form.linking.tolist()
    if len(linking) <= _MOST_INPUTS:
        return linking
    names = {j: form.variables[j].name for j in linking}
    return st.sidebar.multiselect(
        "Variables to set", linking, linking[:_FIRST_INPUTS], format_func=names.__getitem__
    )


def _given(view: View) -> dict[int, int]:
    """Return the leader decision x that the visitor chose to trace, as values by variable index.

    The value of a variable that is restricted to multiples of a step is its number of steps.
    """
    text, problem = st.session_state.x, view.network.form.stated
    if text not in _STARTS:
        return {int(j): int(value) for j, value in re.findall(r"(\d{1,9}):(-?\d{1,18})", text)}
    values: Mapping[str, float]
    if text != "optimum" and view.bound and view.bound.x is not None:
        values = view.bound.x
    else:
        values = _best_x(problem, asked_for=text == "optimum")
    return {j: round(value / (problem.x[j].step or 1)) for j, value in enumerate(values.values())}


def _best_x(problem: Problem, asked_for: bool) -> Mapping[str, float]:
    """Return the x of the best known solution, or an empty mapping if none is known.

    `asked_for` is true if the visitor asked for the optimal x. It is false if the visitor asked for
    the x of the relaxation that gives the network's bound, and that x is not known.
    """
    job = views.reference(problem)
    jobs.follow([job], "Solving", redraw=True)
    solution = views.best_solution(problem, job)
    if solution is None or solution.x is None:
        st.caption("No solution is known, so each variable is as near to 0 as its bounds allow.")
        return {}
    if not asked_for:
        st.caption("The x that sets the bound is not known, so this is the best x found.")
    elif solution.status != "optimal":
        st.caption("This is the best x found so far. It is not proven optimal.")
    return solution.x
