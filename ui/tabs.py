"""Keep each browser tab's Undo history through a reload, which starts a new Streamlit session.

The server holds the recent histories, and `tabs.js` tells it which one the tab had before.
"""

from __future__ import annotations

import threading
from pathlib import Path

import streamlit as st

from core.processes.callbacks import ignore

from . import state
from .versions import History, Version

_MOST_HISTORIES, _MOST_SIZE = 500, 50_000_000
"""Limits on the number of Undo histories that the server keeps, and on their total size. Above
either limit, the least recently used histories are dropped.
"""
_SCRIPT = Path(__file__).with_name("tabs.js").read_text("utf-8")

_histories: dict[str, History] = {}
"""The Undo histories of recent browser tabs, by id. The most recently used one comes last."""
_lock = threading.Lock()


def connect() -> None:
    """Restore the Undo history that this tab had before a reload, and store the current history for
    the next reload.
    """
    history, session = state.history(), st.session_state
    report = session.get("tab", {}).get("report")
    if report and report["now"] == history.id and not session.get("is_continued"):
        session.is_continued = True
        if earlier := _histories.get(report["earlier"]):
            history.continue_from(earlier)
    _remember(history)
    data = {"id": history.id, "isContinued": session.get("is_continued", False)}
    component = st.components.v2.component("tabs", js=_SCRIPT)
    component(key="tab", data=data, on_report_change=ignore)


def version_named(wanted: str) -> Version | None:
    """Return the version of a problem that has this id, or `None` if the server no longer has
    it.
    """
    with _lock:
        histories = list(_histories.values())
    versions = (version for history in histories for version in history.versions)
    return next((version for version in versions if version.id == wanted), None)


def _remember(history: History) -> None:
    with _lock:
        is_known = _histories.pop(history.id, None) is not None
        while not is_known and _is_full():
            del _histories[next(iter(_histories))]
        _histories[history.id] = history


def _is_full() -> bool:
    versions = {version for history in _histories.values() for version in history.versions}
    size = sum(version.size for version in versions)
    return len(_histories) >= _MOST_HISTORIES or size > _MOST_SIZE
