"""The steps that convert a solution of the user's problem to a point of its working form, and back.

`rewriting/chains.py` says which rewritings a problem goes through. Each rewriting that changes the
variables has a step here, except presolve, whose step is in `rewriting/presolve.py`.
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
"""A solution by name. A variable that is not named is 0."""
_ON_THE_GRID = 1e-11
"""A value of twelve digits is this near to a multiple of its step, as a share of itself."""


class Step(Protocol):
    """`back(forward(solution))` is that solution, and both keep the leader's objective."""

    def forward(self, solution: Any, /) -> Any:
        """Convert a solution of the given problem to one of the rewritten problem."""

    def back(self, solution: Any, /) -> Any:
        """Convert a solution of the rewritten problem to one of the given problem."""


class Chain:
    """Several steps as one step."""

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
    """A binary digit of (variable − least) / step."""

    variable: str
    least: float
    step: float
    weight: int


@dataclass(frozen=True)
class Products:
    """Adds the digits of each leader variable in a product, and each digit times its y."""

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
    """Moves the value of a y to its twin wherever the binary that multiplies y is 1."""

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
    """Adds the copies of pessimistic followers, and the caps on their objectives.

    `forward` gives each copy its original's response. That meets all constraints, but the copy
    itself may prefer another best response, which is worse for its leader constraint.
    """

    copied_from: dict[str, str] = field(default_factory=dict)
    caps: dict[str, Values] = field(default_factory=dict)
    """The coefficients of the objective that each cap equals."""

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
    """Puts values by name into a vector. `back` ignores any further columns that a model has."""

    names: list[str]

    def forward(self, values: Values) -> Floats:
        return np.array([values.get(name, 0) for name in self.names], float)

    def back(self, point: Floats) -> Values:
        return dict(zip(self.names, point.tolist(), strict=False))


class Grid(NamedTuple):
    """Counts each gridded variable in steps. It converts a whole point, or only its x."""

    step_sizes: dict[int, Rational]

    def forward(self, values: Any) -> Floats:
        """A value between two steps gives a count that is not an integer."""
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
