"""Which models are small enough for exact arithmetic to be used without need."""

from __future__ import annotations

from ..arithmetic.arrays import Floats
from .model import LinearModel

_TINY_INTEGERS, _SMALL_INTEGERS = 12, 30
"""A proof has no cuts, so its tree can double with each integer."""
_SMALL_CONTINUOUS, _SMALL_NONZEROS = 20, 20_000
"""Each continuous variable costs a pivot in fractions, and each pivot goes through the matrix."""
_SPARE_PIVOTS = 5
"""For an engine's vertex that is not quite the optimal one."""
_EXACT_LP_WORK = 300_000
"""Pivots times non-zeros: about a fifth of a second in fractions."""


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
