"""The curves that the Bounds page can overlay, and what it says about them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import streamlit as st

from core import Bound, Problem, Solution, Sweep
from core.errors import MOST_NAMED, Curable, some_of
from core.figures.charts.charts import dips, nodes_drawn
from core.figures.paper.typeset import markdown_text
from core.figures.scenes.comparison import pictures_of
from core.network.merge_rules import RULES
from core.network.orders import ORDERS
from core.problem.words import signed, with_minus
from core.results import Flat
from core.results.sweep import WORK_NOT_WIDTH
from core.study import titles
from core.study.plan import METHODS
from core.views.verdicts import judged_views

from . import advice, controls, jobs, picture
from .runs import Job

_NAMED = ("best", "guided", "dd", "split", "best-maxmin", "dd-maxmin", "guided-maxmin")


def _curves() -> dict[str, dict[str, Any]]:
    """The options of `sweep`, by title: the named methods, then each merge rule in each order."""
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
        "Best is the default: splitting and guided merging together. "
        "DD, for decision diagram, is the paper's merge rule and order. "
        "MaxMin strengthens the terminals."
    )
    return place.multiselect("Curves", list(CURVES), key="curve_box", on_change=changed, help=about)


def table(sweeps: Mapping[str, Sweep]) -> list[dict[str, Any]]:
    """The points, in words."""
    return [
        {
            "Curve": name,
            "Budget": point.budget,
            "Bound": point.bound,
            "Status": result.status_at(point),
            "Best so far": best,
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
    has_rows = len(point.network.form.stated.h) > 0  # a rewriting's own rows rule out no x
    leader_only = has_rows and any(network.leader_feasible_only for network in point.used)
    return f"{kind}, within the leader's rows" if leader_only else kind


def rows(sweeps: Mapping[str, Sweep]) -> list[dict[str, Any]]:
    """The points for a file, with the keys of the command line's JSON."""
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
        if isinstance(job.error, Curable):
            reason = markdown_text(job.error.cause)
        elif job.error is not None:
            reason = "It ended with the error above."
        elif job.ended_by_itself:
            reason = "The time limit came before its first point."
        else:
            reason = "It was stopped before its first point."
        sentences.append(f"**{name}** has no result. {reason}")
    if sentences:
        st.warning("  \n".join(sentences))


def explain_kinds(sweeps: Mapping[str, Sweep]) -> None:
    """What a curve's line alone would not tell."""
    for name, result in sweeps.items():
        sentences = [result.about_max_min(), WORK_NOT_WIDTH if result.measures_work else ""]
        if result.unreached and _has_a_point(result):
            budgets = ", ".join(map(str, result.unreached))
            sentences.append(f"The work did not reach budget {budgets}, so nothing is drawn there.")
        if any(sentences):
            st.caption(f"**{name}.** {' '.join(filter(None, sentences))}")


def explain_dips(sweeps: Mapping[str, Sweep]) -> None:
    places = [
        f"{name} gives {signed(point.bound)} at budget {point.budget}, after {signed(best)}"
        for name, result in sweeps.items()
        for point, best in dips(result)
    ]
    if places:
        st.caption(
            f"**Why a dip?** {'; '.join(places[:3])}. Merging starts afresh at each budget, and a "
            "wider network may merge a pair that a narrower one kept apart. Every point is a valid "
            "bound, so the best so far (dotted) still holds."
        )


def explain_ends(
    running: Mapping[str, Job],
    sweeps: Mapping[str, Sweep],
    solution: Solution | None,
    budgets: Sequence[int],
) -> None:
    """Say which curves reach the optimum, and why others are flat unless they were stopped."""
    optimum = solution.objective if solution and solution.status == "optimal" else None
    starts = {name: _optimal_from(result, optimum) for name, result in sweeps.items()}
    reached = [
        f"**{name}**: the bound is the optimum from budget {start} on."
        for name, start in starts.items()
        if start
    ]
    if reached:
        if any(start and start > 1 for start in starts.values()):
            reached.append("A smaller budget that is not drawn may reach it too.")
        st.success("  \n".join(reached))
    for name, result in sweeps.items():
        if result.flat is not None and not starts[name] and running[name].ended_by_itself:
            with st.container(border=True):
                st.markdown(
                    f"**Why is {name} flat?** {markdown_text(with_minus(result.flat.reason))}"
                )
                _offer_remedies(name, result.flat, list(running), budgets)


def _optimal_from(result: Sweep, optimum: float | None) -> int | None:
    """A curve may reach the optimum before it can prove so itself."""
    starts = [result.optimal_from] if result.optimal_from else []
    for point in sorted(result.points, key=lambda point: point.budget or 0, reverse=True):
        if optimum is None or point.bound != optimum or point.budget is None:
            break
        starts.append(point.budget)
    return min(starts, default=None)


def _offer_remedies(name: str, flat: Flat, drawn: list[str], budgets: Sequence[int]) -> None:
    """A button for each change that could move the curve, as the settings that it changes."""
    session = st.session_state
    is_unreached = flat.budget in budgets  # it was asked for, and time ran out before it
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
        st.info("Time ran out before this budget had a network.")
    elif found := jobs.result("Asking the follower", judged_views, problem, point):
        views, verdict = found
        st.markdown(markdown_text(verdict.gist))
        if verdict.details:
            st.expander("Show x and y").text("\n\n".join(verdict.details))
        pictures = dict(zip(views, pictures_of(views), strict=False))
        shown = controls.follower(list(pictures) if len(pictures) > 1 else [])
        picture.draw(pictures[shown or next(iter(pictures))], "point", 330)
