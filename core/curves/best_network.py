"""The rules `split` and `best`, which are not in the paper: the best network within a budget.

`split` chooses among the stages of splitting. `best` also tries guided merging, and on a large
problem splitting with max-min, since none of them wins on every problem. `turns.py` has the loop.
"""

from __future__ import annotations

import contextlib
import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..arithmetic.rational import Rational
from ..bounds.flow_solver import Solved
from ..bounds.relaxations import Relaxations, Report
from ..bounds.settings import Settings
from ..bounds.sources import quickest_source
from ..bounds.splitting.splitting import Refinement
from ..bounds.splitting.stages import Stage, Stages
from ..network.algorithm1_reduction import reduced
from ..network.network import Network
from ..problem.form import Form
from ..processes.callbacks import ignore
from ..processes.clock import Deadline, OutOfTime
from ..results import Bound
from ..solvers import Outcome
from .by_merging import Merging
from .by_splitting import Splitting, SplittingWithMaxMin
from .turns import Way, leader_of, take_turns

_FEW_DIGITS = 14
"""With no more binary digits of x, a few splits bring each corner close to a true state."""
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
        source = quickest_source(form) if settings.solver == "highs" else None
        super().__init__(form, settings, source)
        self._merging = Merging(self, self._bound_within)
        self._splittings = [Splitting(self)]
        self._ways: list[Way] = [*self._splittings]
        if settings.merge == "best":
            if settings.strengthen == "auto" and _has_many_digits(form):
                self._splittings.append(SplittingWithMaxMin(self))
            self._ways = [self._merging, *self._splittings]
        self._first: list[Stage] = []
        """What `glance` found. It stands in until a way has a network."""
        self._amended: list[Stage] = []
        """Stages of which more has become known."""
        self._refuted: list[Outcome] = []

    @property
    def uses_max_min(self) -> bool:
        return self.settings.strengthens or len(self._splittings) > 1

    def glance(self, deadline: Deadline) -> None:
        """One terminal for all x, with the bound of its LP."""
        if not self.source.are_free and not self._all_stages():
            with contextlib.suppress(OutOfTime):
                refinement = Refinement(self.source, Outcome("time_limit"), None, deadline)
                stages = Stages(refinement, self.settings.order, merging=False).found
                self._first = [stage for stage in stages if stage.outcome.status == "time_limit"]

    def flow(
        self, budget: int | None, deadline: Deadline, report: Report = ignore, hurry_to: int = 0
    ) -> Bound:
        if budget is None:
            return super().flow(budget, deadline)

        def report_stage() -> None:
            report(self.so_far(budget, deadline))

        self._search(budget, self.flow_solver.before_its_turn(deadline), report_stage, hurry_to)
        best = self._best(budget)
        if best is None:
            return self.so_far(budget, deadline)
        network = best.network_for(budget, deadline)
        minimal = _reduced(network)
        solved = self.solve_flow(minimal, deadline, known=best.outcome)
        if solved.outcome is not best.outcome:
            by_flow_model = Stage(budget, solved.outcome, network, by_max_min=best.by_max_min)
            best = self._corrected(best, by_flow_model)
        result = self.flow_result(network, minimal.widths, solved, deadline)
        return self._as_of(result, best, budget, self._is_complete(budget))

    def so_far(self, budget: int | None, deadline: Deadline) -> Bound:
        if budget is None or (best := self._best(budget)) is None:
            return super().so_far(budget, deadline)
        widths, unsolved = _reduced(best.network).widths, Solved(best.outcome, "time_limit")
        result = self.flow_result(best.network, widths, unsolved, deadline)
        return self._as_of(result, best, budget, complete=False)

    def may_hurry(self, deadline: Deadline) -> bool:
        return deadline.left < math.inf and len(self._ways) > 1 and not self.source.are_free

    def has_news(self, point: Bound) -> bool:
        best = self._best(point.budget or 0)
        return best is not None and self.form.bound(best.outcome) != point.bound

    def refutes(self, point: Bound) -> bool:
        return any(self.form.bound(wrong) == point.bound for wrong in self._refuted)

    def network_within(self, budget: int, deadline: Deadline) -> tuple[Network, bool]:
        self._search(budget, deadline, ignore, hurry_to=0)
        best = self._best(budget)
        if best is None:
            raise OutOfTime
        late = not best.is_optimum and not self._is_complete(budget)
        return best.network_for(budget, deadline), late or best.outcome.status == "time_limit"

    def optimal_from(self, deadline: Deadline) -> int | None:
        least = self._least_optimal_budget()
        if least is not None and self._merging in self._ways and self.source.are_free:
            # These cost little here, and the answer should not hang on the budgets asked for.
            take_turns([self._merging], lambda: least - 1, deadline, ignore)
        return self._least_optimal_budget()

    def next_rise(self, budget: int) -> int | None:
        bound = self._bound_within(budget)
        return min((s.budget for s in self._all_stages() if s.outcome.bound > bound), default=None)

    def _search(
        self, budget: int, deadline: Deadline, report: Callable[[], None], hurry_to: int
    ) -> None:
        """Find the stages that the budget pays for, as far as the time allows."""
        if self._merging in self._ways:
            self._merging.take_short_cut(budget, deadline, self._is_settled(budget))
        last = self._best(budget)

        def after_each_step() -> None:
            nonlocal last
            best = self._best(budget)
            if best is not last and best is not None:
                self._look_for_a_solution(best, deadline)
                last = self._best(budget)
                report()

        take_turns(
            self._ways, lambda: self._goal(budget, deadline), deadline, after_each_step, hurry_to
        )

    def _goal(self, budget: int, deadline: Deadline) -> int:
        """The budget that is still worth working for. Once the optimum is reached, a run that has
        the time lets the other ways get as far, so that it does not matter who came first."""
        optima = [s for s in self._all_stages() if s.is_optimum and s.budget <= budget]
        if not optima:
            return budget
        is_timed = deadline.left < math.inf or self.settings.strengthens
        is_pressed = is_timed and not self.source.are_free
        if is_pressed or any(map(self._merging.was_short_cut, optima)):
            return 0
        return min(stage.budget for stage in optima)

    def _look_for_a_solution(self, stage: Stage, deadline: Deadline) -> None:
        """A solution that one way has met may show that the bound of another is the optimum."""
        if stage.is_optimum or stage.outcome.status != "optimal" or stage.network.from_cells:
            return
        for way in self._splittings:
            with contextlib.suppress(OutOfTime):
                if (point := way.solution_at(stage.outcome.exact_bound, deadline)) is not None:
                    outcome = replace(stage.outcome, points=[point], exact_point=None)
                    self._amended.append(replace(stage, outcome=outcome, is_optimum=True))

    def _is_complete(self, budget: int) -> bool:
        """Whether all the work was done that the budget pays for."""
        has_work = any(way.has_step(budget) for way in self._ways)
        return not has_work and not any(way.cut_short for way in self._splittings)

    def _is_settled(self, budget: int) -> bool:
        best = self._best(budget)
        return best is not None and best.is_optimum

    def _least_optimal_budget(self) -> int | None:
        stages = self._all_stages()
        optimum = min((s.outcome.exact_bound for s in stages if s.is_optimum), default=math.inf)
        if not math.isfinite(optimum):
            return None
        return min(s.budget for s in stages if s.outcome.exact_bound >= optimum)

    def _all_stages(self) -> list[Stage]:
        """Of two that are equally good, the later is preferred: corners to max-min, and those to
        merging. The last stage of splitting says most about φ."""
        stages = [*self._first, *self._amended, *self._merging.found]
        for way in reversed(self._splittings):
            stages += way.found
        return [s for s in stages if not any(s.outcome is wrong for wrong in self._refuted)]

    def _best(self, budget: int) -> Stage | None:
        def merit(stage: Stage) -> tuple[Rational, bool, bool, bool, bool, bool]:
            """The bound decides. Each later entry breaks the ties of those before it."""
            solved, network = stage.outcome.status != "time_limit", stage.network
            by_corners = network.from_cells and not stage.by_max_min
            plain = network.from_cells and stage.cells is None
            bound = stage.outcome.exact_bound
            return bound, stage.is_optimum, solved, network.exact, by_corners, plain

        stages = [stage for stage in reversed(self._all_stages()) if stage.budget <= budget]
        return max(stages, key=merit, default=None)

    def _bound_within(self, budget: int) -> float:
        best = self._best(budget)
        return -math.inf if best is None else best.outcome.bound

    def _corrected(self, stage: Stage, by_flow_model: Stage) -> Stage:
        """Later budgets should know what the flow model found. If it refutes the stage, no
        other stage above it is believed either."""
        bound = by_flow_model.outcome.bound
        if bound < stage.outcome.bound:
            self._refuted += [s.outcome for s in self._all_stages() if s.outcome.bound > bound]
        self._amended.append(by_flow_model)
        return by_flow_model

    def _as_of(self, result: Bound, stage: Stage, budget: int, complete: bool) -> Bound:
        """With what the search knows: that it is the optimum, or that more time could raise it."""
        if result.status == "optimal" and stage.is_optimum:
            result = replace(result, is_optimum=True)
        elif not complete and not stage.is_optimum:
            result = replace(result, status="time_limit")
        as_good = [s for s in self._all_stages() if s.outcome.bound >= stage.outcome.bound]
        return replace(
            result,
            budget=budget,
            max_min=result.max_min or stage.by_max_min,
            was_reached=not leader_of(self._ways).has_step(budget),
            least_width=min(max(each.network.widths) for each in [stage, *as_good]),
        )


class SplitLpRelaxations(Relaxations):
    """The best LP bound of the networks that the integer model chooses, and of guided's."""

    def __init__(self, form: Form, settings: Settings) -> None:
        super().__init__(form, settings)
        self._chooser = SplitRelaxations(form, replace(settings, lp=False))
        self._found: list[Bound] = []

    def flow(
        self, budget: int | None, deadline: Deadline, report: Report = ignore, hurry_to: int = 0
    ) -> Bound:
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


def _has_many_digits(form: Form) -> bool:
    counts = (form.most - form.least + 1)[form.linking]
    return bool(np.log2(counts).sum() > _FEW_DIGITS)
