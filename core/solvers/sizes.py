"""Which models are small enough for exact arithmetic, and which points need it at any size."""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_array, vstack

from ..arithmetic.arrays import Floats
from ..arithmetic.intervals import row_extremes
from .conditioning import WIDEST_SPAN
from .model import LinearModel

_TINY_INTEGERS, _SMALL_INTEGERS = 12, 30
"""A proof has no cuts, so its tree can double with each integer."""
_SMALL_CONTINUOUS, _SMALL_NONZEROS = 20, 20_000
"""Each continuous variable costs a pivot in fractions, and each pivot goes through the matrix."""
_SPARE_PIVOTS = 5
"""For an engine's vertex that is not quite the optimal one."""
_EXACT_LP_WORK = 300_000
"""Pivots times non-zeros: about a fifth of a second in fractions."""
_LARGE_VALUE = 1e3
"""An engine's error in a smaller continuous value is below its absolute tolerance."""


def is_tiny(model: LinearModel) -> bool:
    """A proof nearly always finishes, and often before an engine would."""
    return _has_at_most(model, _TINY_INTEGERS)


def is_small(model: LinearModel) -> bool:
    """A proof is worth a short try."""
    return _has_at_most(model, _SMALL_INTEGERS)


def _has_at_most(model: LinearModel, integers: int) -> bool:
    """Arcs and flags do not count, since they follow from the problem's own variables."""
    free, integer = (model.lower < model.upper)[: model.own], model.integer[: model.own]
    few = (free & integer).sum() <= integers and (free & ~integer).sum() <= _SMALL_CONTINUOUS
    return bool(few and model.rows().matrix.nnz <= _SMALL_NONZEROS)


def exact_lp_is_affordable(model: LinearModel, vertex: Floats) -> bool:
    """From the engine's vertex, it takes one pivot for each variable between its bounds."""
    pivots = int(((model.lower < vertex) & (vertex < model.upper)).sum())
    return is_small(model) or (pivots + _SPARE_PIVOTS) * model.rows().matrix.nnz <= _EXACT_LP_WORK


def has_a_dominant_term(model: LinearModel, point: Floats) -> bool:
    """Return whether a large continuous value dwarfs another term of some row or of the cost.

    The last digits of that value could then hide a wrong value of the other variable.
    """
    values = np.maximum(np.abs(point[: model.own]), 1)
    is_large = ~model.integer[: model.own] & (values > _LARGE_VALUE)
    if not is_large.any():
        return False
    sums = vstack([model.rows().matrix, csr_array(model.cost[None])], format="csr")[:, : model.own]
    terms = np.abs(sums.data) * values[sums.indices]
    largest = row_extremes(sums, terms * is_large[sums.indices]).most
    return bool((largest > WIDEST_SPAN * row_extremes(sums, terms).least).any())
