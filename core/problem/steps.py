"""Gridded variables: continuous leader variables that take only the multiples of a `step`.

For the solvers, such a variable is replaced by the integer that counts its steps. Its columns are
multiplied by the step, so A x does not change.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from ..arithmetic.arrays import Floats
from ..arithmetic.rational import Rational, as_rational
from .problem import Problem
from .variables import Variable

_MOST_NAMED = 6
"""The largest number of gridded variables that one sentence lists."""


def in_steps(problem: Problem) -> Problem:
    """Return the problem with each variable that has a grid step counted in integer steps."""
    if not problem.grid:
        return problem
    return _rescaled(problem, [_step_of(v) for v in problem.x], [counter_of(v) for v in problem.x])


def with_steps(problem: Problem, originals: Iterable[Variable]) -> Problem:
    """Convert leader variables that count grid steps back to their `originals`, matched by name.

    This undoes `in_steps`.
    """
    by_name = {variable.name: variable for variable in originals}
    x = [by_name.get(variable.name, variable) for variable in problem.x]
    return _rescaled(problem, [1 / _step_of(variable) for variable in x], x)


def _step_of(variable: Variable) -> Rational:
    return as_rational(variable.step or 1.0)


def _rescaled(problem: Problem, factors: list[Rational], x: list[Variable]) -> Problem:
    """Return the problem with the leader variables `x`, and column j multiplied by `factors[j]`."""

    def scaled(values: Floats, columns: np.ndarray) -> Floats:
        pairs = zip(values.tolist(), columns.tolist(), strict=True)
        return np.array([float(as_rational(value) * factors[j]) for value, j in pairs])

    def scaled_matrix(matrix: csr_array) -> csr_array:
        entries = scaled(matrix.data, matrix.indices), matrix.indices, matrix.indptr
        return csr_array(entries, shape=matrix.shape)

    return replace(
        problem,
        x=tuple(x),
        c=scaled(problem.c, np.arange(len(x))),
        A=scaled_matrix(problem.A),
        Gx=scaled_matrix(problem.Gx),
    )


def counter_of(variable: Variable) -> Variable:
    """Return the integer variable that counts the steps of a gridded variable.

    A variable without a step is returned unchanged.
    """
    if variable.step is None:
        return variable
    step, lower, upper = _step_of(variable), variable.lower, variable.upper
    if math.isfinite(lower):
        lower = float(math.ceil(as_rational(lower) / step))
    if math.isfinite(upper):
        upper = float(math.floor(as_rational(upper) / step))
    return Variable(variable.name, "integer", lower, upper)


def about_grid(grid: Mapping[str, float]) -> str:
    """Return a note that a result holds only for multiples of these steps, or "" if none."""
    if not grid:
        return ""
    parts = [f"{name} in steps of {step:.10g}" for name, step in list(grid.items())[:_MOST_NAMED]]
    if len(grid) > _MOST_NAMED:
        parts.append(f"and {len(grid) - _MOST_NAMED:,} more")
    return (
        f"This result is for the gridded problem, with {', '.join(parts)}. "
        "The leader may do better with values between the steps."
    )
