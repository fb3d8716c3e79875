"""Speed up the start of valuenet's own processes, which are the command line and the workers.

On a small problem, imports take longer than the solve. These changes affect the entire process, so
they are not made in a user's program that imports the library.
"""

from __future__ import annotations

import gc
import importlib
import os
import sys
from types import ModuleType
from typing import Any

ONE_THREAD = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}
"""Environment variables that limit numerical libraries to one thread.

Our arrays are too small to gain from threads, and other workers need the other processor cores.
"""
_RARELY_USED = ("f2py", "testing", "polynomial", "fft", "ctypeslib")
"""Submodules of numpy whose import is delayed. Importing SciPy would otherwise load them all."""


class _OnFirstUse(ModuleType):
    """A placeholder for a module, which imports the real module when an attribute is first read."""

    def __getattr__(self, name: str) -> Any:
        return getattr(importlib.import_module(self.__name__), name)


def load_quickly(module: str) -> ModuleType:
    """Import one of our modules, with settings that make the first import of numpy faster.

    If the process has already imported numpy, this is an ordinary import.
    """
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
