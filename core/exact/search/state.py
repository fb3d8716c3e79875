"""The incumbent, bounds and cuts of an exact search, which its subsolvers send to each other."""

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
"""The gap that is accepted from a MIP solver is at most this fraction of the leader's smallest
nonzero cost coefficient.
"""


class Precision(NamedTuple):
    """The gap tolerances: how close a bound must be to the incumbent's cost to prove optimality.

    A large constant in the objective does not increase these tolerances.
    """

    constants: tuple[float, ...] = (0.0,)
    """Constant parts of the cost. A relative tolerance is measured from the nearest of them, so
    that a large constant does not increase the tolerance.
    """
    cheapest: float = math.inf
    """The smallest absolute nonzero cost coefficient, or ∞ if the cost takes only integer
    values.
    """

    @classmethod
    def of(cls, form: ScaledProblem) -> Precision:
        forced = float(form.cost @ np.clip(0, form.lower, form.upper))
        cheapest = float(np.abs(form.cost[form.cost != 0]).min(initial=math.inf))
        constants = (0.0, forced, -float(form.leader.offset))
        return cls(constants, math.inf if form.cost_is_integer else cheapest)

    def for_a_solver(self, cost: float) -> float:
        """Return the gap tolerance at this cost for a bound that comes from a MIP solver."""
        return min(tolerance(self._size(cost)), _SHARE_OF_CHEAPEST * self.cheapest)

    def for_a_proof(self, cost: float) -> float:
        """Return the gap tolerance for a proven bound. It is too small to affect a reported
        digit.
        """
        last_digit = tolerances.NEGLIGIBLE + tolerances.SHORT_SUM * self._size(cost)
        return min(last_digit, tolerances.HALF_STEP, tolerances.ENGINE * self.cheapest)

    def _size(self, cost: float) -> float:
        return min(abs(cost - constant) for constant in self.constants)


@dataclass
class SearchState:
    """The incumbent, bounds and cuts of an exact search, or an update to some of them.

    All costs are those of the scaled problem, in which the leader minimises. `bound` may rely on a
    single run of a MIP solver. The search ends only when the `confirmed` bound reaches the
    incumbent's cost.
    """

    bound: float = -math.inf
    cost: float = math.inf
    """The incumbent's cost, rounded down."""
    point: Floats | None = None
    cuts: dict[Cut, None] = field(default_factory=dict)
    confirmed: float = -math.inf
    method: str = ""
    """The name of the solution method that was started most recently."""
    threads: int = 1
    """The largest number of threads that have run at the same time."""
    fraction: Rational | None = None
    """The incumbent's cost as an exact rational number."""
    is_exact: bool = True
    """True if the incumbent was computed in exact arithmetic. Otherwise its last digits may have a
    MIP solver's rounding errors.
    """
    precision: Precision = field(default_factory=Precision)

    @classmethod
    def of_solution(cls, cost: Rational, point: Floats, is_exact: bool = True) -> SearchState:
        return cls(cost=float_below(cost), point=point, fraction=cost, is_exact=is_exact)

    @property
    def exact_cost(self) -> Rational:
        return self.cost if self.fraction is None else self.fraction

    def incumbent(self) -> SearchState:
        """Return the best solution alone, without any bound or cut."""
        return SearchState(
            cost=self.cost, point=self.point, fraction=self.fraction, is_exact=self.is_exact
        )

    def update(self, state: SearchState) -> None:
        """Merge in an update: keep the better incumbent, the better bounds and all cuts."""
        if state.exact_cost < self.exact_cost:
            self.cost, self.point = state.cost, state.point
            self.fraction, self.is_exact = state.fraction, state.is_exact
        self.bound = self._best_of(self.bound, state.bound)
        self.confirmed = self._best_of(self.confirmed, state.confirmed)
        self.cuts |= state.cuts
        self.method, self.threads = state.method or self.method, max(state.threads, self.threads)

    def _best_of(self, *bounds: float) -> float:
        """Return the largest of the bounds that does not exceed the incumbent's cost.

        A bound above the cost of a verified solution is a solver's error, so it is logged and
        ignored.
        """
        limit = self.cost + tolerance(self.cost)
        if max(bounds) > limit:
            logger.warning(
                "A solver's bound contradicts a verified solution, so the bound is ignored."
            )
        return max((bound for bound in bounds if bound <= limit), default=-math.inf)

    def gap(self, bound: Rational) -> float:
        """Return by how much the incumbent's cost is above a bound."""
        if math.isinf(bound) or math.isinf(self.cost):
            return -math.inf if bound >= self.cost else math.inf
        return float(mpq(self.exact_cost) - mpq(bound))

    def margin(self, is_proof: bool) -> float:
        """Return the largest gap at which the incumbent counts as optimal."""
        precision = self.precision
        return precision.for_a_proof(self.cost) if is_proof else precision.for_a_solver(self.cost)

    def meets(self, bound: Rational, is_proof: bool = False) -> bool:
        """Return whether this bound is close enough to the incumbent's cost to show optimality."""
        return self.gap(bound) <= self.margin(is_proof)

    @property
    def bound_meets_incumbent(self) -> bool:
        """True if the bound has reached the incumbent's cost, even if it is not yet confirmed."""
        return self.meets(self.bound)

    @property
    def closed(self) -> bool:
        """True if the confirmed bound has reached the incumbent's cost, which ends the search."""
        return self.confirmed >= self.cost


def rounded_up(bound: float) -> float:
    """Round a lower bound on an integer-valued cost up, allowing for a solver's rounding error."""
    if not math.isfinite(bound) or bound == math.floor(bound):
        return bound
    error = tolerances.INTEGER_BOUND + tolerances.ENGINE_SHARE * abs(bound)
    return float(math.ceil(bound - min(tolerances.HALF_STEP, error)))


def tolerance(cost: float) -> float:
    """Return the gap between a bound and this cost that a MIP solver's tolerances may leave."""
    if math.isinf(cost):
        return 0.0
    return min(tolerances.HALF_STEP, tolerances.ENGINE + tolerances.SEARCH_SHARE * abs(cost))
