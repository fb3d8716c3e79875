"""The upload box of the Study page, and the list of the files uploaded there."""

from __future__ import annotations

from collections.abc import Container, Sequence
from typing import NamedTuple

import streamlit as st

from core.figures.paper.typeset import markdown_text
from core.formats import stem
from core.problem.words import counted
from core.study.inputs import numbered
from core.study.plan import Instance
from core.views.uploads import read_instances

from .uploads import read_in_a_worker

_MOST_MESSAGES = 20


class _File(NamedTuple):
    """An uploaded file of a study, with the attributes that `read_in_a_worker` needs."""

    name: str
    """The file's name, with a number added if another file of the study already had that name."""
    uploaded_as: str
    file_id: str
    content: bytes

    def getvalue(self) -> bytes:
        return self.content


def instances_uploader(label: str) -> list[Instance]:
    """Draw the upload box, and return the problems that have been read from its files."""
    files = _uploaded_files(label)
    if renamed := [file for file in files if file.name != file.uploaded_as]:
        sentences = [f"Another {file.uploaded_as} was renamed {file.name}." for file in renamed]
        st.info(f"**Files with the same name**{_listed(sentences)}")
    found = read_in_a_worker(read_instances, files) if files else None
    if found is None:
        return []
    instances, faults, warnings = found
    st.caption(f"{counted(len(instances), 'problem')} read.")
    if faults:
        st.error(f"**Files that were left out**{_listed(faults)}")
    if warnings:
        st.expander(f"{counted(len(warnings), 'warning')} about the files").markdown(
            _listed(warnings)
        )
    return instances


def _uploaded_files(label: str) -> list[_File]:
    """Draw the upload box, and return all files that were uploaded and not removed.

    Streamlit empties an upload box when the visitor leaves its page, so the files are moved to a
    list in the session.
    """
    session = st.session_state
    files: dict[str, _File] = session.setdefault("study_files", {})
    box = f"study_box {session.setdefault('study_boxes', 0)}"

    def add() -> None:
        for upload in session[box]:
            name = _unused_name(upload.name, files)
            files[name] = _File(name, upload.name, upload.file_id, upload.getvalue())
        session.study_boxes += 1

    def remove() -> None:
        for name in set(files) - set(session[names]):
            del files[name]

    st.file_uploader(label, accept_multiple_files=True, key=box, on_change=add)
    names = f"study_names {session.study_boxes} {len(files)}"
    if files:
        st.multiselect("Files", list(files), list(files), key=names, on_change=remove)
    return list(files.values())


def _unused_name(name: str, taken: Container[str]) -> str:
    """Return the file name, with a number added if the name is taken.

    The number goes before the extensions, so that a second a.mps still matches a second a.aux.
    """
    start = stem(name)
    candidates = (each + name.removeprefix(start) for each in numbered(start))
    return next(each for each in candidates if each not in taken)


def _listed(messages: Sequence[str]) -> str:
    lines = [markdown_text(message) for message in messages[:_MOST_MESSAGES]]
    if len(messages) > _MOST_MESSAGES:
        lines.append(f"And {len(messages) - _MOST_MESSAGES:,} more.")
    return "".join(f"\n\n{line}" for line in lines)
