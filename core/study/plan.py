"""The plan of a study, which has a run for each combination of instance, method and budget."""

from __future__ import annotations

import hashlib
import itertools
import math
import re
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from gmpy2 import mpq

from .. import formats, limits
from ..arithmetic.rational import Rational
from ..bounds.settings import PAPER_ROUNDS
from ..errors import InputError, TooLargeError, choose
from ..formats.files import read
from ..formats.link import from_token, to_token
from ..formats.text import exact, parse_number
from ..network.budgets import check_budget
from ..problem.problem import Problem
from ..problem.words import shown
from ..processes.clock import Deadline
from .generators import as_generated, generate, parameters_with_defaults, recipe
from .rows import KEY_DIGITS, ResultRow

METHODS: dict[str, dict[str, Any]] = {
    "hpr": {"method": "hpr"},
    "dd": {"merge": "paper"},
    "dd-maxmin": {"merge": "paper", "strengthen": "box", "rounds": PAPER_ROUNDS},
    "guided": {"merge": "guided"},
    "guided-maxmin": {"merge": "guided", "strengthen": "paths"},
    "split": {"merge": "split"},
    "best": {"merge": "best"},
    "best-maxmin": {"merge": "best", "strengthen": "paths"},
    "solve": {"method": "auto", "threads": 1},
    "solve-paper": {"method": "paper", "threads": 1},
}
"""The arguments for each built-in method of a study, by the method's name.

They are passed to `solve` for the methods in `SOLVERS`, and to `bound` for all others.
"""
SOLVERS = ("solve", "solve-paper")
_MODEL_ENDINGS = (".bilevel", ".json", ".csv", ".xlsx", ".mps", ".lp", ".zip")
_OPENING_BYTES = 2**16
"""The number of bytes at the start of a CSV file that are searched for a problem's header."""
_PART = re.compile(r"([^\s,]+)(?:\s+step\s+([^\s,]+))?")
"""A regular expression for one number or range in a list of values, with its optional step."""


class Instance(NamedTuple):
    """One problem of a study.

    Attributes:
        name: The name that the results show.
        identity: A text that identifies the exact problem. It is part of `StudyRun.key`, the hash
            by which saved results are recognised.
        source: A text from which the problem can be rebuilt: a random generator's name and
            parameters, or the problem compressed as for a link. It is empty if the problem is
            unreadable or too large for a link.
        parameters: The generator's name ("family") and parameters, if the problem is generated.
        problem: The problem, or the reason why it cannot be read, or `None` if it has not been
            generated yet.
    """

    name: str
    identity: str
    source: str
    parameters: dict[str, Any]
    problem: Problem | str | None
    budget: int | None = None
    """A network budget for this instance only. If it is set, the plan's budgets are not used."""

    def renamed(self, name: str) -> Instance:
        """Return a copy of the instance with another name.

        Results saved under the old name do not count for the copy, because `identity` changes too.
        Do not use this method for a randomly generated instance.
        """
        return self._replace(name=name, identity=name + self.identity.removeprefix(self.name))

    def has_row(self, row: ResultRow) -> bool:
        """Return whether a saved results row is for this problem, not another of the same name."""
        budget = row["budget"] and int(row["budget"])
        return StudyRun(self, row["method"], budget, row["time_limit"] or 0, {}).key == row["key"]


def instance_of(name: str, problem: Problem) -> Instance:
    return Instance(name, f"{name} {problem.fingerprint}", to_token(problem) or "", {}, problem)


def file_instance(path: Path, values: Mapping[str, float] | None = None) -> Instance:
    """Read a problem's file, and return it as an instance of a study.

    If reading fails, the instance holds the error message, and its results get the status
    "refused". `values` replaces named numbers or right-hand sides in the file. These values become
    part of the instance's name, because gaps are measured among the results that have the same
    name.
    """
    values = values or {}
    name = " ".join([path.name, *(f"{key}={exact(value)}" for key, value in values.items())])
    try:
        return instance_of(name, read(path, values=values or None))
    except InputError as error:
        return Instance(name, f"{name} {error}", "", {}, str(error))


class StudyRun(NamedTuple):
    """One run of a study: one method, with one budget and time limit, on one instance.

    The budget is the most nodes that a layer of the value network may have. It is `None` if the
    method takes no budget.
    """

    instance: Instance
    method: str
    budget: int | None
    time_limit: float
    options: Mapping[str, Any]

    @property
    def key(self) -> str:
        """Return the hash that identifies this run in a results file.

        A study that is resumed skips the runs whose hashes are in the file.
        """
        text = f"{self.instance.identity} {self.method} {self.budget} {float(self.time_limit)}"
        return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:KEY_DIGITS]


def parse_grid(words: Iterable[str]) -> dict[str, list[float]]:
    """Return the values of each parameter, from words such as "m=1,10,20" or "seed=0..9"."""
    grid: dict[str, list[float]] = {}
    for word in words:
        name, equals, text = word.partition("=")
        if not equals or name in grid:
            raise InputError(f"{word!r}: give each parameter once, as in m=1,10,20 or seed=0..9.")
        grid[name] = parse_values(text, name)
    return grid


def parse_values(text: str, where: str, most: int = limits.MAX_STUDY_RUNS) -> list[float]:
    """Read numbers and ranges, as in "5,6,7", "-2..2" or "0..1 step 1/4"."""
    values: list[float] = []
    for part, step in _PART.findall(re.sub(r"\s*(\.{2,3})\s*", r"\1", text)):
        if ".." in part:
            values += _parse_range(part, step, where, most)
        elif step:
            raise InputError(f"{where}: the word step must follow a range, as in 0..1 step 0.25.")
        else:
            values.append(parse_number(part, where))
        if len(values) > most:
            raise _too_many_values(where, most)
    if not values:
        raise InputError(f"{where}: no value is given.")
    return [int(value) if value % 1 == 0 else value for value in dict.fromkeys(values)]


def _parse_range(text: str, step_text: str, where: str, most: int) -> list[float]:
    """Return the values of a range such as "0..1", in steps of `step_text` or else of 1.

    The steps are added in exact arithmetic, so that three steps of 0.1 give exactly 0.3.
    """
    first, last = (_fraction(end, where) for end in re.split(r"\.{2,3}", text, maxsplit=1))
    step = _fraction(step_text or "1", where)
    low, high = shown(float(min(first, last))), shown(float(max(first, last)))
    if first > last:
        raise InputError(f"{where}: the range {text} is empty. Write {low}..{high}.")
    if not step_text and (first % 1 or last % 1):
        raise InputError(
            f"{where}: the range {text} counts in steps of 1, so its ends must be integers. "
            f"List the values instead, as in {low},{float(first + last) / 2:g},{high}, or give a "
            f"step, as in {text} step {float(last - first) / 4 or 1:g}."
        )
    if step <= 0:
        raise InputError(f"{where}: the step is {step_text}; it must be greater than 0.")
    count = (last - first) // step + 1
    if count > most:
        raise _too_many_values(where, most)
    return [float(first + k * step) for k in range(count)]


def _fraction(text: str, where: str) -> Rational:
    """Return a number such as "0.1" or "1/3" as an exact rational number."""
    parse_number(text, where)  # It refuses a division by 0.
    top, _, bottom = text.partition("/")
    numerator, denominator = (mpq(repr(parse_number(each, where))) for each in (top, bottom or "1"))
    return numerator / denominator


def _too_many_values(where: str, most: int) -> TooLargeError:
    return TooLargeError(f"{where}: more than {most:,} values are given. The limit is {most:,}.")


def parse_budgets(text: str) -> list[int]:
    budgets: list[Any] = parse_values(text, "Budgets")
    for budget in budgets:
        check_budget(budget)
    return budgets


def from_source(source: str) -> Problem:
    family, *words = source.split(" ")
    if not words:
        return from_token(source)
    parameters: dict[str, Any] = {name: values[0] for name, values in parse_grid(words).items()}
    return generate(family, **parameters)


def instance_files(folder: Path, but: Path | None) -> list[Path]:
    if not folder.is_dir():
        raise InputError(f"{folder}: there is no such folder.")
    paths = [
        path
        for path in sorted(folder.iterdir())
        if path.name.lower().removesuffix(".gz").endswith(_MODEL_ENDINGS)
        and (but is None or path.resolve() != but.resolve())
        and (path.suffix.lower() != ".csv" or _is_instance_table(path))
    ]
    if not paths:
        raise InputError(f"{folder}: the folder holds no instance files.")
    return paths


def _is_instance_table(path: Path) -> bool:
    """Return whether a CSV file has the header row of a problem's table, not of a results table."""
    try:
        with path.open("rb") as stream:
            return formats.kind_of("", stream.read(_OPENING_BYTES)) == "csv"
    except OSError:
        return True  # reading it as an instance then reports the cause


@dataclass(frozen=True)
class Plan:
    """The runs of a study. Iterating yields a `StudyRun` for each instance, method and budget.

    A budget is the most nodes that a network layer may have. A method that takes no budget runs
    once per instance. The instances are those in `given`, those read from `files`, and random
    problems of the kind `family`, one for each combination of the parameter values in `grid`.
    """

    methods: Sequence[str]
    budgets: Sequence[int]
    time_limit: float
    files: Sequence[Path] = ()
    family: str = ""
    grid: Mapping[str, Sequence[float]] = field(default_factory=dict)
    given: Sequence[Instance] = ()
    own: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    """The options of `bound` for each method that the user has defined, by the method's name."""
    values: Mapping[str, float] = field(default_factory=dict)
    """New values, by name, for numbers or right-hand sides in the problems read from `files`."""

    def __post_init__(self) -> None:
        Deadline(self.time_limit)
        for method in self.methods:
            self._options(method)
        for budget in self.budgets:
            check_budget(budget)
        if len(self) > limits.MAX_STUDY_RUNS:
            raise TooLargeError(
                f"The study has {len(self):,} runs, but the limit is {limits.MAX_STUDY_RUNS:,}."
            )
        if self.family:
            parameters_with_defaults(self.family, {})
            for name, values in self.grid.items():
                for value in values:
                    parameters_with_defaults(self.family, {name: value})

    def _options(self, method: str) -> Mapping[str, Any]:
        return self.own[method] if method in self.own else choose(METHODS, method, "method")

    def _settings(self, budgets: Sequence[int]) -> Iterator[tuple[str, int | None]]:
        for method in dict.fromkeys(self.methods):
            has_budget = self._options(method).get("method", "flow") == "flow"
            for budget in dict.fromkeys(budgets) if has_budget else [None]:
                yield method, budget

    def __len__(self) -> int:
        generated = math.prod(map(len, self.grid.values())) if self.family else 0
        instances = len(self.files) + len(self.given) + generated
        return min(instances * len([*self._settings(self.budgets)]), sys.maxsize)

    def _instances(self) -> Iterator[Instance]:
        yield from self.given
        yield from (file_instance(path, self.values) for path in self.files)
        for point in itertools.product(*self.grid.values()) if self.family else ():
            values = parameters_with_defaults(self.family, dict(zip(self.grid, point, strict=True)))
            identity = recipe(self.family, values)  # the keys in saved studies depend on this text
            values = as_generated(values)
            name = recipe(self.family, values)
            yield Instance(name, identity, name, {"family": self.family, **values}, None)

    def __iter__(self) -> Iterator[StudyRun]:
        for instance in self._instances():
            budgets = [instance.budget] if instance.budget else self.budgets
            for method, budget in self._settings(budgets):
                yield StudyRun(instance, method, budget, self.time_limit, self._options(method))
