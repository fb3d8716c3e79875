"""Messages that give advice, each with buttons that carry out the advice."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

import streamlit as st

from core import Problem, formats
from core.figures.paper.typeset import markdown_text

from . import state

Remedy = Mapping[str, Any] | Callable[[], Any] | str
"""The action of an advice button: settings to change, a function to call, or the name of a page to
open.
"""
_UNDO = "Undo restores the old text."


def offer(text: str, remedies: Mapping[str, Remedy], warning: bool = False) -> None:
    """Show a message, with a button beside it for each remedy (an action that the message
    advises).
    """
    with st.container(horizontal=True, vertical_alignment="center"):
        (st.warning if warning else st.info)(markdown_text(text))
        if remedies:
            with st.container(horizontal=True, width="content"):
                buttons(remedies, text)


def buttons(remedies: Mapping[str, Remedy], about: str) -> None:
    """Draw a button for each remedy, which is a label and the action that a click performs.

    `about` goes into the widget keys, so that buttons with the same label do not clash.
    """
    for label, remedy in remedies.items():
        key = f"advice {about} {label}"
        if isinstance(remedy, str):
            if st.button(label, key=key):
                if remedy == "solve":  # The Solve page may still be on its "What if?" view.
                    st.session_state.question = state.QUESTIONS[0]
                st.switch_page(f"pages/{remedy}.py")
        elif callable(remedy):
            st.button(label, key=key, on_click=remedy)
        else:
            st.button(label, key=key, on_click=st.session_state.update, args=(remedy,))


def more_time() -> dict[str, Remedy]:
    """Return the label and action of a button that raises the time limit to the next choice.

    The result is empty if the time limit is already at its maximum.
    """
    longer = [limit for limit in state.TIME_LIMITS if limit > st.session_state.time_limit]
    return {f"Allow {longer[0]} s": {"time_limit": longer[0]}} if longer else {}


def warn_of_rewriting(problem: Problem, action: str) -> None:
    """Warn that `action` will rewrite the problem's text without its sums and named data.

    Nothing is shown if the text uses neither.
    """
    if problem.source is not None:
        st.warning(f"{action} rewrites your text without its sums and named data. {_UNDO}")


def download_problem(label: str, problem: Problem, ending: str, key: str | None = None) -> None:
    st.download_button(
        label,
        lambda: formats.WRITERS[ending](problem)[ending],
        f"{formats.file_stem(problem)}.{ending}",
        on_click="ignore",
        key=key,
    )
