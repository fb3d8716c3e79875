"""What the rewritings did to the user's problem to make it plain."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .chain import Products, Ties, Twins
from .problem import Problem


@dataclass(frozen=True, eq=False)
class Origin:
    """The plain problem has the stated one's variables, under their names, and maybe more."""

    stated: Problem
    products: Products = field(default_factory=Products)
    twins: Twins = field(default_factory=Twins)
    ties: Ties = field(default_factory=Ties)
    prices: dict[str, str] = field(default_factory=dict)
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

    def own_value(self, value: Any) -> Any:
        """The plain follower's objective, or an array of them, without the part for ties."""
        return np.round(value / self.tie_weight) * self.least_step if self.tie_weight else value
