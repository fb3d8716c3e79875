"""Record the progress of an exact search, and convert it to the `Solution` that users get."""

from __future__ import annotations

import logging
import math
from collections.abc import Callable

from ...arithmetic.rounding import round_result
from ...problem.parts import take_apart, value_at
from ...problem.problem import Problem
from ...problem.scaled import ScaledProblem
from ...processes.clock import Deadline
from ...results import Solution, by_name, plain_description
from .state import Precision, SearchState, rounded_up

logger = logging.getLogger(__name__)
_LONGEST_HISTORY = 1_000
"""When the history of bounds and objectives has more entries than this, every second entry is
dropped. A chart cannot show more.
"""


class SearchRecord:
    """The overall incumbent, bound and history of one exact search.

    `progress` is called with the current `Solution` after each improvement.
    """

    def __init__(
        self, form: ScaledProblem, deadline: Deadline, progress: Callable[[Solution], None]
    ) -> None:
        self.form, self.deadline, self.progress = form, deadline, progress
        self.known = SearchState(precision=Precision.of(form))
        self.history: list[tuple[float, float | None, float | None]] = []
        self.structure: tuple[str, ...] = ()

    def update(self, state: SearchState) -> None:
        """Merge in a method's solution, bound and cuts, and report progress if there is any."""
        if state.method and state.method != self.known.method:
            logger.info('The exact solver starts the method "%s".', plain_description(state.method))
        better = state.bound > self.known.bound or state.exact_cost < self.known.exact_cost
        bound = self.known.bound
        self.known.update(state)
        if self.known.bound < bound:  # A solution has shown a solver's bound to be wrong.
            self.history = [(seconds, None, objective) for seconds, _, objective in self.history]
        if better:
            now = self.solution("time_limit")
            if len(self.history) > _LONGEST_HISTORY:
                del self.history[1::2]
            self.history.append((now.seconds, now.bound, now.objective))
            self.progress(self.solution("time_limit"))

    def close(self) -> None:
        """End the search, because the incumbent is proven optimal or the problem has no
        solution.
        """
        self.update(SearchState(bound=self.known.cost, confirmed=self.known.cost))

    def solution(self, unfinished_status: str) -> Solution:
        """Return the current result, with `unfinished_status` if the search has not finished."""
        form, known, point = self.form, self.known, self.known.point
        status = unfinished_status
        if known.closed:
            status = {math.inf: "infeasible", -math.inf: "unbounded"}.get(known.cost, "optimal")
        objective, bound = self._objective_and_bound()
        x, y = by_name(form, point)
        value: float | None = None
        each: dict[str, float] = {}
        if point is not None and form.stated.is_plain and not form.origin.has_own_scales:
            value = form.follower_objective(form.value @ point)
        elif point is not None:
            value, each = followers_objectives(form.stated, x | y)
        return Solution(
            form.stated,
            status=status,
            objective=objective,
            bound=bound,
            x=x,
            y=y,
            follower_objective=value,
            follower_objectives=each,
            seconds=self.deadline.elapsed,
            history=tuple(self.history),
            structure=self.structure,
            method=known.method,
            threads=known.threads,
        )

    def _objective_and_bound(self) -> tuple[float | None, float | None]:
        """Return the objective and the bound, rounded so that the optimum lies between them.

        If the optimum is proven, the two numbers are equal.
        """
        form, known = self.form, self.known
        cost, point, is_exact = known.exact_cost, known.point, form.is_as_typed and known.is_exact
        leader = form.leader
        if known.closed:
            optimum = leader.bound(cost, point) if is_exact else leader.computed_bound(cost, point)
            return optimum, optimum
        objective = leader.attained(cost, point) if is_exact else leader.nearest(cost, point)
        bound = min(known.bound, known.cost)
        return objective, leader.bound(rounded_up(bound) if form.cost_is_integer else bound)


def followers_objectives(
    problem: Problem, values: dict[str, float]
) -> tuple[float, dict[str, float]]:
    """Return the followers' total objective, and the objective of each named follower.

    In the total, a follower whose sense (min or max) differs from that of the first follower counts
    with a minus sign. The dictionary is empty if the problem does not name its followers.
    """
    followers = take_apart(problem)[1]
    each = {one.name: round_result(value_at(one.objective, values)) for one in followers}
    signs = [1 if one.sense == problem.follower_sense else -1 for one in followers]
    total = round_result(
        sum(sign * value for sign, value in zip(signs, each.values(), strict=True))
    )
    return total, each if problem.followers else {}
