"""A study's rows as figures and as a table whose rows open in the explorer."""

from __future__ import annotations

import streamlit as st

from core.figures import studies
from core.figures.typeset import markdown_text
from core.study.plan import METHODS, from_source
from core.study.rows import Row, table, with_gaps

from . import picture, state, uploads

_SHOWN = (
    "instance",
    "method",
    "budget",
    "status",
    "bound",
    "objective",
    "gap",
    "seconds",
    "nodes",
    "error",
)
_VERSUS = "One method against another"


def show(rows: list[Row]) -> None:
    rows = with_gaps(rows)
    key = state.kept("figure", "Gap by method")
    names = [*studies.FIGURES, _VERSUS]
    name = st.segmented_control(
        "Figure", names, key=key, required=True, label_visibility="collapsed"
    )
    if name in studies.FIGURES:
        picture.plot(studies.FIGURES[name](rows))
    else:
        methods, places = list(studies.by_method(rows)), st.columns(3)
        first = places[0].selectbox("Across", methods)
        second = places[1].selectbox("Up", methods, len(methods) - 1)
        measure = places[2].selectbox("Compare", ("gap", "seconds", "nodes"))
        picture.plot(studies.head_to_head(rows, first, second, measure))
    if all(row["gap"] is None for row in rows):
        st.caption("Gaps need a solution to compare with: include the method solve.")
    st.caption("Tick a row to open it in the explorer.")
    cells = [{column: row.get(column) for column in _SHOWN} for row in rows]
    for index in st.dataframe(cells, on_select="rerun", selection_mode="single-row").selection.rows:
        _open(rows[index])
    st.download_button("Download the results", lambda: table(rows), "study.csv", on_click="ignore")


def _open(row: Row) -> None:
    name = markdown_text(row["instance"])
    if not row["source"]:
        if not uploads.problem_uploader(f"The results do not hold {name}. Upload it:"):
            return
    elif st.button(f"Open {name}", type="primary"):
        state.load(from_source(row["source"]))
    else:
        return
    options = METHODS.get(row["method"], {})
    budget = min(state.BUDGETS, key=lambda choice: abs(choice - (row["budget"] or 8)))
    settings = {
        key: options.get(key, state.SETTINGS[key][0]) for key in ("merge", "strengthen", "order")
    }
    st.session_state.update(settings, kind=state.KINDS[2], budget=budget)
    st.switch_page("pages/networks.py")
