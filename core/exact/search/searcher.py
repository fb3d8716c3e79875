"""What every member of an exact search does: keep the incumbent and the bound, and share them."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from typing import Generic, TypeVar

from ...arithmetic.arrays import Floats
from ...problem.scaled import ScaledProblem
from ...processes.clock import Deadline
from .findings import Findings, Precision, rounded_up

AnyForm = TypeVar("AnyForm", bound=ScaledProblem)
LEAST_SECOND_RUN, _SECOND_RUN_SHARE = 1.0, 0.03
"""Seconds, and the share of the time so far, for a second run to beat the best solution."""


class Searcher(ABC, Generic[AnyForm]):
    """`tell` passes findings on to the other members, and `listen` yields theirs."""

    def __init__(
        self,
        form: AnyForm,
        deadline: Deadline,
        tell: Callable[[Findings], None],
        listen: Callable[[], Iterable[Findings]],
    ) -> None:
        self.form, self.deadline, self._tell, self._listen = form, deadline, tell, listen
        self.known = Findings(precision=Precision.of(form))
        self.unbounded_master = False

    @abstractmethod
    def answer(self, point: Floats) -> object:
        """Offer the best solution at the point's x. Return `None` if there is no response."""

    def learn(self, news: Findings) -> None:
        self.known.absorb(news)
        self._tell(news)

    def catch_up(self) -> bool:
        """Take in the other members' findings, and return whether there is still work to do."""
        for news in self._listen():
            self.known.absorb(news)
        return not self.known.closed

    def raise_bound(self, bound: float, least_rise: float = 0.0) -> None:
        """`bound` holds for the solutions that are better than the best known."""
        bound = min(rounded_up(bound) if self.form.cost_whole else bound, self.known.cost)
        rise = least_rise * abs(bound) if bound < self.known.cost else 0
        if bound - rise > self.known.bound and (bound == math.inf or not self.unbounded_master):
            self.learn(Findings(bound=bound))

    def close(self) -> None:
        """It is confirmed that no solution is better than the best known."""
        self.learn(Findings(bound=self.known.cost, confirmed=self.known.cost))

    def second_run_seconds(self) -> float:
        """The second way may be far slower than the first, so a solution stands if it is not
        beaten in a set time. That there is none must be shown in full."""
        if self.known.cost == math.inf:
            return math.inf
        return max(LEAST_SECOND_RUN, _SECOND_RUN_SHARE * self.deadline.elapsed)
