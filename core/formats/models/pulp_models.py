"""Models of PuLP 3 and 4."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any
from weakref import WeakKeyDictionary

from ...errors import InputError
from ...problem.parts import Player, Row, Terms
from ...problem.problem import Problem
from ..remarks import FileWarning, Remark
from .dividing import (
    Share,
    by_follower,
    content_of,
    divide,
    finished,
    flattened,
    insist_on_all,
    outdated_copies,
    sense_of,
    variable,
)
from .libraries import insist_on
from .typed_numbers import NumberReader

_RELATIONS = {-1: "<=", 1: ">=", 0: "="}
_SENSES = {1: "min", -1: "max"}
_DUMMY = "__dummy"
"""The variable that a solve puts into an empty objective."""
_followers: WeakKeyDictionary[Any, list[Any]] = WeakKeyDictionary()
"""For each model, the variables of its follower's parts. PuLP 3's models know only those that
stand in their own rows and objective."""


def from_pulp(
    model: Any,
    follower_variables: Any,
    follower_rows: Any,
    follower_objective: Any,
    follower_sense: Any = "min",
) -> Problem:
    """Make a problem of a PuLP model. Its objective is the leader's, and it is not changed.
    For several followers, give each of the four follower arguments as a dictionary by name.

    Args:
        model: A `pulp.LpProblem`.
        follower_variables: Variables or their names, in any lists, dictionaries or arrays. All
            others are the leader's.
        follower_rows: Likewise, constraints or their names. One that is not in the model is added
            to the problem. The model's other rows are the leader's.
        follower_objective: An expression.
        follower_sense: "min" or "max", or `pulp.LpMinimize` or `pulp.LpMaximize`.

    Returns:
        The `Problem`, with the model's names. `Solution.write_back(model)` is the way back.

    Raises:
        InputError: If a name is not of this model, the model has ordered sets, a variable has an
            unknown category, or the follower has no variable.
    """
    insist_on(model, "pulp")
    if model.has_sos() if hasattr(model, "has_sos") else model.sos1 or model.sos2:
        raise InputError("The model has special ordered sets. Write them with binary variables.")
    if model.objective is None:
        raise InputError("The model has no objective. It needs the leader's.")
    given = by_follower(follower_variables, follower_rows, follower_objective, follower_sense)
    _followers[model] = []
    reader = _Reader(model)
    shares = [reader.share(name, *arguments) for name, arguments in given.items()]
    whole = reader.whole()
    remarks = [*reader.remarks, *reader.numbers.remarks()]
    if reader.copies_constraints:
        remarks += outdated_copies(whole, shares)
    leader, followers = divide(whole, shares)
    return finished(leader, followers, model.name, remarks)


class _Reader:
    """Translates the variables, expressions and constraints of one model."""

    def __init__(self, model: Any) -> None:
        import pulp

        self.model = model
        self.numbers = NumberReader()
        self.remarks: list[Remark] = []
        self.copies_constraints = not hasattr(pulp, "LpConstraintVar")
        """True for PuLP 4, whose model keeps a copy of each constraint that is added."""
        constraints = model.constraints
        constraints = constraints() if callable(constraints) else constraints.values()
        self.rows = [self._row(each) for each in constraints]
        self.rows_by_name = {row.name: row for row in self.rows}

    def whole(self) -> Player:
        """Return the whole model as one player, with the variables of the shares read so far."""
        terms = self._terms(self.model.objective, "the objective")
        constant = self.numbers.read(self.model.objective.constant, "the objective")
        variables = [
            variable(each.name, self._is_integer(each), each.lowBound, each.upBound, self.numbers)
            for each in _variables(self.model)
        ]
        return Player(_SENSES[self.model.sense], terms, constant, self.rows, variables)

    def share(self, name: str, variables: Any, rows: Any, objective: Any, sense: Any) -> Share:
        import pulp

        is_expression = isinstance(objective, pulp.LpVariable | pulp.LpAffineExpression)
        if not is_expression or getattr(objective, "sense", None) is not None:
            raise InputError("follower_objective must be a linear expression of PuLP.")
        objective = pulp.lpSum([objective])
        own = list(flattened(variables, (str, pulp.LpVariable), "follower_variables"))
        kinds = (str, pulp.LpConstraint, pulp.LpAffineExpression)
        rows = list(flattened(rows, kinds, "follower_rows"))
        _followers[self.model] += [each for each in own if not isinstance(each, str)]
        for expression in [objective, *(row for row in rows if not isinstance(row, str))]:
            _followers[self.model] += [each for each, _ in expression.items()]
        sense = sense_of(_SENSES[sense] if sense in (1, -1) else sense)
        terms = self._terms(objective, "follower_objective")
        return Share(
            Player(sense, terms, objective.constant, name=name),
            variables=[each if isinstance(each, str) else each.name for each in own],
            rows=[each if isinstance(each, str) else self._current(each) for each in rows],
        )

    def _current(self, constraint: Any) -> Row:
        """Return a follower's constraint as the model has it now."""
        row = self._row(constraint)
        in_model = self.rows_by_name.get(row.name, row)
        if not self.copies_constraints or content_of(row) == content_of(in_model):
            return row
        message = (
            f"The constraint {row.name} in follower_rows differs from the model's copy of it, "
            "which is used. PuLP 4 copies a constraint when it is added, so a later change reaches "
            "only one of the two. Give the constraint by its name."
        )
        self.remarks.append(FileWarning(message))
        return in_model

    def _is_integer(self, given: Any) -> bool:
        """PuLP 3 accepts any text as a category, and solves all but "Integer" as continuous."""
        category = str(given.cat)
        if category.lower() not in ("continuous", "integer"):
            raise InputError(
                f"The variable {given.name} has the category {category!r}, which PuLP solves as "
                'continuous. Create it with cat="Continuous", "Integer" or "Binary".'
            )
        if category.lower() == "integer" and category != "Integer":
            message = (
                f"The variable {given.name} has the category {category!r}. It is read as an "
                'integer variable, although PuLP solves it as continuous. Write cat="Integer".'
            )
            self.remarks.append(FileWarning(message))
        return category.lower() == "integer"

    def _terms(self, expression: Any, where: str) -> Terms:
        terms: Terms = {each.name: self.numbers.read(a, where) for each, a in expression.items()}
        terms.pop(_DUMMY, None)
        return terms

    def _row(self, constraint: Any) -> Row:
        if getattr(constraint, "sense", None) not in _RELATIONS:
            raise InputError("follower_rows holds an expression with no <=, >= or ==.")
        name = constraint.name or None
        where = name or "a constraint without a name"
        side = self.numbers.read(-constraint.constant, where)
        return Row(self._terms(constraint, where), _RELATIONS[constraint.sense], side, name)


def _variables(model: Any) -> list[Any]:
    """Return each variable once. PuLP 4 gives one variable as many objects with the same `id`."""
    distinct: dict[tuple[str, int], Any] = {}
    for each in [*model.variables(), *_followers.get(model, [])]:
        distinct.setdefault((each.name, getattr(each, "id", id(each))), each)
    return [each for each in distinct.values() if each.name != _DUMMY]


def write_back(model: Any, values: Mapping[str, float]) -> None:
    variables = {each.name: each for each in _variables(model)}
    insist_on_all(values, variables)
    for name, value in values.items():
        variables[name].varValue = value
