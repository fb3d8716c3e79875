"""The curves that the Bounds page can draw, and the page's explanations of them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import streamlit as st

from core import Bound, Problem, Solution, Sweep
from core.errors import MOST_NAMED, FixableError, some_of
from core.figures.charts.charts import dips, nodes_drawn
from core.figures.paper.typeset import markdown_text
from core.figures.scenes.comparison import pictures_of
from core.network.merge_rules import RULES
from core.network.orders import ORDERS
from core.problem.words import signed, with_minus
from core.results import FlatCurve
from core.results.sweep import WORK_NOT_WIDTH
from core.study import titles
from core.study.plan import METHODS
from core.views.verdicts import explained_views

from . import advice, controls, jobs, picture
from .runs import Job

_NAMED = ("best", "guided", "dd", "split", "best-maxmin", "dd-maxmin", "guided-maxmin")


def _curves() -> dict[str, dict[str, Any]]:
    """Return the options of `sweep` for each curve that the Bounds page offers, by its title.

    The methods in `_NAMED` come first, and then each merge rule in each variable order.
    """
    curves = {titles.METHODS[name]: METHODS[name] for name in _NAMED}
    for rule in RULES:
        if {"merge": rule} not in curves.values():  # a new rule, which has no title yet
            curves[f"{rule.capitalize()} rule"] = {"merge": rule}
    for rule in RULES:
        for order in ORDERS:
            if order != RULES[rule].order:
                curves[f"{rule.capitalize()} rule in {order} order"] = {
                    "merge": rule,
                    "order": order,
                }
    return curves


CURVES = _curves()
_USUAL = list(CURVES)[:3]
_NO_CURVE = "none"


def choose(place: Any) -> list[str]:
    def changed() -> None:
        st.session_state.curves = "|".join(st.session_state.curve_box) or _NO_CURVE

    named = st.session_state.curves.split("|") if st.session_state.curves else _USUAL
    st.session_state.curve_box = [name for name in dict.fromkeys(named) if name in CURVES]
    if unknown := [f'"{name[:40]}"' for name in named if name not in (*CURVES, _NO_CURVE)]:
        listed = some_of(unknown, MOST_NAMED)
        st.warning(markdown_text(f"The link asks for curves that do not exist: {listed}."))
    about = (
        "Best is the default method, which combines splitting with guided merging. "
        "DD (decision diagram) uses the paper's merge rule and variable order. "
        "MaxMin adds max-min strengthening of the terminal values."
    )
    return place.multiselect("Curves", list(CURVES), key="curve_box", on_change=changed, help=about)


def table(sweeps: Mapping[str, Sweep]) -> list[dict[str, Any]]:
    """Return the Bounds page's table, with a row for each budget of each curve of bounds."""
    return [
        {
            "Curve": name,
            "Budget": point.budget,
            "Bound": point.bound,
            "Status": result.status_at(point),
            "Best bound so far": best,
            "Nodes": nodes_drawn(point),
            "Nodes after reduction": point.nodes,
            "Seconds": round(point.seconds, 2),
            "Network": _kind(point),
            "python-mip": (point.python_mip or "").replace("_", " "),
        }
        for name, result in sweeps.items()
        for point, best in zip(result.points, result.best_so_far, strict=True)
    ]


def _kind(point: Bound) -> str:
    if point.network is None:
        return "none"
    kind = "exact" if point.exact else "relaxed"
    if point.networks:
        kind += ", one for each follower"
    has_rows = len(point.network.form.stated.h) > 0  # Rows added by rewriting exclude no x.
    leader_only = has_rows and any(network.leader_feasible_only for network in point.used)
    return f"{kind}, within the leader's constraints" if leader_only else kind


def rows(sweeps: Mapping[str, Sweep]) -> list[dict[str, Any]]:
    """Return the table to download, with a row for each budget of each curve of bounds.

    A row has the curve's name, and the same keys as the command line's JSON output.
    """
    return [
        {"curve": name, **point}
        for name, result in sweeps.items()
        for point in result.to_dict()["points"]
    ]


def _has_a_point(result: Sweep) -> bool:
    return len(result.unreached) < len(result.points)


def explain_missing(running: Mapping[str, Job], sweeps: Mapping[str, Sweep]) -> None:
    """Name each curve that has nothing to draw, and say why."""
    sentences = []
    for name, job in running.items():
        if name in sweeps and _has_a_point(sweeps[name]):
            continue
        if isinstance(job.error, FixableError):
            reason = markdown_text(job.error.cause)
        elif job.error is not None:
            reason = "Its computation ended with the error above."
        elif job.ended_by_itself:
            reason = "Time ran out before its first point was computed."
        else:
            reason = "Its computation was stopped before the first point."
        sentences.append(f"**{name}** has no result. {reason}")
    if sentences:
        st.warning("  \n".join(sentences))


def explain_kinds(sweeps: Mapping[str, Sweep]) -> None:
    """Add a caption for each curve of bounds that has facts which the chart does not show.

    A caption says whether terminal values were tightened by max-min strengthening, whether the
    bound rises with computing time rather than network width, and which budgets were not reached.
    """
    for name, result in sweeps.items():
        sentences = [result.about_max_min(), WORK_NOT_WIDTH if result.measures_work else ""]
        if result.unreached and _has_a_point(result):
            budgets = ", ".join(map(str, result.unreached))
            sentences.append(
                f"The computation stopped before budget {budgets}, so no point is drawn there."
            )
        if any(sentences):
            st.caption(f"**{name}.** {' '.join(filter(None, sentences))}")


def explain_dips(sweeps: Mapping[str, Sweep]) -> None:
    """Explain why a larger budget gave a weaker bound, if that happened on any curve."""
    places = [
        f"{name} gives the bound {signed(point.bound)} at budget {point.budget}, but "
        f"{signed(best)} at a smaller budget"
        for name, result in sweeps.items()
        for point, best in dips(result)
    ]
    if places:
        st.caption(
            f"**Why does the bound get weaker?** {'; '.join(places[:3])}. Merging starts again at "
            "each budget, so a wider network may merge two nodes that a narrower one kept apart. "
            "Every point is a valid bound, so the best bound so far (dotted line) still holds."
        )


def explain_ends(
    running: Mapping[str, Job],
    sweeps: Mapping[str, Sweep],
    solution: Solution | None,
    budgets: Sequence[int],
) -> None:
    """Say which curves reach the optimum, and explain why any other curve has stopped improving.

    A curve that was cancelled or that failed gets no such explanation.
    """
    optimum = solution.objective if solution and solution.status == "optimal" else None
    starts = {name: _optimal_from(result, optimum) for name, result in sweeps.items()}
    reached = [
        f"**{name}**: the bound is the optimum from budget {start} on."
        for name, start in starts.items()
        if start
    ]
    if reached:
        if any(start and start > 1 for start in starts.values()):
            reached.append("A smaller budget that is not drawn may reach the optimum too.")
        st.success("  \n".join(reached))
    for name, result in sweeps.items():
        if result.flat is not None and not starts[name] and running[name].ended_by_itself:
            with st.container(border=True):
                st.markdown(
                    f"**Why is {name} flat?** {markdown_text(with_minus(result.flat.reason))}"
                )
                _offer_remedies(name, result.flat, list(running), budgets)


def _optimal_from(result: Sweep, optimum: float | None) -> int | None:
    """Return the smallest budget from which the curve's bound equals the optimum, or `None`.

    A curve can reach the optimum before it can prove that, so its points are also compared with the
    given `optimum`.
    """
    starts = [result.optimal_from] if result.optimal_from else []
    for point in sorted(result.points, key=lambda point: point.budget or 0, reverse=True):
        if optimum is None or point.bound != optimum or point.budget is None:
            break
        starts.append(point.budget)
    return min(starts, default=None)


def _offer_remedies(name: str, flat: FlatCurve, drawn: list[str], budgets: Sequence[int]) -> None:
    """Draw a button for each change of settings that could help a curve whose bound has stalled."""
    session = st.session_state
    is_unreached = flat.budget in budgets  # The budget was requested, but time ran out first.
    remedies = advice.more_time() if flat.more_time or is_unreached else {}
    stronger = f"{name}+MaxMin" if f"{name}+MaxMin" in CURVES else "Best+MaxMin"
    if flat.splitting and "Best" not in drawn:
        remedies["Add Best, which splits"] = {"curves": "|".join([*drawn, "Best"])}
    if flat.strengthen and stronger not in drawn:
        remedies["Strengthen the terminals"] = {"curves": "|".join([*drawn, stronger])}
    if flat.budget and not is_unreached:
        remedies[f"Add budget {flat.budget}"] = {"budgets": f"{session.budgets}, {flat.budget}"}
    with st.container(horizontal=True):
        advice.buttons(remedies, name)


def open_point(problem: Problem, name: str, point: Bound) -> None:
    st.markdown(f"**{name} at budget {point.budget}: bound {signed(point.bound)}**")
    if point.network is None:
        st.info("Time ran out before a network was built for this budget.")
    elif found := jobs.result("Solving the follower's problem", explained_views, problem, point):
        views, verdict = found
        st.markdown(markdown_text(verdict.gist))
        if verdict.details:
            st.expander("Show x and y").text("\n\n".join(verdict.details))
        pictures = dict(zip(views, pictures_of(views), strict=False))
        shown = controls.follower(list(pictures) if len(pictures) > 1 else [])
        picture.draw(pictures[shown or next(iter(pictures))], "point", 330)
