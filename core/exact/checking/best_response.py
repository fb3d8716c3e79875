"""Solve the follower's problem at a given x, and judge whether a given y is a best response.

The continuous values of y may be slightly off. A tolerance on the objective cannot allow for that:
the last digits of one large value would excuse a wrong choice of any small variable. So each value
may move by its own tolerance only, and a best response must lie within that reach.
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
from ...processes.hard_limit import heed
from ...solvers import LinearModel, Outcome, optimise
from .accuracy import GIVEN, SUMMED, Accuracy

_WRITTEN = Accuracy(tolerances.LP_ZERO, tolerances.NEGLIGIBLE)
"""The accuracy of a solution that is written with all our twelve digits."""


class Optimum(NamedTuple):
    y: Any
    """An array of fractions, or of floats."""
    is_exact: bool
    """Whether y meets all constraints exactly. If not, its last digits are an engine's."""


def optimum_in(outcome: Outcome) -> Optimum | None:
    """Return the optimum of a model over y, or `None` if it has none. Raises `OutOfTime`."""
    if outcome.status == "time_limit":
        raise OutOfTime
    return point_in(outcome) if outcome.status == "optimal" else None


def point_in(outcome: Outcome) -> Optimum:
    """Return the best point of an outcome that has one."""
    if outcome.exact_point is None:
        return Optimum(outcome.point, is_exact=False)
    return Optimum(np.array(outcome.exact_point, object), is_exact=True)


def best_response(
    form: ScaledProblem, point: Floats, deadline: Deadline, first: Response | None
) -> Optimum | None:
    """Solve the follower afresh at the point's x. `first` is an earlier response to that x."""
    if not isinstance(form, Form):
        return optimum_in(optimise(follower_at(form, point), deadline))
    response = follower_of(form).confirmed(form.state(point), deadline, first)
    return None if response is None else Optimum(response.exact_y, response.exact)


def follower_at(form: ScaledProblem, point: Floats, as_stated: bool = False) -> LinearModel:
    """Return the follower's problem at the point's x.

    A continuous x such as 8/9 is known to its last digits only. So in the blocks that such an x
    reaches, a constraint that y meets with equality, as far as those digits can tell, is taken to
    be met exactly so. With `as_stated`, no constraint is changed.
    """
    nx, rows = form.nx, form.rows
    model = LinearModel(form.d, form.lower[nx:], form.upper[nx:], form.integer[nx:])
    x, y = point[:nx], np.clip(point[nx:], model.lower, model.upper)
    sides = rationals(rows.sides) - rationals(exact_product(rows.matrix[:, :nx], x[None])[0])
    activities = rationals(exact_product(form.B, y[None])[0])
    may_change = (abs(form.B) @ feel_continuous_x(form) > 0) | (np.diff(form.B.indptr) == 0)
    may_miss = GIVEN.allowance(rows.matrix, rows.factor, point, form.integer)
    may_pass = _WRITTEN.share * (abs(rows.matrix) @ np.where(form.integer, 0, np.abs(point)))
    for i, (side, activity) in enumerate(zip(sides, activities, strict=True)):
        heed()
        if may_change[i] and not as_stated and -may_miss[i] <= activity - side <= may_pass[i]:
            side = activity
        span = slice(*form.B.indptr[i : i + 2])
        model.add_exact_row(form.B.indices[span], form.B.data[span].tolist(), side)
    return model


def feel_continuous_x(form: ScaledProblem) -> Bools:
    """Return for each y whether a continuous x appears in some constraint of its block."""
    has_such_an_x = abs(form.rows.matrix[:, : form.nx]) @ ~form.integer[: form.nx] > 0
    blocks = components(form.problem)
    return np.isin(blocks, blocks[form.B[has_such_an_x].indices])


def clearly_worse_blocks(form: ScaledProblem, y: Floats, best: Optimum) -> Bools:
    """Return for each block whether y is worse than `best` by more than any last digits explain."""
    blocks = block_values_of(form)
    errors = GIVEN.absolute * blocks.largest + GIVEN.share * blocks.continuous_terms(y)
    return _worse_blocks(form, y, best, SUMMED * errors)


def is_clearly_best(form: ScaledProblem, point: Floats, best: Optimum) -> bool:
    """Return whether the point's y is a best response, as far as that can be told without a model.

    It must meet the follower's constraints to all twelve digits, and be as good as `best` even if
    those digits have helped it.
    """
    blocks, rows, y = block_values_of(form), form.rows, point[form.nx :]
    if not blocks.largest.any():
        return True
    allowances = _WRITTEN.allowance(rows.matrix, rows.factor, point, form.integer)
    is_outside = ((y < form.lower[form.nx :]) | (y > form.upper[form.nx :])).any()
    if is_outside or (rows.matrix @ point < rows.sides - allowances).any():
        return False
    gain = _WRITTEN.absolute * blocks.largest + _WRITTEN.share * blocks.continuous_terms(y)
    return not _worse_blocks(form, y, best, SUMMED * GIVEN.absolute * blocks.least - gain).any()


def worse_blocks_nearby(form: ScaledProblem, nearby: Optimum, best: Optimum) -> Bools:
    """Return for each block whether even the best y within the tolerances is worse than `best`."""
    blocks = block_values_of(form)
    errors = GIVEN.absolute * blocks.least
    if not (nearby.is_exact and best.is_exact):
        errors += tolerances.LP_ROW * blocks.largest + blocks.room(best.y, is_exact=False)
    return _worse_blocks(form, nearby.y, best, SUMMED * errors)


def _worse_blocks(form: ScaledProblem, y: Any, best: Optimum, errors: Floats) -> Bools:
    blocks = block_values_of(form)
    losses = np.asarray(blocks.at(y) - blocks.at(best.y), float)
    return np.asarray(losses > errors + blocks.room(best.y, best.is_exact))
