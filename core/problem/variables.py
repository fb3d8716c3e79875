"""A decision variable: its name, its type and the values that it may take."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arithmetic import tolerances
from ..arithmetic.rational import as_rational
from ..errors import InputError
from .checks import as_choice, as_number

TYPES = ("binary", "integer", "continuous")
_LEAST_STEP = 1e-12
"""The smallest grid step. A finer step would not show in the twelve digits of a result."""


@dataclass(frozen=True)
class Variable:
    """A decision variable, for the `x` or the `y` of a `Problem`.

    Args:
        name: Any text that is not the name of another variable.
        type: "binary", "integer" or "continuous".
        lower: The lower bound. `None` or minus infinity means no bound. A binary variable always
            stays between 0 and 1.
        upper: The upper bound. `None` or infinity means no bound.
        step: The grid step of a continuous leader variable, which then takes only multiples of it.

    Raises:
        InputError: If the type is unknown, or no value satisfies the bounds and the step.

    Example:
        >>> import valuenet.core as vn
        >>> vn.Variable("staff", "integer", upper=5)
        Variable(name='staff', type='integer', lower=0.0, upper=5.0)
    """

    name: str
    type: str = "binary"
    lower: float = 0.0
    upper: float = math.inf
    step: float | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.name, str) or not self.name.strip():
            raise InputError(f"A variable's name must be text and not empty, not {self.name!r}.")
        where = f"Variable {self.name}"
        as_choice(self.type, TYPES, f"{where}: the type")
        lower = _limit(self.lower, -math.inf, f"{where}: the lower bound")
        upper = _limit(self.upper, math.inf, f"{where}: the upper bound")
        if self.type == "binary":
            if math.isfinite(upper) and upper > 1 or math.isfinite(lower) and lower < 0:
                raise InputError(
                    f"{where} is binary but has the bounds {lower:g} and {upper:g}. "
                    "Make its type integer, or keep its bounds within 0 and 1."
                )
            lower, upper = max(lower, 0.0), min(upper, 1.0)
        margin = tolerances.NEARLY_INTEGER
        has_a_value = self.type == "continuous" or np.ceil(lower - margin) <= upper + margin
        if lower > upper or lower == math.inf or upper == -math.inf or not has_a_value:
            raise InputError(f"{where}: no value lies between its bounds {lower:g} and {upper:g}.")
        object.__setattr__(self, "lower", lower)
        object.__setattr__(self, "upper", upper)
        if self.step is not None:
            object.__setattr__(self, "step", self._checked_step(where))

    def _checked_step(self, where: str) -> float:
        step = as_number(self.step, f"{where}: the grid step")
        if self.type != "continuous":
            raise InputError(
                f"{where} is {self.type}; only a continuous variable can have a grid step."
            )
        if step < _LEAST_STEP:
            raise InputError(
                f"{where}: the grid step is {step:g}; it must be {_LEAST_STEP:g} or more."
            )
        if math.isfinite(self.upper - self.lower):
            lower, upper = as_rational(self.lower), as_rational(self.upper)
            if math.ceil(lower / as_rational(step)) * as_rational(step) > upper:
                raise InputError(
                    f"{where}: no multiple of the grid step {step:g} lies between its bounds "
                    f"{self.lower:g} and {self.upper:g}."
                )
        return step

    def __repr__(self) -> str:
        """Return the variable as text, and leave out a step of `None`.

        Saved benchmark studies identify a problem by a hash of this text, so the text must not
        change.
        """
        fields = (
            f"name={self.name!r}, type={self.type!r}, lower={self.lower!r}, upper={self.upper!r}"
        )
        if self.step is not None:
            fields += f", step={self.step!r}"
        return f"Variable({fields})"


def _limit(value: Any, absent: float, where: str) -> float:
    if value is None:
        return absent
    return value if isinstance(value, float) and math.isinf(value) else as_number(value, where)
