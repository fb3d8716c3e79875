"""The x that the Trace page follows. The link has it as "index:value" pairs, or by a name."""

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
"""With more variables, the visitor chooses which get an input, starting from the first few."""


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
    """A switch or a box for each variable that the follower feels, and the x that they show."""
    form = view.network.form
    with st.container():
        given = _given(view)
    x, linking = [0] * form.nx, form.linking.tolist()
    for j in linking:
        x[j] = min(max(given.get(j, 0), int(form.least[j])), int(form.most[j]))

    # While a job redraws the page, Streamlit may report every input as changed, with the value that
    # the browser last had. That must not pass for the visitor's choice. So an x from elsewhere gets
    # new inputs, and only a value that differs from theirs counts.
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
    """By index. A gridded variable is counted in steps."""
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
    """It also stands in for the x that sets the bound, while that is not known."""
    job = views.reference(problem)
    jobs.follow([job], "Solving", redraw=True)
    solution = views.best_solution(problem, job)
    if solution is None or solution.x is None:
        st.caption("No such x is known, so each variable is as near to 0 as it can be.")
        return {}
    if not asked_for:
        st.caption("The x that sets the bound is not known, so this is the best x found.")
    elif solution.status != "optimal":
        st.caption("This is the best x found so far. It is not proven optimal.")
    return solution.x
