"""The editing of the problem as text, on the Problem page and on the Overview."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from typing import Any

import streamlit as st

from core.figures.paper.typeset import markdown_text
from core.formats.remarks import FileNote
from core.problem.words import length_of_common_start

from . import notation_help, state
from .draft import blank
from .typed import Typed, as_sentence, written
from .versions import Version

_BOX, _OVERVIEW = "text box", "overview"
"""The names under which the history records edits from the Problem page's text box and from the
Overview's editor.
"""
_SMALL_LOSS = 20
"""An edit replaces a half-typed text in the history only if it deletes fewer characters than this.
So Undo can still restore a text that was overwritten.
"""
_HEIGHT = 350
"""The height of the text box in pixels. A message below the box then still fits on a laptop's
screen.
"""
_EXAMPLE = """leader
  max  3 trucks + 2 vans - 9 steel
  s.t. trucks + vans <= 4
       trucks, vans in 0..3

follower
  max  5 steel + 3 wood
  s.t. 3 steel + 2 wood <= 10 - trucks - 2 vans
       steel, wood in 0..2"""


def text_of(version: Version) -> str | None:
    """Return the text that the editors show for this version of the problem, or `None` if too
    large.

    A built-in sample's text has no title, because an edit makes the sample the visitor's own
    problem.
    """
    if version.in_the_box:
        return version.in_the_box.text
    if version.problem == blank():
        return ""
    return written(version.problem, with_heading=not state.sample_name(version.problem))


def store_edit(edit: Mapping[str, str], editor: str = _OVERVIEW) -> None:
    """Store an edit of the problem's text, which `catch_up` applies later.

    The edit is not applied here, because the visitor's next click can interrupt a callback. `edit`
    has the "text", and the "edition", an id from `History.edition` that shows whether something
    else has changed the problem meanwhile. It may also have "burst", an id shared by the edits of
    one stretch of uninterrupted typing.
    """
    st.session_state.unread = edit, editor


def catch_up() -> None:
    """Add the problem text that `store_edit` stored last to the Undo history."""
    if unread := st.session_state.get("unread"):
        edit, editor = unread
        if not edit["edition"].startswith(state.history().id):
            enter(edit["text"])  # The text was typed while the server was disconnected.
        elif edit["edition"] != state.history().edition(editor):
            _keep_late_text(edit["text"])
        elif edit["text"] != (text_of(state.version()) or ""):
            _add_edit(edit, editor)
    st.session_state.unread = None


def _add_edit(edit: Mapping[str, str], editor: str) -> None:
    """Add an edited problem text to the Undo history.

    The new text replaces the current version if that is half typed and the edit deletes little. A
    version is half typed if it is invalid, or comes from the same stretch of uninterrupted typing.
    """
    session, old = st.session_state, state.version()
    is_same_burst = "burst" in edit and (edit["burst"], old) == session.get("end_of_the_burst")
    if not is_same_burst:
        session.before_the_burst = old
    is_half_typed = is_same_burst or old.mistyped is not None
    replaces = is_half_typed and _loses_little(text_of(old) or "", edit["text"])
    new = _with_text(session.before_the_burst, edit["text"])
    session.end_of_the_burst = edit.get("burst"), new
    state.add(new, editor, replaces)


def enter(text: str) -> None:
    if text != (text_of(state.version()) or ""):
        state.add(_with_text(state.version(), text))


def _keep_late_text(text: str) -> None:
    """Save a typed text that reached the server only after another change of the problem.

    The other change stays current. The text goes just before it in the history, so Undo reaches it.
    """
    history = state.history()
    nearby = history.versions[max(0, history.position - 2) : history.position + 3]
    if all(text != (text_of(version) or "") for version in nearby):
        previous = history.versions[max(0, history.position - 1)]
        history.add_before_current(_with_text(previous, text))


def _with_text(old: Version, text: str) -> Version:
    """Return the version that results from replacing the text of `old` by `text`.

    A valid text becomes the problem. An invalid text is stored together with the last valid
    problem.
    """
    valid = old.without_its_fault()
    if text == (text_of(valid) or ""):
        return valid  # A sample stays a sample if the visitor deletes a typing mistake.
    typed = Typed(text)
    if typed.problem is None:
        return replace(old, mistyped=typed, draft=None)
    return Version(typed.problem, typed)


def _loses_little(old: str, new: str) -> bool:
    same_start = length_of_common_start([old, new])
    same_end = length_of_common_start([old[::-1], new[::-1]])
    return len(old) - same_start - same_end < _SMALL_LOSS


@cache
def prepare_the_parser() -> None:
    """Build the parser in advance, so that the visitor's first edit does not wait for it.

    Building the parser takes longer than drawing a page.
    """
    Typed(_EXAMPLE)


def editor() -> None:
    version, edition = state.version(), state.history().edition(_BOX)
    text, key = text_of(version), f"box {edition}"
    if text is None:
        st.info("This problem is too large to edit as text. What you type here replaces it.")

    def changed() -> None:
        store_edit({"text": st.session_state[key], "edition": edition}, _BOX)

    st.container(key="text_box").text_area(
        "The problem as text",
        value=text or "",  # A value set through the key is lost if the browser starts slowly.
        key=key,
        on_change=changed,
        height=_HEIGHT,
        placeholder=_EXAMPLE,
        label_visibility="collapsed",
    )
    if version.mistyped:
        st.error(markdown_text(version.fault or ""))
        if pointer := version.mistyped.pointer():
            st.code(pointer, language=None)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption("Type or paste the problem as you would write it on paper.")
        with st.popover("How to write it"):
            notation_help.show()


def for_the_overview() -> dict[str, Any] | None:
    """Return the data for the Overview's text editor, `web/editor.js`, or `None` if the problem is
    too large to edit.
    """
    text, typed = text_of(state.version()), state.version().in_the_box
    if text is None:
        return None
    content: dict[str, Any] = {"text": text, "edition": state.history().edition(_OVERVIEW)}
    if typed is None:
        return content | {"fault": None, "place": None, "remark": ""}
    notes = [each for each in typed.remarks if isinstance(each, FileNote)]
    remark = as_sentence(notes[0]) if notes else ""  # the Overview shows the warnings itself
    return content | {"fault": typed.fault, "place": typed.place, "remark": remark}
