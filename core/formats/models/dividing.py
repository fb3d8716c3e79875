"""Divide one model of python-mip or PuLP between the leader and the follower."""

from __future__ import annotations

import math
import warnings
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from ...errors import MOST_QUOTED, InputError
from ...problem.parts import Player, Row, assemble, has_leaders_term
from ...problem.problem import Problem
from ...problem.variables import Variable
from ..remarks import LEADERS_TERM, FileNote
from ..text import SENSE_WORDS, parse_word

_INFINITE = 1e20
"""Solvers write a missing bound as this or more."""


def flattened(given: Any, kinds: tuple[type, ...], what: str) -> Iterator[Any]:
    """The things of these kinds in lists, dictionaries and arrays, however they nest."""
    if isinstance(given, kinds):
        yield given
    elif isinstance(given, Iterable) and not isinstance(given, str | bytes):
        if isinstance(given, np.ndarray):
            given = given.ravel().tolist()
        for item in given.values() if isinstance(given, Mapping) else given:
            yield from flattened(item, kinds, what)
    else:
        raise InputError(f"{what} holds {str(given)[:MOST_QUOTED]!r}, which does not belong there.")


def variable(name: str, is_integer: bool, lower: float | None, upper: float | None) -> Variable:
    lower = -math.inf if lower is None or lower <= -_INFINITE else float(lower)
    upper = math.inf if upper is None or upper >= _INFINITE else float(upper)
    if is_integer:
        return Variable(name, "binary" if (lower, upper) == (0, 1) else "integer", lower, upper)
    return Variable(name, "continuous", lower, upper)


def sense_of(given: Any) -> str:
    return parse_word(given, SENSE_WORDS, "follower_sense")


def divide(
    whole: Player, follower: Player, variables: Sequence[str], rows: Sequence[Row | str], name: str
) -> Problem:
    """`whole` is the model, and `follower` has an objective so far. It gets the `variables` and
    the `rows`, which are by name or by content, and need not be in the model."""
    by_name = {each.name: each for each in whole.variables}
    if len(by_name) < len(whole.variables):
        ((twice, _),) = Counter(each.name for each in whole.variables).most_common(1)
        raise InputError(f"Several variables of the model are named {twice}; names must differ.")
    if strangers := [each for each in variables if each not in by_name]:
        raise InputError(f"follower_variables: the model has no variable {strangers[0]}.")
    own = set(variables)
    follower.variables = [each for each in whole.variables if each.name in own]
    leader = Player(whole.sense, whole.objective, whole.constant)
    leader.variables = [each for each in whole.variables if each.name not in own]

    names = {row for row in rows if isinstance(row, str)}
    if unknown := names - {row.name for row in whole.rows}:
        raise InputError(f"follower_rows: the model has no row {min(unknown)}.")
    stated = {_content(row): row for row in rows if isinstance(row, Row)}
    for row in whole.rows:
        is_followers = row.name in names or _content(row) in stated
        (follower if is_followers else leader).rows.append(row)
    in_model = {_content(row) for row in follower.rows}
    follower.rows += [row for content, row in stated.items() if content not in in_model]
    _number_repeated_names(leader.rows + follower.rows)
    return finished(leader, follower, name)


def _content(row: Row) -> tuple[Any, ...]:
    return frozenset(item for item in row.terms.items() if item[1]), row.relation, row.side


def _number_repeated_names(rows: list[Row]) -> None:
    """python-mip lets a loop give all its rows one name."""
    counts, seen = Counter(row.name for row in rows), Counter[str]()
    for row in rows:
        if row.name is not None and counts[row.name] > 1:
            seen[row.name] += 1
            row.name = f"{row.name} ({seen[row.name]})"


def finished(leader: Player, follower: Player, name: str) -> Problem:
    own = {each.name for each in follower.variables}
    if not own:
        raise InputError("The follower has no variables. It needs at least one of its own.")
    if follower.objective and not own & set(follower.objective):
        raise InputError(
            f"The follower's objective has no variable of the follower: {min(follower.objective)} "
            "is the leader's."
        )
    problem = assemble(leader, [follower], name)
    if has_leaders_term(follower):
        warnings.warn(FileNote(LEADERS_TERM), stacklevel=3)
    return problem


def insist_on_all(values: Mapping[str, float], names: Iterable[str]) -> None:
    if missing := set(values) - set(names):
        raise InputError(f"The model has no variable {min(missing)}: this is not its solution.")
