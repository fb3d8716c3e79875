"""Put the continuous variables that the follower feels on a grid, for a network to hold."""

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
"""A range gets 16 to 40 steps: five or six layers, which a picture can still show."""
_ROUND_DIGITS = (1, 2, 5)
"""A default step is one of these times a power of ten, as on a chart's axis."""


def gridded(problem: Problem, step: float | Mapping[str, float] | None = None) -> Problem:
    """Give a step to each continuous leader variable that stands in a follower row or a product.

    Such a variable keeps its name, bounds and units, and takes the multiples of its step only. That
    lets a network hold it. Bounds for the gridded problem do not hold between the steps.

    Args:
        problem: Any problem.
        step: One number for all such variables, or a number for some by name. The others keep the
            step that they have, or get a round one that cuts their range into 16 to 40 parts; it
            is 1 if the range has no end.

    Returns:
        The gridded `Problem`. One with no such variable is returned as it is.

    Raises:
        InputError: For a name that is no such variable, and for a step that is not positive or
            has no multiple within the variable's bounds.
    """
    eligible = {*problem.continuous_linking, *problem.grid}
    places = {v.name: j for j, v in enumerate(problem.x) if v.name in eligible}
    if isinstance(step, Mapping):
        steps = dict(step)
    else:
        steps = {} if step is None else dict.fromkeys(places, step)
    if unknown := set(steps) - set(places):
        raise InputError(f"{min(unknown)} is not a continuous leader variable of a follower row.")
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
    """1, 2 or 5 times a power of ten."""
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
