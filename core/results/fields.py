"""Helpers that all result classes share: values by name, JSON keys and parts of summaries."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..arithmetic import tolerances
from ..arithmetic.arrays import Floats
from ..arithmetic.rounding import round_result
from ..problem.describe import about_the_input, about_untyped
from ..problem.problem import Problem
from ..problem.scaled import ScaledProblem
from ..problem.steps import about_grid
from ..problem.words import shown

STOPPED = {"time_limit": "The time limit ran out", "interrupted": "The run was interrupted"}
"""The start of a sentence for each status that means that a computation stopped early."""
_SHOWN_AS_ZERO = tolerances.NEGLIGIBLE / 10
"""A value below this is reported as 0, if constraints were loosened to allow for rounding."""


def relative_gap(bound: float | None, objective: float | None) -> float | None:
    """Return |objective − bound| / |objective|, or `None` if that is unknown or infinite."""
    if bound is None or objective is None:
        return None
    if bound == objective:
        return 0.0
    return None if objective == 0 else abs(objective - bound) / abs(objective)


def status_words(status: str) -> str:
    """Return a bound's status in words for people.

    "optimal" becomes "proven bound", because the status refers to the relaxation and not to the
    bilevel problem.
    """
    return "proven bound" if status == "optimal" else status.replace("_", " ")


def the_optimum(grid: Mapping[str, float]) -> str:
    """Return "the optimum", or "the optimum on the grid" if `grid` discretises any variable."""
    return "the optimum on the grid" if grid else "the optimum"


def assignment(values: Mapping[str, float]) -> str:
    """Return the non-zero values as text, such as "x1 = 1, x3 = 2, all others 0"."""
    used = [f"{name} = {shown(value)}" for name, value in values.items() if value]
    if len(used) < len(values):
        used.append("all others 0" if used else "all 0")
    return ", ".join(used)


def by_name(form: ScaledProblem, point: Floats | None, relaxed: bool = False) -> tuple[Any, Any]:
    """Convert a vector (x, y) in the internal units of `form` to the user's x and y, by name.

    Integer variables are rounded, unless `relaxed` says that `point` solves an LP relaxation. If
    `point` is `None`, both results are `None`.
    """
    if point is None:
        return None, None
    if form.has_inexact_responses:
        point = np.where(np.abs(point) < _SHOWN_AS_ZERO, 0, point)
    values = form.chain.back(point)
    x, y = (
        {
            v.name: (round_result if relaxed or v.type == "continuous" else round)(values[v.name])
            for v in variables
            if v.name in values
        }
        for variables in (form.stated.x, form.stated.y)
    )
    return x, y


def y_by_name(form: ScaledProblem, y: Floats) -> dict[str, float]:
    """Convert a vector y in the internal units of `form` to the user's variables, by name."""
    _, named = by_name(form, np.append(np.zeros(form.nx), y))
    return named


def sense_fields(problem: Problem) -> dict[str, Any]:
    """Return the JSON keys that say who minimises or maximises, and whether ties are
    pessimistic.
    """
    fields = {"leader_sense": problem.leader_sense, "follower_sense": problem.follower_sense}
    return fields | ({"pessimistic": True} if problem.has_pessimist else {})


def grid_field(grid: Mapping[str, float]) -> dict[str, Any]:
    """Return the JSON key "grid" with each discretised variable's step size, or no key if none."""
    return {"grid": dict(grid)} if grid else {}


def input_fields(untyped: Sequence[str], warnings: Sequence[str]) -> dict[str, Any]:
    """Return the JSON keys for variables that are binary by default, and for input warnings."""
    fields = {"binary_by_default": list(untyped), "warnings": list(warnings)}
    return {key: value for key, value in fields.items() if value}


def report(
    lines: list[str],
    grid: Mapping[str, float],
    untyped: Sequence[str] = (),
    warnings: Sequence[str] = (),
) -> str:
    """Join the lines of a result's summary, and add remarks on how the input was interpreted.

    The remarks cover the `untyped` variables, which are binary by default, the variables that
    `grid` discretises, and the `warnings`.
    """
    remarks = [about_untyped(untyped), about_grid(grid), *about_the_input(warnings)]
    return "\n".join([*lines, *filter(None, remarks)])
