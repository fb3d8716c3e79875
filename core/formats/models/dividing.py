"""Divide one model of python-mip or PuLP between the leader and the follower."""

from __future__ import annotations

import math
import warnings
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ...errors import MOST_QUOTED, InputError
from ...problem.parts import Player, Row, assemble, has_leaders_term, names_in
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


class Share(NamedTuple):
    """What one follower gets of a model. Its `player` has an objective so far."""

    player: Player
    variables: Sequence[str]
    rows: Sequence[Row | str]
    """By name or by content. They need not be in the model."""


def by_follower(
    variables: Any, rows: Any, objective: Any, sense: Any
) -> dict[str, tuple[Any, ...]]:
    """The four arguments for each follower. If they are several, the objectives come by name."""
    if not isinstance(objective, Mapping) or hasattr(objective, "constant"):  # PuLP 3's is a dict
        return {"follower": (variables, rows, objective, sense)}
    senses = sense if isinstance(sense, Mapping) else dict.fromkeys(objective, sense)
    for what, given in (("variables", variables), ("rows", rows), ("sense", senses)):
        if not isinstance(given, Mapping) or given.keys() != objective.keys():
            raise InputError(
                f"follower_{what} must be a dictionary with follower_objective's keys."
            )
    return {str(k): (variables[k], rows[k], objective[k], senses[k]) for k in objective}


def divide(whole: Player, shares: Sequence[Share], name: str) -> Problem:
    """What no follower gets of the `whole` model is the leader's."""
    known = whole.names
    if len(known) < len(whole.variables):
        ((twice, _),) = Counter(each.name for each in whole.variables).most_common(1)
        raise InputError(f"Several variables of the model are named {twice}; names must differ.")
    leader = Player(whole.sense, whole.objective, whole.constant)
    row_names = {row.name for row in whole.rows}
    owners: dict[str, Player] = {}
    row_owners: dict[Any, Player] = {}  # by name, and by content
    for player, variables, rows in shares:
        for each in variables:
            if each not in known:
                raise InputError(f"follower_variables: the model has no variable {each}.")
            if owners.setdefault(each, player) is not player:
                raise InputError(f"{each} belongs to both {owners[each].name} and {player.name}.")
        for row in rows:
            if isinstance(row, str) and row not in row_names:
                raise InputError(f"follower_rows: the model has no row {row}.")
            row_owners[row if isinstance(row, str) else _content(row)] = player

    for each_variable in whole.variables:
        owners.get(each_variable.name, leader).variables.append(each_variable)
    for row in whole.rows:
        row_owners.get(row.name, row_owners.get(_content(row), leader)).rows.append(row)
    for player, _, rows in shares:
        has = {_content(row) for row in player.rows}
        player.rows += [row for row in rows if isinstance(row, Row) and _content(row) not in has]
    followers = [share.player for share in shares]
    _number_repeated_names([row for player in (leader, *followers) for row in player.rows])
    return finished(leader, followers, name)


def _content(row: Row) -> tuple[Any, ...]:
    return frozenset(item for item in row.terms.items() if item[1]), row.relation, row.side


def _number_repeated_names(rows: list[Row]) -> None:
    """python-mip lets a loop give all its rows one name."""
    counts, seen = Counter(row.name for row in rows), Counter[str]()
    for row in rows:
        if row.name is not None and counts[row.name] > 1:
            seen[row.name] += 1
            row.name = f"{row.name} ({seen[row.name]})"


def finished(leader: Player, followers: Sequence[Player], name: str) -> Problem:
    if not followers:
        raise InputError("There is no follower.")
    for follower in followers:
        who = "The follower" if len(followers) == 1 else f"The follower {follower.name}"
        named = names_in(follower.objective)
        if not follower.variables:
            raise InputError(f"{who} has no variables. It needs at least one of its own.")
        if named and named <= leader.names:
            raise InputError(
                f"{who}'s objective has no variable of the follower: {min(named)} is the leader's."
            )
    problem = assemble(leader, followers, name)
    if any(map(has_leaders_term, followers)):
        warnings.warn(FileNote(LEADERS_TERM), stacklevel=3)
    return problem


def insist_on_all(values: Mapping[str, float], names: Iterable[str]) -> None:
    if missing := set(values) - set(names):
        raise InputError(f"The model has no variable {min(missing)}: this is not its solution.")
