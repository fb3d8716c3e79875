"""A problem as a list of players, each with an objective, constraints and named variables.

Algebraic text and the models of other libraries are read into this form, and algebraic text is
written from it. Products and pessimistic ties are also rewritten in this form.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy.sparse import csr_array

from ..errors import InputError
from .extensions import NamedFollower, Product, dependence
from .players import PlayerRows, follower_rows, leader_rows, row_arguments
from .problem import Problem
from .variables import Variable

Term = str | tuple[str, str]
"""A variable's name, or the names of a product's two factors."""
Terms = dict[Term, float]
"""A sum of terms, as a mapping from each term to its coefficient."""
LEADERS_LETTER, FOLLOWERS_LETTER = "g", "f"
"""The prefixes of default constraint names: g1, g2 for the leader, and f1, f2 for the follower."""


@dataclass
class Row:
    """One constraint: a sum of terms, a relation and a right-hand side."""

    terms: Terms
    relation: str
    rhs: float
    name: str | None = None


@dataclass
class Player:
    """The leader or one follower, with its objective, its constraints and its variables."""

    sense: str = "min"
    objective: Terms = field(default_factory=dict)
    constant: float = 0.0
    rows: list[Row] = field(default_factory=list)
    variables: list[Variable] = field(default_factory=list)
    name: str = "follower"
    pessimistic: bool = False

    @property
    def names(self) -> set[str]:
        return {variable.name for variable in self.variables}

    @property
    def sums(self) -> list[Terms]:
        """Return the player's objective and the left-hand side of each of its constraints."""
        return [self.objective, *(row.terms for row in self.rows)]


def factors(term: Term) -> tuple[str, ...]:
    return (term,) if isinstance(term, str) else term


def names_in(terms: Terms) -> set[str]:
    return {name for term in terms for name in factors(term)}


def value_at(terms: Terms, values: Mapping[str, float]) -> float:
    parts = [a * math.prod(values[name] for name in factors(term)) for term, a in terms.items()]
    return math.fsum(parts)


def has_leaders_term(follower: Player) -> bool:
    """Return whether a follower's objective has a constant, or a term without any of its own
    variables. The follower cannot change such a term, so `assemble` leaves it out.
    """
    own = follower.names
    others = [a for term, a in follower.objective.items() if own.isdisjoint(factors(term))]
    return any(others) or follower.constant != 0


def pessimistic_variables(problem: Problem) -> set[str]:
    """Return the names of the variables of all followers that break ties against the leader."""
    if problem.pessimistic:
        return {variable.name for variable in problem.y}
    return {name for each in problem.followers if each.pessimistic for name in each.variables}


def why_not_a_product(first: str, second: str, leaders: set[str]) -> str | None:
    """Return why the product of two variables is not supported, or `None` if it is supported."""
    if (first in leaders) != (second in leaders):
        return None
    whose = "the leader's" if first in leaders else "the follower's"
    return (
        f"{first} times {second} is a product of two of {whose} variables. Only a leader variable "
        "times a follower variable can be made linear."
    )


def assemble(
    leader: Player, followers: Sequence[Player], name: str, description: str = ""
) -> Problem:
    """Build the `Problem`, with its matrices, from the leader and the followers."""
    x, y = leader.variables, [variable for each in followers for variable in each.variables]
    columns = {variable.name: j for j, variable in enumerate(x + y)}
    _refuse_foreign_variables(leader, followers)
    rows = [row for each in followers for row in each.rows]
    taken = {row.name for row in leader.rows + rows if row.name is not None}
    leader_names = _row_names(leader.rows, LEADERS_LETTER, taken)
    row_names = _row_names(rows, FOLLOWERS_LETTER, taken)

    def in_matrices(rows: list[Row], names: list[str]) -> PlayerRows:
        matrix = _matrix([row.terms for row in rows], columns, len(x + y))
        relations, rhs = [row.relation for row in rows], [row.rhs for row in rows]
        return PlayerRows(matrix[:, : len(x)], matrix[:, len(x) :], relations, rhs, names)

    leaders = leader.names
    products = _products(leader.objective, leaders, objective="leader")
    for row, row_name in zip(leader.rows + rows, leader_names + row_names, strict=True):
        products += _products(row.terms, leaders, row=row_name)
    named, unused_names = [], iter(row_names)
    for each in followers:
        products += _products(each.objective, leaders, objective="follower")
        own_rows = tuple(itertools.islice(unused_names, len(each.rows)))
        own = tuple(variable.name for variable in each.variables)
        named.append(NamedFollower(each.name, own, own_rows, each.sense, each.pessimistic))

    return Problem(
        x=x,
        y=y,
        leader_sense=leader.sense,
        c=[leader.objective.get(variable.name, 0.0) for variable in x],
        p=[leader.objective.get(variable.name, 0.0) for variable in y],
        constant=leader.constant,
        d=[each.objective.get(v.name, 0.0) for each in followers for v in each.variables],
        followers=named,
        products=products,
        name=name,
        description=description,
        **row_arguments(
            leader=in_matrices(leader.rows, leader_names), follower=in_matrices(rows, row_names)
        ),
    )


def _refuse_foreign_variables(leader: Player, followers: Sequence[Player]) -> None:
    owners = {name: player for player in (leader, *followers) for name in player.names}
    for player in (leader, *followers):
        used = {name for terms in player.sums for name in names_in(terms)}
        if unknown := [name for name in used if name not in owners]:
            raise InputError(f"{min(unknown)} is not a variable of this model.")
    for player in followers:
        for name in sorted(names_in(player.objective)):
            if owners[name] is not leader and owners[name] is not player:
                raise InputError(dependence("The objective", player.name, name, owners[name].name))


def _products(
    terms: Terms, leaders: set[str], objective: str | None = None, row: str | None = None
) -> list[Product]:
    found = []
    for term, coefficient in terms.items():
        if isinstance(term, tuple):
            if reason := why_not_a_product(*term, leaders):
                raise InputError(f"In {row or f'the objective of the {objective}'}, {reason}")
            first, second = term if term[0] in leaders else term[::-1]
            found.append(Product(first, second, coefficient, objective, row))
    return found


def _matrix(rows: Sequence[Terms], columns: Mapping[str, int], width: int) -> csr_array:
    linear = [{term: a for term, a in terms.items() if isinstance(term, str)} for terms in rows]
    values = np.array([value for terms in linear for value in terms.values()], float)
    places = np.array([columns[name] for terms in linear for name in terms], np.int64)
    starts = np.cumsum([0, *map(len, linear)])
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


def take_apart(problem: Problem) -> tuple[Player, list[Player]]:
    """Return the leader and the followers of a problem as `Player` objects.

    `assemble` builds the same problem from them, except that the variables and the constraints are
    then grouped by follower.
    """
    by_name = {variable.name: variable for variable in problem.x + problem.y}
    names = list(by_name)
    own_rows, rows = _rows(leader_rows(problem), names), _rows(follower_rows(problem), names)
    costs = _terms(names, np.append(problem.c, problem.p).tolist())
    leader = Player(problem.leader_sense, costs, problem.constant, list(own_rows.values()))
    leader.variables, leader.name = list(problem.x), "leader"

    values = _terms(names[len(problem.x) :], problem.d.tolist())
    only = NamedFollower("follower", tuple(names[len(problem.x) :]), problem.row_names)
    followers = [
        Player(
            sense=each.sense or problem.follower_sense,
            objective={name: values[name] for name in each.variables if name in values},
            rows=[rows[name] for name in each.rows],
            variables=[by_name[name] for name in each.variables],
            name=each.name,
            pessimistic=each.pessimistic or problem.pessimistic,
        )
        for each in problem.followers or [only]
    ]

    owners, every_row = {name: each for each in followers for name in each.names}, own_rows | rows
    for product in problem.products:
        if product.row is not None:
            terms = every_row[product.row].terms
        else:
            terms = (leader if product.objective == "leader" else owners[product.y]).objective
        terms[product.x, product.y] = product.coefficient
    return leader, followers


def _terms(names: Iterable[str], values: Iterable[float]) -> Terms:
    return {name: value for name, value in zip(names, values, strict=True) if value}


def _rows(rows: PlayerRows, names: list[str]) -> dict[str, Row]:
    matrix, found = rows.matrix, {}
    for i, (start, end) in enumerate(itertools.pairwise(matrix.indptr)):
        used = [names[j] for j in matrix.indices[start:end].tolist()]
        terms = _terms(used, matrix.data[start:end].tolist())
        found[rows.names[i]] = Row(terms, rows.relations[i], float(rows.rhs[i]), rows.names[i])
    return found


def drop_default_names(rows: Iterable[Row], letter: str) -> None:
    """Remove each constraint name that equals the default name which `assemble` would give."""
    for number, row in enumerate(rows, 1):
        if row.name == f"{letter}{number}":
            row.name = None
