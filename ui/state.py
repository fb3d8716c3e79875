"""A visitor's current problem and settings, kept across pages."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from typing import Any

import streamlit as st

from core import Problem, read, samples
from core.bounds.settings import DEFAULT_FORM, DEFAULT_RULE, FORMS, NETWORK_RULES
from core.network.orders import ORDERS
from core.rewriting.forms import with_ties
from core.study.titles import in_words

from . import insides
from .typed import with_other_ties

BUDGETS = (*range(1, 17), 20, 25, 32, 50, 64, 100, 128, 256, 512, 1024)
TIME_LIMITS = (1, 2, 5, 10, 30, 60, 120, 300, 600, 1800, 3600)
KINDS = ("Side by side", "State-based", "Reduced", "Budget-limited")
STORIES = ("Construction", "Reduction", "Merging", "Splitting")
QUESTIONS = ("This problem", "What if?")
NETWORKS = ("State-based", "Reduced", "Budget-limited")
EXERCISES = ("Merge by hand", "Questions")
SETTINGS: dict[str, tuple[Any, Sequence[Any]]] = {
    "kind": (KINDS[0], KINDS),
    "story": (STORIES[0], STORIES),
    "question": (QUESTIONS[0], QUESTIONS),
    "network": (NETWORKS[-1], NETWORKS),
    "practice": (EXERCISES[0], EXERCISES),
    "budget": (2, BUDGETS),
    "merge": (DEFAULT_RULE, tuple(NETWORK_RULES)),
    "best_here": (False, (False, True)),
    "order": ("automatic", ("automatic", *ORDERS)),
    "strengthen": (DEFAULT_FORM, tuple(FORMS)),
    "time_limit": (60, TIME_LIMITS),
    "hide_rules": (False, (False, True)),
    "stop": (0, range(8)),
}
"""Each setting's default and choices."""
TEXTS = {
    "budgets": "1, 2, 4, 8, 16, 32, 64",
    "curves": "",
    "x": "",
    "vary": "",
    "seed": "1",
    "original": "",
    "answers": "",
    "merges": "",
}
"""The default of each setting that is a free text."""
_KEPT_PREFIX = "kept_"
_UNDO_DEPTH = 20
"""Problems that each visitor can go back to. They are held in memory."""


def keep_widgets() -> None:
    """Keep Streamlit from forgetting the values of widgets that are on another page.

    A change of page in the middle of a run can drop them all the same, so there is a copy.
    """
    session = st.session_state
    copy = session.setdefault("copy_of_widgets", {})
    kept_keys = [key for key in session if str(key).startswith(_KEPT_PREFIX)]
    for key in {*SETTINGS, *TEXTS, *kept_keys, *copy}:
        copy[key] = session[key] = session.get(key, copy.get(key))


def kept(name: str, default: Any) -> str:
    """The key for a widget whose value should outlast a change of page."""
    st.session_state.setdefault(_KEPT_PREFIX + name, default)
    return _KEPT_PREFIX + name


def problem() -> Problem:
    if "problem" not in st.session_state:  # this page runs without app.py
        if insides.put_app_in_charge():
            st.rerun()
        st.switch_page("app.py", query_params=st.query_params.to_dict())
    return st.session_state.problem


def load(new: Problem) -> None:
    """Replace the problem. The old one, with any unfinished edits, can be had back."""
    session = st.session_state
    now = (session.problem, session.draft, session.typed)
    session.earlier = [*session.earlier[1 - _UNDO_DEPTH :], now]
    if new.name != session.problem.name:
        session.vary = ""
    session.update(problem=new, draft=None, typed=None, x="", notice=None)


def set_pessimistic(is_pessimistic: bool) -> None:
    """For all followers. A sample's description would no longer be true."""
    session, old, is_sample = st.session_state, problem(), bool(sample_name())
    description = "" if is_sample else old.description
    wanted = replace(with_ties(old, is_pessimistic), description=description)
    typed = with_other_ties(old, wanted, is_sample)
    load(wanted)
    if typed is not None:
        session.update(problem=typed.problem, typed=typed)
    elif old.source is not None:
        session.notice = (
            "The switch could not keep the sums and named data of this text, so the problem is "
            "now written without them. Undo brings them back."
        )


def discard_draft() -> None:
    """Undo brings it back."""
    load(problem())


def undo() -> None:
    session = st.session_state
    if session.earlier:
        session.problem, session.draft, session.typed = session.earlier.pop()


def fault() -> str | None:
    """Why the last edit, of the text or of the grids, has not become the problem."""
    typed, draft = st.session_state.typed, st.session_state.draft
    return typed.fault if typed else draft.fault() if draft else None


@cache
def _sample_names() -> dict[Problem, str]:
    return {read(name): name for name in samples()}


def sample_name(of: Problem | None = None) -> str | None:
    """Return the name of the sample that equals this problem, by default the current one."""
    return _sample_names().get(of or problem())


def title(problem: Problem, most: int) -> str:
    """A problem's name, in `most` letters or so."""
    name = " ".join(in_words(problem.name).split())
    if len(name) > most:
        name = f"{name[: most - 1].rstrip()}…"
    return f"{name} (gridded)" if problem.grid else name


def nearest_budget(wanted: float) -> int:
    return min(BUDGETS, key=lambda choice: abs(choice - wanted))
