from dataclasses import replace

import streamlit as st

from core import formats, read
from core.figures.paper.typeset import is_small, latex, markdown_text
from core.figures.screens.statement import statement
from core.formats.algebra.writer import surely_fits
from core.formats.mps_writer import how_it_is_written
from core.problem import describe
from core.rewriting.profile import profile
from core.views.plane import fits_a_plane
from core.views.uploads import formats_for
from ui import advice, controls, draft, grids, jobs, obstacles, state, text_box, textbook, uploads

DOWNLOADS = {"bilevel": "Text", "json": "JSON", "csv": "CSV", "xlsx": "xlsx", "zip": "MPS + AUX"}
TABS = ["Text", "Grids", "Paste a matrix", "Upload"]
WIDE_GRIDS = range(7, 13)
"""The numbers of variables for which the grids get three quarters of the page's width, because half
is not enough.
"""
START_AFRESH = {"Start a blank problem": grids.start_blank}


def put_in_the_text(text: str) -> None:
    text_box.enter(text)
    st.session_state.update({"entry": "Text", state.kept("pasted", ""): ""})


def can_be_written(ending: str) -> bool:
    if ending == "bilevel":
        return problem.source is not None or surely_fits(problem)
    if ending == "json" or not problem.is_plain:
        return ending == "json" or ending in rewritable
    return ending == "zip" or formats.table_writer.fits(problem)


def show_profile() -> None:
    if found := jobs.result("Analysing the matrix A", profile, problem):
        budget = state.nearest_budget(found.suggested_budget)  # a budget that the sliders offer
        st.caption(replace(found, suggested_budget=budget).summary())
        if found.linking and budget != st.session_state.budget:
            advice.buttons({f"Use the budget {budget}": {"budget": budget}}, "profile")


problem = state.problem()
controls.sidebar()
with st.container(horizontal=True, vertical_alignment="center"):
    controls.heading("Problem")
    advice.buttons(START_AFRESH, "heading")
has_bad_cell = state.fault() and not state.version().mistyped
shows_grids = st.session_state.setdefault("entry", "Grids" if has_bad_cell else "Text") == "Grids"
wide = shows_grids and draft.fits(problem) and len(problem.x + problem.y) in WIDE_GRIDS
entry, summary = st.columns([3, 1] if wide else [11, 9], gap="medium")

with entry:
    as_text, in_grids, pasted, uploaded = st.tabs(TABS, key="entry", on_change="rerun")
    with as_text:
        text_box.editor()
    with in_grids:
        if grids.can_show_the_problem():
            grids.editor()
        elif problem.followers or problem.products:
            advice.offer(
                "The grids cannot show several followers or products of variables. Edit this "
                "problem in the Text tab.",
                START_AFRESH,
            )
        else:
            advice.offer("This problem is too large for the grids.", START_AFRESH)
    with pasted:
        if grids.can_show_the_problem():
            grids.paste_box(put_in_the_text)
        else:
            advice.offer(
                "A pasted matrix goes into the grids, but they cannot show this problem.",
                START_AFRESH,
            )
    with uploaded:
        kinds = "Upload a .bilevel, JSON, CSV or xlsx file, or an MPS or LP file with its AUX file."
        if uploads.problem_uploader(kinds):
            st.rerun()
        with st.container(horizontal=True):
            for ending in ("csv", "xlsx"):
                advice.download_problem(f"{DOWNLOADS[ending]} template", read("smugglers"), ending)

with summary:
    with st.container():
        uploads.show_remarks()
    if state.fault():
        st.caption("Your last edit is not valid. This is the problem as it was before that edit:")
    st.markdown(f"{problem.senses} {describe.about_untyped(problem.untyped)}")
    if fits_a_plane(problem):
        with st.container():
            textbook.show(problem, height=420)
    if is_small(problem) and not wide:
        st.latex(latex(problem))
    else:
        st.html(statement(problem))
    for title, names in describe.ownership(problem).items():
        st.markdown(f"**{title}:** {markdown_text(names)}")
    for warning in describe.warnings(problem):
        st.warning(markdown_text(warning))
    if not obstacles.offer_grid_or_range(problem):
        show_profile()
    rewritable = () if problem.is_plain else jobs.result("Rewriting", formats_for, problem) or ()
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown("Download:", width="content")
        for ending, label in DOWNLOADS.items():
            if ending == "bilevel" and (typed := state.version().in_the_box):
                name = f"{formats.file_stem(problem)}.bilevel"
                st.download_button(label, typed.text, name, on_click="ignore")
            elif can_be_written(ending):
                advice.download_problem(label, problem, ending)
    if problem.products:
        st.caption(
            "Only the Text and JSON files keep products of variables. The other formats get a "
            "linear reformulation of the problem."
        )
    if sentences := how_it_is_written(problem, "mps"):
        st.caption(f"For MPS + AUX: {' '.join(sentences)}")
    st.page_link("pages/overview.py", label="Next: see this problem's network and bounds →")
