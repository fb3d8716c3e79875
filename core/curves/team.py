"""Choose the builders for a problem and its settings, and keep what they find."""

from __future__ import annotations

import logging
import math
from collections.abc import Sequence

import numpy as np

from ..arithmetic.rational import Rational
from ..bounds.candidate import Candidate
from ..bounds.models import Models
from ..bounds.settings import Settings
from ..bounds.sources import quickest_source
from ..problem.form import Form
from ..solvers import Outcome
from .builders.builder import Builder
from .builders.merging import MergingAtManyWidths
from .builders.splitting import Splitting, SplittingWithMaxMin

logger = logging.getLogger(__name__)
_FEW_DIGITS = 14
"""If x has no more binary digits than this, a few splits bring each corner near a true state."""


def splitting_team(form: Form, settings: Settings) -> Team:
    """Return the builders of `split` or `best`. `best` has several, since none always wins."""
    models = Models(form, settings, quickest_source(form) if settings.solver == "highs" else None)
    if settings.merge == "split":
        return Team(models, [Splitting(models)])
    builders: list[Builder] = [MergingAtManyWidths(models), Splitting(models)]
    digits = np.log2((form.most - form.least + 1)[form.linking]).sum()
    if settings.strengthen == "auto" and digits > _FEW_DIGITS:
        builders.append(SplittingWithMaxMin(models))
    return Team(models, builders)


class Team:
    """The builders of one curve, and the best of their candidates at each budget."""

    def __init__(self, models: Models, builders: Sequence[Builder]) -> None:
        self.models, self.builders = models, builders
        self.splitting = [each for each in builders if isinstance(each, Splitting)]
        self.merging = [each for each in builders if isinstance(each, MergingAtManyWidths)]
        self.added: list[Candidate] = []
        """Candidates that the scheduler has found or corrected."""
        self.refuted: list[Outcome] = []
        """Outcomes that python-mip's solve of a flow model has shown to be wrong."""

    @property
    def uses_max_min(self) -> bool:
        return self.models.settings.strengthens or len(self.splitting) > 1

    def candidates(self, budget: float = math.inf) -> list[Candidate]:
        """Return the candidates that count at a budget. Without a budget, return all.

        Under `split` and `best` a network counts at every larger budget. A merge rule shows its
        own network at each budget, even if that is weaker, until the network is exact.
        """
        found = [*self.added, *(each for builder in self.builders for each in builder.found)]
        found = [c for c in found if not any(c.outcome is wrong for wrong in self.refuted)]
        if self.models.settings.splits or budget == math.inf:
            return [each for each in found if each.budget <= budget]
        return [c for c in found if c.budget == budget or (c.is_exact and c.budget < budget)]

    def best(self, budget: int) -> Candidate | None:
        return max(reversed(self.candidates(budget)), key=_merit, default=None)

    def is_complete(self, budget: int) -> bool:
        """Return whether all the work is done that the budget pays for."""
        has_work = any(builder.next_step(budget) for builder in self.builders)
        return not has_work and not any(builder.was_cut_short for builder in self.splitting)

    def correct(self, claimed: Candidate, solved: Candidate) -> None:
        """Keep what a flow model gave. If it refutes the claim, distrust every higher bound."""
        bound = solved.outcome.bound
        if bound < claimed.outcome.bound:
            logger.warning("A flow model refutes its builder's bound, which is not used.")
            self.refuted += [c.outcome for c in self.candidates() if c.outcome.bound > bound]
        self.added.append(solved)

    def least_optimal_budget(self) -> int | None:
        found = self.candidates()
        optimum = min((c.outcome.exact_bound for c in found if c.is_optimum), default=math.inf)
        if not self.splitting or not math.isfinite(optimum):
            return None
        return min(each.budget for each in found if each.outcome.exact_bound >= optimum)

    def next_rise(self, budget: int) -> int | None:
        """Return the least larger budget that splitting has already shown to be better."""
        best = self.best(budget)
        if best is None or not self.splitting:
            return None
        better = [c.budget for c in self.candidates() if c.outcome.bound > best.outcome.bound]
        return min(better, default=None)

    def least_width(self, best: Candidate) -> int | None:
        """Return the width of the narrowest network that splitting knows to have this bound."""
        if not self.splitting:
            return None
        as_good = [c for c in self.candidates() if c.outcome.bound >= best.outcome.bound]
        return min(max(each.network.widths) for each in [best, *as_good])


def _merit(candidate: Candidate) -> tuple[Rational, bool, bool, bool, bool, bool]:
    """The bound decides. Each later entry breaks the ties of those before it."""
    from_cells = candidate.network.from_cells
    return (
        candidate.outcome.exact_bound,
        candidate.is_optimum,
        candidate.is_finished,
        candidate.is_exact,
        from_cells and not candidate.by_max_min,
        from_cells and candidate.cells is None,
    )
