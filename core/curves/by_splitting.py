"""Two ways to a better network: splitting with φ at each cell's corner, and with max-min."""

from __future__ import annotations

import math

from ..arithmetic.arrays import Floats
from ..arithmetic.rational import Rational
from ..bounds.max_min import MaxMin
from ..bounds.relaxations import Relaxations
from ..bounds.splitting.cell_max_min import CellMaxMin
from ..bounds.splitting.splitting import Refinement
from ..bounds.splitting.stages import SOLVES_PER_NODE, Stage, Stages
from ..bounds.strengthening import SECONDS_WITHOUT_LIMIT
from ..follower.follower import follower_of
from ..processes.callbacks import never
from ..processes.clock import Deadline
from ..processes.hard_limit import stopped_by
from .turns import Way
from .worst_case import worst_case

_MOST_FAILURES = 4
"""Turns of max-min. If the first so many lower no value, that way gives up."""


class Splitting(Way):
    """Its first step makes the first cell. A strengthening that was asked for costs no budget."""

    may_run_ahead = True

    def __init__(self, relaxations: Relaxations) -> None:
        self.relaxations, self.settings = relaxations, relaxations.settings
        self._stages: Stages | None = None

    @property
    def found(self) -> list[Stage]:
        return self._stages.found if self._stages else []

    @property
    def has_hope(self) -> bool:
        return True

    @property
    def cut_short(self) -> bool:
        """Whether strengthening has used all the time that it gets when there is no limit."""
        max_min = self._stages and self._stages.refinement.max_min
        return bool(max_min and max_min.cut_short)

    def has_step(self, budget: int) -> bool:
        return budget > 0 and (self._stages is None or self._stages.can_grow(budget))

    def step(self, budget: int, deadline: Deadline) -> None:
        """A stop waits for its end, since half a step would leave traces in the later ones."""
        with stopped_by(never):
            if self._stages is None:
                self._stages = self._started(deadline)
            else:
                self._stages.grow(deadline)

    def solution_at(self, bound: Rational, deadline: Deadline) -> Floats | None:
        """A solution of the problem that costs no more than this, if one has turned up."""
        return self._stages.refinement.incumbent.meeting(bound, deadline) if self._stages else None

    def _started(self, deadline: Deadline) -> Stages:
        max_min = None
        if self.settings.strengthens:
            pool = self.relaxations.max_min
            max_min = CellMaxMin(pool, self.settings.rounds, SECONDS_WITHOUT_LIMIT)
        refinement = self._refinement(max_min, deadline)
        return Stages(refinement, self.settings.order, merging=self.settings.merge == "best")

    def _refinement(self, max_min: CellMaxMin | None, deadline: Deadline) -> Refinement:
        relaxations = self.relaxations
        high_point = relaxations.high_point_outcome(deadline.part(relaxations.high_point_share))
        deadline.check()
        return Refinement(relaxations.source, high_point, max_min, deadline)


class SplittingWithMaxMin(Splitting):
    """For where corners stop paying. Each round of max-min costs the budget as much as a solve."""

    @property
    def has_hope(self) -> bool:
        """Until it has tried max-min, and again once that has lowered a value."""
        max_min = self._stages and self._stages.refinement.max_min
        return not max_min or not max_min.rounds_done or max_min.has_lowered

    @property
    def is_midway(self) -> bool:
        """Before its first try, and from a lower value until the network that shows its worth."""
        if self._stages is None or self._stages.network_is_due():
            return True
        refinement = self._stages.refinement
        if refinement.closed or not refinement.max_min or not refinement.max_min.rounds_done:
            return True
        return refinement.relaxed is None and refinement.leaves[0].cell.by_max_min

    def has_step(self, budget: int) -> bool:
        max_min = self._stages and self._stages.refinement.max_min
        if max_min and not max_min.has_lowered and max_min.failed_turns >= _MOST_FAILURES:
            return False
        return super().has_step(budget)

    def _started(self, deadline: Deadline) -> Stages:
        form = self.relaxations.form
        # With a pool and a follower of its own, it does not depend on the other ways' turns.
        pool = MaxMin(follower_of(form).without_memory(), as_published=False)
        refinement = self._refinement(CellMaxMin(pool, self.settings.rounds), deadline)
        worst = worst_case(form, deadline) if refinement.bound < math.inf else None
        if worst is not None:
            refinement.start_from(worst, work=SOLVES_PER_NODE)
        return Stages(refinement, self.settings.order, merging=True, counts_rounds=True)
