"""The curves that the Bounds page can overlay, and what it says about them."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import streamlit as st

from core import Bound, Problem, Sweep
from core.explore import objection
from core.figures.charts import dips
from core.figures.typeset import markdown_text
from core.network.layers import ORDERS
from core.network.merging import RULES
from core.results import assignment, shown
from core.study.plan import METHODS

from . import jobs, picture

CURVES: dict[str, dict[str, Any]] = {
    "Guided": METHODS["guided"],
    "Paper's DD": METHODS["dd"],
    "Paper's DD+MaxMin": METHODS["dd-maxmin"],
    "Guided+MaxMin": METHODS["guided-maxmin"],
} | {
    f"{rule.capitalize()} rule in {order} order": {"merge": rule, "order": order}
    for rule in RULES
    for order in ORDERS
    if order != RULES[rule].order
}
_USUAL = list(CURVES)[:3]


def choose(place: Any) -> list[str]:
    def changed() -> None:
        st.session_state.curves = "|".join(st.session_state.curve_box) or "none"

    named = st.session_state.curves.split("|") if st.session_state.curves else _USUAL
    st.session_state.curve_box = [name for name in named if name in CURVES]
    about = "DD is the paper's merge rule and order. MaxMin strengthens the terminals."
    return place.multiselect("Curves", list(CURVES), key="curve_box", on_change=changed, help=about)


def rows(sweeps: Mapping[str, Sweep]) -> list[dict[str, Any]]:
    return [
        {"curve": name, **point}
        for name, result in sweeps.items()
        for point in result.to_dict()["points"]
    ]


def explain_dips(sweeps: Mapping[str, Sweep]) -> None:
    places = [
        f"{name} gives {shown(point.bound)} at budget {point.budget}, after {shown(best)}"
        for name, result in sweeps.items()
        for point, best in dips(result)
    ]
    if places:
        st.caption(
            f"**Why a dip?** {'; '.join(places[:3])}. Each budget builds a new network, and a "
            "wider one may merge a pair that a narrower one kept apart. Every point is a valid "
            "bound, so the best so far (dotted) still holds."
        )


def open_point(problem: Problem, name: str, point: Bound) -> None:
    st.markdown(f"**{name} at budget {point.budget}: bound {shown(point.bound)}**")
    if point.x is None or point.y is None:
        st.info(f"No solution sets this bound: the status is {point.status.replace('_', ' ')}.")
        return
    st.markdown(markdown_text(f"Set by {assignment(point.x, 12)}; and {assignment(point.y, 12)}."))
    job = jobs.start(objection, problem, point)
    if jobs.follow([job], "Asking the follower") and job.result:
        view, sentence = job.result
        st.markdown(markdown_text(sentence))
        picture.windowed(view, "point", 330, path=point.x)
