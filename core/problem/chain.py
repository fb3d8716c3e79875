"""Convert a solution of the user's problem to a point of its working form, and back.

`rewriting/chains.py` says which rewritings are applied to a problem. Each rewriting that changes
the variables has a conversion *step* here. Only the step of presolve is in `rewriting/presolve.py`.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

import numpy as np
from gmpy2 import mpq

from ..arithmetic.arrays import Floats
from ..arithmetic.rational import Rational

Values = Mapping[str, float]
"""A solution as a mapping from variable names to values. A variable that is left out is 0."""
_ON_THE_GRID = 1e-11
"""The relative distance within which a value counts as a multiple of its grid step. It covers the
rounding of results to twelve digits.
"""


class Step(Protocol):
    """A conversion of solutions between a problem and its rewritten form.

    `back(forward(solution))` equals `solution`, and both directions keep the leader's objective
    value. Presolve is an exception, because it recomputes the variables that it removed.
    """

    def forward(self, solution: Any, /) -> Any:
        """Convert a solution of the original problem to one of the rewritten problem."""

    def back(self, solution: Any, /) -> Any:
        """Convert a solution of the rewritten problem to one of the original problem."""


class Chain:
    """Several conversions of a solution, applied in order. `back` undoes them in reverse order."""

    def __init__(self, *steps: Step) -> None:
        self.steps = steps

    def forward(self, solution: Any) -> Any:
        for step in self.steps:
            solution = step.forward(solution)
        return solution

    def back(self, solution: Any) -> Any:
        for step in reversed(self.steps):
            solution = step.back(solution)
        return solution


class Digit(NamedTuple):
    """One binary digit of (variable − least) / step. Its `weight` is a power of two."""

    variable: str
    least: float
    step: float
    weight: int


@dataclass(frozen=True)
class Products:
    """The conversion step for products of x and y that were replaced by new variables.

    `forward` adds the binary digits of each leader variable in a product, and the value of each
    variable that stands for a product. `back` removes them.
    """

    digits: dict[str, Digit] = field(default_factory=dict)
    factors: dict[str, tuple[str, str]] = field(default_factory=dict)

    def forward(self, values: Values) -> Values:
        found = dict(values)
        for name, (variable, least, step, weight) in self.digits.items():
            found[name] = round((found.get(variable, 0) - least) / step) // weight % 2
        for name, (digit, y) in self.factors.items():
            found[name] = found.get(digit, 0) * found.get(y, 0)
        return found

    def back(self, values: Values) -> Values:
        return {k: v for k, v in values.items() if k not in self.digits and k not in self.factors}


@dataclass(frozen=True)
class Twins:
    """Converts solutions after each product x·y, with x binary, was replaced by a *twin* of y.

    The twin is a new variable that takes the place of y when x is 1, so `forward` then moves the
    value of y to it. This rewriting is used for interdiction problems.
    """

    factors: dict[str, tuple[str, str]] = field(default_factory=dict)

    def forward(self, values: Values) -> Values:
        found = dict(values)
        for twin, (x, y) in self.factors.items():
            found[twin] = values.get(x, 0) * values.get(y, 0)
            found[y] = values.get(y, 0) - found[twin]
        return found

    def back(self, values: Values) -> Values:
        found = dict(values)
        for twin, (_, y) in self.factors.items():
            found[y] += found.pop(twin)
        return found


@dataclass(frozen=True)
class Ties:
    """Converts solutions after pessimistic followers were rewritten as optimistic ones.

    That rewriting may add a copy of a follower for each leader constraint, and variables that bound
    the followers' objectives (`caps`). `forward` gives each copy the response of its original. That
    satisfies all constraints, but the copy may prefer another best response, which is worse for its
    leader constraint.
    """

    copied_from: dict[str, str] = field(default_factory=dict)
    caps: dict[str, Values] = field(default_factory=dict)
    """For each variable that bounds a follower's objective, the coefficients of that objective."""

    def forward(self, values: Values) -> Values:
        found = dict(values)
        for name, original in self.copied_from.items():
            found[name] = values.get(original, 0)
        for name, objective in self.caps.items():
            found[name] = sum(a * values.get(y, 0) for y, a in objective.items())
        return found

    def back(self, values: Values) -> Values:
        return {k: v for k, v in values.items() if k not in self.copied_from and k not in self.caps}


class Columns(NamedTuple):
    """The conversion step between values by name and a vector in the order of `names`.

    `back` ignores any extra columns that a model has after the named ones.
    """

    names: list[str]

    def forward(self, values: Values) -> Floats:
        return np.array([values.get(name, 0) for name in self.names], float)

    def back(self, point: Floats) -> Values:
        return dict(zip(self.names, point.tolist(), strict=False))


class Grid(NamedTuple):
    """Converts each variable that takes only multiples of a step to its number of steps, and back.

    The vector to convert may hold x and y, or x alone.
    """

    step_sizes: dict[int, Rational]

    def forward(self, values: Any) -> Floats:
        """Divide each gridded value by its step. A value off the grid gives a fractional count."""
        point = np.array(values, float)
        for j, step in self.step_sizes.items():
            count = point[j] / float(step)
            on_the_grid = abs(count - np.round(count)) <= _ON_THE_GRID * abs(count)
            point[j] = np.round(count) if on_the_grid else count
        return point

    def back(self, point: Any) -> Floats:
        values = np.array(point, float)
        for j, step in self.step_sizes.items():
            values[j] = float(mpq(values[j]) * step)
        return values
