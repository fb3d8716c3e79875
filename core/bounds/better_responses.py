"""Check whether the y of a relaxed solution (x, y) is a best response to its x.

If no response to x is better for the follower than y, the relaxed solution is bilevel feasible, and
the bound is the optimum.
"""

from __future__ import annotations

import math

import numpy as np

from ..arithmetic import tolerances
from ..arithmetic.arrays import Floats
from ..arithmetic.rational import MAX_EXACT_INTEGER, Rational, all_integers, exact_dot, rationals
from ..follower.follower import Follower, follower_of
from ..follower.response import Response
from ..problem.form import Form
from ..processes.clock import Deadline
from ..results import Bound
from ..rewriting.separate import parts_of, sum_hides_a_block
from ..solvers import Outcome

RESPONSE_SECONDS = 2.0
"""Seconds for computing a best response that is only needed for an explanation or a picture."""


def is_as_good(form: Form, relaxed: Outcome, limit: Rational) -> bool:
    """Return whether the follower's objective d·y is at most `limit` at the relaxed solution.

    The test uses the solver's tolerance if d·y need not be an integer and no exact point is known.
    """
    used = np.flatnonzero(form.value)
    terms = form.value[used] * relaxed.points[-1][used]
    if form.value_is_integer and all_integers(terms) and np.abs(terms).sum() < MAX_EXACT_INTEGER:
        return bool(float(terms.sum()) <= limit)
    if relaxed.exact_point is not None:
        y = np.array(relaxed.exact_point, object)[used]
    elif form.value_is_integer:
        y = rationals(relaxed.points[-1][used])
    else:
        return bool(terms.sum() <= limit + tolerances.ENGINE_SHARE * np.abs(terms).sum())
    return bool(exact_dot(form.value[used], y) <= limit)


def find_better_response(
    follower: Follower, relaxed: Outcome, deadline: Deadline
) -> Response | None:
    """Return the follower's best response to the x of `relaxed`, if it is better than its y.

    `relaxed` holds the optimal (x, y) of a relaxation. `None` means that this solution is bilevel
    feasible. That conclusion ends the search, so the follower's optimum is confirmed before `None`
    is returned.
    """
    form = follower.form
    state = form.state(relaxed.points[-1])
    response = follower.respond(state, deadline)
    if response is None or is_as_good(form, relaxed, response.limit):
        response = follower.confirmed(state, deadline, response)
    if response is None or is_as_good(form, relaxed, response.limit):
        return None
    return response


def find_better_response_by_block(
    form: Form, relaxed: Outcome, deadline: Deadline
) -> Response | None:
    """Return a response that is better for some follower than the y of `relaxed`, or `None`.

    A block is a group of follower variables that shares no constraint with the others. If rounding
    in the follower's total objective could hide a block with small coefficients, each block is also
    checked separately.
    """
    follower = follower_of(form)
    response = find_better_response(follower, relaxed, deadline)
    if response is not None or not sum_hides_a_block(form):
        return response
    point, exact = relaxed.points[-1], relaxed.exact_point
    for part in parts_of(form):
        own_exact = exact and [exact[j] for j in part.columns.tolist()]
        own = Outcome("optimal", points=[part.forward(point)], exact_point=own_exact)
        if (better := find_better_response(follower_of(part.form), own, deadline)) is not None:
            of_all_blocks = follower.respond(form.state(point), deadline)
            assert of_all_blocks is not None
            improved = np.append(own.points[-1][: part.form.nx], better.y)
            improved = part.back(improved, np.append(point[: form.nx], of_all_blocks.y))
            return of_all_blocks._replace(y=improved[form.nx :], fractions=None)
    return None


def find_better_response_to_bound(point: Bound, deadline: Deadline) -> Response | None:
    """Return a response that is better for the follower than `point.y`, or `None` if none is.

    `point` is a reported bound, and the response is to its leader decision `point.x`.
    """
    assert point.network and point.x is not None and point.y is not None
    form = point.network.form
    values = form.chain.forward(point.x | point.y)
    return find_better_response_by_block(form, Outcome("optimal", points=[values]), deadline)


class Incumbent:
    """The cheapest known pair of an x and a best response that satisfies all constraints.

    If several solutions of a relaxation have the same cost, the incumbent can show that the
    relaxation's bound is the optimum long before further refinement does.
    """

    def __init__(self, follower: Follower, point: Floats | None = None) -> None:
        self.follower, self.form = follower, follower.form
        self._model = self.form.model()
        self._point = point
        self._cost = math.inf if point is None else exact_dot(self.form.cost, point)

    def offer(self, relaxed: Outcome, response: Response) -> None:
        """Make the x of `relaxed` with `response` the incumbent, if feasible and cheaper.

        `response` is the follower's best response to that x. The pair is only stored if the
        leader's objective takes integer values.
        """
        point = np.append(relaxed.points[-1][: self.form.nx], response.y)
        cheaper = self._model.cost_of(point) < self._model.cost_of(self._point)
        if cheaper and self.form.cost_is_integer and not self._model.violated_rows(point):
            self._point, self._cost = point, exact_dot(self.form.cost, point)

    def costing_at_most(self, bound: Rational, deadline: Deadline) -> Floats | None:
        """Return the incumbent if it costs at most `bound` and is confirmed to be bilevel feasible.

        Otherwise return `None`.
        """
        point = self._point
        if point is None or self._cost > bound:
            return None
        if (
            find_better_response(self.follower, Outcome("optimal", points=[point]), deadline)
            is None
        ):
            return point
        self._point = None
        return None
