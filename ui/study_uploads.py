"""The uploaded problems of a study."""

from __future__ import annotations

from collections.abc import Sequence

import streamlit as st

from core.figures.paper.typeset import markdown_text
from core.problem.words import counted
from core.study.plan import Instance
from core.views.uploads import read_instances

from .uploads import read_in_a_worker

_MOST_MESSAGES = 20


def instances_uploader(label: str) -> list[Instance]:
    """The problems of all the files that are in the box."""
    uploads = st.file_uploader(label, accept_multiple_files=True, key="study_files")
    found = read_in_a_worker(read_instances, uploads) if uploads else None
    if found is None:
        return []
    instances, faults, warnings = found
    st.caption(f"{counted(len(instances), 'problem')} read.")
    if faults:
        st.error(f"**Left out**{_listed(faults)}")
    if warnings:
        st.expander(f"{counted(len(warnings), 'warning')} about them").markdown(_listed(warnings))
    return instances


def _listed(messages: Sequence[str]) -> str:
    lines = [markdown_text(message) for message in messages[:_MOST_MESSAGES]]
    if len(messages) > _MOST_MESSAGES:
        lines.append(f"And {len(messages) - _MOST_MESSAGES:,} more.")
    return "".join(f"\n\n{line}" for line in lines)
