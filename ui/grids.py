"""The editable grids of the Problem page. Each edit goes to the draft, valid or not."""

from __future__ import annotations

import contextlib
import copy
from typing import Any

import pandas as pd
import streamlit as st

from core import InputError
from core.figures.typeset import markdown_text
from core.problem import RELATIONS, SENSES, TYPES

from . import state
from .draft import GRIDS, MOST, PASTES, Draft

_SIZES = {
    "x": "Leader variables",
    "y": "Follower variables",
    "f": "Follower rows",
    "g": "Leader rows",
}
_CHOICES = {"relation": RELATIONS, "sense": SENSES, "type": TYPES}
_FORMULAS = {
    "f": "A x + B y against b",
    "o": "c and p for the leader, d for the follower",
    "g": "Gx x + Gy y against h",
    "v": "an empty bound is no bound",
}


def _edited(draft: Draft) -> None:
    """A valid draft becomes the current problem. The first edit of a sample can be undone."""
    if state.sample_name() and draft.description:
        st.session_state.draft = None
        state.load(state.problem())
        st.session_state.draft = draft
        draft.description = ""
        draft.name = "my problem" if draft.name == state.sample_name() else draft.name
    with contextlib.suppress(InputError):
        st.session_state.problem = draft.problem()


def editor() -> None:
    if st.session_state.draft is None:
        st.session_state.draft = Draft(state.problem())
    draft: Draft = st.session_state.draft
    message = st.empty()

    def changed(field: str, key: str) -> None:
        if field == "name":
            draft.name = st.session_state[key]
        else:
            draft.sizes[field] = st.session_state[key]
        _edited(draft)

    for place, (letter, label) in zip(st.columns(4), _SIZES.items(), strict=True):
        key, size = f"size_{letter}{draft.version}", draft.sizes[letter]
        place.number_input(
            label, int(letter == "y"), MOST, size, key=key, on_change=changed, args=(letter, key)
        )
    for grid, formula in _FORMULAS.items():
        if draft.rows(grid):
            st.markdown(f"**{GRIDS[grid]}**: {formula}")
            _grid(draft, grid)
    key = f"name{draft.version}{draft.name}"
    st.text_input("Name", draft.name, key=key, on_change=changed, args=("name", key))
    try:
        draft.problem()
    except InputError as error:
        message.error(
            markdown_text(f"{error} Your entries are kept; the last valid problem stays.")
        )


def _grid(draft: Draft, grid: str) -> None:
    rows, columns = draft.rows(grid), draft.columns(grid)
    key = f"grid_{grid}{draft.version}{draft.sizes}"

    def changed() -> None:
        for row, cells in st.session_state[key]["edited_rows"].items():
            for column, text in cells.items():
                draft.cells[grid, rows[int(row)], column] = text or ""
        _edited(draft)

    looks: dict[str, Any] = {"_index": st.column_config.TextColumn("", width=72, disabled=True)}
    for column in columns:
        label = draft.cell("v", column, "name") if column in draft.variables() else column
        width = None if grid == "v" else 36 + 6 * len(label)
        looks[column] = st.column_config.TextColumn(label, width=width)
        if column in _CHOICES:
            options = _CHOICES[column]
            looks[column] = st.column_config.SelectboxColumn(options=options, required=True)
    frame = pd.DataFrame([[draft.cell(grid, r, c) for c in columns] for r in rows], rows, columns)
    st.data_editor(frame, key=key, on_change=changed, column_config=looks, hide_index=grid in "fg")


def paste_box() -> None:
    target = st.segmented_control(
        "Paste into", PASTES, key=state.kept("target", "A"), required=True
    )
    hint = "From Excel, or [1 2; 3 4], or np.array([[1, 2], [3, 4]]), or a LaTeX bmatrix"
    text = st.text_area("Matrix or vector", key=state.kept("pasted", ""), placeholder=hint)
    if st.button("Put it in the grids"):
        draft: Draft = copy.deepcopy(st.session_state.draft)
        try:
            draft.paste(target or "A", text or "")
        except InputError as error:
            st.error(markdown_text(str(error)))
            return
        if not state.sample_name():
            state.load(state.problem())
        st.session_state.draft = draft
        _edited(draft)
        st.rerun()
