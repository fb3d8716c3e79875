"""The textbook picture of a problem with one leader variable and one follower variable.

It shows the constraints, the best responses, the solution of the high-point relaxation, and the
optimum.
"""

from __future__ import annotations

import html
import itertools
from typing import Any

import plotly.graph_objects as go

from ...problem.words import signed
from ...views.plane import Plane, PlaneResponse, cost_of_y, optimum_of
from ...views.polygons import Point
from ..scenes.labels import short
from ..scenes.scene import ACCENT, LINE
from .charts import COLOURS, chart

_RESPONSES, _LEADER, _HIGH_POINT = COLOURS[0], COLOURS[3], COLOURS[2]


def plane_chart(plane: Plane, height: int) -> go.Figure:
    problem = plane.problem
    (x,), (y,) = problem.x, problem.y
    figure = chart(f"{short(x.name, 40)} (leader)", f"{short(y.name, 40)} (follower)", height)
    shade = {"fill": "toself", "fillcolor": "rgba(127,136,148,0.18)", "line": {"width": 0}}
    _add(figure, plane.region, mode="lines", showlegend=False, hoverinfo="skip", **shade)
    _add_constraints(figure, plane)
    dots = {"color": LINE, "size": 5}
    _add(
        figure, plane.lattice, mode="markers", marker=dots, name="points feasible for the follower"
    )
    _add_best_responses(figure, plane)

    if plane.high_point:
        look = {"symbol": "diamond-open", "size": 17, "color": _HIGH_POINT, "line": {"width": 3}}
        _mark(figure, plane.high_point, f"high-point bound: {_brief(plane.high_point_value)}", look)
    if plane.solution and (optimum := optimum_of(plane.solution)):
        title = "optimum" if plane.solution.status == "optimal" else "best found"
        look = {"symbol": "star", "size": 18, "color": ACCENT}
        _mark(figure, optimum, f"{title}: {_brief(plane.solution.objective)}", look)
    (left, bottom), (right, top) = plane.window
    figure.update_xaxes(range=[left, right], showgrid=False, zeroline=False)
    figure.update_yaxes(range=[bottom, top], showgrid=False, zeroline=False)
    legend = {"yref": "container", "y": 0, "yanchor": "bottom", "traceorder": "reversed"}
    return figure.update_layout(legend=legend)


def about_plane(plane: Plane) -> str:
    cost = cost_of_y(plane.problem)
    choice = "any point" if cost == 0 else "the lowest point"
    if cost < 0:
        choice = "the highest point"
    sentences = [
        "The follower's constraints hold in the shaded region.",
        f"At each x, the follower's best response is {choice} that it can choose there.",
    ]
    status = plane.solution.status if plane.solution else None
    if status in ("infeasible", "unbounded"):
        sentences.append(f"The problem is {status}, so there is no optimum to mark.")
    elif status is None:
        sentences.append("The optimum of the current problem is not known.")
    elif cost == 0 and plane.problem.has_pessimist:
        sentences.append("The pessimistic follower takes the one that is worst for the leader.")
    else:
        sentences.append("Among these best responses, the optimum is the best one for the leader.")
    if plane.high_point:
        sentences.append(
            "The high-point bound is the leader's best value if it could also choose y."
        )
    return " ".join(sentences)


def _add(figure: go.Figure, points: list[Any], **looks: Any) -> None:
    if points:
        across, up = zip(*points, strict=True)
        figure.add_scatter(x=across, y=up, **looks)


def _brief(value: float | None) -> str:
    return signed(float(f"{value:.5g}") if value and value % 1 and abs(value) < 1e4 else value)


def _mark(figure: go.Figure, point: Point, name: str, marker: dict[str, Any]) -> None:
    place = ", ".join(map(_brief, point))
    _add(figure, [point], mode="markers", marker=marker, name=f"{name}, at ({place})")


def _add_constraints(figure: go.Figure, plane: Plane) -> None:
    for is_leaders, title, line in (
        (False, "follower's constraints", {"color": LINE, "width": 1.5}),
        (True, "leader's constraints", {"color": _LEADER, "width": 2, "dash": "dash"}),
    ):
        rows = [row for row in plane.rows if row.is_leaders == is_leaders]
        points = [point for row in rows for point in (*row.ends, (None, None))]
        _add(figure, points, mode="lines", line=line, name=title, hoverinfo="skip")
        for row in rows:
            # The name goes on the side where the constraint is violated, outside the region.
            figure.add_annotation(
                x=row.label[0],
                y=row.label[1],
                text=html.escape(short(row.name), quote=False),
                font={"color": line["color"], "size": 14},
                showarrow=False,
                xanchor="right" if row.half.on_x > 0 else "left",
                yanchor="top" if row.half.on_y > 0 else "bottom",
            )


def _add_best_responses(figure: go.Figure, plane: Plane) -> None:
    for allowed, name in (
        (False, "best responses that violate a leader constraint"),
        (True, "follower's best responses"),
    ):
        answers = [answer for answer in plane.responses if answer.is_feasible == allowed]
        line = {
            "color": _RESPONSES,
            "width": 5 if allowed else 2,
            "dash": "solid" if allowed else "dot",
        }
        if any(answer.least < answer.most for answer in answers):
            ends = [[(a.x, a.least), (a.x, a.most), (None, None)] for a in answers]
            points = list(itertools.chain(*ends))
            _add(figure, points, mode="lines", line=line, opacity=0.4, name=name)
        elif plane.x_is_dense:
            _add(figure, _stretches(plane, allowed), mode="lines", line=line, name=name)
        else:
            dots = {
                "color": _RESPONSES,
                "size": 10,
                "symbol": "circle" if allowed else "circle-open",
            }
            _add(figure, [(a.x, a.least) for a in answers], mode="markers", marker=dots, name=name)


def _stretches(plane: Plane, allowed: bool) -> list[Any]:
    """Return the points of a line through the best responses, with a gap wherever an integer y
    jumps.

    The line covers the responses that satisfy the leader's constraints if `allowed` is true, and
    the other responses if it is false.
    """
    jumps = plane.problem.y[0].type != "continuous"

    def stretch(answer: PlaneResponse) -> tuple[bool, float]:
        return answer.is_feasible, answer.least if jumps else 0

    points: list[Any] = []
    for (is_allowed, _), answers in itertools.groupby(plane.responses, stretch):
        if is_allowed == allowed:
            points += [*((answer.x, answer.least) for answer in answers), (None, None)]
    return points
