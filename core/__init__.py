"""Discrete bilevel optimisation through value networks. The names here are the public API."""

import sys as _sys

from .api import (
    approximate_network,
    bound,
    check,
    reduced_network,
    smallest_budget,
    state_network,
    sweep,
)
from .describe import profile
from .errors import InputError, SolverError, TooLargeError
from .explorers import explorer, side_by_side, step_through
from .files import read, samples, write
from .gridding import gridded
from .network import Network
from .problem import Problem
from .results import Bound, Solution, Sweep
from .search.exact import solve
from .study.generators import generate
from .variables import Variable

__all__ = [
    "Bound",
    "InputError",
    "Network",
    "Problem",
    "Solution",
    "SolverError",
    "Sweep",
    "TooLargeError",
    "Variable",
    "approximate_network",
    "bound",
    "check",
    "explorer",
    "generate",
    "gridded",
    "profile",
    "read",
    "reduced_network",
    "samples",
    "side_by_side",
    "smallest_budget",
    "solve",
    "state_network",
    "step_through",
    "sweep",
    "write",
]

if "IPython" in _sys.modules:
    from .figures.notebook import register as _register

    _register()
