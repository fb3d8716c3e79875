"""The base class of the subsolvers, which keep an incumbent and a bound and share them."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from typing import Generic, TypeVar

from ...arithmetic.arrays import Floats
from ...problem.scaled import ScaledProblem
from ...processes.clock import Deadline
from .state import Precision, SearchState, rounded_up

AnyForm = TypeVar("AnyForm", bound=ScaledProblem)
LEAST_SECOND_RUN, _SECOND_RUN_SHARE = 1.0, 0.03
"""The time for a second solver run that confirms the incumbent by searching for a better solution:
a minimum in seconds, and a fraction of the time used so far.
"""


class Searcher(ABC, Generic[AnyForm]):
    """One of the cooperating methods (subsolvers) of an exact search.

    It has its own copy of the incumbent and bound. `send_update` sends new solutions, bounds and
    cuts to the other subsolvers, and `pending_updates` yields those that they sent.
    """

    def __init__(
        self,
        form: AnyForm,
        deadline: Deadline,
        send_update: Callable[[SearchState], None],
        pending_updates: Callable[[], Iterable[SearchState]],
    ) -> None:
        self.form, self.deadline, self._send_update, self._pending_updates = (
            form,
            deadline,
            send_update,
            pending_updates,
        )
        self.known = SearchState(precision=Precision.of(form))
        self.unbounded_master = False

    @abstractmethod
    def evaluate_point(self, point: Floats) -> object:
        """Find the best bilevel-feasible solution with the point's x; keep it if it beats the
        incumbent.

        Return `None` if the follower has no feasible response to that x.
        """

    def publish(self, state: SearchState) -> None:
        """Record a new solution, bound or cuts, and send them to the other methods of this
        search.
        """
        self.known.update(state)
        self._send_update(state)

    def should_continue(self) -> bool:
        """Merge in the other methods' results, and return whether the search must continue."""
        for state in self._pending_updates():
            self.known.update(state)
        return not self.known.closed

    def raise_bound(self, bound: float, least_rise: float = 0.0) -> None:
        """Record and share a lower bound that holds for all solutions better than the incumbent.

        The bound is ignored unless it exceeds the current bound by the relative amount
        `least_rise`, or reaches the incumbent's cost. Every finite bound is ignored once the master
        problem has been found to be unbounded.
        """
        bound = min(rounded_up(bound) if self.form.cost_is_integer else bound, self.known.cost)
        rise = least_rise * abs(bound) if bound < self.known.cost else 0
        if bound - rise > self.known.bound and (bound == math.inf or not self.unbounded_master):
            self.publish(SearchState(bound=bound))

    def close(self) -> None:
        """End the search, because it is confirmed that no solution is better than the incumbent."""
        self.publish(SearchState(bound=self.known.cost, confirmed=self.known.cost))

    def second_run_seconds(self) -> float:
        """Return the time limit for a second solver run that confirms the incumbent.

        The second run may be far slower than the first, so the incumbent is accepted if no better
        solution is found in this time. Without an incumbent there is no limit, because
        infeasibility must be confirmed in full.
        """
        if self.known.cost == math.inf:
            return math.inf
        return max(LEAST_SECOND_RUN, _SECOND_RUN_SHARE * self.deadline.elapsed)
