"""Read uploaded files in a worker process, so that a slow or failed read does not stop the
server.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import streamlit as st

from core.figures.paper.typeset import markdown_text
from core.formats.remarks import FileWarning
from core.views.uploads import read_and_suggest

from . import jobs, state
from .typed import as_sentence, from_file
from .versions import Version

T = TypeVar("T")
_READING_SECONDS = 300
"""The time limit for reading uploaded files. The sidebar's limit is for solving, and may be too
short for a large file.
"""


class _Files(dict[str, bytes]):
    """The contents of uploaded files, by file name.

    Its `repr` is the ids of the uploads, so that a job's key does not contain the contents.
    """

    identity = ""

    def __repr__(self) -> str:
        return self.identity


def read_in_a_worker(reader: Callable[[dict[str, bytes]], T], uploads: Sequence[Any]) -> T | None:
    files = _Files({upload.name: upload.getvalue() for upload in uploads})
    files.identity = " ".join(upload.file_id for upload in uploads)
    return jobs.result("Reading", reader, files, time_limit=_READING_SECONDS)


def problem_uploader(label: str) -> bool:
    """Draw an upload box, load the uploaded problem, and return whether one was just loaded.

    After loading, the box is emptied for the next upload.
    """
    count = st.session_state.setdefault("uploads", 0)
    uploads = st.file_uploader(label, accept_multiple_files=True, key=f"upload{count}")
    loaded = read_in_a_worker(read_and_suggest, uploads) if uploads else None
    if loaded is None:
        return False
    typed = None if loaded.text is None else from_file(loaded.text, loaded.problem)
    if typed and typed.problem:  # The warnings then have the line numbers of the text box.
        state.add(Version(typed.problem, typed))
    else:
        state.add(Version(loaded.problem, remarks=tuple(loaded.remarks)))
    names = [upload.name for upload in uploads]
    if repeated := next((name for name in names if names.count(name) > 1), None):
        st.session_state.notice = f"Several files are called {repeated}. Only the last was read."
    if loaded.budget is not None:
        st.session_state.budget = state.nearest_budget(loaded.budget)
    st.session_state.uploads += 1
    return True


def show_remarks() -> None:
    """Show the notes and warnings from reading the current problem's text or its uploaded files."""
    typed, remarks = state.version().in_the_box, list(state.version().remarks)
    if not typed and not remarks:  # a changed copy of a problem keeps its warnings
        remarks = [FileWarning(each) for each in state.problem().warnings]
    for remark in typed.remarks if typed else remarks:
        show = st.warning if isinstance(remark, FileWarning) else st.info
        show(markdown_text(as_sentence(remark) if typed else str(remark)))
