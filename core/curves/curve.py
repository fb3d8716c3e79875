"""Store the best bound at each budget, and the time that each budget has taken."""

from __future__ import annotations

import contextlib
import itertools
import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from ..bounds.settings import Settings
from ..problem.problem import Problem
from ..processes.clock import Deadline
from ..results import Bound, Sweep, bound_not_found

HIGH_POINT = 0
"""The key under which the time of the high-point relaxation is counted. Other keys are budgets."""


class Curve:
    """The best bound found at each budget (limit on width), for one problem and its settings.

    A *point* of the curve is the `Bound` at one budget. Time is counted in *accounts*, one for each
    budget and one for the high-point relaxation. `as_sweep` takes each point's `seconds` from these
    accounts, and ignores the `seconds` of the stored point.
    """

    def __init__(self, problem: Problem, settings: Settings) -> None:
        self.problem, self.settings = problem, settings
        self.high_point = bound_not_found(problem, "hpr", settings.lp)
        self.points: dict[int, Bound] = {}
        self._optimal_from: int | None = None
        self._seconds: dict[int, float] = defaultdict(float)
        self._account: int | None = None
        self._clock = Deadline()

    @contextlib.contextmanager
    def timing(self, account: int) -> Iterator[None]:
        """Count the time of a `with` block towards `account`, which is a budget or `HIGH_POINT`.

        Time in a nested `timing` block counts only towards the account of the nested block.
        """
        outer = self._account
        self._switch_to(account)
        try:
            yield
        finally:
            self._switch_to(outer)

    def _switch_to(self, account: int | None) -> None:
        if self._account is not None:
            self._seconds[self._account] += self._clock.elapsed
        self._account, self._clock = account, Deadline()

    def as_sweep(self) -> Sweep:
        """Return the bounds at all budgets as a `Sweep`.

        Each bound's `seconds` count only the work that was not already done for a smaller budget.
        """
        self._switch_to(self._account)
        points = []
        for smaller, budget in itertools.pairwise([0, *sorted(self.points)]):
            least = smaller + 1 if self.settings.splits else budget
            seconds = sum(time for key, time in self._seconds.items() if least <= key <= budget)
            points.append(replace(self.points[budget], seconds=seconds))
        high_point = replace(self.high_point, seconds=self._seconds[HIGH_POINT])
        return Sweep(
            self.problem,
            self.settings.label,
            high_point,
            tuple(points),
            optimal_from=self._optimal_from,
            shares_work=self.settings.splits,
        )

    def adopt(self, earlier: Sweep) -> None:
        """Copy the bounds of an earlier sweep where they are better, and add its uncounted time."""
        self.keep_high_point(earlier.hpr)
        for point in earlier.points:
            self.keep(point)
        self.note_optimal_from(earlier.optimal_from)
        by_budget = {point.budget or 0: point for point in earlier.points}
        own = self.as_sweep().at(by_budget)
        for known in (own.hpr, *own.points):
            account = known.budget or HIGH_POINT
            missing = by_budget.get(account, earlier.hpr).seconds - known.seconds
            self._seconds[account] += max(missing, 0)

    def keep_high_point(self, high_point: Bound) -> None:
        """Store a result of the high-point relaxation, unless the stored result is better."""
        if self._merit(high_point) >= self._merit(self.high_point):
            self.high_point = high_point
            self.points = {budget: self._raised(point) for budget, point in self.points.items()}

    def keep(self, point: Bound, is_correction: bool = False) -> bool:
        """Store the bound `point` if it is better than the one stored for its budget.

        Return whether it was stored. If `is_correction` is true, `point` replaces the stored bound
        even if it is weaker.
        """
        point = self._raised(point)
        assert point.budget is not None
        old = self.points.get(point.budget)
        if old and not is_correction and self._merit(point) <= self._merit(old):
            return False
        reached = set(self.points) - set(self.as_sweep().unreached)
        self.points[point.budget] = point
        if self.settings.splits and not is_correction:
            self._pass_networks_on(reached)
        return True

    def note_optimal_from(self, budget: int | None) -> None:
        """Record a budget whose bound is the optimum, if it is the smallest such budget so far."""
        self._optimal_from = min(filter(None, (budget, self._optimal_from)), default=None)

    def _raised(self, point: Bound) -> Bound:
        """Return the bound `point`, raised to the high-point bound if its solve ran out of time.

        This is valid because no network's bound is weaker than the high-point bound.
        """
        sense, high_point = self.problem.leader_sense, self.high_point
        is_weaker = point.strength(sense) < high_point.strength(sense) < math.inf
        if is_weaker and point.status == "time_limit":
            return replace(point, bound=high_point.bound)
        return point

    def _pass_networks_on(self, reached: set[int]) -> None:
        """Copy each bound to the larger budgets that have a weaker one, so the curve never falls.

        This is valid because a network that fits one budget also fits every larger budget.
        `reached` holds the budgets that the work had already reached, which the copies record in
        `was_reached`.
        """
        sense = self.problem.leader_sense
        for smaller, budget in itertools.pairwise(sorted(self.points)):
            better = self.points[smaller]
            if better.strength(sense) > self.points[budget].strength(sense):
                is_final = better.is_optimum or better.status == "infeasible"
                status = better.status if is_final else "time_limit"
                self.points[budget] = replace(
                    better, budget=budget, status=status, was_reached=budget in reached
                )

    def _merit(self, point: Bound) -> tuple[float, ...]:
        """Return a sort key for bounds: a stronger bound is better, and other fields break ties."""
        return (
            point.strength(self.problem.leader_sense),
            point.is_optimum,
            point.status != "time_limit",
            point.network is not None,
            point.was_reached,
            point.x is not None,
            point.python_mip not in (None, "time_limit"),
        )
