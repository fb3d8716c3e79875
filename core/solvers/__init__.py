"""The one seam to the solvers: a `LinearModel` in, a checked `Outcome` out."""

from __future__ import annotations

import math

import numpy as np

from ..clock import NEVER, Deadline
from . import cpsat, highs, python_mip
from .highs import Watch
from .model import Ladder, LinearModel, Outcome

__all__ = ["Ladder", "LinearModel", "Outcome", "Watch", "optimise"]


def optimise(
    model: LinearModel,
    deadline: Deadline = NEVER,
    engine: str = "highspy",
    watch: Watch | None = None,
) -> Outcome:
    """`engine` is `highspy`, `cpsat`, or one of python-mip's: `highs`, `cbc`, `gurobi`.

    A model that CP-SAT cannot take goes to HiGHS.
    """
    if engine == "cpsat" and watch and cpsat.accepts(model):
        return cpsat.solve(model, deadline, watch)
    if engine in python_mip.NAMES:
        outcome = python_mip.solve(model, deadline, engine)
    else:
        outcome = highs.solve(model, deadline, watch)
    ends = np.where(model.cost > 0, model.lower, model.upper)[model.cost != 0]
    if outcome.status in ("infeasible", "unbounded") and np.isinf(ends).any():
        return _infeasible_or_unbounded(model, deadline)
    return Outcome("infeasible", math.inf) if outcome.status == "unbounded" else outcome


def _infeasible_or_unbounded(model: LinearModel, deadline: Deadline) -> Outcome:
    """Engines mix the two up. A model without an optimum is unbounded if it has any point."""
    any_point = model.copy()
    any_point.cost[:] = 0
    outcome = optimise(any_point, deadline)
    if outcome.status == "infeasible":
        return outcome
    return Outcome("unbounded" if outcome.points else "time_limit", points=outcome.points)
