"""What surrounds every page: the sidebar, the link in the address bar, and error messages."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import streamlit as st

from core import InputError, SolverError, read, samples
from core.figures.typeset import markdown_text

from . import jobs, picture, state

_STYLE = Path(__file__).with_name("style.css")


def show(page: Any) -> None:
    state.restore()
    st.html(_STYLE)
    with st.sidebar:
        _problem_box()
    state.update_link()
    if notice := st.session_state.pop("notice", None):
        st.warning(markdown_text(notice))
    with jobs.page_run():
        try:
            page.run()
        except (InputError, SolverError) as error:
            st.error(markdown_text(str(error)))
    with st.sidebar:
        if state.link_token() is None:
            st.caption("This problem is too large for a link. Download it on the Problem page.")
        else:
            st.caption("The address bar holds this problem and its settings: copy it to share.")
        picture.load_library()


def _problem_box() -> None:
    def open_sample() -> None:
        if st.session_state.sample:
            state.load(read(st.session_state.sample))

    problem = state.problem()
    st.session_state.sample = state.sample_name()
    st.selectbox("Sample", samples(), key="sample", on_change=open_sample, placeholder="Choose one")
    if st.session_state.sample is None:
        st.markdown(f"**{markdown_text(problem.name[:80])}**")
    st.caption(markdown_text(problem.description[:400]))
    if st.session_state.earlier:
        name = markdown_text(st.session_state.earlier[-1][0].name[:24])
        st.button(f"Undo: back to {name}", on_click=state.undo, type="tertiary")
