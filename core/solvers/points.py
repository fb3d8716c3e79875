"""Turn a solver's point, which is feasible only within a tolerance, into an exactly feasible
point.
"""

from __future__ import annotations

import numpy as np

from ..arithmetic.arrays import Floats, no_minus_zero
from ..arithmetic.rational import exact_dot, float_below, rationals
from ..processes.clock import Deadline
from .claims import ask, exceeds
from .model import LinearModel, Outcome
from .proof import prove
from .sizes import exact_lp_is_affordable, has_a_dominant_term

_OPTIMAL_WITHIN = 1e-6
"""The relative gap within which a large model with a non-integer objective counts as solved."""
_EXACT_SHARE, _EXACT_SECONDS = 0.5, 5.0
"""The time for making a large model's point exact: a share of the time, and a maximum in seconds.

This time is only spent if rounding errors in a large value could hide another variable's value.
"""


def with_feasible_point(model: LinearModel, outcome: Outcome, deadline: Deadline) -> Outcome:
    """Return the outcome with its best point replaced by a checked feasible point.

    The status becomes `time_limit` if the checked point costs clearly more than the bound, or if no
    feasible point has the same integer values.
    """
    point = outcome.points[-1]
    found = completed(model, point, deadline)
    cost, status, bound = model.cost_of(found.point), outcome.status, outcome.bound
    size = 1 + float(np.abs(model.cost) @ np.abs(point))
    if status == "optimal" and not exceeds(cost, bound):
        best = found.point if found.exact_point is None else found.exact_point
        fraction = exact_dot(model.cost, best)
        bound = float_below(fraction)
        return Outcome(status, bound, found.points, found.exact_point, fraction=fraction)
    if model.has_integer_objective or cost > bound + _OPTIMAL_WITHIN * size:
        status = "time_limit"
    return Outcome(status, min(bound, cost), found.points, found.exact_point)


def completed(model: LinearModel, point: Floats, deadline: Deadline) -> Outcome:
    """Fix the integer variables to their values in `point`, and optimise the other variables.

    The resulting point is exactly feasible, unless the model has too many continuous variables for
    exact arithmetic.
    """
    rounded = no_minus_zero(np.round(point))
    if model.integer[: model.own].all() and not model.violated_rows(rounded):
        return Outcome("optimal", points=[rounded], exact_point=rationals(rounded).tolist())
    fixed = with_integers_fixed(model, point)
    if exact_lp_is_affordable(fixed, point):
        return prove(fixed, None, deadline)
    if has_a_dominant_term(model, point):
        exact = prove(fixed, None, deadline.part(_EXACT_SHARE, _EXACT_SECONDS))
        if exact.status != "time_limit":
            return exact
    polished = ask(fixed, deadline).point if model.integer.any() else point
    if polished is None:
        return Outcome("infeasible")
    has_continuous = abs(model.rows().matrix) @ ~model.integer > 0
    if not has_continuous[model.violated_rows(polished)].all():
        return Outcome("infeasible")
    return Outcome("optimal", points=[polished])


def with_integers_fixed(model: LinearModel, point: Floats) -> LinearModel:
    """Return the LP in which each integer variable has its rounded value in the point."""
    fixed = model.relaxed()
    rounded = no_minus_zero(np.round(point[model.integer]))
    fixed.lower[model.integer] = fixed.upper[model.integer] = rounded
    return fixed
