"""Which models are small enough for exact arithmetic to be used without need."""

from __future__ import annotations

from ..arrays import Floats
from .model import LinearModel

_TINY_INTEGERS, _SMALL_INTEGERS = 12, 30
_SMALL_CONTINUOUS = 20
_SMALL_NONZEROS = 20_000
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
    return bool(few and model.rows()[0].nnz <= _SMALL_NONZEROS)


def exact_lp_is_affordable(model: LinearModel, vertex: Floats) -> bool:
    """From the engine's vertex, it takes one pivot for each variable between its bounds."""
    pivots = int(((model.lower < vertex) & (vertex < model.upper)).sum())
    return is_small(model) or (pivots + 5) * model.rows()[0].nnz <= _EXACT_LP_WORK
