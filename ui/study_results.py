"""The results of a study as charts, and as a table from which each run can be opened on the
Overview.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import Any

import streamlit as st

from core import Problem
from core.figures.charts import studies
from core.figures.paper.typeset import markdown_text
from core.results import status_words
from core.study import titles
from core.study.plan import METHODS, SOLVERS, Instance, from_source
from core.study.rows import ResultRow, table, with_gaps
from core.study.summaries import remarks_on

from . import advice, picture, state, uploads

_VERSUS = "One method against another"


def show(rows: list[ResultRow], given: Sequence[Instance] = ()) -> None:
    """Draw the charts and the table of a study's results.

    The result rows do not store a large problem. Such a problem can be opened without a new upload
    only if it is among the `given` instances.
    """
    saved, rows = rows, with_gaps(_without_needless_tags(rows))
    key = state.kept("figure", "Gap by method")
    names = [*studies.FIGURES, _VERSUS]
    name = st.segmented_control(
        "Figure", names, key=key, required=True, wrap=True, label_visibility="collapsed"
    )
    if name in studies.FIGURES:
        picture.plot(studies.FIGURES[name](rows))
    else:
        methods, places = list(studies.by_method(rows)), st.columns(3)
        first = places[0].selectbox("Horizontal axis", methods)
        second = places[1].selectbox("Vertical axis", methods, len(methods) - 1)
        measure = places[2].selectbox("Compare", ("gap", "seconds", "nodes"))
        picture.plot(studies.head_to_head(rows, first, second, measure))
    if all(row["gap"] is None for row in rows):
        key = state.kept("methods", [])
        remedies = {"Add the exact solver": {key: [*st.session_state[key], "solve"]}}
        advice.offer(
            "No gap is shown. A gap needs a bound and a solution whose value is not 0. The exact "
            "solver searches for solutions.",
            {} if "solve" in st.session_state[key] else remedies,
        )
    else:
        st.caption(markdown_text(" ".join(remarks_on(rows))))
    st.caption("Tick a row to open its problem on the Overview.")
    pairs = zip(rows, _instance_names(rows), strict=True)
    cells = [{"Instance": instance, **_in_words(row)} for row, instance in pairs]
    shown = st.dataframe(
        cells,
        column_config={"Gap": st.column_config.NumberColumn(format="percent")},
        placeholder="",
        on_select="rerun",
        selection_mode="single-row",
    )
    for index in shown.selection.rows:
        _open(rows[index], given)
    st.download_button("Download the results", lambda: table(saved), "study.csv", on_click="ignore")


def _without_needless_tags(rows: list[ResultRow]) -> list[ResultRow]:
    """Return the rows with each user-defined method's name stripped of the tag for its version.

    A method keeps its tag if the rows have several versions of that method.
    """
    plain = {row["method"]: titles.untagged(row["method"]) for row in rows}
    versions = Counter(plain.values())
    shown = {method: name if versions[name] == 1 else method for method, name in plain.items()}
    return [row | {"method": shown[row["method"]]} for row in rows]


def _instance_names(rows: list[ResultRow]) -> list[str]:
    """Return the name of each row's instance, without the parameters that all instances share."""
    names = [titles.in_words(row["instance"]).split(", ") for row in rows]
    shared = set.intersection(*(set(parts[1:]) for parts in names)) if names else set()
    return [", ".join(part for part in parts if part not in shared) for parts in names]


def _in_words(row: ResultRow) -> dict[str, Any]:
    """Return the table's cells for one result row.

    The status "optimal" is shown only for an exact solver. For any other method it means that a
    bound is proven, so it is reworded.
    """
    solved = row["method"] in SOLVERS
    return {
        "Method": titles.method(row["method"]),
        "Budget": row.get("budget"),
        "Status": row["status"].replace("_", " ") if solved else status_words(row["status"]),
        "Bound": row.get("bound"),
        "Best solution": row.get("objective"),
        "Gap": row.get("gap"),
        "Seconds": row.get("seconds"),
        "Nodes": row.get("nodes_before"),
        "Nodes after reduction": row.get("nodes"),
        "Error": row.get("error"),
    }


def _open(row: ResultRow, given: Sequence[Instance]) -> None:
    name = markdown_text(titles.in_words(row["instance"]))
    at_hand = next((each.problem for each in given if each.name == row["instance"]), None)
    if not row["source"] and at_hand is None:
        if not uploads.problem_uploader(f"The results do not include {name}. Upload its file:"):
            return
    elif st.button(f"Open {name}", type="primary"):
        state.load(at_hand if isinstance(at_hand, Problem) else from_source(row["source"]))
    else:
        return
    options = METHODS.get(row["method"], {})
    budget = state.nearest_budget(row["budget"] or 8)
    settings = {
        key: options.get(key, state.SETTINGS[key][0]) for key in ("merge", "strengthen", "order")
    }
    st.session_state.update(settings, budget=budget)
    st.switch_page("pages/overview.py")
