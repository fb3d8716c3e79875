"""What all results share: values by name, and the words and keys for how they came about."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..arithmetic import tolerances
from ..arithmetic.arrays import Floats
from ..arithmetic.rounding import tidy
from ..problem.describe import about_the_input, about_untyped
from ..problem.problem import Problem
from ..problem.scaled import ScaledProblem
from ..problem.steps import about_grid
from ..problem.words import shown

_SHOWN_AS_ZERO = tolerances.NEGLIGIBLE / 10
"""A value below this is what a loosened row left of a 0."""


def relative_gap(bound: float | None, objective: float | None) -> float | None:
    """|objective − bound| / |objective|; `None` if either is missing or the ratio is infinite."""
    if bound is None or objective is None:
        return None
    if bound == objective:
        return 0.0
    return None if objective == 0 else abs(objective - bound) / abs(objective)


def status_words(status: str) -> str:
    """A bound's status is about its relaxation, so "optimal" would be misread."""
    return "proven bound" if status == "optimal" else status.replace("_", " ")


def assignment(values: Mapping[str, float]) -> str:
    """The variables that are not 0, by name."""
    used = [f"{name} = {shown(value)}" for name, value in values.items() if value]
    if len(used) < len(values):
        used.append("all else 0" if used else "all 0")
    return ", ".join(used)


def by_name(form: ScaledProblem, point: Floats | None, relaxed: bool = False) -> tuple[Any, Any]:
    """Return the user's x and y at a point, rounded as results are, or two `None`s."""
    if point is None:
        return None, None
    if form.has_loose_answers:
        point = np.where(np.abs(point) < _SHOWN_AS_ZERO, 0, point)
    values = form.chain.back(point)
    x, y = (
        {
            v.name: (tidy if relaxed or v.type == "continuous" else round)(values[v.name])
            for v in variables
            if v.name in values
        }
        for variables in (form.stated.x, form.stated.y)
    )
    return x, y


def y_by_name(form: ScaledProblem, y: Floats) -> dict[str, float]:
    _, named = by_name(form, np.append(np.zeros(form.nx), y))
    return named


def sense_fields(problem: Problem) -> dict[str, Any]:
    fields = {"leader_sense": problem.leader_sense, "follower_sense": problem.follower_sense}
    return fields | ({"pessimistic": True} if problem.has_pessimist else {})


def grid_field(grid: Mapping[str, float]) -> dict[str, Any]:
    """The key by which JSON says that a result is for a gridded problem."""
    return {"grid": dict(grid)} if grid else {}


def input_fields(untyped: Sequence[str], warnings: Sequence[str]) -> dict[str, Any]:
    """Return the JSON keys for variables that are binary by default, and for a doubtful input."""
    fields = {"binary_by_default": list(untyped), "warnings": list(warnings)}
    return {key: value for key, value in fields.items() if value}


def report(
    lines: list[str],
    grid: Mapping[str, float],
    untyped: Sequence[str] = (),
    warnings: Sequence[str] = (),
) -> str:
    """Join a summary's lines, and add what the user should know about the problem."""
    remarks = [about_untyped(untyped), about_grid(grid), *about_the_input(warnings)]
    return "\n".join([*lines, *filter(None, remarks)])
