"""Convert the leader's cost in the working form to the objective that the user stated.

The constant may cancel nearly all of the cost. So the conversion is done in fractions, and the
result is rounded once, at the end.
"""

from __future__ import annotations

import math
from functools import cached_property
from typing import Any

import numpy as np
from gmpy2 import mpq

from ..arithmetic import tolerances
from ..arithmetic.arrays import Floats
from ..arithmetic.rational import Rational, exact_limit
from ..arithmetic.rounding import ends_in_zeros, rounded
from .scaling import Scaled

_NEGLIGIBLE_TO_USERS = 1e-9
"""A computed objective value below this share of the least coefficient is shown as 0."""


def is_rounding_error(value: float, coefficients: Floats, factor: float, size: float = 0) -> bool:
    """Return whether a computed objective value of the working form should be shown as 0.

    Large terms may nearly cancel, so the value must be negligible beside the least coefficient
    too. `size` is that of the terms which are known to have cancelled.
    """
    if abs(value) >= tolerances.NEGLIGIBLE * (1 + size):
        return False
    least = np.abs(coefficients[coefficients != 0]).min(initial=abs(factor))
    return bool(abs(value) < _NEGLIGIBLE_TO_USERS * least)


class LeaderObjective:
    """The user's objective is `stated` · v + `constant`. The working form minimises `scaled`."""

    def __init__(
        self, stated: Floats, constant: float, scaled: Scaled, lower: Floats, upper: Floats
    ) -> None:
        self._stated, self._scaled, self._bounds = stated, scaled, (lower, upper)
        self.factor, self.is_typed = scaled.factor, scaled.typed
        self.offset = exact_limit(constant) * self.factor
        """The constant, in the units of the working form."""

    def value(self, cost: Rational, point: Any = None) -> Rational:
        """Return the objective of a point that has this cost, as a fraction.

        Without a point the cost counts as a lower bound, and the result is a bound too.
        """
        return (mpq(cost) + self._correction(point) + self.offset) / self.factor

    def cost(self, value: Rational, point: Any = None) -> Rational:
        """Return the cost that `value` converts to this objective."""
        return value * self.factor - self.offset - self._correction(point)

    def at(self, point: Any) -> Rational:
        """Return the objective of a point. Each float counts as the number that it stands for."""
        costs = self._scaled.values
        terms = [mpq(costs[j]) * _meant(point[j]) for j in np.flatnonzero(costs) if point[j]]
        return self.value(sum(terms, mpq(0)), point)

    def rounded_at(self, point: Any) -> float:
        """Round a point's objective like an optimum, so that `check` agrees with `solve`."""
        value = self.at(point)
        nearest = rounded(value)
        return nearest if ends_in_zeros(nearest) else rounded(value, -1 if self.factor > 0 else 1)

    def bound(self, cost: Rational, point: Any = None) -> float | None:
        """Round the objective in the leader's favour, so that a bound remains a bound."""
        return self._rounded(cost, point, -1)

    def attained(self, cost: Rational, point: Any) -> float | None:
        """Round the objective against the leader, so that the point is at least that good."""
        return self._rounded(cost, point, 1)

    def nearest(self, cost: Rational, point: Any = None) -> float | None:
        """Round the objective to the nearest result, for a cost whose last digits are in doubt."""
        if math.isinf(cost):
            return None
        value = self.value(cost, point)
        total, factor = float(value * self.factor), float(self.factor)
        if is_rounding_error(total, self._scaled.values, factor, abs(float(self.offset))):
            return 0.0
        return rounded(value)

    def computed_bound(self, cost: Rational, point: Any) -> float | None:
        """Round a bound whose last digits are in doubt. It is rounded as an exact one would be,
        unless it is a short number apart from those digits, as 2.9999999999999 is."""
        nearest = self.nearest(cost, point)
        return nearest if nearest is None or ends_in_zeros(nearest) else self.bound(cost, point)

    def _rounded(self, cost: Rational, point: Any, direction: int) -> float | None:
        if math.isinf(cost):
            return None
        return rounded(self.value(cost, point), direction if self.factor > 0 else -direction)

    def _correction(self, point: Any) -> Rational:
        """Return what the errors of the coefficients add at a point, or else at least."""
        total = mpq(0)
        for j, error in self._errors.items():
            values = [end[j] for end in self._bounds] if point is None else [point[j]]
            total += min((error * mpq(v) for v in values if not math.isinf(v)), default=0)
        return total

    @cached_property
    def _errors(self) -> dict[int, Rational]:
        """Coefficients that could not be scaled to integers stay floats, and the float 0.1 is not
        quite a tenth. This is what each such coefficient lacks."""
        costs = self._scaled.values
        errors = {
            j: exact_limit(float(self._stated[j])) * self.factor - mpq(costs[j])
            for j in ([] if self.is_typed else np.flatnonzero(costs).tolist())
        }
        return {j: error for j, error in errors.items() if error}


def _meant(value: Any) -> Rational:
    return exact_limit(float(value)) if isinstance(value, float) else value
