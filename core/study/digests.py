"""Computes a hash (digest) of a user's method, so that a study can detect that it has changed.

The digest covers a function's code and all that the code refers to: defaults, closures, global
values, and the user's other functions, classes and modules. It leaves out file names and line
numbers, so the same notebook cell has the same digest in a later session. For installed libraries,
only the names are included.
"""

from __future__ import annotations

import dis
import hashlib
import importlib
import io
import pickle
import site
import sys
import sysconfig
from collections.abc import Iterator
from functools import cached_property
from types import CodeType, FunctionType, ModuleType
from typing import Any

_LIBRARY_FOLDERS = (*map(sysconfig.get_path, ("stdlib", "purelib")), site.getusersitepackages())
_OUR_PACKAGE = str(__package__).rpartition(".")[0]
_CLASS_DETAILS = {
    *("__module__", "__dict__", "__weakref__", "__firstlineno__", "__slotnames__"),
    *("_abc_impl", "__dataclass_fields__", "__dataclass_params__"),
    *("__annotate_func__", "__annotations_cache__"),
}
"""Attributes that Python adds to classes. They do not affect behaviour, so digests omit them."""


def digest_of(value: Any) -> str | None:
    """Return a hash of the value, including the user's code that it refers to.

    Return `None` if the value refers to something that cannot be pickled, such as an open file.
    """
    stream = io.BytesIO()
    try:
        _Describer(stream).dump(value)
    except Exception:  # Pickling runs the users' own code, which may raise anything.
        return None
    return hashlib.sha256(stream.getvalue()).hexdigest()


class _Describer(pickle.Pickler):
    """A pickler that writes the content of the user's functions and classes, not only their
    names.
    """

    def __init__(self, stream: io.BytesIO) -> None:
        super().__init__(stream, protocol=4)
        self.fast = True  # Equal values then give equal bytes, whether or not they are one object.
        self._seen: dict[Any, int] = {}

    def persistent_id(self, value: Any) -> Any:
        """Return a substitute to pickle in place of the value, or `None` to pickle it as usual."""
        if isinstance(value, set | frozenset):
            return sorted(value, key=repr)
        if isinstance(value, CodeType):
            shape = value.co_argcount, value.co_varnames, value.co_exceptiontable
            return value.co_code, value.co_consts, value.co_names, shape
        if isinstance(value, ModuleType):
            return value.__name__
        if isinstance(value, staticmethod | classmethod):
            return [value.__func__]
        if isinstance(value, property):
            return [value.fget]
        if isinstance(value, cached_property):
            return [value.func]
        if not isinstance(value, FunctionType | type):
            return [value.__wrapped__] if hasattr(type(value), "cache_info") else None
        if value in self._seen:
            return self._seen[value]
        self._seen[value] = len(self._seen) + 1
        if isinstance(value, FunctionType):
            return _parts_of(value)
        if _is_library(value.__module__):
            return value.__module__, value.__qualname__
        return value.__bases__, {k: v for k, v in vars(value).items() if k not in _CLASS_DETAILS}


def _parts_of(function: FunctionType) -> list[Any]:
    """Return everything that determines what a function does: its code and the values it uses."""
    held = [cell.cell_contents for cell in function.__closure__ or ()]
    if _is_library(function.__globals__.get("__name__")):
        return [function.__module__, function.__qualname__, held]
    codes = list(_with_inner_code(function.__code__))
    names = sorted({name for code in codes for name in code.co_names})
    values = list(held)
    for step in (step for code in codes for step in dis.get_instructions(code)):
        if step.opname == "LOAD_GLOBAL":
            values.append(function.__globals__.get(step.argval))
        elif step.opname == "IMPORT_NAME":
            values.append(importlib.import_module(step.argval))
    for value in values:  # The list grows by what the code takes from the user's own modules.
        if isinstance(value, ModuleType) and not _is_library(value.__name__):
            taken = [vars(value)[name] for name in names if name in vars(value)]
            values += [each for each in taken if not any(each is known for known in values)]
    return [
        function.__code__,
        function.__defaults__,
        function.__kwdefaults__,
        vars(function),
        values,
    ]


def _with_inner_code(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _with_inner_code(constant)


def _is_library(module: str | None) -> bool:
    if module in sys.builtin_module_names or f"{module}.".startswith(f"{_OUR_PACKAGE}."):
        return True
    file = getattr(sys.modules.get(str(module)), "__file__", None)
    return module != "__main__" and str(file).startswith(_LIBRARY_FOLDERS)
