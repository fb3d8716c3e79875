"""The follower's best response and the leader's objective for every leader decision x.

The worked example in method.md has such a table.
"""

from __future__ import annotations

import itertools
import math
from typing import NamedTuple

import numpy as np

from ..arithmetic.arrays import Floats
from ..errors import InputError, TooLargeError
from ..follower.follower import follower_of
from ..follower.response import Response
from ..problem.form import Form
from ..processes.clock import Deadline
from ..solvers import Outcome
from .census import MOST_X, MOST_X_BY_SOLVER, Census, census_of


class Choice(NamedTuple):
    """One leader decision x, with a best response and the leader's best solution for that x.

    All values refer to the problem's `Form`, which is rescaled and in which both players minimise.
    """

    x: Floats
    response: Response | None
    """One of the follower's best responses, or `None` if it has no feasible response."""
    outcome: Outcome
    """The leader's best solution with this x and a best response. Its `bound` is +∞ if there is no
    such solution.
    """


_INFEASIBLE = Outcome("infeasible", math.inf)


def small_census(form: Form, deadline: Deadline) -> Census:
    """Return the list of every x of the problem. Raise `TooLargeError` if there are too many x."""
    census = census_of(form, deadline)
    if census is None:
        raise TooLargeError(
            f"The leader has too many choices to list. The limit is {MOST_X:,} leader decisions if "
            "the follower's problem is small too and all variables are integer. Otherwise the "
            f"limit is {MOST_X_BY_SOLVER}."
        )
    return census


def choices_of(census: Census, deadline: Deadline) -> list[Choice]:
    if not census.form.origin.is_exact:
        raise InputError(
            "The leader's objective cannot be listed for each x, because a network cannot tell "
            "which best response of this pessimistic follower is worst for the leader."
        )
    choices, follower = [], follower_of(census.form)
    for k, (x, state) in enumerate(zip(census.xs, census.states, strict=True)):
        response, outcome = follower.respond(state, deadline), _INFEASIBLE
        if response is not None and census.is_feasible[k]:
            outcome = census.relaxed(k, response, deadline)
        choices.append(Choice(x, response, outcome))
    return choices


def beyond_the_ranges(form: Form, most: int) -> list[Choice] | None:
    """List the x that are within their declared bounds, but that networks leave out.

    Networks cover only the narrower ranges from `form.least` to `form.most`. The follower has no
    feasible response to any listed x. The result is `None` if there are more than `most` such x, or
    if there are any and the leader's constraints were used to narrow a range.
    """
    linking = form.linking
    lower, upper = form.lower[linking], form.upper[linking]
    count = np.prod(upper - lower + 1) - np.prod((form.most - form.least + 1)[linking])
    if count > (0 if form.bounded_by_leader_rows else most):
        return None
    found = []
    for values in itertools.product(*map(np.arange, lower, upper + 1)):
        x = np.zeros(form.nx)
        x[linking] = values
        if (x[linking] < form.least[linking]).any() or (x[linking] > form.most[linking]).any():
            found.append(Choice(x, None, _INFEASIBLE))
    return found
