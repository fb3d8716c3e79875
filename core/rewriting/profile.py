"""How large a problem's networks will be, told before any is built."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..arithmetic.grouping import classes
from ..problem.problem import Problem
from ..problem.user_states import user_rows
from ..problem.words import counted
from .forms import form_of
from .separate import groups_of

_SAMPLES, _SAMPLED_ENTRIES = 2_000, 2_000_000
"""Of x, and of all their entries and states together. That keeps a profile under a second."""
_PAPER_BUDGETS = {150: 50, 300: 25, 500: 16, 1000: 8}
"""The paper's budget for up to so many leader variables."""
_LEAST_PAPER_BUDGET = 4
"""The paper's budget for more."""
_WRITTEN_OUT = 9
"""A count with more digits is written as a power of ten."""
_COUNT_ERROR, _EXPONENT_ERROR = 1e-5, 1e-9
"""A count that went through a logarithm may come back a hair too large to be rounded up."""


@dataclass(frozen=True)
class Profile:
    """What `profile` returns. Its docstring lists the fields."""

    linking: int
    rows: int
    density: float
    distinct_values: int
    states_log10: float
    """An estimate of the number of distinct A x, feasible or not."""
    suggested_budget: int
    most_states_log10: float
    """A proven limit on that number."""
    followers: int = 1
    """If more than one, named or found as blocks of B, each may get its own network."""
    has_prices: bool = False

    @property
    def states(self) -> str:
        return _power_of_ten(self.states_log10)

    def summary(self) -> str:
        if self.most_states_log10 == 0:
            return "No choice of the leader changes A x, so there is one state only."
        states = f"There are at most {_power_of_ten(self.most_states_log10)} states"
        if self.states_log10 < self.most_states_log10 - math.log10(2):
            states += f"; a sample of x suggests about {self.states}, feasible or not"
        links = f"A links {counted(self.linking, 'leader variable')} to {counted(self.rows, 'row')}"
        values = counted(self.distinct_values, "distinct value")
        sentences = [f"{links}. It is {self.density:.1%} dense, with {values}."]
        if self.has_prices:  # then A has rows that the user did not write
            sentences = [f"The follower feels {counted(self.linking, 'leader variable')}."]
        if self.followers > 1:
            sentences.append(f"There are {self.followers:,} followers that share no row.")
        return " ".join([*sentences, f"{states}. The suggested budget is {self.suggested_budget}."])


def _power_of_ten(exponent: float) -> str:
    """Rounded up, since it is read as a limit."""
    if exponent < _WRITTEN_OUT:
        return f"{math.ceil(10**exponent - _COUNT_ERROR):,}"
    return f"10^{math.ceil(exponent - _EXPONENT_ERROR)}"


def profile(problem: Problem) -> Profile:
    """Measure the matrix A, to tell how hard the problem is for a network.

    States are counted in a sample of x and scaled up by how often they repeat. If none repeats,
    the estimate is a proven limit on their number.

    Args:
        problem: One that a network can hold.

    Returns:
        An object with `summary()` and these fields:
        density: The share of A that is not 0.
        distinct_values: How many different non-zero numbers A has.
        states_log10: The logarithm of an estimate of how many distinct A x there are.
        suggested_budget: The paper's budget for this size, or the number of states if less.
        followers: How many followers y is, named or not.

    Raises:
        InputError: If a leader variable in a follower row is continuous or has no range.
    """
    form = form_of(problem)
    steps, spans = form.steps[user_rows(form)], (form.most - form.least)[form.linking]
    steps = steps[:, form.linking]
    log10 = limit = min(np.log10(1 + spans).sum(), np.log10(1 + abs(steps) @ spans).sum())
    count = min(_SAMPLES, 1 + _SAMPLED_ENTRIES // (1 + sum(steps.shape)))
    x = np.random.default_rng(0).integers(0, spans.astype(np.int64) + 1, (count, len(spans)))
    state_of_sample, _ = classes((steps @ x.T).T)
    seen = np.bincount(state_of_sample)
    if seen.max() > 1:  # Chao's estimator, from the states that were seen once and twice
        once, twice = (seen == 1).sum(), (seen == 2).sum()
        log10 = min(log10, math.log10(len(seen) + once * (once - 1) / (2 * twice + 2)))
    states = math.ceil(10 ** min(log10, _WRITTEN_OUT) - _COUNT_ERROR)
    density = form.problem.A.nnz / max(1, math.prod(problem.A.shape))
    distinct = len(np.unique(form.problem.A.data))
    return Profile(
        linking=len(spans),
        rows=steps.shape[0],
        density=density,
        distinct_values=distinct,
        states_log10=float(log10),
        suggested_budget=min(paper_budget(form.nx), states),
        most_states_log10=float(limit),
        followers=len(groups_of(form)),
        has_prices=bool(problem.products),
    )


def paper_budget(leader_variables: int) -> int:
    """The budget that the paper gives a benchmark instance of this size (§7.2)."""
    for most_variables, budget in _PAPER_BUDGETS.items():
        if leader_variables <= most_variables:
            return budget
    return _LEAST_PAPER_BUDGET
