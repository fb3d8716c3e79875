"""Convert the leader's cost in the working form to the objective that the user stated.

The objective's constant may cancel nearly all of the cost. So the conversion uses exact arithmetic,
and the result is rounded once, at the end.
"""

from __future__ import annotations

import math
from functools import cached_property
from typing import Any

import numpy as np
from gmpy2 import mpq

from ..arithmetic import tolerances
from ..arithmetic.arrays import Floats
from ..arithmetic.rational import Rational, as_rational
from ..arithmetic.rounding import ends_in_zeros, rounded
from .scaling import Scaled

_NEGLIGIBLE_TO_USERS = 1e-9
"""A computed objective value is shown as 0 only if it is below this fraction of the smallest
coefficient.
"""


def is_rounding_error(value: float, coefficients: Floats, factor: float, size: float = 0) -> bool:
    """Return whether a computed value of a scaled objective is so small that it is shown as 0.

    The objective's `coefficients` are `factor` times the user's. Large terms may nearly cancel, so
    the value must also be negligible compared with the smallest coefficient. `size` is the
    magnitude of the terms that are known to have cancelled.
    """
    if abs(value) >= tolerances.NEGLIGIBLE * (1 + size):
        return False
    least = np.abs(coefficients[coefficients != 0]).min(initial=abs(factor))
    return bool(abs(value) < _NEGLIGIBLE_TO_USERS * least)


class LeaderObjective:
    """Converts between the leader's objective as the user stated it and as the solvers see it.

    For a vector v of all variables, the user's objective is `stated` · v + `constant`. The solvers
    minimise `scaled` · v, which is called the *cost*.
    """

    def __init__(
        self, stated: Floats, constant: float, scaled: Scaled, lower: Floats, upper: Floats
    ) -> None:
        self._stated, self._scaled, self._bounds = stated, scaled, (lower, upper)
        self.factor, self.is_typed = scaled.factor, scaled.typed
        self.offset = as_rational(constant) * self.factor
        """The constant of the leader's objective, in the units of the working form."""

    def value(self, cost: Rational, point: Any = None) -> Rational:
        """Convert a point's `cost` (its scaled objective) to the user's objective, as a rational.

        Without a point, the cost is treated as a lower bound, and the result is a bound too.
        """
        return (mpq(cost) + self._correction(point) + self.offset) / self.factor

    def cost(self, value: Rational, point: Any = None) -> Rational:
        """Convert a value of the user's objective to the scaled value that the solvers minimise."""
        return value * self.factor - self.offset - self._correction(point)

    def at(self, point: Any) -> Rational:
        """Return the user's objective value at a point, in exact arithmetic.

        Each float is read as the number that it stands for, so 0.1 is exactly one tenth.
        """
        costs = self._scaled.values
        terms = [mpq(costs[j]) * _meant(point[j]) for j in np.flatnonzero(costs) if point[j]]
        return self.value(sum(terms, mpq(0)), point)

    def rounded_at(self, point: Any) -> float:
        """Return a point's objective value, rounded in the same way as an optimum, so that `check`
        and `solve` report the same number.
        """
        value = self.at(point)
        nearest = rounded(value)
        return nearest if ends_in_zeros(nearest) else rounded(value, -1 if self.factor > 0 else 1)

    def bound(self, cost: Rational, point: Any = None) -> float | None:
        """Convert a bound on the scaled objective to a bound on the user's objective.

        The result is rounded in the leader's favour, so that it remains valid. An infinite `cost`
        gives `None`.
        """
        return self._rounded(cost, point, -1)

    def attained(self, cost: Rational, point: Any) -> float | None:
        """Convert a point's `cost` (its scaled objective) to the user's objective.

        The result is rounded against the leader, so that the point is at least as good as the
        result. An infinite cost gives `None`.
        """
        return self._rounded(cost, point, 1)

    def nearest(self, cost: Rational, point: Any = None) -> float | None:
        """Convert a scaled objective value whose last digits are uncertain to the user's objective.

        The result is rounded to the nearest number with the digits that results show. An infinite
        `cost` gives `None`.
        """
        if math.isinf(cost):
            return None
        value = self.value(cost, point)
        total, factor = float(value * self.factor), float(self.factor)
        if is_rounding_error(total, self._scaled.values, factor, abs(float(self.offset))):
            return 0.0
        return rounded(value)

    def computed_bound(self, cost: Rational, point: Any) -> float | None:
        """Convert a bound whose last digits are uncertain to the user's objective.

        A value such as 2.9999999999999, which is a short number except for those digits, is rounded
        to that number. Any other value is rounded in the leader's favour.
        """
        nearest = self.nearest(cost, point)
        return nearest if nearest is None or ends_in_zeros(nearest) else self.bound(cost, point)

    def _rounded(self, cost: Rational, point: Any, direction: int) -> float | None:
        if math.isinf(cost):
            return None
        return rounded(self.value(cost, point), direction if self.factor > 0 else -direction)

    def _correction(self, point: Any) -> Rational:
        """Return the part of the cost at `point` that is lost because coefficients are floats.

        Without a point, return the smallest such amount within the variables' finite bounds.
        """
        total = mpq(0)
        for j, error in self._errors.items():
            values = [end[j] for end in self._bounds] if point is None else [point[j]]
            total += min((error * mpq(v) for v in values if not math.isinf(v)), default=0)
        return total

    @cached_property
    def _errors(self) -> dict[int, Rational]:
        """Return the exact value minus the float, for each coefficient where the two differ.

        Coefficients that could not be scaled to integers stay floats, and the float 0.1 is not
        exactly one tenth.
        """
        costs = self._scaled.values
        errors = {
            j: as_rational(float(self._stated[j])) * self.factor - mpq(costs[j])
            for j in ([] if self.is_typed else np.flatnonzero(costs).tolist())
        }
        return {j: error for j, error in errors.items() if error}


def _meant(value: Any) -> Rational:
    return as_rational(float(value)) if isinstance(value, float) else value
