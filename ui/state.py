"""A visitor's current problem and settings, kept across pages."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from typing import Any

import streamlit as st

from core import Problem, read, samples
from core.bounds.settings import DEFAULT_RULE, DEFAULT_STRENGTHENING, NETWORK_RULES, STRENGTHENINGS
from core.network.orders import ORDERS
from core.rewriting.forms import with_ties
from core.study.titles import in_words

from . import insides
from .typed import with_other_ties
from .versions import History, Version

BUDGETS = (*range(1, 17), 20, 25, 32, 50, 64, 100, 128, 256, 512, 1024)
TIME_LIMITS = (1, 2, 5, 10, 30, 60, 120, 300, 600, 1800, 3600)
KINDS = ("Side by side", "State-based", "Reduced", "Budget-limited")
WALKTHROUGHS = ("Construction", "Reduction", "Merging", "Splitting")
QUESTIONS = ("This problem", "What if?")
NETWORKS = ("State-based", "Reduced", "Budget-limited")
EXERCISES = ("Merge by hand", "Questions")
TRACES = ("One x", "Every x")
FLOWS = ("On the network", "In algebra", "Hull against indicators")
TOUR_FLOWS = ("The flow", "What each LP allows")
SETTINGS: dict[str, tuple[Any, Sequence[Any]]] = {
    "kind": (KINDS[0], KINDS),
    "story": (WALKTHROUGHS[0], WALKTHROUGHS),
    "question": (QUESTIONS[0], QUESTIONS),
    "network": (NETWORKS[-1], NETWORKS),
    "practice": (EXERCISES[0], EXERCISES),
    "trace": (TRACES[0], TRACES),
    "flow": (FLOWS[0], FLOWS),
    "tour_flow": (TOUR_FLOWS[0], TOUR_FLOWS),
    "budget": (2, BUDGETS),
    "merge": (DEFAULT_RULE, tuple(NETWORK_RULES)),
    "best_here": (False, (False, True)),
    "order": ("automatic", ("automatic", *ORDERS)),
    "strengthen": (DEFAULT_STRENGTHENING, tuple(STRENGTHENINGS)),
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
"""The default of each setting whose value is free text."""
_KEPT_PREFIX = "kept_"


def keep_widgets() -> None:
    """Keep Streamlit from forgetting the values of widgets that are on another page.

    Streamlit can still drop the values if the visitor changes page while a page's script is
    running, so this function also keeps a copy of them.
    """
    session = st.session_state
    copy = session.setdefault("copy_of_widgets", {})
    kept_keys = [key for key in session if str(key).startswith(_KEPT_PREFIX)]
    for key in {*SETTINGS, *TEXTS, *kept_keys, *copy}:
        copy[key] = session[key] = session.get(key, copy.get(key))


def kept(name: str, default: Any) -> str:
    """Return the session key for a widget whose value must survive a change of page."""
    st.session_state.setdefault(_KEPT_PREFIX + name, default)
    return _KEPT_PREFIX + name


def has_started() -> bool:
    return "history" in st.session_state


def history() -> History:
    if not has_started():  # Streamlit ran this page's script without app.py.
        if insides.put_app_in_charge():
            st.rerun()
        st.switch_page("app.py", query_params=st.query_params.to_dict())
    return st.session_state.history


def version() -> Version:
    return history().current


def problem() -> Problem:
    return version().problem


def fault() -> str | None:
    """Return the reason why the visitor's last edit is not valid, or `None` if it is valid."""
    return version().fault


def add(new: Version, editor: str = "", replaces: bool = False) -> None:
    """Make a new version of the problem the current one. Every edit goes through this function.

    The arguments are those of `History.add`.
    """
    old = problem()
    history().add(new, editor, replaces)
    _reset_after_leaving(old)


def load(new: Problem) -> None:
    """Replace the problem. Undo brings the old one back, with any unfinished edits."""
    if Version(new).content != version().content:
        add(Version(new))


def move(by: int) -> None:
    """Undo one change if `by` is −1, or redo one if `by` is 1."""
    old = problem()
    history().move(by)
    _reset_after_leaving(old)


def _reset_after_leaving(old: Problem) -> None:
    """Clear the notice above the page, and reset the settings that refer to the `old` problem.

    The x chosen on the Trace page is reset if the problem has changed. The number chosen in the
    "What if?" view is reset only if the problem's name has changed.
    """
    session = st.session_state
    session.notice = None
    if problem() != old:
        session.x = ""
    if problem().name != old.name:
        session.vary = ""


def discard_fault() -> None:
    if fault():
        add(version().without_its_fault())


def set_pessimistic(is_pessimistic: bool) -> None:
    """Make all followers pessimistic, or all optimistic.

    A built-in sample problem loses its description, because the description may no longer be true.
    """
    old, is_sample = version(), bool(sample_name())
    description = "" if is_sample else old.problem.description
    wanted = replace(with_ties(old.problem, is_pessimistic), description=description)
    typed = with_other_ties(old.problem, old.typed, wanted, is_sample)
    if typed and typed.problem:
        add(Version(typed.problem, typed))
        return
    add(Version(wanted, remarks=old.remarks))
    if old.typed or old.problem.source:
        st.session_state.notice = (
            "The Pessimistic switch could not edit your text, so the text was rewritten without "
            "comments and with each sum written out. Undo restores your text."
        )


@cache
def _sample(name: str) -> Problem:
    return read(name)


def sample_name(of: Problem | None = None) -> str | None:
    """Return the name of the built-in sample that equals the problem `of`, or `None`.

    By default, `of` is the current problem.
    """
    of = of or problem()
    return of.name if of.name in samples() and _sample(of.name) == of else None


def title(problem: Problem, most: int) -> str:
    """Return the problem's name, shortened to `most` characters.

    "(gridded)" is added if a continuous variable is restricted to the multiples of a step.
    """
    name = " ".join(in_words(problem.name).split())
    if len(name) > most:
        name = f"{name[: most - 1].rstrip()}…"
    return f"{name} (gridded)" if problem.grid else name


def nearest_budget(wanted: float) -> int:
    return min(BUDGETS, key=lambda choice: abs(choice - wanted))
