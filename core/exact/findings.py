"""What the subsolvers of the exact search know and tell each other."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

from ..arithmetic import tolerances
from ..arithmetic.arrays import Floats
from ..cuts.cuts import Cut


@dataclass
class Findings:
    """What a search knows, or the part of it that is news. All costs are the working form's.

    `bound` may rest on one engine. The search ends only when `confirmed` meets the cost.
    """

    bound: float = -math.inf
    cost: float = math.inf
    point: Floats | None = None
    cuts: dict[Cut, None] = field(default_factory=dict)
    confirmed: float = -math.inf
    method: str = ""
    """The name of the one that was started last."""
    threads: int = 1
    """The most that were at work at once."""

    def absorb(self, news: Findings) -> None:
        if news.cost < self.cost:
            self.cost, self.point = news.cost, news.point
        self.bound = self._best_of(self.bound, news.bound)
        self.confirmed = self._best_of(self.confirmed, news.confirmed)
        self.cuts |= news.cuts
        self.method, self.threads = news.method or self.method, max(news.threads, self.threads)

    def _best_of(self, *bounds: float) -> float:
        """A bound above the cost of a verified solution is an engine's mistake."""
        limit = self.cost + tolerance(self.cost)
        return max((bound for bound in bounds if bound <= limit), default=-math.inf)

    def meets(self, bound: float) -> bool:
        return bound >= self.cost - tolerance(self.cost)

    @property
    def met(self) -> bool:
        return self.meets(self.bound)

    @property
    def closed(self) -> bool:
        return self.confirmed >= self.cost


def tolerance(cost: float) -> float:
    """How near to a cost an engine can bring its bound."""
    if math.isinf(cost):
        return 0.0
    return min(tolerances.HALF_STEP, tolerances.ENGINE + tolerances.SEARCH_SHARE * abs(cost))


def resolution(cost: float) -> float:
    """How near to a cost a proof must come: beyond the twelve digits that are reported."""
    if math.isinf(cost):
        return 0.0
    return min(tolerances.HALF_STEP, tolerances.NEGLIGIBLE + tolerances.SHORT_SUM * abs(cost))
