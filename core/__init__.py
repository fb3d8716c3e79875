"""Discrete bilevel optimisation through value networks. The names here are the public API.

Each loads on first use, so a program pays only for what it needs.
"""

import importlib as _importlib
import importlib.util as _util
import sys as _sys
import typing as _typing

_MODULE_OF = {
    "Bound": "results",
    "InputError": "errors",
    "Network": "network",
    "Problem": "problem",
    "Solution": "results",
    "SolverError": "errors",
    "Sweep": "results",
    "TooLargeError": "errors",
    "Variable": "variables",
    "approximate_network": "api",
    "bound": "api",
    "check": "api",
    "explorer": "explorers",
    "generate": "study.generators",
    "gridded": "gridding",
    "profile": "describe",
    "read": "files",
    "reduced_network": "api",
    "samples": "files",
    "side_by_side": "explorers",
    "smallest_budget": "api",
    "solve": "search.exact",
    "state_network": "api",
    "step_through": "explorers",
    "sweep": "api",
    "write": "files",
}

if _typing.TYPE_CHECKING:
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
else:
    __all__ = list(_MODULE_OF)

    def __getattr__(name: str) -> _typing.Any:
        if name in _MODULE_OF:
            return getattr(_importlib.import_module(f".{_MODULE_OF[name]}", __name__), name)
        if name.isidentifier() and name[0] != "_" and _util.find_spec(f".{name}", __name__):
            return _importlib.import_module(f".{name}", __name__)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*__all__, *globals()})


if "IPython" in _sys.modules:
    from .figures.notebook import register as _register

    _register()
