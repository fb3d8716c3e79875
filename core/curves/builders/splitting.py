"""Builders that split cells: with φ at each cell's corner, and with max-min. Not in the paper."""

from __future__ import annotations

import math
from collections.abc import Sequence

from ...arithmetic.arrays import Floats
from ...arithmetic.rational import Rational
from ...bounds.candidate import Candidate
from ...bounds.max_min import MaxMin
from ...bounds.models import Models
from ...bounds.splitting.cell_max_min import CellMaxMin
from ...bounds.splitting.splitting import Refinement
from ...bounds.splitting.stages import SOLVES_PER_NODE, Stages
from ...bounds.strengthening import SECONDS_WITHOUT_LIMIT
from ...follower.follower import follower_of
from ...processes.callbacks import never
from ...processes.clock import Deadline
from ...processes.hard_limit import stopped_by
from ...solvers import Outcome
from .builder import Builder, Outlook
from .worst_case import worst_case

HIGH_POINT_SHARE = 0.1
"""The share of the time for the high-point relaxation. The first cell's model then takes over,
which is no weaker and often easier."""
_MOST_FAILURES = 4
"""If max-min lowers no value in so many turns, its builder gives up."""


def quick_candidates(models: Models, deadline: Deadline) -> list[Candidate]:
    """Return a network with one terminal for all x, and the bound of its LP."""
    refinement = Refinement(models.source, Outcome("time_limit"), None, deadline)
    stages = Stages(refinement, models.settings.order, merging=False)
    return [each for each in stages.found if each.outcome.status == "time_limit"]


class Splitting(Builder):
    """Its first step makes the first cell. Strengthening that the user asks for costs no budget."""

    def __init__(self, models: Models) -> None:
        self.models, self.settings = models, models.settings
        self._stages: Stages | None = None

    @property
    def found(self) -> Sequence[Candidate]:
        return self._stages.found if self._stages else []

    @property
    def outlook(self) -> Outlook:
        return Outlook(may_improve=True, may_run_ahead=True)

    @property
    def was_cut_short(self) -> bool:
        """Return whether strengthening has used all the time that it gets without a time limit."""
        return bool(self._max_min and self._max_min.cut_short)

    @property
    def _max_min(self) -> CellMaxMin | None:
        return self._stages.refinement.max_min if self._stages else None

    def next_step(self, budget: int) -> int | None:
        needed = self._stages.budget_for_next_step() if self._stages else 1
        return needed if needed is not None and needed <= budget else None

    def step(self, budget: int, deadline: Deadline, rivals: Sequence[Candidate]) -> None:
        with stopped_by(never):  # half a step would change the later steps, so a stop waits
            if self._stages is None:
                self._stages = self._started(deadline)
            else:
                self._stages.grow(deadline)

    def solution_at(self, bound: Rational, deadline: Deadline) -> Floats | None:
        """Return a solution of the problem that costs at most `bound`, if one has turned up."""
        return self._stages.refinement.incumbent.meeting(bound, deadline) if self._stages else None

    def _started(self, deadline: Deadline) -> Stages:
        max_min = None
        if self.settings.strengthens:
            max_min = CellMaxMin(self.models.max_min, self.settings.rounds, SECONDS_WITHOUT_LIMIT)
        refinement = self._refinement(max_min, deadline)
        return Stages(refinement, self.settings.order, merging=self.settings.merge == "best")

    def _refinement(self, max_min: CellMaxMin | None, deadline: Deadline) -> Refinement:
        high_point = self.models.solve_high_point(deadline.part(HIGH_POINT_SHARE), may_retry=False)
        deadline.check()
        return Refinement(self.models.source, high_point, max_min, deadline)


class SplittingWithMaxMin(Splitting):
    """For large cells, whose corners are weak. A round of max-min costs as much as a solve."""

    @property
    def outlook(self) -> Outlook:
        max_min = self._max_min
        may_improve = not max_min or not max_min.rounds_done or max_min.has_lowered
        return Outlook(may_improve, self._is_midway(), may_run_ahead=True)

    def _is_midway(self) -> bool:
        """Return whether max-min is untried, or has lowered a value that no network shows yet."""
        if self._stages is None or self._stages.network_is_due():
            return True
        refinement = self._stages.refinement
        if refinement.closed or not refinement.max_min or not refinement.max_min.rounds_done:
            return True
        return refinement.relaxed is None and refinement.leaves[0].cell.by_max_min

    def next_step(self, budget: int) -> int | None:
        max_min = self._max_min
        if max_min and not max_min.has_lowered and max_min.failed_turns >= _MOST_FAILURES:
            return None
        return super().next_step(budget)

    def _started(self, deadline: Deadline) -> Stages:
        form = self.models.form
        # With responses and a follower of its own, it does not depend on the other builders.
        pool = MaxMin(follower_of(form).without_memory(), as_published=False)
        refinement = self._refinement(CellMaxMin(pool, self.settings.rounds), deadline)
        worst = worst_case(form, deadline) if refinement.bound < math.inf else None
        if worst is not None:
            refinement.start_from(worst, work=SOLVES_PER_NODE)
        return Stages(refinement, self.settings.order, merging=True, counts_rounds=True)
