"""Download buttons for teaching material: a lesson, and some screens as SVG and TikZ."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from core import Problem
from core.figures.paper.drawing import Drawing
from core.figures.paper.exports import as_zip, to_svg, to_tikz
from core.formats import file_stem
from core.lessons.lesson import Lesson

from . import jobs

Writer = Callable[[Drawing], str]
_WRITERS: dict[str, tuple[str, Writer]] = {"svg": ("SVG", to_svg), "tex": ("TikZ", to_tikz)}
_ABOUT_A_LESSON = (
    "A **lesson** is one HTML file that needs no server. It has this screen, the three networks, "
    "the walkthroughs and the practice questions. **SVG** and **TikZ** give a picture of the "
    "budget-limited network and the chart of its bounds."
)


def button(label: str, make: Callable[[], Any] | str, problem: Problem, ending: str) -> None:
    """Draw a download button. The file's name is the problem's name, a hyphen and `ending`."""
    st.download_button(label, make, f"{file_stem(problem)}-{ending}", on_click="ignore")


def of_the_overview(lesson: Lesson) -> None:
    """Draw the buttons that download the Overview page as an HTML lesson, as SVG or as TikZ.

    The files show the bounds that have been computed so far. A worker process makes each file,
    because that takes further solves.
    """
    st.markdown("Hand out:", help=_ABOUT_A_LESSON)
    with st.container(horizontal=True, gap="xsmall"):
        button("Lesson", jobs.on_click(Lesson.html, lesson), lesson.problem, "lesson.html")
        for ending, (label, write) in _WRITERS.items():
            draw = jobs.on_click(Lesson.overview_drawing, lesson)
            button(label, partial(_written, write, draw), lesson.problem, f"overview.{ending}")


def of_a_screen(problem: Problem, name: str, draw: Callable[[], Drawing]) -> None:
    """Draw the buttons that download one picture as SVG or as TikZ."""
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown("Download:", width="content")
        for ending, (label, write) in _WRITERS.items():
            button(label, partial(_written, write, draw), problem, f"{name}.{ending}")


def of_a_walkthrough(problem: Problem, name: str, draw: Callable[[], list[Drawing]]) -> None:
    """Draw the buttons that download every step of a walkthrough as SVG or as TikZ."""
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown("Download every step:", width="content")
        button("SVG, in a zip", lambda: as_zip({name: draw()}), problem, f"{name}.zip")
        button("TikZ, one page per step", lambda: to_tikz(*draw()), problem, f"{name}.tex")


def _written(write: Writer, draw: Callable[[], Drawing]) -> str:
    return write(draw())
