"""The editable grids of the Problem page. Every edit is saved in a `GridDraft`, even if it is not
valid.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from core import InputError
from core.figures.paper.typeset import markdown_text
from core.formats.link import UNNAMED
from core.formats.pasted import is_algebra
from core.formats.remarks import LEADERS_TERM
from core.problem.extensions import SENSES
from core.problem.problem import RELATIONS
from core.problem.variables import TYPES

from . import advice, insides, state
from .draft import GRIDS, MOST, PASTES, GridDraft, blank, fits
from .versions import Version

_EDITOR = "grids"
"""The name under which the history records edits that were made in the grids."""
_SIZES = {
    "x": "Leader variables",
    "y": "Follower variables",
    "f": "Follower constraints",
    "g": "Leader constraints",
}
_CHOICES = {"relation": RELATIONS, "sense": SENSES, "type": TYPES}
_FORMULAS = {
    "f": "A x + B y on the left, b on the right",
    "o": "c and p for the leader, d for the follower",
    "g": "Gx x + Gy y on the left, h on the right",
    "v": "leave a bound empty if there is none",
}
_MESSAGE_HEIGHT = 48
"""Pixels reserved for the message above the grids, so that the grids do not move when an error
appears.
"""
_ROW_HEIGHT = 35
_INDEX_WIDTH, _ICON_WIDTH, _WORD_WIDTH = 72, 39, 100
_NARROWEST, _WIDEST = 50, 180
"""A column's least width, and the most to which long names widen the column "name".

They are in pixels, like the sizes above. All sizes are set here so that `_mark` can compute where
each cell is.
"""


def start_blank() -> None:
    state.load(blank())


def can_show_the_problem() -> bool:
    """Return whether the Problem page's grids (editable tables) can show the current problem."""
    return state.version().draft is not None or fits(state.problem())


def _current_draft() -> GridDraft:
    """Return a copy of the text in the Problem page's tables, which the caller may change."""
    version = state.version()
    return version.draft.copy() if version.draft else GridDraft(version.problem)


def _add(draft: GridDraft, editor: str = "") -> None:
    """Add the edited cells to the Undo history. If they are valid, they also become the problem."""
    old = state.version()
    if draft.description and (sample := state.sample_name()):
        draft.description = ""
        draft.name = UNNAMED if draft.name == sample else draft.name
    if draft.fault() or draft.problem() == old.problem:
        state.add(replace(old, mistyped=None, draft=draft), editor)
    else:
        state.add(Version(draft.problem(), draft=draft), editor)


def _edit(edition: str, change: Callable[[GridDraft], None]) -> None:
    """Apply a widget's change to the Problem page's tables, unless the widget is out of date.

    `edition` is the value of `History.edition` when the widget was drawn. A browser that lags
    behind the server may report its old widgets as changed.
    """
    draft = _current_draft()
    change(draft)
    if edition == state.history().edition(_EDITOR) and vars(draft) != vars(_current_draft()):
        _add(draft, _EDITOR)


def editor() -> None:
    draft, edition = _current_draft(), state.history().edition(_EDITOR)
    with st.container(height=_MESSAGE_HEIGHT, border=False, key="draft_message"):
        if fault := draft.fault():
            st.error(markdown_text(f"{fault} Your entries are kept."))
        elif state.version().mistyped:
            st.warning("The text has a mistake, so these grids show the last valid problem.")
        elif state.problem().source:
            advice.warn_of_rewriting(state.problem(), "An edit here")
        elif draft.follower_has_leaders_term():
            st.info(markdown_text(LEADERS_TERM))
        else:
            st.caption("Click a cell and type. Fractions such as 3/4 work. All entries are valid.")

    def resize(letter: str, key: str) -> None:
        _edit(edition, lambda edited: edited.sizes.update({letter: st.session_state[key]}))

    def rename(edited: GridDraft) -> None:
        edited.name = st.session_state[name_key]

    for place, (letter, label) in zip(st.columns(4), _SIZES.items(), strict=True):
        key, size = f"size_{letter} {edition}", draft.sizes[letter]
        least = 1 if letter == "y" else 0
        place.number_input(label, least, MOST, size, key=key, on_change=resize, args=(letter, key))
    for grid, formula in _FORMULAS.items():
        if draft.rows(grid):
            st.markdown(f"**{GRIDS[grid]}**: {formula}")
            _grid(draft, grid, edition)
    name_key = f"name {edition} {draft.name}"
    st.text_input("Name", draft.name, key=name_key, on_change=_edit, args=(edition, rename))


def _grid(draft: GridDraft, grid: str, edition: str) -> None:
    rows, columns = draft.rows(grid), draft.columns(grid)
    key = f"grid_{grid} {edition} {draft.sizes}"

    def fill(edited: GridDraft) -> None:
        for row, cells in st.session_state[key]["edited_rows"].items():
            for column, text in cells.items():
                edited.cells[grid, rows[int(row)], column] = text or ""

    index = st.column_config.TextColumn("", width=_INDEX_WIDTH, disabled=True)
    column_config: dict[str, Any] = {"_index": index}
    widths = {} if grid in "fg" else {"_index": _INDEX_WIDTH}
    for column in columns:
        label = draft.cell("v", column, "name") if column in draft.variables() else column
        widths[column] = (
            _WORD_WIDTH if grid == "v" else max(_NARROWEST, _ICON_WIDTH + 6 * len(label))
        )
        if column == "name":
            longest = max(len(draft.cell(grid, row, column)) for row in rows)
            widths[column] = max(widths[column], min(_WIDEST, 20 + 7 * longest))
        column_config[column] = st.column_config.TextColumn(label, width=widths[column])
        if column in _CHOICES:
            column_config[column] = st.column_config.SelectboxColumn(
                options=_CHOICES[column], required=True, width=widths[column]
            )
    frame = pd.DataFrame([[draft.cell(grid, r, c) for c in columns] for r in rows], rows, columns)
    with st.container(key=f"grid_{grid}"):
        st.data_editor(
            frame,
            key=key,
            on_change=_edit,
            args=(edition, fill),
            column_config=column_config,
            hide_index=grid in "fg",
            width="content",
            row_height=_ROW_HEIGHT,
        )
    _mark(grid, [(rows.index(row), column) for row, column in draft.bad_cells(grid)], widths)


def _mark(grid: str, cells: list[tuple[int, str]], widths: dict[str, int]) -> None:
    """Colour these cells of a grid red.

    Streamlit cannot colour an editable cell. So each cell gets a red patch on the transparent pane
    that scrolls above the grid, at a position computed from the column widths.
    """
    lefts = dict(zip(widths, itertools.accumulate(widths.values(), initial=0), strict=False))
    patches = [
        f"linear-gradient(#f003, #f003) {lefts[column]}px {_ROW_HEIGHT * (row + 1)}px"
        f" / {widths[column]}px {_ROW_HEIGHT}px no-repeat local"
        for row, column in cells
    ]
    background = ", ".join(patches) or "none"
    pane = f".st-key-grid_{grid} {insides.GRID_PANE}"
    st.html(f"<style>{pane} {{ background: {background} }}</style>")


def paste_box(to_the_text: Callable[[str], None]) -> None:
    target = st.segmented_control(
        "Paste into", PASTES, key=state.kept("target", "A"), required=True
    )
    hint = "Paste cells from Excel, [1 2; 3 4], np.array([[1, 2], [3, 4]]) or a LaTeX bmatrix."
    text = st.text_area("Matrix or vector", key=state.kept("pasted", ""), placeholder=hint)
    advice.warn_of_rewriting(state.problem(), "Putting a matrix in the grids")
    pressed = st.button("Put it in the grids")
    if is_algebra(text or ""):
        remedy = {"Put it in the text": partial(to_the_text, text or "")}
        advice.offer(
            "This looks like algebra, but this box takes only a matrix of numbers.", remedy
        )
    elif pressed:
        draft = _current_draft()
        try:
            draft.paste(target or "A", text or "")
        except InputError as error:
            st.error(markdown_text(str(error)))
            return
        _add(draft)
        st.rerun()
