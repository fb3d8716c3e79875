"""The address bar: it holds the problem and the settings, and Back leads where one came from."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from functools import lru_cache
from pathlib import Path

import streamlit as st

from core import InputError, Problem, limits, read, samples
from core.formats.link import text_token, to_token, with_its_text

from . import insides, state
from .typed import Typed, source_text

_OPENING = {"sample": "climb", "budget": "3"}
"""What a bare address shows: a bound that is well on its way, and still has a gap."""

_HISTORY = Path(__file__).with_name("history.js").read_text("utf-8")
_token = lru_cache(maxsize=16)(to_token)


def tidy_history() -> None:
    st.components.v2.component("history", js=_HISTORY)(key="history")


def restore(page: str) -> None:
    """Start from the link on a first run, and go back to it after Back within one page.

    Back to another page keeps the current problem, as the menu does.
    """
    session = st.session_state
    link = st.query_params.to_dict()
    if "problem" not in session:
        link = link or _OPENING
        _read_settings(link)
        session.update(earlier=[], draft=None)
        named, session.typed = _problem_in(link)
        session.problem = named or read(_OPENING["sample"])
    elif insides.comes_from_back() and session.get("page") == page and link:
        named, typed = _problem_in(link)
        if named is not None and named != session.problem:
            state.load(named)
            session.typed = typed
        _read_settings(link)
    state.keep_widgets()
    if session.get("page", page) != page:  # a notice outlasts reruns, but not its page
        session.notice = None
    session.page = page


def _read_settings(link: Mapping[str, str]) -> None:
    for key, (default, choices) in state.SETTINGS.items():
        st.session_state[key] = next((c for c in choices if str(c) == link.get(key)), default)
    for key, default in state.TEXTS.items():
        st.session_state[key] = link.get(key, default)[: limits.MAX_LINK_CHARACTERS]


def _problem_in(link: Mapping[str, str]) -> tuple[Problem | None, Typed | None]:
    try:
        if link.get("sample") in samples():
            return read(link["sample"]), None
        if "problem" in link:
            problem, text = with_its_text(link["problem"])
            typed = None if text is None else Typed(text)
            return (typed and typed.problem) or problem, typed
    except InputError as error:
        st.session_state.notice = str(error)
    return None, None


def token_for(problem: Problem) -> str | None:
    """Return a sample's name or a packed problem, or `None` if it is too large for a link."""
    return state.sample_name(problem) or _token(problem)


def problem_of(token: str) -> Problem:
    """Reverse `token_for`. A damaged token raises an `InputError`."""
    return read(token) if token in samples() else with_its_text(token)[0]


def token() -> str | None:
    """`None` if the problem is too large for a link."""
    typed, problem = st.session_state.typed, state.problem()
    text = typed.text if typed and not typed.fault else source_text(problem, with_heading=True)
    if problem.source is not None:  # A link without the text would lose the sums on a reload.
        return text_token(text) if text else None
    return (text_token(text) if text else None) or _token(problem)


def update(without: Collection[str] = ()) -> None:
    session = st.session_state
    link = {"sample": state.sample_name()} if state.sample_name() else {"problem": token()}
    defaults = {key: default for key, (default, _) in state.SETTINGS.items()} | state.TEXTS
    for key, default in defaults.items():
        if session[key] != default and key not in without:
            link[key] = str(session[key])
    wanted = {key: value for key, value in link.items() if value is not None}
    if wanted != st.query_params.to_dict():
        st.query_params.from_dict(wanted)
