"""A student's answers and merges, which the address holds for one problem at a time.

In the address, the work is a text that follows a *stamp* and a full stop. The stamp is a digest of
the problem that the work was done for, so the work is never shown for another problem.
"""

from __future__ import annotations

import hashlib
import re

import streamlit as st

from core import Problem

from . import advice, state

_STAMP_LENGTH = 10


def stamp_of(problem: Problem, order: str = "") -> str:
    """Return the stamp. Merges also depend on the order of the variables."""
    return hashlib.sha256(f"{problem.fingerprint}{order}".encode()).hexdigest()[:_STAMP_LENGTH]


def write(key: str, stamp: str, text: str) -> None:
    st.session_state[key] = f"{stamp}.{text}"


def read(key: str, stamp: str) -> str:
    """Return the work with this stamp, which the address then holds.

    Work for another problem is put aside, and comes back when the visitor returns to that problem.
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
        st.rerun()  # the address is written before the page is drawn
    return text


def report_damage(key: str, stamp: str) -> None:
    message = f"The {key} in this link are damaged or cut short, so they cannot be shown."
    advice.offer(message, {"Start again": lambda: write(key, stamp, "")}, warning=True)
