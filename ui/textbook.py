"""The picture in the (x, y) plane of a problem in which each player has one variable."""

from __future__ import annotations

import streamlit as st

from core import Problem
from core.figures.charts.plane import about_plane, plane_chart
from core.figures.screens.overview import SOLVE_SECONDS
from core.views.plane import plane

from . import jobs, picture


def show(problem: Problem, height: int) -> None:
    if found := jobs.result("Drawing the plane", plane, problem, time_limit=SOLVE_SECONDS):
        picture.plot(plane_chart(found, height), key="plane")
        st.caption(about_plane(found))
