"""Converts the arguments of the library's `run_study` to the instances and methods of a plan."""

from __future__ import annotations

import itertools
import os
import uuid
import warnings
from collections.abc import Container, Iterable, Iterator, Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any

from ..bounds import settings
from ..errors import MOST_QUOTED, InputError, choose
from ..formats.files import read
from ..problem.problem import Problem
from . import titles
from .digests import digest_of
from .plan import METHODS, Instance, file_instance, instance_files, instance_of

_OPTIONS = dict.fromkeys(["method", *(field.name for field in fields(settings.Settings))])
"""The options of `bound` that a user's method may set. The study sets the budget and time limit."""


def as_list(given: Any) -> list[Any]:
    """Return a collection's items as a list. A string, dictionary or single value becomes one
    item.
    """
    is_collection = isinstance(given, Iterable) and not isinstance(given, str | Mapping)
    return list(given) if is_collection else [given]


def numbered(name: str) -> Iterator[str]:
    """Yield the name, and then "name (2)", "name (3)" and so on."""
    yield name
    yield from (f"{name} ({number})" for number in itertools.count(2))


def _unused(name: str, taken: Container[str]) -> str:
    return next(each for each in numbered(name) if each not in taken)


def instances_of(problems: Any, output: Path | None = None) -> list[Instance]:
    """Return an `Instance` for each problem given to a study. Repeated names get a number."""
    found: dict[str, Instance] = {}
    for instance in _instances(problems, output):
        name = _unused(instance.name, found)
        found[name] = instance.renamed(name)
    if not found:
        raise InputError("The study has no problems.")
    return list(found.values())


def _instances(problems: Any, output: Path | None) -> Iterator[Instance]:
    for item in as_list(problems):
        if isinstance(item, Mapping):
            yield from (instance_of(str(name), _problem(each)) for name, each in item.items())
        elif isinstance(item, str | os.PathLike) and os.path.isdir(item):
            yield from map(file_instance, instance_files(Path(item), but=output))
        else:
            problem = _problem(item)
            yield instance_of(problem.name if item is problem else Path(item).name, problem)


def _problem(item: Any) -> Problem:
    if isinstance(item, str | os.PathLike):
        return read(item)
    if not isinstance(item, Problem):
        given = repr(item)[:MOST_QUOTED]
        raise InputError(f"{given} is not a Problem, a sample's name or a path.")
    return item


def methods_of(methods: Any) -> dict[str, dict[str, Any]]:
    """Return the options of each method given to a study, by the method's name.

    A built-in method keeps its name from `METHODS`.
    """
    found: dict[str, dict[str, Any]] = {}
    for item in as_list(methods):
        if isinstance(item, str):
            found[item] = choose(METHODS, item, "method")
        elif isinstance(item, Mapping):
            if not item.keys().isdisjoint(_OPTIONS):
                example = '{"my method": {"merge": "paper", "order": "natural"}}'
                raise InputError(f"A set of options needs a name, as in {example}.")
            for name, method in item.items():
                _add_own(found, str(name), method)
        else:
            label = settings.Settings(merge=item).label if callable(item) else repr(item)
            _add_own(found, _unused(label, found), item)
    if not found:
        raise InputError("The study has no methods.")
    return found


def _add_own(found: dict[str, dict[str, Any]], name: str, method: Any) -> None:
    options = {"merge": method} if callable(method) else method
    if not isinstance(options, Mapping):
        raise InputError(
            f"The method {name[:MOST_QUOTED]} must be a merge function, or a dictionary of options "
            "for `bound`. To use a built-in method, put only its name in the list."
        )
    if name in found or name in METHODS or name in titles.METHODS.values():
        advice = 'Give your method a different name, as in {"my rule": function}.'
        raise InputError(f"The name {name!r} belongs to another method. {advice}")
    for option in options:
        choose(_OPTIONS, option, "option")
    choose(settings.METHODS, options.get("method", "flow"), "method")
    checked = settings.Settings(**{key: options[key] for key in options if key != "method"})
    found[name] = {**options, "order": checked.order}


def name_in_a_file(name: str, options: Mapping[str, Any]) -> str:
    """Return the name for a user's method in a results file: `name` and a hash of its `options`.

    The hash changes when the options or their functions do, so that results of an earlier version
    are not reused.
    """
    digest = digest_of(sorted(options.items()))
    if digest is None:
        warnings.warn(
            f"The runs of the method {name} cannot be resumed. Its function uses an object, such "
            "as an open file, that cannot be compared with an earlier version.",
            stacklevel=2,
        )
    return titles.tagged(name, digest or uuid.uuid4().hex)
