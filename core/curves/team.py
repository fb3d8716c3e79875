"""Choose the builders for a problem and its settings, and collect the networks that they find."""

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
"""The rule `best` adds max-min only if the linking variables have more binary digits than this.

With fewer digits, a few splits bring each cell's tightest corner close to the state of some x. The
help text in `bounds/settings.py` states this number.
"""


def splitting_team(form: Form, settings: Settings) -> Team:
    """Return the builders (the methods of making networks) for the rule `split` or `best`.

    The rule `best` uses several builders, since no single builder always gives the best bound.
    """
    models = Models(form, settings, quickest_source(form) if settings.solver == "highs" else None)
    if settings.merge == "split":
        return Team(models, [Splitting(models)])
    builders: list[Builder] = [MergingAtManyWidths(models), Splitting(models)]
    digits = np.log2((form.most - form.least + 1)[form.linking]).sum()
    if settings.strengthen == "auto" and digits > _FEW_DIGITS:
        builders.append(SplittingWithMaxMin(models))
    return Team(models, builders)


class Team:
    """The builders (methods of making networks) for one problem, and the networks they found."""

    def __init__(self, models: Models, builders: Sequence[Builder]) -> None:
        self.models, self.builders = models, builders
        self.splitting = [each for each in builders if isinstance(each, Splitting)]
        self.merging = [each for each in builders if isinstance(each, MergingAtManyWidths)]
        self.added: list[Candidate] = []
        """Candidates that the scheduler itself has found or corrected, rather than a builder."""
        self.refuted: list[Outcome] = []
        """Builders' results that python-mip's solve of a flow model has shown to be wrong."""

    @property
    def uses_max_min(self) -> bool:
        return self.models.settings.strengthens or len(self.splitting) > 1

    def candidates(self, budget: float = math.inf) -> list[Candidate]:
        """Return the networks, with their bounds, that may be reported at a budget.

        Without a budget, return all. Under the rules `split` and `best`, a network may also be
        reported at every larger budget. Any other rule reports the network built for that very
        budget, even if it is weaker. The exception is an exact network, which also serves all
        larger budgets.
        """
        found = [*self.added, *(each for builder in self.builders for each in builder.found)]
        found = [c for c in found if not any(c.outcome is wrong for wrong in self.refuted)]
        if self.models.settings.splits or budget == math.inf:
            return [each for each in found if each.budget <= budget]
        return [c for c in found if c.budget == budget or (c.is_exact and c.budget < budget)]

    def best(self, budget: int) -> Candidate | None:
        return max(reversed(self.candidates(budget)), key=_merit, default=None)

    def is_complete(self, budget: int) -> bool:
        """Return whether the builders have finished all the work that the budget allows."""
        has_work = any(builder.next_step(budget) for builder in self.builders)
        return not has_work and not any(builder.was_cut_short for builder in self.splitting)

    def correct(self, claimed: Candidate, solved: Candidate) -> None:
        """Store `solved`, a flow model's result that differs from the expected result `claimed`.

        If the solved bound is lower than the claimed bound, every candidate with a higher bound
        than the solved one is discarded.
        """
        bound = solved.outcome.bound
        if bound < claimed.outcome.bound:
            logger.warning(
                "A network's flow model gave a weaker bound than expected, so the expected bound "
                "is not used."
            )
            self.refuted += [c.outcome for c in self.candidates() if c.outcome.bound > bound]
        self.added.append(solved)

    def least_optimal_budget(self) -> int | None:
        """Return the smallest budget that is known to give the optimum, or `None`.

        The result is always `None` if no builder uses splitting.
        """
        found = self.candidates()
        optimum = min((c.outcome.exact_bound for c in found if c.is_optimum), default=math.inf)
        if not self.splitting or not math.isfinite(optimum):
            return None
        return min(each.budget for each in found if each.outcome.exact_bound >= optimum)

    def next_rise(self, budget: int) -> int | None:
        """Return the smallest budget that is known to give a better bound than `budget`, or `None`.

        The result is always `None` unless the rule is `split` or `best`.
        """
        best = self.best(budget)
        if best is None or not self.splitting:
            return None
        better = [c.budget for c in self.candidates() if c.outcome.bound > best.outcome.bound]
        return min(better, default=None)

    def least_width(self, best: Candidate) -> int | None:
        """Return the width of the narrowest known network whose bound is as good as that of `best`.

        Return `None` if no builder uses splitting.
        """
        if not self.splitting:
            return None
        as_good = [c for c in self.candidates() if c.outcome.bound >= best.outcome.bound]
        return min(max(each.network.widths) for each in [best, *as_good])


def _merit(candidate: Candidate) -> tuple[Rational, bool, bool, bool, bool, bool]:
    """Return a sort key for candidates: a higher bound is better, and other fields break ties."""
    from_cells = candidate.network.from_cells
    return (
        candidate.outcome.exact_bound,
        candidate.is_optimum,
        candidate.is_finished,
        candidate.is_exact,
        from_cells and not candidate.by_max_min,
        from_cells and candidate.cells is None,
    )
