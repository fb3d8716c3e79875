"""The rules `split` and `best`, which are not in the paper: the best network within a budget.

`split` chooses among the stages of splitting. `best` also tries guided merging, since neither wins
on every problem.
"""

from __future__ import annotations

import contextlib
import math
from collections.abc import Callable
from dataclasses import replace

from ..follower.follower import follower_of
from ..network.algorithm1_reduction import reduced
from ..network.algorithm2_merging import nothing_merges
from ..network.network import Network
from ..problem.form import Form
from ..processes.callbacks import ignore
from ..processes.clock import Deadline, OutOfTime
from ..results import Bound
from ..solvers import Outcome
from .enumeration import enumeration_of
from .flow_solver import Solved
from .objections import objection
from .relaxations import Relaxations, Report
from .settings import Settings
from .splitting.cell_max_min import CellMaxMin
from .splitting.splitting import Refinement
from .splitting.stages import Stage, Stages

_EVERY_WIDTH_UP_TO = 16
"""Guided merging can dip, so it is tried at narrower widths too. Above this, at powers of two."""
_SPLITTING_FIRST, _GUIDED_BETWEEN, _GUIDED_AFTER = 0.4, 0.15, 0.5
"""Shares of the time left. Splitting pauses so that guided merging has a turn before a limit."""
_NARROWER_SHARE, _NARROWER_SECONDS = 0.1, 60.0
"""For guided merging at narrower widths, which seldom wins."""
_CHOOSING_SHARE = 0.7
"""Of the time for an LP bound, the share for choosing its network."""


def relaxations_for(form: Form, settings: Settings) -> Relaxations:
    if not settings.splits:
        return Relaxations(form, settings)
    return SplitLpRelaxations(form, settings) if settings.lp else SplitRelaxations(form, settings)


class SplitRelaxations(Relaxations):
    """All budgets share one computation, so the bound never falls as the budget grows."""

    high_point_share = 0.1
    """The first cell's model takes over from there. It is no weaker, and often easier."""

    def __init__(self, form: Form, settings: Settings) -> None:
        super().__init__(form, settings)
        self._stages: Stages | None = None
        self._guided: list[Stage] = []
        self._refuted: list[Outcome] = []
        self._widths_tried: set[int] = set()
        if settings.solver == "highs":  # the high point is the first cell's model
            self.high_point_engine = "highspy"
            self.enumeration = enumeration_of(form)

    def flow(self, budget: int | None, deadline: Deadline, report: Report = ignore) -> Bound:
        if budget is None:
            return super().flow(budget, deadline)

        def report_stage() -> None:
            report(self.so_far(budget, deadline))

        complete = self._search(budget, self.flow_solver.before_its_turn(deadline), report_stage)
        best = self._best(budget)
        if best is None:
            return self.so_far(budget, deadline)
        network = best.network_for(budget, deadline)
        minimal = _reduced(network)
        solved = self.solve_flow(minimal, deadline, known=best.outcome)
        if solved.outcome is not best.outcome:
            best = self._corrected(best, Stage(budget, solved.outcome, network))
        result = self.flow_result(network, minimal.widths, solved, deadline)
        return _as_of(result, best, budget, complete)

    def so_far(self, budget: int | None, deadline: Deadline) -> Bound:
        if budget is None or (best := self._best(budget)) is None:
            return super().so_far(budget, deadline)
        widths, unsolved = _reduced(best.network).widths, Solved(best.outcome, "time_limit")
        result = self.flow_result(best.network, widths, unsolved, deadline)
        return _as_of(result, best, budget, complete=False)

    def network_within(self, budget: int, deadline: Deadline) -> tuple[Network, bool]:
        complete = self._search(budget, deadline, ignore)
        best = self._best(budget)
        if best is None:
            raise OutOfTime
        late = best.outcome.status == "time_limit" or not (complete or best.is_optimum)
        return best.network_for(budget, deadline), late

    def optimal_from(self, deadline: Deadline) -> int | None:
        least = self._least_optimal_budget()
        if least is not None and self.settings.merge == "best" and self.enumeration is not None:
            # These cost little here, and the answer should not hang on the budgets asked for.
            for width in _narrower_widths(least):
                self._try_guided(width, deadline)
        return self._least_optimal_budget()

    def _least_optimal_budget(self) -> int | None:
        stages = self._all_stages()
        optimum = min((s.outcome.bound for s in stages if s.is_optimum), default=math.inf)
        if not math.isfinite(optimum):
            return None
        return min(s.budget for s in stages if s.outcome.bound >= optimum)

    def next_rise(self, budget: int) -> int | None:
        best = self._best(budget)
        bound = -math.inf if best is None else best.outcome.bound
        return min((s.budget for s in self._all_stages() if s.outcome.bound > bound), default=None)

    def _search(self, budget: int, deadline: Deadline, report: Callable[[], None]) -> bool:
        """Find the stages that the budget pays for. Says whether the time was enough."""
        try:
            return self._take_turns(budget, deadline, report)
        except OutOfTime:
            return False

    def _take_turns(self, budget: int, deadline: Deadline, report: Callable[[], None]) -> bool:
        # First the cases in which guided merging may settle the problem at once.
        combined = self.settings.merge == "best"
        has_exact = any(s.network.exact and s.budget <= budget for s in self._guided)
        order = self.settings.order
        if combined and not has_exact and nothing_merges(self.form, budget, order, deadline):
            self._try_guided(budget, deadline.part(_GUIDED_AFTER))
        is_wide = combined and budget > _EVERY_WIDTH_UP_TO
        if is_wide and self.enumeration is not None and not self._is_settled(budget):
            # Its bound costs nothing here, and if that is the optimum, much splitting is spared.
            self._try_guided(budget, deadline.part(_GUIDED_AFTER))
        if self._is_settled(budget):
            return True
        stages = self._started(deadline)
        if not combined:
            stages.grow(budget, deadline, deadline, report)
            return stages.is_complete(budget)

        # The two take turns, so that each has had one when a time limit comes.
        stages.grow(budget, deadline, deadline.part(_SPLITTING_FIRST), report)
        if stages.can_grow(budget):
            self._try_guided(budget, deadline.part(_GUIDED_BETWEEN))
            if not self._is_settled(budget):
                stages.grow(budget, deadline, deadline, report)
        if self._is_settled(budget):
            return True
        self._try_guided(budget, deadline.part(_GUIDED_AFTER))
        spare = deadline.part(_NARROWER_SHARE, _NARROWER_SECONDS)
        for width in _narrower_widths(budget):
            self._try_guided(width, spare)
        return stages.is_complete(budget) and budget in self._widths_tried

    def _started(self, deadline: Deadline) -> Stages:
        if self._stages is None:
            settings, max_min = self.settings, None
            high_point = self.high_point_outcome(deadline.part(self.high_point_share))
            if settings.strengthen != "none":
                max_min = CellMaxMin(self.max_min, settings.rounds)
            deadline.check()
            refinement = Refinement(
                self.form, high_point, self.known, max_min, self.enumeration, deadline
            )
            self._stages = Stages(refinement, settings.order, merging=settings.merge == "best")
        return self._stages

    def _try_guided(self, width: int, deadline: Deadline) -> None:
        """Its flow model is solved only if no known point shows that it cannot be the best."""
        if width in self._widths_tried or deadline.passed:
            return
        best = self._best(width)
        to_beat = -math.inf if best is None else best.outcome.bound
        try:
            network, late = self.built_network(width, deadline, to_beat)
            if not network.exact and self._cannot_beat(network, to_beat):
                finished = not late
            else:
                minimal = reduced(network)
                outcome = self.known_optimum(minimal) or self.solve_flow(minimal, deadline).outcome
                finished = not late and outcome.status != "time_limit"
                self._guided.append(self._stage_of(width, network, outcome, deadline))
        except OutOfTime:
            return
        if finished:
            self._widths_tried.add(width)

    def _cannot_beat(self, network: Network, bound: float) -> bool:
        if self.enumeration is not None:
            return self.enumeration.flow_optimum(network).bound <= bound
        return self.known.cheapest_allowed(network, bound) is not None

    def _stage_of(
        self, width: int, network: Network, outcome: Outcome, deadline: Deadline
    ) -> Stage:
        """An exact network settles the problem, and so does an infeasible relaxation."""
        if outcome.status != "time_limit" and (network.exact or outcome.status == "infeasible"):
            return Stage(width, outcome, network, is_optimum=True)
        with contextlib.suppress(OutOfTime):
            if outcome.status == "optimal" and (found := self._solution_at(outcome, deadline)):
                return Stage(width, found, network, is_optimum=True)
        return Stage(width, outcome, network)

    def _solution_at(self, outcome: Outcome, deadline: Deadline) -> Outcome | None:
        """A bilevel-feasible solution that costs what this relaxed one does, if one is at hand."""
        if objection(follower_of(self.form), outcome, deadline) is None:
            return outcome
        if self.enumeration is not None and (point := self.enumeration.solution) is not None:
            reached = self.form.cost @ point <= outcome.bound
            return Outcome("optimal", outcome.bound, [point]) if reached else None
        if self._stages is None:
            return None
        point = self._stages.refinement.incumbent.meeting(outcome.bound, deadline)
        return None if point is None else Outcome("optimal", outcome.bound, [point])

    def _is_settled(self, budget: int) -> bool:
        best = self._best(budget)
        return best is not None and best.is_optimum

    def _all_stages(self) -> list[Stage]:
        stages = self._guided + (self._stages.found if self._stages else [])
        return [s for s in stages if not any(s.outcome is wrong for wrong in self._refuted)]

    def _best(self, budget: int) -> Stage | None:
        def merit(stage: Stage) -> tuple[float, bool, bool, bool, bool]:
            """The bound decides. Each later entry breaks the ties of those before it."""
            solved, plain = stage.outcome.status != "time_limit", stage.cells is None
            return stage.outcome.bound, stage.is_optimum, solved, stage.network.exact, plain

        # Of equal stages, the last of splitting says most about φ.
        stages = [stage for stage in reversed(self._all_stages()) if stage.budget <= budget]
        return max(stages, key=merit, default=None)

    def _corrected(self, stage: Stage, by_flow_model: Stage) -> Stage:
        """Later budgets should know what the flow model found. If it refutes the stage, no
        other stage above it is believed either."""
        bound = by_flow_model.outcome.bound
        if bound < stage.outcome.bound:
            self._refuted += [s.outcome for s in self._all_stages() if s.outcome.bound > bound]
        self._guided.append(by_flow_model)
        return by_flow_model


class SplitLpRelaxations(Relaxations):
    """The best LP bound of the networks that the integer model chooses, and of guided's."""

    def __init__(self, form: Form, settings: Settings) -> None:
        super().__init__(form, settings)
        self._chooser = SplitRelaxations(form, replace(settings, lp=False))
        self._found: list[Bound] = []

    def flow(self, budget: int | None, deadline: Deadline, report: Report = ignore) -> Bound:
        if budget is None:
            return super().flow(budget, deadline)
        try:
            network, late = self._chooser.network_within(budget, deadline.part(_CHOOSING_SHARE))
            new = [self.bound_from(network, deadline)]
        except OutOfTime:
            new, late = [], True
        if self.settings.merge == "best" or not new:
            new.append(super().flow(budget, deadline))
        self._found += [replace(result, budget=budget) for result in new]
        best = max((r for r in self._found if (r.budget or 0) <= budget), key=self.merit)
        late |= any(result.status == "time_limit" for result in new)
        status = "time_limit" if late and best.status == "optimal" else best.status
        return replace(best, budget=budget, status=status, seconds=deadline.elapsed)


def _reduced(network: Network) -> Network:
    return network if network.from_cells else reduced(network)


def _as_of(result: Bound, stage: Stage, budget: int, complete: bool) -> Bound:
    """With what the search knows: that it is the optimum, or that more time could raise it."""
    if result.status == "optimal" and stage.is_optimum:
        result = replace(result, is_optimum=True)
    elif not complete and not stage.is_optimum:
        result = replace(result, status="time_limit")
    return replace(result, budget=budget)


def _narrower_widths(budget: int) -> list[int]:
    """The widest first, since its solution is the likeliest to rule out the others."""
    powers = [2**k for k in range(budget.bit_length())]
    widths = {*range(1, _EVERY_WIDTH_UP_TO + 1), *powers}
    return sorted((width for width in widths if width < budget), reverse=True)
