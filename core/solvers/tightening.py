"""Reduce each big-M coefficient to the size that the variable bounds require.

The model keeps exactly the same solutions. For example, take y ≤ 10⁹ x with y ≤ 40. A solver
accepts x = 10⁻⁷ as the integer 0, and y can then take any value. The constraint y ≤ 40 x means the
same for integer x, and does not have this weakness.
"""

from __future__ import annotations

import math

import numpy as np
from gmpy2 import mpq

from ..arithmetic.arrays import Floats
from ..arithmetic.intervals import row_extremes
from ..arithmetic.rational import as_rational, ceiling
from ..processes.hard_limit import check_timeout
from .model import ExactRow, LinearModel

_BIG = 1e4
"""A coefficient may be a big-M if it exceeds this many times the smallest one in its constraint."""


def tightened(model: LinearModel) -> LinearModel:
    """Return a model with the same solutions and smaller big-M coefficients, where possible."""
    matrix, lower, upper = model.rows()
    least, largest = row_extremes(matrix, np.abs(matrix.data))
    one_sided = np.isinf(lower) != np.isinf(upper)
    suspects = np.flatnonzero(one_sided & (largest > _BIG * least)).tolist()
    if not suspects or not model.integer.any():
        return model
    low, high = model.implied_bounds()
    result = model.copy()
    result.lower = np.where(model.integer, low, model.lower)
    result.upper = np.where(model.integer, high, model.upper)
    changed = {}
    for i, row in zip(suspects, model.exact_rows(suspects), strict=True):
        check_timeout()
        if math.isinf(row.upper):
            changed[i] = _tightened_row(row, model, low, high)
        else:
            changed[i] = _negated(_tightened_row(_negated(row), model, low, high))
    result.replace_rows(changed)
    return result


def _negated(row: ExactRow) -> ExactRow:
    return ExactRow({j: -a for j, a in row.terms.items()}, -row.upper, -row.lower)


def _tightened_row(row: ExactRow, model: LinearModel, low: Floats, high: Floats) -> ExactRow:
    """Return a ≥ constraint with its oversized coefficients on integer variables reduced.

    A coefficient only needs to be so large that one unit of its variable satisfies the constraint,
    whatever values the other variables take between `low` and `high`.
    """
    weakest = {j: float(low[j] if a > 0 else high[j]) for j, a in row.terms.items()}
    if any(map(math.isinf, weakest.values())):
        return row
    shortfall = row.lower - sum(a * as_rational(weakest[j]) for j, a in row.terms.items())
    enough = max(mpq(ceiling(shortfall)), min(map(abs, row.terms.values())))
    terms, side = dict(row.terms), row.lower
    for j, a in row.terms.items():
        if model.integer[j] and abs(a) > enough:
            terms[j] = enough if a > 0 else -enough
            side -= (a - terms[j]) * mpq(weakest[j])
    return ExactRow(terms, side, math.inf)
