"""Turn the blocks of a Pyomo model into players, and put a solution into its variables.

A constraint with two different limits becomes two constraints, NAME.lower and NAME.upper.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from ...arithmetic.rational import Rational
from ...errors import InputError
from ...problem.parts import Player, Row, Terms
from ...problem.variables import Variable
from ..remarks import Remark
from .dividing import require_variables, variable
from .pyomo_expressions import CONSTANT, Expander, as_float
from .pyomo_owners import PlayerBlock, PyomoOwners
from .pyomo_parts import binary_of, is_submodel, parts_in
from .pyomo_transformations import (
    booleans_by_binary,
    refuse_misplaced_constraints,
    refuse_misplaced_parts,
)
from .typed_numbers import NumberReader


def read_players(model: Any, follower: Any) -> tuple[Player, list[Player], list[Remark]]:
    """Return the leader and the followers of a Pyomo model, and notes and warnings for the user."""
    owners = PyomoOwners(model, follower)
    reader = _PyomoReader(owners.variables)
    players = {level: reader.player(level) for level in owners.levels}
    booleans = booleans_by_binary(owners)
    refuse_misplaced_parts(owners, booleans)
    owner_of = owners.decide(booleans)
    refuse_misplaced_constraints(owners, owner_of)
    for key in reader.names:
        players[owner_of[key]].variables.append(reader.variable(owners.variables[key]))
    for level in owners.followers:
        if not players[level].variables:
            advice = "Declare the follower's variables in it."
            if is_submodel(level.block):
                advice = "List only the leader's variables in fixed=."
            raise InputError(
                f"The block {level.block.name} has no variable that is not fixed. {advice}"
            )
    leader, *followers = players.values()
    return leader, followers, owners.remarks + reader.numbers.remarks()


class _PyomoReader:
    """Converts the variables, objectives and constraints of one Pyomo model."""

    def __init__(self, variables: Mapping[int, Any]) -> None:
        self.names = {key: each.name for key, each in variables.items() if not each.fixed}
        self.numbers = NumberReader()
        self.expander = Expander(self.numbers)

    def player(self, level: PlayerBlock) -> Player:
        """Return a `Player` with the objective and constraints of one player's block, `level`.

        The result has no variables yet. The variables that its expressions use are recorded in
        `level.used`.
        """
        objective = _only_objective(level)
        player = Player("min" if objective.is_minimizing() else "max", name=level.block.name)
        player.objective, constant = self._expand(objective.expr, objective.name, level)
        player.constant = as_float(constant)
        for constraint in level.active("Constraint"):
            player.rows += self._rows(constraint, level)
        return player

    def variable(self, given: Any) -> Variable:
        name = self.names[id(given)]
        if not given.is_integer() and not given.is_continuous():
            raise InputError(f"The domain of {name} is not a range of integers or of real numbers.")
        limits = self._limits(given, f"A bound of {name} has no value.", f"a bound of {name}")
        lower, upper = (None if limit is None else as_float(limit) for limit in limits)
        return variable(name, given.is_integer(), lower, upper, self.numbers)

    def _limits(self, given: Any, complaint: str, where: str) -> list[Rational | None]:
        """Return the exact lower and upper limit of a variable or a constraint."""
        try:
            lower, upper = given.lb, given.ub
        except ValueError:
            raise InputError(complaint) from None
        return [
            None if lower is None else self.expander.constant(given.lower, where),
            None if upper is None else self.expander.constant(given.upper, where),
        ]

    def _rows(self, constraint: Any, level: PlayerBlock) -> list[Row]:
        name = constraint.name
        complaint = f"A limit of {name} has no value, or holds a variable."
        lower, upper = self._limits(constraint, complaint, name)
        if lower is None and upper is None:
            return []
        terms, constant = self._expand(constraint.body, name, level)
        if lower == upper:
            return [Row(terms, "=", as_float(lower - constant), name)]
        is_range = lower is not None and upper is not None
        return [
            Row(terms, relation, as_float(limit - constant), f"{name}.{end}" if is_range else name)
            for relation, limit, end in ((">=", lower, "lower"), ("<=", upper, "upper"))
            if limit is not None
        ]

    def _expand(self, expression: Any, where: str, level: PlayerBlock) -> tuple[Terms, Rational]:
        polynomial = self.expander.expand(expression, where)
        constant = polynomial.pop(CONSTANT, 0)
        terms: Terms = {}
        for factors, coefficient in polynomial.items():
            level.used.update(factors)
            names = sorted(self._name(key, where) for key in factors)
            terms[names[0] if len(names) == 1 else (names[0], names[1])] = as_float(coefficient)
        return terms, constant

    def _name(self, key: int, where: str) -> str:
        if key not in self.names:
            name = self.expander.variables[key].name
            raise InputError(
                f"An expression in {where} holds {name}, which is not a variable of this model."
            )
        return self.names[key]


def _only_objective(level: PlayerBlock) -> Any:
    objectives = level.active("Objective")
    who = f"The {level.title.removeprefix('the ')}"
    if not objectives:
        raise InputError(f"{who} has no active objective. It needs one.")
    if len(objectives) > 1:
        raise InputError(
            f"{who} has the objectives {objectives[0].name} and {objectives[1].name}. It needs "
            "exactly one. Put each follower in a block of its own. valuenet does not support a "
            "third level."
        )
    return objectives[0]


def set_values(model: Any, values: Mapping[str, float]) -> None:
    """Put the values into a Pyomo model's variables, and into the associated Boolean variables."""
    parts = list(parts_in(model))
    variables = {part.item.name: part.item for part in parts if part.kind == "Var"}
    require_variables(values, variables)
    for name, value in values.items():
        variables[name].set_value(value, skip_validation=True)
    for part in parts:
        binary = binary_of(part.item) if part.kind == "BooleanVar" else None
        if binary is not None and binary.name in values:
            part.item.set_value(bool(round(values[binary.name])))
