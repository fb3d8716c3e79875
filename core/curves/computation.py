"""The curve of one problem under one choice of settings. It can be stopped, and go on later."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from ..bounds.relaxations import Relaxations
from ..bounds.settings import Settings
from ..network.budgets import check_budget
from ..problem.problem import Problem
from ..processes.callbacks import ignore, never
from ..processes.clock import Deadline
from ..processes.hard_limit import hard_limit
from ..results import Bound, Sweep, unanswered
from ..rewriting.forms import form_of
from .flat import why_flat
from .several import relaxations_by_follower

HIGH_POINT_SHARE = 0.3
"""Of the time limit. A curve is read against the high point."""
_GLANCE_SHARE, _GLANCE_SECONDS = 0.1, 2.0
"""For a first network, before the high point."""

Progress = Callable[[Sweep], None]


class Computation:
    """It keeps the best point at each budget, and the search that may improve them."""

    def __init__(self, problem: Problem, settings: Settings) -> None:
        self.problem, self.settings = problem, settings
        self._relaxations: Relaxations | None = None
        self._high_point = unanswered(problem, "hpr", settings.lp)
        self._points: dict[int, Bound] = {}
        self._optimal_from: int | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        """The search holds engines, which cannot leave their process. A copy starts afresh."""
        return Computation, (self.problem, self.settings)

    def adopt(self, earlier: Sweep) -> None:
        """Take over the points of another computation, where they are better."""
        self._keep_high_point(earlier.hpr)
        for point in earlier.points:
            self._keep(point)
        self._note_optimal_from(earlier.optimal_from)

    def sweep(
        self,
        budgets: Sequence[int],
        deadline: Deadline,
        report: Progress = ignore,
        glimpse: Progress | None = None,
        is_stopped: Callable[[], bool] = never,
    ) -> Sweep:
        """`report` hears of each point. If it takes solvers to get there, `glimpse` hears of each
        better network on the way, as a point that has not had all its time."""
        for budget in budgets:
            check_budget(budget)
        with hard_limit(deadline, is_stopped):
            self._work(budgets, deadline, report, glimpse)
            return self.explained(budgets, deadline)

        if not is_stopped():  # it was cut off, so each budget gets what is known by now
            for budget in budgets:
                if self._relaxations is None:
                    self._keep(unanswered(self.problem, "flow", self.settings.lp, budget))
                elif self._needs_work(budget):
                    self._keep(self._relaxations.so_far(budget, Deadline()))
        return self.result(budgets)

    def whole(self) -> Sweep:
        """With every budget that has a point."""
        return self.result(sorted(self._points))

    def result(self, budgets: Sequence[int]) -> Sweep:
        """With the points that there are so far."""
        points = tuple(self._points.values())
        label, high_point = self.settings.label, self._high_point
        whole = Sweep(self.problem, label, high_point, points, None, self._optimal_from, None, self)
        return whole.at(budgets)

    def explained(self, budgets: Sequence[int], deadline: Deadline) -> Sweep:
        """The same, with the reason if the curve is flat."""
        result = self.result(budgets)
        if self._relaxations is None:
            return result
        return replace(result, flat=why_flat(self._relaxations, result, deadline))

    def _work(
        self, budgets: Sequence[int], deadline: Deadline, report: Progress, glimpse: Progress | None
    ) -> None:
        def on_the_way(point: Bound) -> None:
            if glimpse is None or point.network is None or relaxations.source.are_free:
                return
            if self._keep(replace(point, status="time_limit", is_optimum=False, python_mip=None)):
                glimpse(self.result(budgets))

        if self._relaxations is None:
            form = form_of(self.problem)
            self._relaxations = relaxations_by_follower(form, self.settings, deadline)
        relaxations, splits = self._relaxations, self.settings.splits
        relaxations.flow_solver.allow_for(deadline)
        if glimpse and budgets:
            relaxations.glance(deadline.part(_GLANCE_SHARE, _GLANCE_SECONDS))
            on_the_way(relaxations.so_far(min(budgets), deadline))
        if self._high_point.status == "time_limit":
            self._keep_high_point(relaxations.high_point(deadline.part(HIGH_POINT_SHARE)))
        report(self.result(budgets))

        # Splitting carries its work on to the next budget. A merge rule starts afresh at each.
        turns = sorted(set(budgets)) if splits else list(dict.fromkeys(budgets))
        may_hurry = relaxations.may_hurry(deadline) and bool(turns)
        for hurry_to in (max(turns), 0) if may_hurry else (0,):
            for done, budget in enumerate(turns):
                if not self._needs_work(budget, hurry=hurry_to > 0):
                    continue
                turn = deadline.part(1 if splits else min(1, 2 / (len(turns) - done)))
                point = relaxations.flow(budget, turn, on_the_way, hurry_to)
                if point.is_optimum:
                    self._note_optimal_from(relaxations.optimal_from(deadline))
                if self._keep(point):
                    report(self.result(budgets))

    def _needs_work(self, budget: int, hurry: bool = False) -> bool:
        point = self._points.get(budget)
        if point is None or (self._relaxations and self._relaxations.has_news(point)):
            return True
        return point.status == "time_limit" and not (hurry and point.was_reached)

    def _keep_high_point(self, high_point: Bound) -> None:
        if not self._is_better(self._high_point, high_point):
            self._high_point = high_point
            self._points = {budget: self._raised(point) for budget, point in self._points.items()}

    def _raised(self, point: Bound) -> Bound:
        """No network's bound is short of the high point, even if it was cut off before that."""
        sense, high_point = self.problem.leader_sense, self._high_point
        is_short = point.strength(sense) < high_point.strength(sense) < math.inf
        if is_short and point.status == "time_limit":
            return replace(point, bound=high_point.bound)
        return point

    def _keep(self, point: Bound) -> bool:
        """Says whether the point is news."""
        point = self._raised(point)
        assert point.budget is not None
        old = self._points.get(point.budget)
        is_refuted = old and self._relaxations and self._relaxations.refutes(old)
        if not is_refuted and not self._is_better(point, old):
            return False
        reached = set(self._points) - set(self.whole().unreached)
        self._points[point.budget] = point
        if self.settings.splits and not is_refuted:
            self._pass_networks_on(reached)
        return True

    def _pass_networks_on(self, reached: set[int]) -> None:
        """A network is within every larger budget too, so the curve never falls."""
        sense = self.problem.leader_sense
        for smaller, budget in itertools.pairwise(sorted(self._points)):
            better = self._points[smaller]
            if better.strength(sense) > self._points[budget].strength(sense):
                is_final = better.is_optimum or better.status == "infeasible"
                status = better.status if is_final else "time_limit"
                self._points[budget] = replace(
                    better, budget=budget, status=status, was_reached=budget in reached
                )

    def _is_better(self, point: Bound, other: Bound | None) -> bool:
        return other is None or self._merit(point) > self._merit(other)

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

    def _note_optimal_from(self, budget: int | None) -> None:
        self._optimal_from = min(filter(None, (budget, self._optimal_from)), default=None)
