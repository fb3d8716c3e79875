"""What the subsolvers of the exact search know and tell each other."""

from __future__ import annotations

import logging
import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from gmpy2 import mpq

from ...arithmetic import tolerances
from ...arithmetic.arrays import Floats
from ...arithmetic.rational import Rational, float_below
from ...cuts.cuts import Cut
from ...problem.scaled import ScaledProblem

logger = logging.getLogger(__name__)
_SHARE_OF_CHEAPEST = 0.01
"""An engine's tolerance never hides more than this share of the least cost coefficient."""


class Precision(NamedTuple):
    """How near to the incumbent's cost a bound must come. A constant in the cost widens nothing."""

    constants: tuple[float, ...] = (0.0,)
    """Parts of the cost that do not depend on the point, and whose size therefore says nothing."""
    cheapest: float = math.inf
    """The least cost coefficient. It is infinite if the cost takes only integer values."""

    @classmethod
    def of(cls, form: ScaledProblem) -> Precision:
        forced = float(form.cost @ np.clip(0, form.lower, form.upper))
        cheapest = float(np.abs(form.cost[form.cost != 0]).min(initial=math.inf))
        constants = (0.0, forced, -float(form.leader.offset))
        return cls(constants, math.inf if form.cost_whole else cheapest)

    def of_an_engine(self, cost: float) -> float:
        return min(tolerance(self._size(cost)), _SHARE_OF_CHEAPEST * self.cheapest)

    def of_a_proof(self, cost: float) -> float:
        """Return a distance that lies beyond the digits that are reported."""
        last_digit = tolerances.NEGLIGIBLE + tolerances.SHORT_SUM * self._size(cost)
        return min(last_digit, tolerances.HALF_STEP, tolerances.ENGINE * self.cheapest)

    def _size(self, cost: float) -> float:
        return min(abs(cost - constant) for constant in self.constants)


@dataclass
class Findings:
    """What a search knows, or the part of it that is news. All costs are the working form's.

    `bound` may rest on one engine. The search ends only when `confirmed` meets the cost.
    """

    bound: float = -math.inf
    cost: float = math.inf
    """The incumbent's cost, rounded down."""
    point: Floats | None = None
    cuts: dict[Cut, None] = field(default_factory=dict)
    confirmed: float = -math.inf
    method: str = ""
    """The name of the one that was started last."""
    threads: int = 1
    """The most that were at work at once."""
    fraction: Rational | None = None
    """The incumbent's cost before it was rounded."""
    is_exact: bool = True
    """Whether the incumbent was found in fractions. If not, its last digits are an engine's."""
    precision: Precision = field(default_factory=Precision)

    @classmethod
    def of_solution(cls, cost: Rational, point: Floats, is_exact: bool = True) -> Findings:
        return cls(cost=float_below(cost), point=point, fraction=cost, is_exact=is_exact)

    @property
    def exact_cost(self) -> Rational:
        return self.cost if self.fraction is None else self.fraction

    def incumbent(self) -> Findings:
        """Return the best solution alone, without any bound or cut."""
        return Findings(
            cost=self.cost, point=self.point, fraction=self.fraction, is_exact=self.is_exact
        )

    def absorb(self, news: Findings) -> None:
        if news.exact_cost < self.exact_cost:
            self.cost, self.point = news.cost, news.point
            self.fraction, self.is_exact = news.fraction, news.is_exact
        self.bound = self._best_of(self.bound, news.bound)
        self.confirmed = self._best_of(self.confirmed, news.confirmed)
        self.cuts |= news.cuts
        self.method, self.threads = news.method or self.method, max(news.threads, self.threads)

    def _best_of(self, *bounds: float) -> float:
        """A bound above the cost of a verified solution is an engine's mistake."""
        limit = self.cost + tolerance(self.cost)
        if max(bounds) > limit:
            logger.warning("A verified solution refutes a solver's bound, which is not used.")
        return max((bound for bound in bounds if bound <= limit), default=-math.inf)

    def gap(self, bound: Rational) -> float:
        """Return by how much the incumbent's cost is above a bound."""
        if math.isinf(bound) or math.isinf(self.cost):
            return -math.inf if bound >= self.cost else math.inf
        return float(mpq(self.exact_cost) - mpq(bound))

    def margin(self, is_proof: bool) -> float:
        """Return the largest gap at which the incumbent counts as optimal."""
        precision = self.precision
        return precision.of_a_proof(self.cost) if is_proof else precision.of_an_engine(self.cost)

    def meets(self, bound: Rational, is_proof: bool = False) -> bool:
        return self.gap(bound) <= self.margin(is_proof)

    @property
    def met(self) -> bool:
        return self.meets(self.bound)

    @property
    def closed(self) -> bool:
        return self.confirmed >= self.cost


def rounded_up(bound: float) -> float:
    """Return the bound on a cost that takes only integer values, allowing for an engine's error."""
    if not math.isfinite(bound) or bound == math.floor(bound):
        return bound
    error = tolerances.WHOLE_BOUND + tolerances.ENGINE_SHARE * abs(bound)
    return float(math.ceil(bound - min(tolerances.HALF_STEP, error)))


def tolerance(cost: float) -> float:
    """How near to a cost an engine can bring its bound."""
    if math.isinf(cost):
        return 0.0
    return min(tolerances.HALF_STEP, tolerances.ENGINE + tolerances.SEARCH_SHARE * abs(cost))
