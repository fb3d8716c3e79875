"""Models on which an engine may branch for good, since some integers have no bounds."""

from __future__ import annotations

import numpy as np

from ..processes.clock import NEVER
from .model import LinearModel
from .proof import prove
from .radius import radius_of_optima
from .sizes import is_small

_WIDEST_BOX = 1e6
"""A wider one would make the model ill-conditioned."""


def may_never_end(model: LinearModel) -> bool:
    """A large model might too, but there an endless search cannot be told from a long one."""
    if not np.isinf(model.upper - model.lower)[model.integer].any() or not is_small(model):
        return False
    least, most = model.implied_bounds()
    return bool(np.isinf(most - least)[model.integer].any())


def boxed(model: LinearModel) -> LinearModel:
    """With bounds on the integers that keep an optimum, if such are known."""
    radius, result = radius_of_optima(model), model.copy()
    if radius <= _WIDEST_BOX and prove(model.directions(), None, NEVER).bound >= 0:
        result.lower[model.integer] = np.maximum(model.lower[model.integer], -radius)
        result.upper[model.integer] = np.minimum(model.upper[model.integer], radius)
    return result
