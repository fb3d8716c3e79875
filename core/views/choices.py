"""What each of the leader's choices comes to, as in the table of method.md's worked example."""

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
    """In the working form."""

    x: Floats
    answer: Response | None
    """One of the follower's best answers, if it has any."""
    outcome: Outcome
    """The leader's best with this x and a best answer. Its `bound` is +∞ if there is none."""


_INFEASIBLE = Outcome("infeasible", math.inf)


def small_census(form: Form, deadline: Deadline) -> Census:
    census = census_of(form, deadline)
    if census is None:
        raise TooLargeError(
            f"The leader has too many choices to go through. The limit is {MOST_X:,}, and "
            f"{MOST_X_BY_SOLVER} unless the follower is small too and all variables are whole."
        )
    return census


def choices_of(census: Census, deadline: Deadline) -> list[Choice]:
    if not census.form.origin.is_exact:
        raise InputError(
            "A network cannot break this follower's ties against the leader, so it does not tell "
            "what each x costs."
        )
    choices, follower = [], follower_of(census.form)
    for k, (x, state) in enumerate(zip(census.xs, census.states, strict=True)):
        answer, outcome = follower.respond(state, deadline), _INFEASIBLE
        if answer is not None and census.allowed[k]:
            outcome = census.relaxed(k, answer, deadline)
        choices.append(Choice(x, answer, outcome))
    return choices


def beyond_the_ranges(form: Form, most: int) -> list[Choice] | None:
    """List the x that are within their bounds, but outside the ranges that the census covers.

    The follower has no feasible response to these. The result is `None` if they are more than
    `most`, or if the leader's constraints have set a range.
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
