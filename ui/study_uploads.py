"""The uploaded problems of a study."""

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
    """It has what `read_in_a_worker` needs of an upload."""

    name: str
    """No other file of the study has this name."""
    uploaded_as: str
    file_id: str
    content: bytes

    def getvalue(self) -> bytes:
        return self.content


def instances_uploader(label: str) -> list[Instance]:
    """Return the problems of all the files that the visitor has uploaded and not removed."""
    files = _uploaded_files(label)
    if renamed := [file for file in files if file.name != file.uploaded_as]:
        sentences = [f"A later {file.uploaded_as} was renamed {file.name}." for file in renamed]
        st.info(f"**Files with the same name**{_listed(sentences)}")
    found = read_in_a_worker(read_instances, files) if files else None
    if found is None:
        return []
    instances, faults, warnings = found
    st.caption(f"{counted(len(instances), 'problem')} read.")
    if faults:
        st.error(f"**Left out**{_listed(faults)}")
    if warnings:
        st.expander(f"{counted(len(warnings), 'warning')} about them").markdown(_listed(warnings))
    return instances


def _uploaded_files(label: str) -> list[_File]:
    """Streamlit empties an upload box when its page is left, so the files move to a list."""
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
    """The number goes before the endings, so that a second a.mps still finds a second a.aux."""
    start = stem(name)
    candidates = (each + name.removeprefix(start) for each in numbered(start))
    return next(each for each in candidates if each not in taken)


def _listed(messages: Sequence[str]) -> str:
    lines = [markdown_text(message) for message in messages[:_MOST_MESSAGES]]
    if len(messages) > _MOST_MESSAGES:
        lines.append(f"And {len(messages) - _MOST_MESSAGES:,} more.")
    return "".join(f"\n\n{line}" for line in lines)
