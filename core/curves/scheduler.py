"""The scheduler lets the builders take turns, keeps the best bound at each budget, and counts time.

Every request for a bound within a budget goes through this module. The scheduler can be stopped at
any moment, and a later call continues with the next step.
"""

from __future__ import annotations

import contextlib
import logging
import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from ..bounds.candidate import Candidate
from ..bounds.models import Models
from ..bounds.pipeline import solve_network
from ..bounds.settings import Settings
from ..bounds.splitting.stages import widened
from ..network.budgets import check_budget
from ..network.network import Network
from ..problem.problem import Problem
from ..processes.callbacks import ignore, never
from ..processes.clock import Deadline, OutOfTime
from ..processes.hard_limit import check_timeout, hard_limit
from ..results import Bound, Sweep, bound_not_found
from ..rewriting.forms import form_of
from .builders import splitting
from .builders.builder import Builder, OneStepBuilder
from .builders.by_follower import ByFollower, builder_by_follower
from .builders.merging import Merging
from .builders.relaxing import Relaxing
from .curve import HIGH_POINT, Curve
from .flat import why_flat
from .team import Team, splitting_team
from .turns import Turn, best_builder, next_turn

_HIGH_POINT_SHARE, _HIGH_POINT_SHARE_OF_A_SWEEP = 0.25, 0.3
"""The share of the time limit for the high-point relaxation, for one bound and for a sweep.

The high-point bound is reported if no network is finished in time.
"""
_QUICK_SHARE, _QUICK_SECONDS = 0.1, 2.0
"""The time for a first network to display before the high-point relaxation is solved.

The two numbers are a share of the time limit and a maximum in seconds.
"""
_SHORTCUT_SHARE = 0.5
"""The share of the remaining time for a merged network that may solve the problem at once."""

Progress = Callable[[Sweep], None]
Report = Callable[[Bound], None]
logger = logging.getLogger(__name__)


class Scheduler:
    """Runs the builders (the methods of making networks) on one problem, and collects bounds.

    If `one_network` is true, all followers share one network.
    """

    def __init__(self, problem: Problem, settings: Settings, one_network: bool = False) -> None:
        self.problem, self.settings, self._one_network = problem, settings, one_network
        self.curve = Curve(problem, settings)
        self._team: Team | None = None
        self._seconds: dict[Builder, float] = defaultdict(float)
        self._shortcuts: list[Candidate] = []

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle only the problem and the settings, so that a copy starts its work from the
        beginning.

        The builders hold solver objects, which cannot be sent to another process.
        """
        return Scheduler, (self.problem, self.settings, self._one_network)

    def team(self, deadline: Deadline) -> Team:
        """Return the builders (the methods of making networks) that work on this problem.

        The first call chooses them, which may take some time.
        """
        if self._team is None:
            form, settings = form_of(self.problem), self.settings
            several = None if self._one_network else builder_by_follower(form, settings, deadline)
            if several is not None:
                self._team = Team(several.models, [several])
            elif not settings.splits:
                self._team = Team(models := Models(form, settings), [Merging(models)])
            elif settings.lp:
                chooser = Scheduler(self.problem, replace(settings, lp=False), one_network=True)
                models = Models(form, settings)
                self._team = Team(models, [Relaxing(models, chooser.network_within)])
            else:
                self._team = splitting_team(form, settings)
        return self._team

    # One budget.

    def bound(self, method: str, budget: int | None, deadline: Deadline, report: Report) -> Bound:
        """Return the bound of one method ("hpr", "indicator" or "flow") at one budget.

        Under a time limit, "indicator" and "flow" first call `report` with the high-point bound.
        """
        team = self.team(deadline)
        models = team.models
        if method == "hpr":
            return models.report(method, models.solve_high_point(deadline), deadline.elapsed)
        if deadline.left < math.inf:
            share = splitting.HIGH_POINT_SHARE if team.splitting else _HIGH_POINT_SHARE
            models.solve_high_point(deadline.part(share))
            report(replace(_unfinished(models, budget, deadline), method=method))
        if method == "indicator":
            return models.report(method, models.solve_indicator_model(deadline), deadline.elapsed)
        builder = team.builders[0]
        if budget is None and not isinstance(builder, ByFollower):
            builder = Merging(models)  # without a budget, the pipeline builds the exact network
        if not isinstance(builder, OneStepBuilder):
            assert budget is not None
            return self.flow_bound(budget, deadline, report)
        logger.info("Builder %s builds a network.", type(builder).__name__)
        try:
            built = builder.build(budget, deadline)
        except OutOfTime:
            return _unfinished(models, budget, deadline)
        return models.report_candidate(built, budget, deadline.elapsed)

    def flow_bound(
        self, budget: int, deadline: Deadline, report: Report = ignore, hurry_to: int = 0
    ) -> Bound:
        """Build networks of width at most `budget`, and return the bound of the best one.

        `hurry_to` is the largest budget of a sweep that is short of time, or 0; see `next_turn`.
        """
        team = self.team(deadline)
        models = team.models
        for_builders = (
            models.flow_solver.deadline_for_building(deadline) if team.splitting else deadline
        )
        self._work_on(team, budget, for_builders, report, hurry_to)
        best = team.best(budget)
        if best is not None and best.python_mip is None:
            # The bound is already known, so python-mip's result is checked against it.
            solved = solve_network(models, widened(best, budget, deadline), deadline, best.outcome)
            solved = replace(solved, budget=budget, by_max_min=best.by_max_min)
            if solved.outcome is best.outcome:
                best = replace(solved, is_optimum=best.is_optimum)
            else:
                team.correct(best, solved)
                best = solved
        return _as_point(team, best, budget, team.is_complete(budget), deadline)

    def network_within(self, budget: int, deadline: Deadline) -> tuple[Network, bool]:
        """Return the best network within the budget, and whether time cut the work short."""
        team = self.team(deadline)
        self._work_on(team, budget, deadline)
        best = team.best(budget)
        if best is None:
            raise OutOfTime
        is_late = not best.is_optimum and not team.is_complete(budget)
        return widened(best, budget, deadline), is_late or not best.is_finished

    # The builders' turns.

    def _work_on(
        self,
        team: Team,
        budget: int,
        deadline: Deadline,
        report: Report = ignore,
        hurry_to: int = 0,
    ) -> None:
        """Let the team build networks until the budget allows no more work or time runs out."""
        self._try_shortcut(team, budget, deadline)
        last, stalled = team.best(budget), list[Builder]()
        while not deadline.passed:
            check_timeout()
            goal = self._goal(team, budget, deadline)
            turn = next_turn(team.builders, stalled, self._seconds, goal, hurry_to, deadline)
            if turn is None:
                return
            if not self._take(team, turn):
                stalled.append(turn.builder)
            self._seconds[turn.builder] += turn.deadline.elapsed
            best = team.best(budget)
            if best is not last and best is not None and best.python_mip is None:
                _mark_if_optimum(team, best, deadline)
                last = team.best(budget)
                report(_as_point(team, last, budget, False, deadline))

    def _take(self, team: Team, turn: Turn) -> bool:
        """Let `turn.builder` take one step of its work, and return whether it finished in time."""
        builder, name = turn.builder, type(turn.builder).__name__
        logger.debug("Builder %s takes a step at budget %d.", name, turn.budget)
        count = len(builder.found)
        try:
            with self.curve.timing(turn.budget):
                builder.step(turn.budget, turn.deadline, team.candidates())
        except OutOfTime:
            logger.info("Builder %s ran out of time at budget %d.", name, turn.budget)
            return False
        if len(builder.found) > count:
            logger.info("Builder %s built a network for budget %d.", name, turn.budget)
        return True

    def _try_shortcut(self, team: Team, budget: int, deadline: Deadline) -> None:
        """Try the merge rule `guided` first, if its network may solve the problem at once."""
        is_solved = any(each.is_optimum for each in team.candidates(budget))
        for builder in team.merging:
            with contextlib.suppress(OutOfTime):
                if builder.has_shortcut(budget, deadline, is_solved):
                    self._take(team, Turn(builder, budget, deadline.part(_SHORTCUT_SHARE)))
                    self._shortcuts += [each for each in builder.found if each.budget == budget]

    def _goal(self, team: Team, budget: int, deadline: Deadline) -> int:
        """Return the largest budget for which more work is useful, or 0 if no work is useful.

        Once one of the team's builders has reached the optimum, the others may continue up to the
        same budget. The result then does not depend on which builder was first. They stop at once
        if `_try_shortcut` found the optimum. They also stop if there is a time limit or the user
        asked for strengthening, unless the problem is small enough to be enumerated.
        """
        optima = [each for each in team.candidates(budget) if each.is_optimum]
        if not optima:
            return budget
        is_timed = deadline.left < math.inf or self.settings.strengthens
        is_pressed = is_timed and not team.models.source.is_enumerated
        if is_pressed or any(each is other for each in optima for other in self._shortcuts):
            return 0
        return min(each.budget for each in optima)

    # Several budgets.

    def sweep(
        self,
        budgets: Sequence[int],
        deadline: Deadline,
        report: Progress = ignore,
        preview: Progress | None = None,
        is_stopped: Callable[[], bool] = never,
    ) -> Sweep:
        """Compute the bound at each of these budgets, and return the bounds as a `Sweep`.

        `report` is called with the sweep after each new bound. `preview` is called after each
        better network that is found before the work on a budget is finished, unless the problem is
        small enough to be enumerated.
        """
        for budget in budgets:
            check_budget(budget)
        with hard_limit(deadline, is_stopped):
            self._work_on_all(budgets, deadline, report, preview)
            return self.explained(budgets, deadline)

        if not is_stopped():  # time ran out, so each budget gets the best bound known so far
            for budget in budgets:
                if (team := self._team) is None:
                    self.curve.keep(bound_not_found(self.problem, "flow", self.settings.lp, budget))
                elif self._needs_work(team, budget):
                    self._keep(team, _as_point(team, team.best(budget), budget, False, Deadline()))
        return self.result(budgets)

    def adopt(self, earlier: Sweep) -> None:
        self.curve.adopt(earlier)

    def result(self, budgets: Sequence[int] | None = None) -> Sweep:
        """Return the bounds found so far at these budgets, or at all budgets if none are given."""
        all_points = replace(self.curve.as_sweep(), scheduler=self)
        return all_points.at(sorted(self.curve.points) if budgets is None else budgets)

    def explained(self, budgets: Sequence[int], deadline: Deadline) -> Sweep:
        """Return the bounds at these budgets, with an explanation if they have stopped rising."""
        result = self.result(budgets)
        if self._team is None:
            return result
        return replace(result, flat=why_flat(self._team, result, deadline))

    def _work_on_all(
        self, budgets: Sequence[int], deadline: Deadline, report: Progress, preview: Progress | None
    ) -> None:
        def on_the_way(point: Bound) -> None:
            if preview is None or point.network is None or models.source.is_enumerated:
                return
            unfinished = replace(point, status="time_limit", is_optimum=False, python_mip=None)
            if self._keep(team, unfinished):
                preview(self.result(budgets))

        with self.curve.timing(first := min(budgets, default=HIGH_POINT)):
            team = self.team(deadline)
            models = team.models
            models.flow_solver.reset_verification_time(deadline)
            if preview and budgets:
                _add_quick_candidates(team, deadline.part(_QUICK_SHARE, _QUICK_SECONDS))
                on_the_way(_as_point(team, team.best(first), first, False, deadline))
        if self.curve.high_point.status == "time_limit":
            with self.curve.timing(HIGH_POINT):
                outcome = models.solve_high_point(deadline.part(_HIGH_POINT_SHARE_OF_A_SWEEP))
            self.curve.keep_high_point(models.report("hpr", outcome, 0.0))
        report(self.result(budgets))

        # Splitting continues its work at the next budget. A merge rule starts again at each budget.
        splits = self.settings.splits
        order = sorted(set(budgets)) if splits else list(dict.fromkeys(budgets))
        is_slow = len(team.builders) > 1 and not models.source.is_enumerated
        may_hurry = is_slow and deadline.left < math.inf and bool(order)
        for hurry_to in (max(order), 0) if may_hurry else (0,):
            for done, budget in enumerate(order):
                if not self._needs_work(team, budget, in_a_hurry=hurry_to > 0):
                    continue
                turn = deadline.part(1 if splits else min(1, 2 / (len(order) - done)))
                with self.curve.timing(budget):
                    point = self.flow_bound(budget, turn, on_the_way, hurry_to)
                    if point.is_optimum:
                        self._find_least_optimal_budget(team, deadline)
                if self._keep(team, point):
                    report(self.result(budgets))

    def _needs_work(self, team: Team, budget: int, in_a_hurry: bool = False) -> bool:
        """Return whether the stored bound at this budget is missing, out of date or unfinished.

        With `in_a_hurry`, an unfinished bound needs no work if the team's best builder has done all
        that this budget allows.
        """
        point, best = self.curve.points.get(budget), team.best(budget)
        if point is None or (best and team.models.form.bound(best.outcome) != point.bound):
            return True
        return point.status == "time_limit" and not (in_a_hurry and point.was_reached)

    def _keep(self, team: Team, point: Bound) -> bool:
        """Store the bound `point` if it is better than the stored one, or if that one was refuted.

        Return whether it was stored.
        """
        old = self.curve.points.get(point.budget or 0)
        wrong = [team.models.form.bound(outcome) for outcome in team.refuted]
        return self.curve.keep(point, is_correction=old is not None and old.bound in wrong)

    def _find_least_optimal_budget(self, team: Team, deadline: Deadline) -> None:
        """Record the smallest budget that is known to give the optimum.

        If the problem is small enough to be enumerated, narrower networks of the merge rule
        `guided` are tried first, since they take little time.
        """
        least = team.least_optimal_budget()
        for builder in team.merging if least and team.models.source.is_enumerated else ():
            while width := builder.next_step((least or 0) - 1):
                check_timeout()
                if not self._take(team, Turn(builder, width, deadline)):
                    break
        self.curve.note_optimal_from(team.least_optimal_budget())


def _add_quick_candidates(team: Team, deadline: Deadline) -> None:
    """Add a first network of width 1, so that there is something to display early."""
    if team.splitting and not team.models.source.is_enumerated and not team.candidates():
        with contextlib.suppress(OutOfTime):
            team.added += splitting.quick_candidates(team.models, deadline)


def _mark_if_optimum(team: Team, candidate: Candidate, deadline: Deadline) -> None:
    """Mark a merged network's bound as optimal, if splitting knows a solution with that cost."""
    outcome = candidate.outcome
    if candidate.is_optimum or outcome.status != "optimal" or candidate.network.from_cells:
        return
    for builder in team.splitting:
        with contextlib.suppress(OutOfTime):
            if (point := builder.solution_at(outcome.exact_bound, deadline)) is not None:
                solution = replace(outcome, points=[point], exact_point=None)
                team.added.append(replace(candidate, outcome=solution, is_optimum=True))


def _unfinished(models: Models, budget: int | None, deadline: Deadline) -> Bound:
    return replace(models.report("flow", models.unfinished(), deadline.elapsed), budget=budget)


def _as_point(
    team: Team, best: Candidate | None, budget: int, is_complete: bool, deadline: Deadline
) -> Bound:
    """Return `best`, the best network at this budget with its result, as a `Bound`.

    The status is `time_limit` if more time could still raise the bound.
    """
    if best is None:
        return _unfinished(team.models, budget, deadline)
    point = team.models.report_candidate(best, budget, deadline.elapsed)
    is_final = is_complete or best.is_optimum or point.status == "infeasible"
    return replace(
        point,
        status=point.status if is_final else "time_limit",
        was_reached=best_builder(team.builders).next_step(budget) is None,
        least_width=team.least_width(best),
    )
