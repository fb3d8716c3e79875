"""Helpers for the app's "What if?" view: a default range for the varied number, and the function
that a worker runs.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from ..problem.problem import Problem
from ..results import Variation
from ..variations import vary

_STEPS_EACH_WAY = 3
"""The number of steps by which the default range extends below and above the current value."""


def first_range(value: float) -> str:
    """Return the text of a default range around a value, in steps of about a tenth of the value.

    The step for an integer is at least 1. The range of a value that is not negative does not go
    below 0.
    """
    step = float(f"{abs(value) / 10:.1g}")
    if value % 1 == 0:
        step = max(step, 1)
    below = min(_STEPS_EACH_WAY, value // step) if value >= 0 else _STEPS_EACH_WAY
    text = f"{value - below * step:.12g}..{value + _STEPS_EACH_WAY * step:.12g}"
    return text if step == 1 and value % 1 == 0 else f"{text} step {step:g}"


def variation_view(
    problem: Problem,
    text: str,
    name: str,
    values: list[float],
    budget: int,
    time_limit: float | None,
    progress: Callable[[Variation], None],
) -> Variation:
    """Solve the problem for each of the `values` of the number called `name`.

    `text` is the problem's source text as the editor shows it, so that line numbers in messages
    match the editor. As an argument, the text is also part of the key under which the app caches
    the result. That matters because two equal problems can have different texts, in which the same
    change of a number has different effects.
    """
    if problem.source is not None:
        problem = problem.with_source(replace(problem.source, text=text))
    return vary(problem, name, values, budget=budget, time_limit=time_limit, progress=progress)
