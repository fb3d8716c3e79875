"""Decide which models are small enough for exact arithmetic, and which points need it anyway."""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_array, vstack

from ..arithmetic.arrays import Floats
from ..arithmetic.intervals import row_extremes
from .conditioning import WIDEST_SPAN
from .model import LinearModel

_TINY_INTEGERS, _SMALL_INTEGERS = 12, 30
"""The largest numbers of integer variables in a tiny model and in a small model.

The exact proof uses no cuts, so its search tree can double with each integer variable.
"""
_SMALL_CONTINUOUS, _SMALL_NONZEROS = 20, 20_000
"""The largest numbers of continuous variables and of nonzeros in a small or tiny model.

Each continuous variable costs a pivot in exact arithmetic, and each pivot updates the matrix.
"""
_SPARE_PIVOTS = 5
"""The number of extra pivots to expect, in case the solver's vertex is not exactly optimal."""
_EXACT_LP_WORK = 300_000
"""The limit on pivots times nonzeros for an exact LP solve, which is about 0.2 seconds of work."""
_LARGE_VALUE = 1e3
"""The size above which the rounding error in a continuous value may exceed the solver's
tolerance.
"""


def is_tiny(model: LinearModel) -> bool:
    """Return whether the model is so small that an exact proof nearly always finishes quickly."""
    return _has_at_most(model, _TINY_INTEGERS)


def is_small(model: LinearModel) -> bool:
    """Return whether the model is small enough that a short attempt at an exact proof is
    worthwhile.
    """
    return _has_at_most(model, _SMALL_INTEGERS)


def _has_at_most(model: LinearModel, integers: int) -> bool:
    """Return whether the model is within the size limits, with at most `integers` integer
    variables.

    Fixed variables do not count. Auxiliary variables do not count either, since the problem's
    original variables determine them.
    """
    free, integer = (model.lower < model.upper)[: model.own], model.integer[: model.own]
    few = (free & integer).sum() <= integers and (free & ~integer).sum() <= _SMALL_CONTINUOUS
    return bool(few and model.rows().matrix.nnz <= _SMALL_NONZEROS)


def exact_lp_is_affordable(model: LinearModel, vertex: Floats) -> bool:
    """Return whether solving the LP in exact arithmetic from the solver's vertex is fast enough.

    That solve takes about one pivot for each variable that lies strictly between its bounds.
    """
    pivots = int(((model.lower < vertex) & (vertex < model.upper)).sum())
    return is_small(model) or (pivots + _SPARE_PIVOTS) * model.rows().matrix.nnz <= _EXACT_LP_WORK


def has_a_dominant_term(model: LinearModel, point: Floats) -> bool:
    """Return whether a large continuous term is far larger than another term of the same sum.

    The sums are the constraints and the objective. Rounding errors in the large term could hide a
    wrong value of the other variable.
    """
    values = np.maximum(np.abs(point[: model.own]), 1)
    is_large = ~model.integer[: model.own] & (values > _LARGE_VALUE)
    if not is_large.any():
        return False
    sums = vstack([model.rows().matrix, csr_array(model.cost[None])], format="csr")[:, : model.own]
    terms = np.abs(sums.data) * values[sums.indices]
    largest = row_extremes(sums, terms * is_large[sums.indices]).most
    return bool((largest > WIDEST_SPAN * row_extremes(sums, terms).least).any())
