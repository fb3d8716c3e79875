"""What the follower says to the relaxed solution that sets a bound."""

from __future__ import annotations

import numpy as np

from ..bounds.objections import ANSWER_SECONDS, objection_to
from ..problem.problem import Problem
from ..problem.words import chosen, signed
from ..processes.clock import Deadline, OutOfTime
from ..results import Bound, y_by_name
from .networks import View, view_of

_WITHOUT_SOLUTION = {
    "infeasible": "No x and y meet the rows and these values, so the problem has no solution.",
    "unbounded": "This relaxation is unbounded, so it gives no bound.",
}


def verdict(point: Bound) -> str:
    """A few sentences for under a picture in which the path of the bound's x is lit."""
    if point.network is None or point.x is None or point.y is None:
        late = "Time ran out before the solution that sets this bound was found, so no path is lit."
        return _WITHOUT_SOLUTION.get(point.status, late)
    form = point.network.form
    x, y = (np.array(list(values.values()), float) for values in (point.x, point.y))
    opening = (
        f"The lit path is {chosen(point.x, 'x')}. The bound pairs it with {chosen(point.y, 'y')}."
    )
    try:
        answer = None if point.is_optimum else objection_to(point, Deadline(ANSWER_SECONDS))
    except OutOfTime:
        return f"{opening} The follower's own answer to that x was not found in time."
    if answer is None:
        return f"{opening} The follower would answer just so, and the bound is the optimum."
    own_y = y_by_name(form, answer.y)
    return (
        f"{opening} The follower would not answer so: that y gives it "
        f"{signed(form.follower_objective(form.d @ y))}, which the terminal's "
        f"{signed(point.network.value(x))} lets pass, but it can get "
        f"{signed(form.follower_objective(answer.value))} with {chosen(own_y, 'y')}."
    )


def judged_view(problem: Problem, point: Bound) -> tuple[View, str]:
    """The network behind a point of a curve, and the verdict on its solution.

    `problem` is here for the key of the app's job, since a `Bound` does not print its problem.
    """
    assert point.network is not None and point.network.form.problem == problem
    return view_of(point.network, bound=point), verdict(point)
