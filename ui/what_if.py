"""The Solve page's "What if?" view: a chart and a table of the optimum as one number of the problem
varies.
"""

from __future__ import annotations

import itertools

import streamlit as st

from core import Problem, Variation
from core.errors import NeedsGrid
from core.figures.charts.variations import variation_chart
from core.figures.paper.typeset import markdown_text
from core.figures.saving import variation_csv
from core.formats import file_stem
from core.formats.values import named_numbers, right_hand_sides
from core.limits import MAX_VARIED_VALUES
from core.problem.describe import about_the_input
from core.problem.words import signed, with_minus
from core.study.plan import parse_values
from core.variations import completed
from core.views.continuing import vary_further
from core.views.variations import first_range

from . import advice, controls, jobs, obstacles, picture, state
from .typed import source_text

_MOST_CHOICES = 2_000
"""The most entries in the list "Number to vary". The command line can also vary those that are not
listed.
"""
_MOST_NOTES = 8
_ABOUT_VALUES = "Write a list such as `5, 6, 7`, a range such as `0..4`, or `0..1 step 0.25`."


def open_for(name: str) -> None:
    """Open the "What if?" view, which charts the optimum as the number called `name` varies.

    Values that the visitor already chose for that number are kept.
    """
    if _chosen_name_and_values()[0] != name:
        st.session_state.vary = f"{name}="
    st.session_state.question = state.QUESTIONS[1]
    st.switch_page("pages/solve.py")


def show(problem: Problem) -> None:
    chosen = _name_and_values(problem)
    if chosen is None:
        st.info("This problem has no named number and no constraint, so nothing can be varied.")
        return
    name, values = chosen
    as_read = problem.source.text if problem.source else ""
    text = source_text(problem, with_heading=not state.sample_name()) or as_read
    job = jobs.continued(vary_further, problem, text, name, values, st.session_state.budget)
    if not jobs.follow([job], "Solving at each value", lambda: _draw(job.result, "live")):
        return
    if isinstance(job.error, NeedsGrid):
        obstacles.offer_a_grid(problem, job.error.cause, {})
    if job.result is None:
        return
    result = completed(job.result, values, "time_limit" if job.ended_by_itself else "interrupted")
    statuses = {status for point in result.points for status in (point.status, point.bound_status)}
    if "time_limit" in statuses and job.ended_by_itself:
        late = "Time ran out before the results for all values were finished."
        advice.offer(late, advice.more_time(), warning=True)
    _draw(result, "finished")
    for warning in about_the_input(result.warnings[len(result.problem.warnings) :]):
        st.warning(markdown_text(warning))
    name_of_file = f"{file_stem(problem)}-what-if.csv"
    st.download_button("Download the table", variation_csv(result), name_of_file, on_click="ignore")


def _chosen_name_and_values() -> tuple[str, str]:
    """Return the name of the number to vary and the text of its values, as the link stores them."""
    name, _, text = st.session_state.vary.rpartition("=")
    return name, text


def _name_and_values(problem: Problem) -> tuple[str, list[float]] | None:
    """Draw the controls, and return the name of the number to vary and its values.

    The result is `None` if the problem has nothing that can be varied.
    """
    session, numbers = st.session_state, named_numbers(problem)
    derived = problem.source.derived if problem.source else ()
    sides = {name: side for name, side in right_hand_sides(problem).items() if name not in numbers}
    present = dict(itertools.islice({**numbers, **sides}.items(), _MOST_CHOICES))
    if not present:
        return None
    name, text = _chosen_name_and_values()
    if name not in present:  # The first numbers of a text are often its sizes, such as n.
        given = [each for each in present if each in numbers and each not in derived]
        name, text = given[-1] if given else next(iter(present)), ""
    text = text.strip() or first_range(present[name])

    def label(each: str) -> str:
        what = each if each in numbers else f"right-hand side of {each}"
        return f"{what} (now {signed(present[each])})"

    # The keys include the choice, so that a link, Undo or another problem creates new widgets.
    name_key = f"varied {problem.fingerprint} {name}"
    values_key = f"{name_key} {text}"

    def choose_name() -> None:
        session.vary = f"{session[name_key]}="

    def choose_values() -> None:
        session.vary = f"{name}={session[values_key].rpartition('=')[2]}"

    left, middle, right = st.columns(3, gap="medium")
    index = list(present).index(name)
    left.selectbox("Number to vary", present, index, label, key=name_key, on_change=choose_name)
    middle.text_input("Values", text, key=values_key, on_change=choose_values, help=_ABOUT_VALUES)
    controls.budget(right)
    return name, parse_values(text, "Values", MAX_VARIED_VALUES)


def _draw(result: Variation | None, key: str) -> None:
    if result is None:
        return
    figure = variation_chart(result)
    if figure.data:
        picture.plot(figure, key=f"what_if_{key}")
    headings, *rows = result.table()
    headings[0] = f"value of {result.name}"  # A number may itself be called "optimum".
    table = [dict(zip(headings, map(with_minus, row), strict=True)) for row in rows]
    st.dataframe(table, column_config={headings[-1]: st.column_config.Column(width="large")})
    notes = result.notes()
    for note in [result.problem.senses, *notes[:_MOST_NOTES]]:
        st.caption(markdown_text(with_minus(note)))
    if len(notes) > _MOST_NOTES:
        st.caption("Download the table to see the notes on the other values.")
