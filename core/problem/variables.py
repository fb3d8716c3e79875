"""A decision variable: its name, its type and the values that it may take."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arithmetic import tolerances
from ..arithmetic.rational import exact_limit
from ..errors import InputError
from .checks import as_choice, as_number

TYPES = ("binary", "integer", "continuous")
_LEAST_STEP = 1e-12
"""A finer step would not show in the twelve digits of a result."""


@dataclass(frozen=True)
class Variable:
    """A decision variable, for the `x` or the `y` of a `Problem`.

    Args:
        name: Any text that no other variable has.
        type: "binary", "integer" or "continuous".
        lower: Its lower bound. `None` or infinity is no bound; a binary stays within 0 and 1.
        upper: Its upper bound, likewise.
        step: For a continuous variable of the leader, which then takes multiples of that only.

    Raises:
        InputError: If the type is unknown, or the bounds and the step leave it no value.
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
        margin = tolerances.NEARLY_WHOLE
        whole = self.type == "continuous" or np.ceil(lower - margin) <= upper + margin
        if lower > upper or lower == math.inf or upper == -math.inf or not whole:
            raise InputError(f"{where}: no value lies between its bounds {lower:g} and {upper:g}.")
        object.__setattr__(self, "lower", lower)
        object.__setattr__(self, "upper", upper)
        if self.step is not None:
            object.__setattr__(self, "step", self._checked_step(where))

    def _checked_step(self, where: str) -> float:
        step = as_number(self.step, f"{where}: the step")
        if self.type != "continuous":
            raise InputError(f"{where} is {self.type}; only a continuous variable has a step.")
        if step < _LEAST_STEP:
            raise InputError(f"{where}: the step is {step:g}; it must be {_LEAST_STEP:g} or more.")
        if math.isfinite(self.upper - self.lower):
            lower, upper = exact_limit(self.lower), exact_limit(self.upper)
            if math.ceil(lower / exact_limit(step)) * exact_limit(step) > upper:
                raise InputError(
                    f"{where}: no multiple of the step {step:g} lies between its bounds "
                    f"{self.lower:g} and {self.upper:g}."
                )
        return step

    def __repr__(self) -> str:
        """Study files know a problem by a digest of this text, so a missing step is left out."""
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
