"""Restrict the continuous linking variables to a grid, so that a network can represent them."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace

from ..errors import InputError
from ..problem.extremes import Extremes
from ..problem.problem import Problem
from ..problem.scaled import ScaledProblem
from .draft import linear_rows_alone

_LEAST_STEPS = 16
"""The smallest number of steps in a default grid. A range gets 16 to 40 steps, which need five or
six layers, so that a picture can still show the network.
"""
_ROUND_DIGITS = (1, 2, 5)
"""The possible leading digits of a default grid step, which is one of them times a power of ten."""


def gridded(problem: Problem, step: float | Mapping[str, float] | None = None) -> Problem:
    """Restrict each continuous linking variable to the multiples of a step.

    A linking variable is a leader variable that appears in a follower constraint or in a product.
    It keeps its name, bounds and units. A network needs such a grid, because its arcs are discrete
    choices. A bound for the gridded problem is not valid for values between the steps.

    Args:
        problem: Any problem.
        step: One step for all these variables, or a dictionary of steps by name. A variable that
            gets no step here keeps the one that it has. If it has none, it gets a round step that
            divides its range into 16 to 40 parts, or the step 1 if its range is unbounded.

    Returns:
        The gridded `Problem`. A problem without continuous linking variables is returned unchanged.

    Raises:
        InputError: If a name is not a continuous linking variable, a step is not positive, or no
            multiple of a step lies within the variable's bounds.

    Example:
        >>> import valuenet.core as vn
        >>> problem = vn.Problem(
        ...     x=[vn.Variable("supply", "continuous", 0, 10)],
        ...     A=[[1]], B=[[-4]], b=[0], c=[1], p=[-6], d=[-1],
        ... )
        >>> vn.gridded(problem).grid
        {'supply': 0.5}
        >>> vn.gridded(problem, step=2.5).grid
        {'supply': 2.5}
    """
    eligible = {*problem.continuous_linking, *problem.grid}
    places = {v.name: j for j, v in enumerate(problem.x) if v.name in eligible}
    if isinstance(step, Mapping):
        steps = dict(step)
    else:
        steps = {} if step is None else dict.fromkeys(places, step)
    if unknown := set(steps) - set(places):
        raise InputError(
            f"{min(unknown)} is not a continuous leader variable that appears in the follower's "
            "problem, so it cannot have a grid step."
        )
    if not places:
        return problem

    steps = problem.grid | steps
    if missing := [name for name in places if name not in steps]:
        free = without_grid(problem)
        scaled = ScaledProblem(free) if problem.is_plain else linear_rows_alone(free)
        steps |= {name: _round_step(scaled, places[name]) for name in missing}
    x = [replace(v, step=steps[v.name]) if v.name in steps else v for v in problem.x]
    return replace(problem, x=tuple(x))


def without_grid(problem: Problem) -> Problem:
    x = [replace(variable, step=None) for variable in problem.x]
    return replace(problem, x=tuple(x))


def _round_step(scaled: ScaledProblem, j: int) -> float:
    """Return a default grid step for variable j: 1, 2 or 5 times a power of ten.

    If the variable has only one value, the step divides that value, so the value lies on the grid.
    """
    least, most = scaled.lower[j], scaled.upper[j]
    if math.isinf(most - least):
        extremes = Extremes(scaled.model())
        least, most = extremes.of(j, 1), extremes.of(j, -1)
    if math.isinf(most - least):
        return 1.0
    if most <= least:  # the one value must be on the grid
        return float(abs(most)) or 1.0
    longest = (most - least) / _LEAST_STEPS
    power = math.floor(math.log10(longest))
    steps = [
        float(f"{digit}e{exponent}") for exponent in (power - 1, power) for digit in _ROUND_DIGITS
    ]
    return max(step for step in steps if step <= longest)
