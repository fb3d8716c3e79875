"""The parts that surround every page: the menu, the sidebar, the address bar and the messages."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import streamlit as st

from core import InputError, Problem, SolverError, glossary, read, samples
from core.figures.paper.typeset import markdown_text
from core.problem.describe import about_the_input
from core.rewriting.separate import may_have_parts

from . import (
    advice,
    insides,
    jobs,
    links,
    obstacles,
    picture,
    state,
    steppers,
    tabs,
    text_box,
    undo,
)
from .pool import Busy
from .tour import STOPS

FIRST_PAGE = "overview"
MENU = {
    "": {"overview": "Overview", "tour": "Tour", "problem": "Problem", "glossary": "Glossary"},
    "Networks": {
        "networks": "Three networks",
        "steps": "Step through",
        "trace": "Trace an x",
        "merge": "Practice",
        "space": "State space",
        "flow": "Flow",
    },
    "Results": {"bounds": "Bounds", "solve": "Solve", "study": "Study"},
}
"""The title of each page, by menu group and then by the name of its script. That name is also the
page's address.
"""
_WITHOUT_THE_PROBLEM = ("tour", "study", "glossary")
_WITH_THEIR_OWN_WARNINGS = (FIRST_PAGE, "problem")
_NEVER_REPLACED = (FIRST_PAGE, "problem", "solve", *_WITHOUT_THE_PROBLEM)
"""The pages that have something to show even if the problem has no network."""
_KEYS = Path(__file__).with_name("keys.js").read_text("utf-8")
_STYLE = Path(__file__).with_name("style.css").read_text("utf-8") + insides.STYLE


def pages() -> dict[str, list[Any]]:
    """Return the app's pages, by menu group.

    The first page opens at the app's root address, and also under its own name.
    """

    def page(name: str, title: str) -> Any:
        is_first = name == FIRST_PAGE
        address = "start" if is_first else name
        return st.Page(f"pages/{name}.py", title=title, url_path=address, default=is_first)

    menu = {group: [page(*entry) for entry in entries.items()] for group, entries in MENU.items()}
    title = MENU[""][FIRST_PAGE]
    menu[""].append(st.Page(f"pages/{FIRST_PAGE}.py", title=title, visibility="hidden"))
    return menu


def show(page: Any) -> None:
    """Run a page, together with the sidebar, the messages and the address bar that all pages
    share.
    """
    name = page.url_path or FIRST_PAGE
    first_run = not state.has_started()
    links.restore(name)
    text_box.catch_up()
    steppers.catch_up()
    undo.catch_up()
    if first_run and name == FIRST_PAGE and st.query_params.get("kind") == "Reduced":
        st.switch_page("pages/networks.py")  # Links from release 4529253 mean that page.
    st.html(f"<style>{_STYLE}</style>")
    with st.container(key="unseen"):
        picture.load_library()
        # On the Problem page, "grid" and "box" name the editors, and are not the glossary's terms.
        picture.explain_terms(without=("grid", "box") if name == "problem" else ())
        links.limit_browser_history()
        tabs.connect()
        st.components.v2.component("keys", js=_KEYS)(key="keys", data=insides.GRID_PARTS)
    with st.sidebar.container():
        if name == "tour":
            _tour_box()
        else:
            undo.buttons()
            _problem_box(name)
    links.update(without=("kind",) if name == FIRST_PAGE else ())
    with st.container(key="notices"):
        if notice := st.session_state.get("notice"):
            st.warning(markdown_text(notice))
        if name not in (*_WITH_THEIR_OWN_WARNINGS, *_WITHOUT_THE_PROBLEM):
            for warning in about_the_input(state.problem().warnings):
                st.warning(markdown_text(warning))
        if name in MENU["Networks"] and may_have_parts(state.problem()):
            st.caption(
                "This page draws one network for the sum of all followers' objectives. The "
                "Overview uses one network per follower where it can, so its bounds may differ."
            )
        if name not in _WITHOUT_THE_PROBLEM and not _shows_the_edit(name):
            _warn_of_a_stale_problem()
    with jobs.page_run():
        try:
            if name in _NEVER_REPLACED or not obstacles.replace_page(page.title):
                page.run()
        except Busy as error:
            advice.offer(str(error), {"Try again": {}})
        except (InputError, SolverError) as error:
            st.error(markdown_text(str(error)))
    if name not in _WITHOUT_THE_PROBLEM:
        with st.sidebar:
            _sharing()
    text_box.prepare_the_parser()


def _problem_box(page: str) -> None:
    # An edit turns a sample into the visitor's own problem. If the next click comes before the
    # browser knows that, the browser reports the sample again. That report must not load it.
    problem, sample = state.problem(), state.sample_name()
    key = "sample" if sample else "no_sample"

    def open_sample() -> None:
        if st.session_state.get(key) not in (None, sample, state.sample_name()):
            state.load(read(st.session_state[key]))

    st.session_state[key] = sample
    st.selectbox("Sample", samples(), key=key, on_change=open_sample, placeholder="Choose one")
    if sample is None:
        st.markdown(f"**{markdown_text(state.title(problem, 120))}**")
    with st.container(key=picture.SAMPLE_DESCRIPTION if sample else None):
        st.caption(markdown_text(problem.description[:400]))
    _link_pages_named(problem, but=page)
    if page not in _WITHOUT_THE_PROBLEM:
        _tie_switch(problem)
    if problem.grid and page not in _WITHOUT_THE_PROBLEM:
        obstacles.about_the_grid(problem)


def _tie_switch(problem: Problem) -> None:
    def switch() -> None:
        if problem == state.problem() and st.session_state[key] != problem.has_pessimist:
            state.set_pessimistic(st.session_state[key])

    key = f"pessimistic {problem.fingerprint}"
    st.session_state[key] = problem.has_pessimist
    about, is_locked = glossary.definition("pessimistic"), bool(state.fault())
    if is_locked:
        about = "Fix the mistake in the problem first."
    st.toggle("Pessimistic", key=key, on_change=switch, help=about, disabled=is_locked)


def _link_pages_named(problem: Problem, but: str) -> None:
    """Add a link to each page that the problem's description mentions, except the page `but`."""
    for entries in MENU.values():
        for name, title in entries.items():
            if name != but and f"{title} page" in problem.description:
                st.page_link(f"pages/{name}.py", label=f"Open the {title} page →")


def _tour_box() -> None:
    problem = read(STOPS[st.session_state.stop].sample)
    st.markdown(f"This stop is about the sample **{problem.name}**.")
    st.caption(markdown_text(problem.description.partition(" Look ")[0]))
    if problem != state.problem():
        st.caption(
            "The other pages still show your problem, "
            f"{markdown_text(state.title(state.problem(), 40))}."
        )


def _shows_the_edit(page: str) -> bool:
    if page == FIRST_PAGE and state.version().mistyped:
        return True
    return page == "problem"


def _warn_of_a_stale_problem() -> None:
    if fault := state.fault():
        advice.offer(
            f"Your last edit is not valid, so this page shows the last valid problem. {fault}",
            {"Fix the edit": "problem", "Discard it": state.discard_fault},
            warning=True,
        )


def _sharing() -> None:
    link = links.parameters_of(state.version())
    if "kept" not in link:
        st.caption("To share this problem and its settings, copy the link in the address bar.")
    elif link.keys() & {"sample", "problem"}:
        st.caption(
            "The link in the address bar holds the last valid problem and its settings. Your "
            "comments or unfinished edits are not in the link, and will be lost when this server "
            "restarts."
        )
    else:
        st.caption(
            "This problem is too large for a link. The server keeps it for a while, so you can "
            "reload the page. To keep or share the problem, download it."
        )
        label, ending = ("text", "bilevel") if state.problem().source else ("JSON", "json")
        advice.download_problem(f"Download as {label}", state.problem(), ending, key="sidebar")
