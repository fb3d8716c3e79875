"""A plain problem without what only hides its structure, and the way back."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from gmpy2 import mpq

from ..arithmetic import tolerances
from ..arithmetic.arrays import Floats, Ints, no_minus_zero
from ..arithmetic.rational import float_below
from ..errors import InputError
from ..problem.form import PROBLEMS_KEPT, Form
from ..problem.scaling import to_whole_numbers
from .presolve_steps import Presolver, Removed

_ROUNDS = 5
"""One step may open the way for another. The first rounds gain the most."""


@dataclass(frozen=True, eq=False)
class Presolved:
    """`form` has the solutions of `original`, over the `kept` columns.

    What the removed variables cost is the cost of one more column, which is fixed at 1. Added
    afterwards, it could nearly cancel the rest, whose last digits would be lost by then.
    """

    original: Form
    form: Form
    kept: Ints
    removed: tuple[Removed, ...] = ()
    fewer_rows: int = 0

    def point(self, original_point: Floats) -> Floats:
        return np.append(original_point, 1)[self.kept]

    def original_point(self, point: Floats) -> Floats:
        original = self.original
        full = np.zeros(len(original.cost) + 1)
        full[self.kept] = point
        for j, constant, terms in reversed(self.removed):
            parts = [constant, *(a * mpq(full[k]) for k, a in terms.items())]
            is_noise = abs(sum(parts)) <= tolerances.WHOLE_SUM * sum(map(abs, parts))
            value = 0.0 if is_noise and not original.integer[j] else float(sum(parts))
            full[j] = np.clip(value, original.lower[j], original.upper[j])
        return no_minus_zero(full[:-1])

    def original_bound(self, bound: float) -> float:
        if math.isinf(bound):
            return bound
        return float_below(self.original.leader.cost(self.form.leader.value(bound)))


@lru_cache(maxsize=PROBLEMS_KEPT)
def presolved(form: Form) -> Presolved:
    untouched = Presolved(form, form, np.arange(len(form.cost)))
    work = Presolver(form)
    work.drop_implied_sides()
    for _ in range(_ROUNDS):
        before = work.size()
        work.drop_repeated_sides()
        work.remove_variables()
        if work.size() == before:
            break
    fewer_rows = int((~work.rows_in_use()).sum())
    if not work.removed and not fewer_rows:
        return untouched
    try:
        smaller = Form(work.problem(), form.origin)
    except InputError:  # a variable has lost its range, or a number has passed a limit
        return untouched
    if (_rounded_parts(smaller) > _rounded_parts(form)).any():
        return untouched
    return Presolved(form, smaller, np.concatenate(work.columns()), tuple(work.removed), fewer_rows)


def _rounded_parts(form: Form) -> Ints:
    """How many rows of each player, and which objectives, are not exactly as they were typed."""
    costs = to_whole_numbers(np.append(form.counted.c, form.problem.p))
    rows = form.rows.loose.sum(), form.leader_rows.loose.sum()
    return np.array([*rows, not costs.typed, not form.value_typed], np.int64)
