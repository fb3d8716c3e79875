"""Builders that split cells, which is not in the paper.

A cell's value is either φ at its tightest corner, or the result of max-min strengthening.
"""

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
"""The share of the time limit for the high-point relaxation, when splitting computes one bound.

The share is small because the first cell's model is at least as strong, and often easier to solve.
"""
_MOST_FAILURES = 4
"""Splitting with max-min gives up after this many failed turns, if it has lowered no value."""


def quick_candidates(models: Models, deadline: Deadline) -> list[Candidate]:
    """Return a list of one network, which has one terminal for all x and a quick LP bound.

    The list is empty if that LP already shows that the problem is infeasible.
    """
    refinement = Refinement(models.source, Outcome("time_limit"), None, deadline)
    stages = Stages(refinement, models.settings.order, merging=False)
    return [each for each in stages.found if each.outcome.status == "time_limit"]


class Splitting(Builder):
    """A builder that makes networks by repeatedly dividing the leader decisions into boxes.

    Its first step creates one box for all x. The budget limits the number of solves, but max-min
    strengthening that the user asks for does not count against it.
    """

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
        with stopped_by(never):  # finish the step, since stopping midway would change later steps
            if self._stages is None:
                self._stages = self._started(deadline)
            else:
                self._stages.grow(deadline)

    def solution_at(self, bound: Rational, deadline: Deadline) -> Floats | None:
        """Return a bilevel-feasible solution that costs at most `bound`, if splitting has found
        one.
        """
        return (
            self._stages.refinement.incumbent.costing_at_most(bound, deadline)
            if self._stages
            else None
        )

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
    """A builder that splits cells (boxes of x), and also applies max-min strengthening to them.

    This helps with a large cell, whose tightest corner gives only a weak limit on the follower's
    optimal value. The budget limits the number of solves, and a round of max-min counts as one
    solve.
    """

    @property
    def outlook(self) -> Outlook:
        max_min = self._max_min
        may_improve = not max_min or not max_min.rounds_done or max_min.has_lowered
        return Outlook(may_improve, self._is_midway(), may_run_ahead=True)

    def _is_midway(self) -> bool:
        """Return whether it is too early to judge this builder by its recorded bound.

        That is so if max-min strengthening is untried, if the problem is solved, or if there is
        progress that no recorded network has yet.
        """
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
        # This builder keeps its own known responses, so the other builders cannot affect it.
        pool = MaxMin(follower_of(form).without_memory(), as_published=False)
        refinement = self._refinement(CellMaxMin(pool, self.settings.rounds), deadline)
        worst = worst_case(form, deadline) if refinement.bound < math.inf else None
        if worst is not None:
            refinement.start_from(worst, work=SOLVES_PER_NODE)
        return Stages(refinement, self.settings.order, merging=True, counts_rounds=True)
