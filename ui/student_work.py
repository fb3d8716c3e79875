"""A student's answers and merges, which the link holds for one problem at a time.

In the link, the work is stored as a *stamp*, a full stop and a text. The stamp is a hash of the
problem that the work belongs to, so the work is never shown for another problem.
"""

from __future__ import annotations

import hashlib
import re

import streamlit as st

from core import Problem
from core.lessons.saved_work import fingerprint_for_saved_work

from . import advice, state

_STAMP_LENGTH = 10


def stamp_of(problem: Problem, order: str = "") -> str:
    """Return the short hash that ties a student's work to this problem.

    If the work is merging nodes by hand, pass the variable `order` too, because the nodes depend on
    it.
    """
    text = f"{fingerprint_for_saved_work(problem)}{order}"
    return hashlib.sha256(text.encode()).hexdigest()[:_STAMP_LENGTH]


def write(key: str, stamp: str, text: str) -> None:
    st.session_state[key] = f"{stamp}.{text}"


def read(key: str, stamp: str) -> str:
    """Return the student's "answers" or node "merges", as `key` says, and put them in the URL.

    `stamp` is the problem's hash from `stamp_of`. Work for another problem is kept in the session,
    and is restored when the visitor returns to that problem.
    """
    session = st.session_state
    aside = state.history().student_work
    if session[key]:
        parts = re.fullmatch(rf"([0-9a-f]{{{_STAMP_LENGTH}}})\.(.*)", session[key])
        if parts is None:
            report_damage(key, stamp)
            return ""
        aside[key, parts[1]] = parts[2]
    text: str = aside.get((key, stamp), "")
    wanted = f"{stamp}.{text}" if text else ""
    if session[key] != wanted:
        session[key] = wanted
        st.rerun()  # The link is only written at the start of a run.
    return text


def report_damage(key: str, stamp: str) -> None:
    message = f"The {key} in this link are damaged or cut short, so they cannot be shown."
    advice.offer(message, {"Start again": lambda: write(key, stamp, "")}, warning=True)
