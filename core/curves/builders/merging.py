"""Builders that merge nodes layer by layer from the root, as the paper's Algorithm 2 does."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Sequence
from dataclasses import replace

from ...bounds.better_responses import find_better_response
from ...bounds.candidate import Candidate
from ...bounds.models import Models
from ...bounds.pipeline import build_network, run_pipeline, solve_network
from ...follower.follower import follower_of
from ...network.algorithm2_merging import nothing_merges
from ...processes.clock import Deadline, OutOfTime
from ...solvers import Outcome
from .builder import Builder, OneStepBuilder, Outlook

_EVERY_WIDTH_UP_TO = 16
"""Guided merging tries every width up to this one, larger powers of two, and the budget."""


class Merging(OneStepBuilder):
    """A builder that makes networks by the paper's method, with the settings' merge rule."""

    def __init__(self, models: Models) -> None:
        super().__init__()
        self.models = models

    def build(self, budget: int | None, deadline: Deadline) -> Candidate:
        return run_pipeline(self.models, budget, deadline)


class MergingAtManyWidths(Builder):
    """A builder that tries the merge rule `guided` at the budget and at narrower widths.

    A narrower merged network sometimes has a better bound than a wider one. Not every narrower
    width is tried. So a call at budget 20 may find a better network than a separate call at budget
    25, although the bound never falls within one sweep.
    """

    def __init__(self, models: Models) -> None:
        self.models, self.source = models, models.source
        self._found: list[Candidate] = []
        self._tried: set[int] = set()
        self._must_merge_at = 0
        """The largest budget that is known to be too small for the exact network."""

    @property
    def found(self) -> Sequence[Candidate]:
        return sorted(self._found, key=lambda candidate: -candidate.budget)

    @property
    def outlook(self) -> Outlook:
        return Outlook(has_long_steps=self.models.settings.strengthens)

    def next_step(self, budget: int) -> int | None:
        """Return the largest width within the budget that is left to try, or `None` if none is.

        The widths to try are the budget itself, the powers of two, and all up to
        `_EVERY_WIDTH_UP_TO`. The widest network goes first, since its result most often makes the
        other solves unnecessary.
        """
        powers = [2**k for k in range(budget.bit_length())]
        widths = {*range(1, _EVERY_WIDTH_UP_TO + 1), *powers, budget} - self._tried
        return max((width for width in widths if 0 < width <= budget), default=None)

    def step(self, budget: int, deadline: Deadline, rivals: Sequence[Candidate]) -> None:
        """Build a network, and solve its flow model unless it clearly cannot beat the `rivals`."""
        models, width = self.models, self.next_step(budget)
        assert width is not None
        bounds = [rival.outcome.bound for rival in rivals if rival.budget <= width]
        to_beat = max(bounds, default=-math.inf)
        network, was_cut_short = build_network(models, width, deadline, to_beat)
        if network.exact or not self.source.cannot_beat(network, to_beat):
            outcome = models.known_optimum(network)
            outcome = outcome or solve_network(models, network, deadline).outcome
            was_cut_short = was_cut_short or outcome.status == "time_limit"
            self._found.append(self._judged(Candidate(width, outcome, network), deadline))
        if was_cut_short:
            raise OutOfTime
        self._tried.add(width)

    def has_shortcut(self, budget: int, deadline: Deadline, is_solved: bool) -> bool:
        """Return whether one merged network at this budget may solve the problem without splitting.

        An exact network is worth building even if the problem `is_solved`, since it shows the
        follower's optimal value for every x.
        """
        has_exact = any(each.is_exact and each.budget <= budget for each in self._found)
        if budget in self._tried or has_exact:
            return False
        if self.source.is_enumerated and budget > _EVERY_WIDTH_UP_TO and not is_solved:
            return True
        form, order = self.models.form, self.models.settings.order
        if budget > self._must_merge_at and not nothing_merges(form, budget, order, deadline):
            self._must_merge_at = budget
        return budget > self._must_merge_at

    def _judged(self, candidate: Candidate, deadline: Deadline) -> Candidate:
        """Return the candidate, with `is_optimum` set if its bound can be shown to be the
        optimum.
        """
        outcome = candidate.outcome
        if outcome.status == "infeasible" or (candidate.is_exact and candidate.is_finished):
            return replace(candidate, is_optimum=True)
        with contextlib.suppress(OutOfTime):
            if outcome.status == "optimal" and (found := self._solution_at(outcome, deadline)):
                return replace(candidate, outcome=found, is_optimum=True)
        return candidate

    def _solution_at(self, outcome: Outcome, deadline: Deadline) -> Outcome | None:
        """Return a bilevel-feasible solution with the cost of this relaxed solution, if one is
        known.
        """
        form, point = self.models.form, self.source.solution
        if find_better_response(follower_of(form), outcome, deadline) is None:
            return outcome
        if point is not None and form.cost @ point <= outcome.bound:
            return Outcome("optimal", outcome.bound, [point])
        return None
