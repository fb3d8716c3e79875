"""The library's public names. Each is imported on first use, which keeps start-up fast.

`__init__.pyi` lists the same names for type checkers.
"""

from __future__ import annotations

import importlib
import importlib.util
import logging
import sys
from typing import Any

_MODULE_OF = {
    "Bound": "results.bound",
    "InputError": "errors",
    "Network": "network.network",
    "PaperStudy": "study.paper",
    "Problem": "problem.problem",
    "Solution": "results.solution",
    "SolverError": "errors",
    "Study": "study.study",
    "Sweep": "results.sweep",
    "TooLargeError": "errors",
    "Variable": "problem.variables",
    "Variation": "results.variation",
    "WideLayer": "network.merge_functions",
    "approximate_network": "api",
    "bound": "api",
    "check": "api",
    "explorer": "explorers",
    "from_mip": "formats.models.mip_models",
    "from_pulp": "formats.models.pulp_models",
    "from_pyomo": "formats.models.pyomo_models",
    "generate": "study.generators",
    "gridded": "rewriting.gridding",
    "lesson": "lessons.handouts",
    "paper_study": "study.paper",
    "parse": "formats.parse",
    "profile": "rewriting.profile",
    "read": "formats.files",
    "reduced_network": "api",
    "respond": "responses",
    "run_study": "study.study",
    "samples": "formats.files",
    "side_by_side": "explorers",
    "smallest_budget": "api",
    "solve": "exact.solve",
    "state_network": "api",
    "step_through": "explorers",
    "sweep": "api",
    "vary": "variations",
    "worksheet": "lessons.handouts",
    "write": "formats.files",
}

__all__ = list(_MODULE_OF)

# Every import of the package runs this file. Without a handler, Python would print our warnings.
logging.getLogger(__package__).addHandler(logging.NullHandler())


def __getattr__(name: str) -> Any:
    """Import and return the public object called `name`, or a submodule such as `limits`."""
    if name in _MODULE_OF:
        return getattr(importlib.import_module(f".{_MODULE_OF[name]}", __package__), name)
    may_be_a_module = name.isidentifier() and not name.startswith("_")
    if may_be_a_module and importlib.util.find_spec(f".{name}", __package__):
        return importlib.import_module(f".{name}", __package__)
    raise AttributeError(f"module {__package__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*__all__, *vars(sys.modules[str(__package__)])})


if "IPython" in sys.modules:  # In a notebook, problems and results are displayed as pictures.
    from .figures.jupyter.notebook import register

    register()
