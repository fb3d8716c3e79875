import streamlit as st

from core import Problem, describe, formats, read
from core.figures.typeset import is_small, latex, markdown_text
from ui import controls, draft, grids, jobs, state, uploads

DOWNLOADS = {"json": "JSON", "csv": "CSV", "xlsx": "xlsx", "zip": "MPS + AUX"}


def download(label: str, problem: Problem, ending: str) -> None:
    name = f"{formats.file_stem(problem)}.{ending}"
    st.download_button(
        label, lambda: formats.WRITERS[ending](problem)[ending], name, on_click="ignore"
    )


problem = state.problem()
controls.sidebar()
controls.heading("Problem", "state", "phi")
entry, summary = st.columns([11, 9], gap="medium")

with entry:
    typed, pasted, uploaded = st.tabs(["Type", "Paste a matrix", "Upload"])
    with typed:
        if draft.fits(problem) or st.session_state.draft:
            grids.editor()
        else:
            st.info("This problem is too large for the grids. To type one, start from a sample.")
    with pasted:
        if st.session_state.draft:
            grids.paste_box()
        else:
            st.info("Pasting fills the grids. Start from a sample.")
    with uploaded:
        if uploads.problem_uploader("JSON, CSV or xlsx; or MPS or LP together with its AUX file"):
            st.rerun()
        with st.container(horizontal=True):
            for ending in ("csv", "xlsx"):
                download(f"{DOWNLOADS[ending]} template", read("smugglers"), ending)

with summary:
    if is_small(problem):
        st.latex(latex(problem))
    for title, names in describe.ownership(problem).items():
        st.markdown(f"**{title}:** {markdown_text(names)}")
    for warning in describe.warnings(problem):
        st.warning(markdown_text(warning))
    if profile := jobs.result("Looking at A", describe.profile, problem):
        st.caption(profile.summary(), help=controls.TERMS["state"])
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown("Download:", width="content")
        for ending, label in DOWNLOADS.items():
            if ending in ("json", "zip") or formats.tables.fits(problem):
                download(label, problem, ending)
    st.page_link("pages/networks.py", label="Next: see its networks →")
