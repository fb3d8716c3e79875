"""How a plain problem came from the one that the user stated, so that results can go back."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from .problem import Problem


class Digit(NamedTuple):
    """A binary digit of (variable − least) / step."""

    variable: str
    least: float
    step: float
    weight: int


@dataclass(frozen=True, eq=False)
class Origin:
    """The plain problem has the stated one's variables, under their names, and maybe more."""

    stated: Problem
    digits: Mapping[str, Digit] = field(default_factory=dict)
    products: Mapping[str, tuple[str, str]] = field(default_factory=dict)
    """For each variable that stands for a digit times a y, those two."""
    prices: Mapping[str, str] = field(default_factory=dict)
    """For each row that spells a variable in digits, that variable."""
    leans_on_leader: bool = False
    """Whether it took a bound from the leader's rows, and so holds only where those do."""
    tie_weight: float = 0.0
    """If the follower's objective also breaks ties: what the least step of its own is worth."""
    least_step: float = 1.0
    """That step, in the user's units."""
    is_exact: bool = True
    """If not, the plain problem lets the leader have some ties, and so is only a relaxation."""
    has_own_scales: bool = False
    """Whether each block of the follower's objective is scaled by itself. The best responses are
    the same, but a value of the working form then says nothing in the user's units."""

    def completed(self, values: Mapping[str, float]) -> dict[str, float]:
        """The stated variables' values, and with them those of the digits and the products."""
        found = dict(values)
        for name, (variable, least, step, weight) in self.digits.items():
            found[name] = round((found.get(variable, 0) - least) / step) // weight % 2
        for name, (digit, y) in self.products.items():
            found[name] = found.get(digit, 0) * found.get(y, 0)
        return found

    def own_value(self, value: Any) -> Any:
        """The plain follower's objective, or an array of them, without the part for ties."""
        return np.round(value / self.tie_weight) * self.least_step if self.tie_weight else value
