"""Estimate how large a problem's networks will be, before any network is built."""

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
"""The largest number of sampled x, and the largest total number of entries in these x and their
states. The limits keep the time for a profile under a second.
"""
_PAPER_BUDGETS = {150: 50, 300: 25, 500: 16, 1000: 8}
"""The paper's budgets, each keyed by the largest number of leader variables that it is used for."""
_LEAST_PAPER_BUDGET = 4
"""The paper's budget for problems with more than 1,000 leader variables."""
_WRITTEN_OUT = 9
"""The largest number of digits in a count of states. A longer count is written as a power of
ten.
"""
_COUNT_ERROR, _EXPONENT_ERROR = 1e-5, 1e-9
"""Margins that are subtracted before a count or an exponent is rounded up. A count that is
recovered from its logarithm may be slightly too large.
"""


@dataclass(frozen=True)
class Profile:
    """Statistics of the matrix A that predict the size of a network. See `profile` for the
    fields.
    """

    linking: int
    rows: int
    density: float
    distinct_values: int
    states_log10: float
    """The base-10 logarithm of the estimated number of distinct states A x, feasible or not."""
    suggested_budget: int
    most_states_log10: float
    """The base-10 logarithm of a proven upper bound on the number of distinct states."""
    followers: int = 1
    """The number of independent followers, either named or found as blocks of B. If there are
    several, each may get its own network.
    """
    has_prices: bool = False

    @property
    def states(self) -> str:
        return _power_of_ten(self.states_log10)

    def summary(self) -> str:
        if self.most_states_log10 == 0:
            return "No leader decision changes A x, so there is only one state."
        states = f"There are at most {_power_of_ten(self.most_states_log10)} states"
        if self.states_log10 < self.most_states_log10 - math.log10(2):
            states += f". A sample of x suggests about {self.states}, including infeasible states"
        variables = counted(self.linking, "leader variable")
        sentences = [
            f"The matrix A links {variables} to {counted(self.rows, 'follower constraint')}.",
            f"In A, {self.density:.1%} of the entries are non-zero, and they take "
            f"{counted(self.distinct_values, 'distinct value')}.",
        ]
        if self.has_prices:  # A says nothing about the prices, which are in the state too.
            sentences = [f"The follower's problem contains {variables}."]
        if self.followers > 1:
            sentences.append(f"There are {self.followers:,} followers that share no constraint.")
        return " ".join([*sentences, f"{states}. The suggested budget is {self.suggested_budget}."])


def _power_of_ten(exponent: float) -> str:
    """Format the count 10^`exponent`, rounded up because it is read as an upper bound."""
    if exponent < _WRITTEN_OUT:
        return f"{math.ceil(10**exponent - _COUNT_ERROR):,}"
    return f"10^{math.ceil(exponent - _EXPONENT_ERROR)}"


def profile(problem: Problem) -> Profile:
    """Compute statistics of the matrix A that predict how large a value network will be.

    The number of states is estimated from how often they repeat in a random sample of x. If no
    state repeats, the estimate is a proven upper bound on their number.

    Args:
        problem: A problem whose linking variables are bounded, and are integer or gridded.

    Returns:
        An object with `summary()` and these fields:
        density: The fraction of the entries of A that are not 0.
        distinct_values: The number of different non-zero values in A.
        states_log10: The base-10 logarithm of the estimated number of distinct states A x.
        suggested_budget: The paper's budget for a problem of this size, or the estimated number
            of states if that is smaller.
        followers: The number of independent followers, whether they are named or not.

    Raises:
        InputError: If a leader variable in a follower constraint is continuous or unbounded.

    Example:
        >>> import valuenet.core as vn
        >>> result = vn.profile(vn.read("symmetry"))
        >>> result.distinct_values, result.suggested_budget
        (2, 6)
    """
    form = form_of(problem)
    steps, spans = form.state_matrix[user_rows(form)], (form.most - form.least)[form.linking]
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
    density = problem.A.nnz / max(1, math.prod(problem.A.shape))
    distinct = len(np.unique(problem.A.data))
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
    """Return the paper's limit on the nodes per layer for an instance of this size (§7.2)."""
    for most_variables, budget in _PAPER_BUDGETS.items():
        if leader_variables <= most_variables:
            return budget
    return _LEAST_PAPER_BUDGET
