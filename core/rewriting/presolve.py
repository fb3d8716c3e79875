"""Presolve, which removes redundant constraints and variables that hide a problem's structure."""

from __future__ import annotations

import logging
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from gmpy2 import mpq

from ..arithmetic import tolerances
from ..arithmetic.arrays import Bools, Floats, Ints, no_minus_zero
from ..errors import InputError
from ..problem.chain import Chain
from ..problem.form import PROBLEMS_KEPT, Form
from ..problem.scaling import scale_to_integers
from .presolve_steps import Presolver, Removed

logger = logging.getLogger(__name__)
_ROUNDS = 5
"""The largest number of presolve rounds. One reduction may make another possible, but the first
rounds remove the most.
"""


@dataclass(frozen=True, eq=False)
class Presolve:
    """Converts a vector of all variables to one of the presolved problem, and back.

    `kept` lists the columns that remain, and `lower`, `upper` and `integer` describe the variables
    before presolve. `back` gives a removed variable that appears in no constraint its best value,
    whatever value it had before `forward`.

    Any constant cost of the removed variables becomes the cost of one extra column, which is fixed
    at 1. If that cost were added after solving, it could nearly cancel a sum whose last digits are
    lost.
    """

    lower: Floats
    upper: Floats
    integer: Bools
    kept: Ints
    removed: tuple[Removed, ...] = ()
    fewer_rows: int = 0

    def forward(self, point: Floats) -> Floats:
        return np.append(point, 1)[self.kept]

    def back(self, point: Floats) -> Floats:
        full = np.zeros(len(self.lower) + 1)
        full[self.kept] = point
        for j, constant, terms in reversed(self.removed):
            parts = [constant, *(a * mpq(full[k]) for k, a in terms.items())]
            is_noise = abs(sum(parts)) <= tolerances.INTEGER_SUM * sum(map(abs, parts))
            value = 0.0 if is_noise and not self.integer[j] else float(sum(parts))
            full[j] = np.clip(value, self.lower[j], self.upper[j])
        return no_minus_zero(full[:-1])


@lru_cache(maxsize=PROBLEMS_KEPT)
def presolved(form: Form) -> tuple[Form, Presolve]:
    """Return a smaller problem with the same optimum, and the conversion of solutions to it.

    If presolve cannot simplify the problem safely, `form` itself is returned.
    """
    variables = form.lower, form.upper, form.integer
    untouched = form, Presolve(*variables, np.arange(len(form.cost)))
    work = Presolver(form)
    work.drop_implied_inequalities()
    for _ in range(_ROUNDS):
        before = work.size()
        work.drop_parallel_inequalities()
        work.remove_variables()
        if work.size() == before:
            break
    fewer_rows = int((~work.rows_in_use()).sum())
    if not work.removed and not fewer_rows:
        return untouched
    step = Presolve(*variables, np.concatenate(work.columns()), tuple(work.removed), fewer_rows)
    try:
        smaller = Form(work.problem(), form.origin, Chain(*form.chain.steps, step))
    except InputError:  # a variable has become unbounded, or a number is too large
        return untouched
    if (_rounded_parts(smaller) > _rounded_parts(form)).any():
        return untouched
    logger.info("Presolve removes constraints: %d; variables: %d.", fewer_rows, len(work.removed))
    return smaller, step


def _rounded_parts(form: Form) -> Ints:
    """Return how much of the form is inexact because of rounding, as four numbers.

    The first two count the follower's and the leader's relaxed constraints. The last two are 1 if
    the leader's or the follower's objective could not be scaled exactly.
    """
    costs = scale_to_integers(np.append(form.counted.c, form.problem.p))
    rows = form.rows.loose.sum(), form.leader_rows.loose.sum()
    return np.array([*rows, not costs.typed, not form.value_typed], np.int64)
