"""A record of the rewritings that made the user's problem *plain*: linear, optimistic, and with one
follower.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .chain import Products, Ties, Twins
from .problem import Problem


@dataclass(frozen=True, eq=False)
class Origin:
    """The user's problem, and a record of how it was rewritten as a plain problem.

    A plain problem is linear and optimistic, and has one follower. It keeps the user's variables
    and their names, and may have more variables.
    """

    stated: Problem
    products: Products = field(default_factory=Products)
    twins: Twins = field(default_factory=Twins)
    ties: Ties = field(default_factory=Ties)
    prices: dict[str, str] = field(default_factory=dict)
    """For each constraint that links a leader variable to its binary digits, that variable's
    name.
    """
    uses_leader_bounds: bool = False
    """True if a rewriting took a variable bound from the leader's constraints. The rewritten
    problem is then valid only where those constraints hold.
    """
    tie_weight: float = 0.0
    """The weight K if pessimistic ties are modelled by one weight for all followers, and otherwise
    0. A change of `least_step` in the follower's own objective changes the weighted objective by K.
    """
    least_step: float = 1.0
    """The amount, in the user's units, of which every objective value of the follower is a
    multiple. It is used only together with `tie_weight`.
    """
    is_exact: bool = True
    """False if the rewritten problem breaks some pessimistic ties in the leader's favour, and so is
    only a relaxation.
    """
    has_own_scales: bool = False
    """True if each independent block of the follower's objective is scaled separately. The best
    responses are the same, but the follower's value cannot be converted to the user's units.
    """

    def own_value(self, value: Any) -> Any:
        """Convert a value of the rewritten follower's objective to one of its original objective.

        This removes the weight and the extra term that model pessimistic ties, if there are any.
        `value` may be an array.
        """
        return np.round(value / self.tie_weight) * self.least_step if self.tie_weight else value
