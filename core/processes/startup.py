"""A quicker start for our own processes: the command line and the workers.

On a small problem, imports take longer than the solve. A program that uses the library owns its
process, so none of this is done there.
"""

from __future__ import annotations

import gc
import importlib
import os
import sys
from types import ModuleType
from typing import Any

ONE_THREAD = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}
"""Our arrays are too small to gain from threads, and the other core has its own work."""
_RARELY_USED = ("f2py", "testing", "polynomial", "fft", "ctypeslib")
"""Parts of numpy that load on first use. SciPy touches them all when it is imported."""


class _OnFirstUse(ModuleType):
    """Stands for a module until something in it is asked for."""

    def __getattr__(self, name: str) -> Any:
        return getattr(importlib.import_module(self.__name__), name)


def load_quickly(module: str) -> ModuleType:
    """Import one of our modules. In a process that already has numpy, this is a plain import."""
    if "numpy" in sys.modules:
        return importlib.import_module(module)
    for name, value in ONE_THREAD.items():
        os.environ.setdefault(name, value)
    gc.disable()  # imports make many objects and little garbage
    try:
        numpy = importlib.import_module("numpy")
        for name in _RARELY_USED:
            if name not in vars(numpy):
                setattr(numpy, name, _OnFirstUse(f"numpy.{name}"))
        return importlib.import_module(module)
    finally:
        gc.freeze()
        gc.enable()
