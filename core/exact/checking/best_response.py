"""Solve the follower's problem at a given x, and decide whether a given y is a best response.

The continuous values of y may have small errors. A single tolerance on the objective cannot handle
that, because the tolerance needed for one large value would hide a wrong value of a small variable.
So each value may change by its own tolerance only, and some y within those tolerances must be a
best response.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ...arithmetic import tolerances
from ...arithmetic.arrays import Bools, Floats
from ...arithmetic.rational import exact_product, rationals
from ...follower.block_values import block_values_of
from ...follower.follower import follower_of
from ...follower.response import Response
from ...problem.blocks import components
from ...problem.form import Form
from ...problem.scaled import ScaledProblem
from ...processes.clock import Deadline, OutOfTime
from ...processes.hard_limit import check_timeout
from ...solvers import LinearModel, Outcome, optimise
from .accuracy import GIVEN, SUMMED, Accuracy

_WRITTEN = Accuracy(tolerances.LP_ZERO, tolerances.NEGLIGIBLE)
"""The accuracy of a solution that is written with twelve significant digits, as valuenet does."""


class Optimum(NamedTuple):
    """An optimal solution y of a model that contains only the follower's variables."""

    y: Any
    """The values of the follower's variables, as an array of rational numbers or floats."""
    is_exact: bool
    """True if y satisfies all constraints exactly. Otherwise it has a solver's rounding errors."""


def optimum_in(outcome: Outcome) -> Optimum | None:
    """Return the optimal y of a solved model, or `None` if the model has no optimum.

    Raise `OutOfTime` if the solve stopped at its time limit.
    """
    if outcome.status == "time_limit":
        raise OutOfTime
    return point_in(outcome) if outcome.status == "optimal" else None


def point_in(outcome: Outcome) -> Optimum:
    """Return the best solution that a solver found, in exact arithmetic if available.

    `outcome` must contain a solution.
    """
    if outcome.exact_point is None:
        return Optimum(outcome.point, is_exact=False)
    return Optimum(np.array(outcome.exact_point, object), is_exact=True)


def best_response(
    form: ScaledProblem, point: Floats, deadline: Deadline, first: Response | None
) -> Optimum | None:
    """Solve the follower's problem again at the point's x; return `None` if it has no optimum.

    `first` is a response to that x from an earlier solve, if there is one.
    """
    if not isinstance(form, Form):
        return optimum_in(optimise(follower_at(form, point), deadline))
    response = follower_of(form).confirmed(form.state(point), deadline, first)
    return None if response is None else Optimum(response.exact_y, response.exact)


def follower_at(form: ScaledProblem, point: Floats, as_stated: bool = False) -> LinearModel:
    """Return the follower's problem at the point's x.

    A continuous x such as 8/9 is given only as a rounded number. This affects each block
    (independent part) of the follower's problem in which such an x appears. If the point's y makes
    a constraint of such a block tight up to rounding, the right-hand side is adjusted so that the
    constraint is exactly tight. With `as_stated`, no constraint is adjusted.
    """
    nx, rows = form.nx, form.rows
    model = LinearModel(form.d, form.lower[nx:], form.upper[nx:], form.integer[nx:])
    x, y = point[:nx], np.clip(point[nx:], model.lower, model.upper)
    right_hand_sides = rationals(rows.rhs) - rationals(
        exact_product(rows.matrix[:, :nx], x[None])[0]
    )
    activities = rationals(exact_product(form.B, y[None])[0])
    may_change = (abs(form.B) @ depends_on_continuous_x(form) > 0) | (np.diff(form.B.indptr) == 0)
    may_miss = GIVEN.allowance(rows.matrix, rows.factor, point, form.integer)
    may_pass = _WRITTEN.share * (abs(rows.matrix) @ np.where(form.integer, 0, np.abs(point)))
    for i, (rhs, activity) in enumerate(zip(right_hand_sides, activities, strict=True)):
        check_timeout()
        if may_change[i] and not as_stated and -may_miss[i] <= activity - rhs <= may_pass[i]:
            rhs = activity
        span = slice(*form.B.indptr[i : i + 2])
        model.add_exact_row(form.B.indices[span], form.B.data[span].tolist(), rhs)
    return model


def depends_on_continuous_x(form: ScaledProblem) -> Bools:
    """Return a mask of the follower variables that a continuous leader variable can affect.

    These are the variables of each block (independent part of the follower's problem) that has a
    constraint with a continuous x.
    """
    has_such_an_x = abs(form.rows.matrix[:, : form.nx]) @ ~form.integer[: form.nx] > 0
    blocks = components(form.problem)
    return np.isin(blocks, blocks[form.B[has_such_an_x].indices])


def clearly_worse_blocks(form: ScaledProblem, y: Floats, best: Optimum) -> Bools:
    """Return a mask of the follower's blocks in which y is worse than `best` beyond rounding.

    A block is an independent part of the follower's problem.
    """
    blocks = block_values_of(form)
    errors = GIVEN.absolute * blocks.largest + GIVEN.share * blocks.continuous_terms(y)
    return _worse_blocks(form, y, best, SUMMED * errors)


def is_clearly_best(form: ScaledProblem, point: Floats, best: Optimum) -> bool:
    """Return whether a quick test, which solves no model, shows the point's y to be a best
    response.

    The y must satisfy the follower's constraints to twelve significant digits. It must also be as
    good for the follower as the best response `best`, after subtracting whatever y may have gained
    from being rounded to twelve digits. If the follower's objective has no continuous variable,
    return `True` without a test, because `clearly_worse_blocks` has then already decided.
    """
    blocks, rows, y = block_values_of(form), form.rows, point[form.nx :]
    if not blocks.largest.any():
        return True
    allowances = _WRITTEN.allowance(rows.matrix, rows.factor, point, form.integer)
    is_outside = ((y < form.lower[form.nx :]) | (y > form.upper[form.nx :])).any()
    if is_outside or (rows.matrix @ point < rows.rhs - allowances).any():
        return False
    gain = _WRITTEN.absolute * blocks.largest + _WRITTEN.share * blocks.continuous_terms(y)
    return not _worse_blocks(form, y, best, SUMMED * GIVEN.absolute * blocks.least - gain).any()


def worse_blocks_nearby(form: ScaledProblem, nearby: Optimum, best: Optimum) -> Bools:
    """Return a mask of the blocks in which `nearby` is worse for the follower than `best`.

    A block is an independent part of the follower's problem. `nearby` is the best y within the
    tolerances of the y that is being checked.
    """
    blocks = block_values_of(form)
    errors = GIVEN.absolute * blocks.least
    if not (nearby.is_exact and best.is_exact):
        errors += tolerances.LP_ROW * blocks.largest + blocks.room(best.y, is_exact=False)
    return _worse_blocks(form, nearby.y, best, SUMMED * errors)


def _worse_blocks(form: ScaledProblem, y: Any, best: Optimum, errors: Floats) -> Bools:
    blocks = block_values_of(form)
    losses = np.asarray(blocks.at(y) - blocks.at(best.y), float)
    return np.asarray(losses > errors + blocks.room(best.y, best.is_exact))
