"""A problem as people think of it: players, each with an objective, rows and variables by name.

Text and other libraries' models are read into this form, and a statement is written from it.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy.sparse import csr_array

from ..errors import InputError
from .players import PlayerRows, follower_rows, leader_rows, row_arguments
from .problem import Problem
from .variables import Variable

Terms = dict[str, float]
"""The coefficient of each variable, by name."""
LEADERS_LETTER, FOLLOWERS_LETTER = "g", "f"
"""A row without a name gets its player's letter and its number."""


@dataclass
class Row:
    terms: Terms
    relation: str
    side: float
    name: str | None = None


@dataclass
class Player:
    sense: str = "min"
    objective: Terms = field(default_factory=dict)
    constant: float = 0.0
    rows: list[Row] = field(default_factory=list)
    variables: list[Variable] = field(default_factory=list)


def has_leaders_term(follower: Player) -> bool:
    """Whether its objective has a part that it cannot change, and that `assemble` leaves out."""
    own = {variable.name for variable in follower.variables}
    others = [value for name, value in follower.objective.items() if name not in own]
    return any(others) or follower.constant != 0


def assemble(leader: Player, follower: Player, name: str, description: str = "") -> Problem:
    x, y = leader.variables, follower.variables
    columns = {variable.name: j for j, variable in enumerate(x + y)}
    for player in (leader, follower):
        for terms in (player.objective, *(row.terms for row in player.rows)):
            if strangers := [name for name in terms if name not in columns]:
                raise InputError(f"{strangers[0]} is no variable of this model.")
    taken = {row.name for row in leader.rows + follower.rows if row.name is not None}

    def in_matrices(rows: list[Row], letter: str) -> PlayerRows:
        matrix = _matrix([row.terms for row in rows], columns, len(x + y))
        return PlayerRows(
            on_x=matrix[:, : len(x)],
            on_y=matrix[:, len(x) :],
            relations=[row.relation for row in rows],
            sides=[row.side for row in rows],
            names=_row_names(rows, letter, taken),
        )

    return Problem(
        x=x,
        y=y,
        leader_sense=leader.sense,
        c=[leader.objective.get(variable.name, 0.0) for variable in x],
        p=[leader.objective.get(variable.name, 0.0) for variable in y],
        constant=leader.constant,
        follower_sense=follower.sense,
        d=[follower.objective.get(variable.name, 0.0) for variable in y],
        name=name,
        description=description,
        **row_arguments(
            leader=in_matrices(leader.rows, LEADERS_LETTER),
            follower=in_matrices(follower.rows, FOLLOWERS_LETTER),
        ),
    )


def _matrix(rows: Sequence[Terms], columns: Mapping[str, int], width: int) -> csr_array:
    values = np.array([value for terms in rows for value in terms.values()], float)
    places = np.array([columns[name] for terms in rows for name in terms], np.int64)
    starts = np.cumsum([0, *map(len, rows)])
    return csr_array((values, places, starts), shape=(len(rows), width))


def _row_names(rows: Sequence[Row], letter: str, taken: set[str]) -> list[str]:
    names = []
    for number, row in enumerate(rows, 1):
        name = row.name
        if name is None:
            name = f"{letter}{number}"
            while name in taken:
                name += "'"
        names.append(name)
    return names


def take_apart(problem: Problem) -> tuple[Player, Player]:
    """The leader and the follower, from which `assemble` makes the same problem again."""
    names = [variable.name for variable in problem.x + problem.y]
    leader = Player(
        sense=problem.leader_sense,
        objective=_terms(names, np.append(problem.c, problem.p).tolist()),
        constant=problem.constant,
        rows=_rows(leader_rows(problem), names, LEADERS_LETTER),
        variables=list(problem.x),
    )
    follower = Player(
        sense=problem.follower_sense,
        objective=_terms(names[len(problem.x) :], problem.d.tolist()),
        rows=_rows(follower_rows(problem), names, FOLLOWERS_LETTER),
        variables=list(problem.y),
    )
    return leader, follower


def _terms(names: Iterable[str], values: Iterable[float]) -> Terms:
    return {name: value for name, value in zip(names, values, strict=True) if value}


def _rows(rows: PlayerRows, names: list[str], letter: str) -> list[Row]:
    matrix, found = rows.matrix, []
    for i, (start, end) in enumerate(itertools.pairwise(matrix.indptr)):
        used = [names[j] for j in matrix.indices[start:end].tolist()]
        terms = _terms(used, matrix.data[start:end].tolist())
        name = None if rows.names[i] == f"{letter}{i + 1}" else rows.names[i]
        found.append(Row(terms, rows.relations[i], float(rows.sides[i]), name))
    return found
