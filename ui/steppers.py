"""The Overview's steppers: buttons that raise or lower one named number in the problem's text."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import streamlit as st

from core import InputError, Problem
from core.formats.algebra.edits import with_numbers
from core.formats.text import exact, parse_number
from core.formats.values import checked_values
from core.problem.words import listed

from . import picture, state, what_if
from .typed import Typed, source_text
from .versions import Version

_MOST_STEPPERS = 100
"""The most named numbers that get a stepper. Any others can be changed in the problem's text."""


def show() -> None:
    """Draw a stepper (buttons that raise or lower a value) for each number from `_numbers`.

    Nothing is drawn if the problem's text is too large to edit. `web/steppers.js` does the drawing.
    """
    session, problem = st.session_state, state.problem()
    numbers = _numbers(problem)
    if not numbers or source_text(problem, with_heading=True) is None:
        return
    refused_for, message = session.get("refused_step", (None, ""))
    content = {
        "numbers": list(numbers.items()),
        "applied": session.get("applied_step"),
        "isLocked": bool(state.fault()),
        "message": message if refused_for == state.history().edition() else "",
    }
    picture.steppers(content, _keep_step, _keep_request_for_a_chart)


def _numbers(problem: Problem) -> dict[str, float]:
    """Return the numbers that the problem's text names, except those computed from other data."""
    if problem.source is None:
        return {}
    numbers, derived = problem.source.numbers, problem.source.derived
    names = [name for name in numbers if name not in derived]
    return {name: exact(numbers[name]) for name in names[:_MOST_STEPPERS]}


def _keep_step(step: Mapping[str, Any]) -> None:
    """Store a change that the visitor made to a named number, which `catch_up` applies later.

    The change is not applied here, because the visitor's next click can interrupt a callback.
    """
    st.session_state.unread_step = step


def _keep_request_for_a_chart(name: str) -> None:
    st.session_state.number_to_chart = name


def catch_up() -> None:
    """Apply the change to the problem's named numbers that `_keep_step` stored last.

    That change includes all earlier ones that have not been applied yet. It is dropped if the last
    edit of the problem is not valid. If the visitor asked for a chart of the optimum against one
    number, open that chart too.
    """
    session = st.session_state
    step = session.get("unread_step")
    if step is not None and step["id"] != session.get("applied_step"):
        if not state.fault():
            _apply(step["values"])
        session.applied_step = step["id"]
    session.unread_step = None
    if name := session.pop("number_to_chart", None):
        what_if.open_for(name)


def _apply(entries: Mapping[str, str]) -> None:
    """Set these named numbers in the problem's text, and make the result the current problem.

    If the result is not valid, the problem stays as it is, and a message is stored that says why.
    """
    session, problem = st.session_state, state.problem()
    numbers = _numbers(problem)
    entries = {name: entry for name, entry in entries.items() if name in numbers}
    try:
        values = checked_values({name: parse_number(entries[name], name) for name in entries})
        changed = {name: value for name, value in values.items() if value != numbers[name]}
        if changed:
            state.add(_with_numbers(problem, changed))
        session.refused_step = None, ""
    except InputError as error:
        session.refused_step = state.history().edition(), f"The problem is unchanged. {error}"


def _with_numbers(problem: Problem, values: Mapping[str, float]) -> Version:
    """Return a version of the problem in whose text the named numbers have these values.

    As after any edit, a sample loses its title and description, which may no longer be true.
    """
    text = source_text(problem, with_heading=not state.sample_name()) or ""
    typed = Typed(with_numbers(text, values))
    if typed.problem is None:
        wanted = listed([f"{name} = {value}" for name, value in values.items()])
        raise InputError(f"The problem's text is not valid with {wanted}. {typed.fault}")
    return Version(typed.problem, typed)
