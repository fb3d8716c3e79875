"""The buttons Undo and Redo."""

from __future__ import annotations

import streamlit as st

from . import state

_MOVES = {"Undo": -1, "Redo": 1}


def buttons() -> None:
    with st.container(horizontal=True, gap="small"):
        for label, by in _MOVES.items():
            is_possible = state.history().can_move(by)
            st.button(
                label,
                key=label,
                on_click=_request,
                args=(by,),
                disabled=not is_possible,
                width="stretch",
            )


def _request(by: int) -> None:
    """Store a press of Undo or Redo, which `catch_up` applies later.

    A text that was typed just before the press can then enter the history first.
    """
    st.session_state.setdefault("requested_moves", []).append(by)


def catch_up() -> None:
    moves = st.session_state.get("requested_moves", [])
    while moves:
        state.move(moves.pop(0))
