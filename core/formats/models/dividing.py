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
from ..remarks import LEADERS_TERM, FileNote, FileWarning, Remark
from ..text import SENSE_WORDS, parse_word
from .typed_numbers import NumberReader

_INFINITE = 1e20
"""The magnitude from which a variable's bound is treated as infinite, as MIP solvers do."""
_NO_LEADER = (
    "The leader has no variable to decide: every variable is a follower's or is fixed. "
    "Check which variables you gave to the follower."
)


def flattened(given: Any, kinds: tuple[type, ...], what: str) -> Iterator[Any]:
    """Yield each object of the types `kinds` from nested lists, dictionaries and arrays.

    Any other object raises an error, which names the argument `what`.
    """
    if isinstance(given, kinds):
        yield given
    elif isinstance(given, Iterable) and not isinstance(given, str | bytes):
        if isinstance(given, np.ndarray):
            given = given.ravel().tolist()
        for item in given.values() if isinstance(given, Mapping) else given:
            yield from flattened(item, kinds, what)
    else:
        raise InputError(
            f"{what} holds {str(given)[:MOST_QUOTED]!r}, which has the wrong type for this "
            "argument."
        )


def variable(
    name: str, is_integer: bool, lower: float | None, upper: float | None, numbers: NumberReader
) -> Variable:
    where = f"the bounds of {name}"
    lower = -math.inf if lower is None or lower <= -_INFINITE else numbers.read(lower, where)
    upper = math.inf if upper is None or upper >= _INFINITE else numbers.read(upper, where)
    if is_integer:
        return Variable(name, "binary" if (lower, upper) == (0, 1) else "integer", lower, upper)
    return Variable(name, "continuous", lower, upper)


def sense_of(given: Any) -> str:
    return parse_word(given, SENSE_WORDS, "follower_sense")


class FollowerShare(NamedTuple):
    """The objective, variables and constraints that the user has assigned to one follower.

    The field `player` starts with only the follower's name and objective. The function `divide`
    adds the variables and constraints to it.
    """

    player: Player
    variables: Sequence[str]
    rows: Sequence[Row | str]
    """The follower's constraints, each as a name or as a `Row`. A `Row` need not be in the
    model.
    """


def by_follower(
    variables: Any, rows: Any, objective: Any, sense: Any
) -> dict[str, tuple[Any, ...]]:
    """Return (variables, constraints, objective, sense) for each follower, by the follower's name.

    If `objective` is a dictionary, its keys name several followers. Otherwise there is one
    follower.
    """
    if not isinstance(objective, Mapping) or hasattr(objective, "constant"):  # PuLP 3's is a dict
        return {"follower": (variables, rows, objective, sense)}
    senses = sense if isinstance(sense, Mapping) else dict.fromkeys(objective, sense)
    for what, given in (("variables", variables), ("rows", rows), ("sense", senses)):
        if not isinstance(given, Mapping) or given.keys() != objective.keys():
            raise InputError(
                f"follower_{what} must be a dictionary with the same keys as follower_objective."
            )
    return {str(k): (variables[k], rows[k], objective[k], senses[k]) for k in objective}


def divide(model: Player, shares: Sequence[FollowerShare]) -> tuple[Player, list[Player]]:
    """Divide the variables and constraints of a model, and return the leader and the followers.

    The leader gets every variable and constraint that `shares` does not assign to a follower.
    """
    known = model.names
    if len(known) < len(model.variables):
        ((twice, _),) = Counter(each.name for each in model.variables).most_common(1)
        raise InputError(f"Several variables of the model are named {twice}; names must differ.")
    leader = Player(model.sense, model.objective, model.constant)
    row_names = {row.name for row in model.rows}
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
                raise InputError(f"follower_rows: the model has no constraint {row}.")
            row_owners[row if isinstance(row, str) else content_of(row)] = player

    for each_variable in model.variables:
        owners.get(each_variable.name, leader).variables.append(each_variable)
    for row in model.rows:
        row_owners.get(row.name, row_owners.get(content_of(row), leader)).rows.append(row)
    for player, _, rows in shares:
        has = {content_of(row) for row in player.rows}
        player.rows += [row for row in rows if isinstance(row, Row) and content_of(row) not in has]
    followers = [share.player for share in shares]
    _number_repeated_names([row for player in (leader, *followers) for row in player.rows])
    return leader, followers


def outdated_copies(model: Player, shares: Sequence[FollowerShare]) -> list[Remark]:
    """Return a warning if a follower's constraint seems to be a changed copy of a leader's.

    Such a constraint is in `shares` but not in the model, and differs from one of the model's only
    in its right-hand side or only in its coefficients. python-mip and PuLP 4 copy a constraint when
    it is added, so a later change affects only one of the two copies.
    """
    given = [row for share in shares for row in share.rows]
    names = {row for row in given if isinstance(row, str)}
    contents = {content_of(row) for row in given if isinstance(row, Row)}
    absent = contents - {content_of(row) for row in model.rows}
    keys = {key for content in absent for key in _similarity_keys(*content)}
    for row in model.rows if keys else ():
        content = content_of(row)
        is_leaders = row.name not in names and content not in contents
        if is_leaders and not keys.isdisjoint(_similarity_keys(*content)):
            message = (
                "follower_rows holds a constraint that is not in the model, but resembles the "
                f"model's constraint {row.name}. The follower gets the constraint that you gave, "
                f"and the leader keeps {row.name}. If they are meant to be the same constraint, "
                f"put the name {row.name!r} in follower_rows instead."
            )
            return [FileWarning(message)]
    return []


def _similarity_keys(terms: frozenset[tuple[Any, float]], relation: str, side: float) -> list[Any]:
    """Return two lookup keys with which to find constraints that resemble the given one.

    The first key ignores the right-hand side `side`, and the second ignores the coefficients.
    """
    return [(terms, relation), (frozenset(name for name, _ in terms), relation, side)]


def content_of(row: Row) -> tuple[Any, ...]:
    """Return a constraint's nonzero terms, relation and right-hand side, as a dictionary key."""
    return frozenset(item for item in row.terms.items() if item[1]), row.relation, row.rhs


def _number_repeated_names(rows: list[Row]) -> None:
    """Append "(1)", "(2)" and so on to the names of constraints that share a name.

    python-mip accepts several constraints with the same name, which often happens in a loop.
    """
    counts, seen = Counter(row.name for row in rows), Counter[str]()
    for row in rows:
        if row.name is not None and counts[row.name] > 1:
            seen[row.name] += 1
            row.name = f"{row.name} ({seen[row.name]})"


def build_problem(
    leader: Player, followers: Sequence[Player], name: str, remarks: Sequence[Remark]
) -> Problem:
    """Return the `Problem` made of these players, and issue the `remarks` as Python warnings."""
    if not followers:
        raise InputError("There is no follower.")
    leaders = leader.names
    for follower in followers:
        who = "The follower" if len(followers) == 1 else f"The follower {follower.name}"
        named = names_in(follower.objective)
        if not follower.variables:
            raise InputError(f"{who} has no variables. It needs at least one of its own.")
        if named and named <= leaders:
            raise InputError(
                f"{who}'s objective has no variable of the follower: {min(named)} is the leader's."
            )
    problem = assemble(leader, followers, name)
    if not leaders:
        remarks = [*remarks, FileWarning(_NO_LEADER)]
    if any(map(has_leaders_term, followers)):
        remarks = [*remarks, FileNote(LEADERS_TERM)]
    for remark in remarks:
        warnings.warn(remark, stacklevel=3)
    return problem


def require_variables(values: Mapping[str, float], names: Iterable[str]) -> None:
    """Raise an error if `values` has a variable that is not among the model's `names`."""
    if missing := set(values) - set(names):
        raise InputError(
            f"The model has no variable {min(missing)}, so the solution belongs to a different "
            "model."
        )
