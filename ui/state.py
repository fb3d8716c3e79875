"""A visitor's current problem and settings, kept across pages and in the link."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache, lru_cache
from typing import Any

import streamlit as st
from streamlit.runtime.pages_manager import PagesManager

from core import InputError, Problem, read, samples
from core.bounds.settings import DEFAULT_RULE, NETWORK_RULES
from core.formats.link import from_token, to_token
from core.network.layers import ORDERS
from core.search.strengthen import FORMS

FIRST_SAMPLE = "symmetry"
BUDGETS = (*range(1, 17), 20, 25, 32, 50, 64, 100, 128, 256, 512, 1024)
TIME_LIMITS = (1, 2, 5, 10, 30, 60, 120, 300, 600, 1800, 3600)
KINDS = ("State-based", "Reduced", "Budget-limited")
STORIES = ("Construction", "Reduction", "Merging", "Splitting")
SETTINGS: dict[str, tuple[Any, Sequence[Any]]] = {
    "kind": (KINDS[0], KINDS),
    "story": (STORIES[0], STORIES),
    "budget": (2, BUDGETS),
    "merge": (DEFAULT_RULE, tuple(NETWORK_RULES)),
    "order": ("automatic", ("automatic", *ORDERS)),
    "strengthen": ("none", tuple(FORMS)),
    "time_limit": (60, TIME_LIMITS),
    "stop": (0, range(8)),
}
"""Each setting's default and choices."""
TEXTS = {"budgets": "1, 2, 4, 8, 16, 32, 64", "curves": "", "x": ""}
_KEPT_PREFIX = "kept_"
_UNDO_DEPTH = 20


def restore() -> None:
    """Start from the link on a first run. Later, keep Streamlit from forgetting the values of
    widgets that are on another page."""
    session = st.session_state
    if "problem" in session:
        for key in [*SETTINGS, *TEXTS, *(k for k in session if str(k).startswith(_KEPT_PREFIX))]:
            session[key] = session[key]
        return
    link = st.query_params
    for key, (default, choices) in SETTINGS.items():
        session[key] = next((c for c in choices if str(c) == link.get(key)), default)
    for key, default in TEXTS.items():
        session[key] = link.get(key, default)[:1000]
    session.update(earlier=[], draft=None, problem=read(FIRST_SAMPLE))
    try:
        if link.get("sample") in samples():
            session.problem = read(link["sample"])
        elif "problem" in link:
            session.problem = from_token(link["problem"])
    except InputError as error:
        session.notice = str(error)


def kept(name: str, default: Any) -> str:
    """The key for a widget whose value should outlast a change of page."""
    st.session_state.setdefault(_KEPT_PREFIX + name, default)
    return _KEPT_PREFIX + name


def problem() -> Problem:
    if "problem" not in st.session_state:
        # Until app.py has run once, Streamlit runs a linked script of pages/ on its own.
        PagesManager.uses_pages_directory = False
        st.rerun()
    return st.session_state.problem


def load(new: Problem) -> None:
    """Replace the problem. The old one, with any unfinished edits, can be had back."""
    session = st.session_state
    session.earlier = [*session.earlier[1 - _UNDO_DEPTH :], (session.problem, session.draft)]
    session.update(problem=new, draft=None, x="")


def undo() -> None:
    if st.session_state.earlier:
        st.session_state.problem, st.session_state.draft = st.session_state.earlier.pop()


@cache
def _sample_names() -> dict[Problem, str]:
    return {read(name): name for name in samples()}


def sample_name() -> str | None:
    return _sample_names().get(problem())


_token = lru_cache(maxsize=16)(to_token)


def link_token() -> str | None:
    return _token(problem())


def update_link() -> None:
    session = st.session_state
    link = {"sample": sample_name()} if sample_name() else {"problem": link_token()}
    defaults = {key: default for key, (default, _) in SETTINGS.items()} | TEXTS
    link |= {key: str(session[key]) for key in defaults if session[key] != defaults[key]}
    wanted = {key: value for key, value in link.items() if value is not None}
    if wanted != st.query_params.to_dict():
        st.query_params.from_dict(wanted)
