"""A builder for the LP bounds of the rules `split` and `best`."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from ...bounds.candidate import Candidate
from ...bounds.models import Models
from ...bounds.pipeline import run_pipeline, solve_network
from ...network.network import Network
from ...processes.clock import Deadline, OutOfTime
from .builder import OneStepBuilder

_CHOOSING_SHARE = 0.7
"""The share of the time for choosing a network. The rest is for the LP."""


class Relaxing(OneStepBuilder):
    """A builder that solves the flow model's LP relaxation, for the rules `split` and `best`.

    The function `choose` picks the network, by a search with integer models. That network need not
    have the best LP bound, so the rule `best` also tries the merge rule `guided`.
    """

    def __init__(
        self, models: Models, choose: Callable[[int, Deadline], tuple[Network, bool]]
    ) -> None:
        super().__init__()
        self.models, self._choose = models, choose

    def build(self, budget: int | None, deadline: Deadline) -> Candidate:
        assert budget is not None
        found, was_cut_short = [], False
        try:
            network, was_cut_short = self._choose(budget, deadline.part(_CHOOSING_SHARE))
            found.append(solve_network(self.models, network, deadline))
        except OutOfTime:
            was_cut_short = True
        try:
            if self.models.settings.merge == "best" or not found:
                found.append(run_pipeline(self.models, budget, deadline))
        except OutOfTime:
            if not found:
                raise
            was_cut_short = True
        best = max(found, key=lambda each: each.outcome.exact_bound)
        was_cut_short = was_cut_short or not all(each.is_finished for each in found)
        return replace(best, budget=budget, was_cut_short=was_cut_short)
