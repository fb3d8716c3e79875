"""The curve of one problem under one choice of settings. It can be stopped, and go on later."""

from __future__ import annotations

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
        if self._is_better(earlier.hpr, self._high_point):
            self._high_point = earlier.hpr
        for point in earlier.points:
            self._keep(replace(point, status="time_limit") if point.status == "so_far" else point)
        self._note_optimal_from(earlier.optimal_from)

    def sweep(
        self,
        budgets: Sequence[int],
        deadline: Deadline,
        report: Progress = ignore,
        glimpse: Progress | None = None,
        is_stopped: Callable[[], bool] = never,
    ) -> Sweep:
        """`report` hears of each point. `glimpse` also hears of each network on the way to one,
        as a point with the status `so_far`."""
        for budget in budgets:
            check_budget(budget)
        with hard_limit(deadline, is_stopped):
            self._work(budgets, deadline, report, glimpse)
            return self.explained(budgets, deadline)

        # It was cut off, so each budget gets what is known by now.
        for budget in budgets:
            if self._relaxations is None:
                self._keep(unanswered(self.problem, "flow", self.settings.lp, budget))
            elif self._needs_work(budget):
                self._keep(self._relaxations.so_far(budget, Deadline()))
        return self.result(budgets)

    def result(self, budgets: Sequence[int]) -> Sweep:
        """With the points that there are so far."""
        points = tuple(self._points[each] for each in budgets if each in self._points)
        proven = [point.budget for point in points if point.is_optimum and point.budget]
        return Sweep(
            self.problem,
            self.settings.label,
            self._high_point,
            points,
            optimal_from=(self._optimal_from or min(proven)) if proven else None,
            computation=self,
        )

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
            if (
                glimpse
                and point.network
                and self._is_better(point, self._points.get(point.budget or 0))
            ):
                shown = {each.budget: each for each in self.result(budgets).points}
                shown[point.budget] = replace(point, status="so_far")
                points = tuple(shown[each] for each in budgets if each in shown)
                glimpse(replace(self.result(budgets), points=points))

        if self._relaxations is None:
            form = form_of(self.problem)
            self._relaxations = relaxations_by_follower(form, self.settings, deadline)
        relaxations, splits = self._relaxations, self.settings.splits
        relaxations.flow_solver.allow_for(deadline)
        if glimpse and budgets:
            relaxations.glance(deadline.part(_GLANCE_SHARE, _GLANCE_SECONDS))
            on_the_way(relaxations.so_far(min(budgets), deadline))
        if self._high_point.status == "time_limit":
            high_point = relaxations.high_point(deadline.part(HIGH_POINT_SHARE))
            if not self._is_better(self._high_point, high_point):
                self._high_point = high_point
        report(self.result(budgets))

        # Splitting carries its work on to the next budget. A merge rule starts afresh at each.
        turns = sorted(set(budgets)) if splits else list(dict.fromkeys(budgets))
        for hurry in (True, False) if relaxations.may_hurry(deadline) else (False,):
            for done, budget in enumerate(turns):
                if not self._needs_work(budget, hurry):
                    continue
                turn = deadline.part(1 if splits else min(1, 2 / (len(turns) - done)))
                point = relaxations.flow(budget, turn, on_the_way, hurry)
                if point.is_optimum:
                    self._note_optimal_from(relaxations.optimal_from(deadline))
                if self._keep(point):
                    report(self.result(budgets))

    def _needs_work(self, budget: int, hurry: bool = False) -> bool:
        point = self._points.get(budget)
        if point is None or (self._relaxations and self._relaxations.has_news(point)):
            return True
        return point.status == "time_limit" and not (hurry and point.was_reached)

    def _keep(self, point: Bound) -> bool:
        """Says whether the point is news."""
        assert point.budget is not None
        old = self._points.get(point.budget)
        is_refuted = old and self._relaxations and self._relaxations.refutes(old)
        if old is None or is_refuted or self._is_better(point, old):
            self._points[point.budget] = point
        return self._points[point.budget] is point

    def _is_better(self, point: Bound, other: Bound | None) -> bool:
        def merit(each: Bound) -> tuple[float, bool, bool, bool, bool, bool]:
            """The bound decides. Each later entry breaks the ties of those before it."""
            is_finished, has_network = each.status != "time_limit", each.network is not None
            strength = each.strength(self.problem.leader_sense)
            return (
                strength,
                each.is_optimum,
                is_finished,
                has_network,
                each.was_reached,
                bool(each.x),
            )

        return other is None or merit(point) > merit(other)

    def _note_optimal_from(self, budget: int | None) -> None:
        self._optimal_from = min(filter(None, (budget, self._optimal_from)), default=None)
