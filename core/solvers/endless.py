"""Handle models on which a solver may branch for ever, because some integers have no bounds."""

from __future__ import annotations

import numpy as np

from ..processes.clock import NEVER
from .model import LinearModel
from .proof import prove
from .radius import radius_of_optima
from .sizes import is_small

_WIDEST_BOX = 1e6
"""The largest bound to add to an integer variable. More would make the model ill-conditioned."""


def may_never_end(model: LinearModel) -> bool:
    """Return whether the model is small and has an integer variable with an infinite range.

    Large models are excluded, because there an endless search cannot be told apart from a long one.
    """
    if not np.isinf(model.upper - model.lower)[model.integer].any() or not is_small(model):
        return False
    least, most = model.implied_bounds()
    return bool(np.isinf(most - least)[model.integer].any())


def boxed(model: LinearModel) -> LinearModel:
    """Return a copy of the model with bounds on its integer variables that preserve an optimum.

    If no such bounds are known, the copy is unchanged.
    """
    radius, result = radius_of_optima(model), model.copy()
    if radius <= _WIDEST_BOX and prove(model.directions(), None, NEVER).bound >= 0:
        result.lower[model.integer] = np.maximum(model.lower[model.integer], -radius)
        result.upper[model.integer] = np.minimum(model.upper[model.integer], radius)
    return result
