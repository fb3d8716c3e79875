"""Detects whether a model comes from Pyomo, python-mip or PuLP, without importing any of them."""

from __future__ import annotations

import importlib
from collections.abc import Mapping
from typing import Any

from ...errors import InputError

_MODEL_CLASSES = {"pyomo": "BlockData", "mip": "Model", "pulp": "LpProblem"}
_TITLES = {"pyomo": "Pyomo", "mip": "python-mip", "pulp": "PuLP"}


def _library_of(model: Any) -> str | None:
    for kind in type(model).__mro__:
        library = kind.__module__.partition(".")[0]
        if _MODEL_CLASSES.get(library) == kind.__name__:
            return library
    return None


def require_library(model: Any, library: str) -> None:
    """Raise an error unless the model comes from `library`: "pyomo", "mip" or "pulp"."""
    found = _library_of(model)
    if found != library:
        advice = f" For a model of {_TITLES[found]}, call from_{found}." if found else ""
        given = type(model).__name__
        raise InputError(
            f"from_{library} takes a model of {_TITLES[library]}, not {given}.{advice}"
        )


def library_for(model: Any, call: str) -> str:
    """Return the model's library: "pyomo", "mip" or "pulp".

    Any other object raises an error, which names the function `call` that the user called.
    """
    library = _library_of(model)
    if library is None:
        given = type(model).__name__
        raise InputError(f"{call} takes a model of Pyomo, python-mip or PuLP, not {given}.")
    return library


def write_back(model: Any, values: Mapping[str, float]) -> None:
    library = library_for(model, "write_back")
    importlib.import_module(f".{library}_models", __package__).write_back(model, values)
