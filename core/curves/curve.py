"""The best point at each budget of one curve, and the time that each budget has taken."""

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
from ..results import Bound, Sweep, unanswered

HIGH_POINT = 0
"""The account for the time of the high-point relaxation. Every other account is a budget."""


class Curve:
    """A point's own `seconds` are ignored: `as_sweep` takes them from the accounts."""

    def __init__(self, problem: Problem, settings: Settings) -> None:
        self.problem, self.settings = problem, settings
        self.high_point = unanswered(problem, "hpr", settings.lp)
        self.points: dict[int, Bound] = {}
        self._optimal_from: int | None = None
        self._seconds: dict[int, float] = defaultdict(float)
        self._account: int | None = None
        self._clock = Deadline()

    @contextlib.contextmanager
    def timing(self, account: int) -> Iterator[None]:
        """Charge the time of the block to an account, except what inner blocks charge elsewhere."""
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
        """Return all points. Each has the time of the work that its budget was first to pay for."""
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
        """Take over another sweep's points where they are better, and any time that is new."""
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
        if self._merit(high_point) >= self._merit(self.high_point):
            self.high_point = high_point
            self.points = {budget: self._raised(point) for budget, point in self.points.items()}

    def keep(self, point: Bound, is_correction: bool = False) -> bool:
        """Keep a point if it is better than the last at its budget, and return whether it is."""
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
        self._optimal_from = min(filter(None, (budget, self._optimal_from)), default=None)

    def _raised(self, point: Bound) -> Bound:
        """No network's bound is weaker than the high-point bound, even if time ran out first."""
        sense, high_point = self.problem.leader_sense, self.high_point
        is_weaker = point.strength(sense) < high_point.strength(sense) < math.inf
        if is_weaker and point.status == "time_limit":
            return replace(point, bound=high_point.bound)
        return point

    def _pass_networks_on(self, reached: set[int]) -> None:
        """A network is within every larger budget too, so the curve never falls."""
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
        """The bound decides. Each later entry breaks the ties of those before it."""
        return (
            point.strength(self.problem.leader_sense),
            point.is_optimum,
            point.status != "time_limit",
            point.network is not None,
            point.was_reached,
            point.x is not None,
            point.python_mip not in (None, "time_limit"),
        )
