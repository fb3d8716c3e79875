"""A way to a better network: guided merging, at the budget and at narrower widths."""

from __future__ import annotations

import contextlib
from collections.abc import Callable

from ..bounds.objections import objection
from ..bounds.relaxations import Relaxations
from ..bounds.splitting.stages import Stage
from ..follower.follower import follower_of
from ..network.algorithm1_reduction import reduced
from ..network.algorithm2_merging import nothing_merges
from ..network.network import Network
from ..processes.clock import Deadline, OutOfTime
from ..solvers import Outcome
from .turns import Way

_EVERY_WIDTH_UP_TO = 16
"""Guided merging can dip, so it is tried at narrower widths too. Above this, at powers of two."""
_SHORT_CUT_SHARE = 0.5
"""Of the time left."""


class Merging(Way):
    """`to_beat` gives the best bound that any way has within a width."""

    def __init__(self, relaxations: Relaxations, to_beat: Callable[[int], float]) -> None:
        self.relaxations, self.source, self._to_beat = relaxations, relaxations.source, to_beat
        self.has_long_steps = relaxations.settings.strengthens
        self._found: list[Stage] = []
        self._tried: set[int] = set()
        self._must_merge_at = 0
        """The widest budget that is known to be too narrow for the exact network."""
        self._short_cuts: set[int] = set()

    @property
    def found(self) -> list[Stage]:
        return sorted(self._found, key=lambda stage: -stage.budget)

    def has_step(self, budget: int) -> bool:
        return bool(self._untried(budget))

    def step(self, budget: int, deadline: Deadline) -> None:
        self._try(self._untried(budget)[0], deadline)

    def take_short_cut(self, budget: int, deadline: Deadline, is_settled: bool) -> None:
        """Go first where that may settle the problem at once, and so spare much splitting. An exact
        network is worth having even if the problem is settled, since it tells all of φ."""
        has_exact = any(stage.network.exact and stage.budget <= budget for stage in self._found)
        if budget in self._tried or has_exact:
            return
        is_free = self.source.are_free and budget > _EVERY_WIDTH_UP_TO and not is_settled
        with contextlib.suppress(OutOfTime):
            if is_free or self._is_exact_at(budget, deadline):
                self._short_cuts.add(budget)
                self._try(budget, deadline.part(_SHORT_CUT_SHARE))

    def was_short_cut(self, stage: Stage) -> bool:
        return stage.budget in self._short_cuts and any(stage is own for own in self._found)

    def _is_exact_at(self, budget: int, deadline: Deadline) -> bool:
        form, order = self.relaxations.form, self.relaxations.settings.order
        if budget > self._must_merge_at and not nothing_merges(form, budget, order, deadline):
            self._must_merge_at = budget
        return budget > self._must_merge_at

    def _untried(self, budget: int) -> list[int]:
        """The widest first, since its solution is the likeliest to rule out the others."""
        powers = [2**k for k in range(budget.bit_length())]
        widths = {*range(1, _EVERY_WIDTH_UP_TO + 1), *powers, budget} - self._tried
        return sorted((width for width in widths if 0 < width <= budget), reverse=True)

    def _try(self, width: int, deadline: Deadline) -> None:
        """Its flow model is solved only if nothing shows that it cannot be the best."""
        relaxations, to_beat = self.relaxations, self._to_beat(width)
        network, late = relaxations.built_network(width, deadline, to_beat)
        if network.exact or not self.source.cannot_beat(network, to_beat):
            minimal = reduced(network)
            outcome = relaxations.known_optimum(minimal)
            outcome = outcome or relaxations.solve_flow(minimal, deadline).outcome
            late = late or outcome.status == "time_limit"
            self._found.append(self._stage_of(width, network, outcome, deadline))
        if late:
            raise OutOfTime
        self._tried.add(width)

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
        form, point = self.relaxations.form, self.source.solution
        if objection(follower_of(form), outcome, deadline) is None:
            return outcome
        if point is not None and form.cost @ point <= outcome.bound:
            return Outcome("optimal", outcome.bound, [point])
        return None
