"""Converts a model of PuLP 3 or 4 to a problem, and writes a solution back to the model."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any
from weakref import WeakKeyDictionary

from ...errors import InputError
from ...problem.parts import Player, Row, Terms
from ...problem.problem import Problem
from ..remarks import FileWarning, Remark
from .dividing import (
    FollowerShare,
    build_problem,
    by_follower,
    content_of,
    divide,
    flattened,
    outdated_copies,
    require_variables,
    sense_of,
    variable,
)
from .libraries import require_library
from .typed_numbers import NumberReader

_RELATIONS = {-1: "<=", 1: ">=", 0: "="}
_SENSES = {1: "min", -1: "max"}
_DUMMY = "__dummy"
"""The name of the placeholder variable that PuLP adds to an empty objective when it solves."""
_followers: WeakKeyDictionary[Any, list[Any]] = WeakKeyDictionary()
"""The variables in the follower arguments of `from_pulp`, remembered for each PuLP model.

A PuLP 3 model itself lists only the variables that appear in its own constraints and objective.
"""


def from_pulp(
    model: Any,
    follower_variables: Any,
    follower_rows: Any,
    follower_objective: Any,
    follower_sense: Any = "min",
) -> Problem:
    """Convert a PuLP model to a bilevel problem. The model is not changed.

    The model's objective becomes the leader's objective. For several followers, give each of the
    four follower arguments as a dictionary whose keys are the followers' names.

    Args:
        model: A `pulp.LpProblem`.
        follower_variables: The follower's variables or their names, in lists, dictionaries or
            arrays, which may be nested. All other variables are the leader's.
        follower_rows: The follower's constraints or their names, in the same kinds of container. A
            constraint that is not in the model is added to the problem. The model's other
            constraints are the leader's.
        follower_objective: A linear expression.
        follower_sense: "min" or "max", or `pulp.LpMinimize` or `pulp.LpMaximize`.

    Returns:
        The `Problem`, with the model's names. `Solution.write_back(model)` puts a solution into the
        model's variables.

    Raises:
        InputError: If a name is not in the model, the model has special ordered sets, a variable
            has an unknown category, or the follower has no variable.

    Example:
        >>> import valuenet.core as vn
        >>> import pulp
        >>> model = pulp.LpProblem("example", pulp.LpMinimize)
        >>> x, y = model.add_variable("x", cat="Binary"), model.add_variable("y", cat="Binary")
        >>> model += x + 3 * y
        >>> problem = vn.from_pulp(model, [y], [x + y <= 1], y, "max")
        >>> problem.x[0].name, problem.y[0].name, problem.follower_sense
        ('x', 'y', 'max')
    """
    require_library(model, "pulp")
    if model.has_sos() if hasattr(model, "has_sos") else model.sos1 or model.sos2:
        raise InputError("The model has special ordered sets. Write them with binary variables.")
    if model.objective is None:
        raise InputError(
            "The model has no objective. Set the leader's objective as the model's objective."
        )
    given = by_follower(follower_variables, follower_rows, follower_objective, follower_sense)
    _followers[model] = []
    reader = _PulpReader(model)
    shares = [reader.share(name, *arguments) for name, arguments in given.items()]
    undivided = reader.undivided()
    remarks = [*reader.remarks, *reader.numbers.remarks()]
    if reader.copies_constraints:
        remarks += outdated_copies(undivided, shares)
    leader, followers = divide(undivided, shares)
    return build_problem(leader, followers, model.name, remarks)


class _PulpReader:
    """Converts the variables, expressions and constraints of one PuLP model."""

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

    def undivided(self) -> Player:
        """Return one `Player` that has the model's objective and all its variables and constraints.

        Variables that appear only in a follower's data are included, if the method `share` has
        already read that follower.
        """
        terms = self._terms(self.model.objective, "the objective")
        constant = self.numbers.read(self.model.objective.constant, "the objective")
        variables = [
            variable(each.name, self._is_integer(each), each.lowBound, each.upBound, self.numbers)
            for each in _variables(self.model)
        ]
        return Player(_SENSES[self.model.sense], terms, constant, self.rows, variables)

    def share(
        self, name: str, variables: Any, rows: Any, objective: Any, sense: Any
    ) -> FollowerShare:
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
        return FollowerShare(
            Player(sense, terms, objective.constant, name=name),
            variables=[each if isinstance(each, str) else each.name for each in own],
            rows=[each if isinstance(each, str) else self._current(each) for each in rows],
        )

    def _current(self, constraint: Any) -> Row:
        """Return a follower's constraint as a `Row`, preferring the model's copy if the two differ.

        PuLP 4 copies a constraint when it is added to a model, so a later change affects only one
        copy.
        """
        row = self._row(constraint)
        in_model = self.rows_by_name.get(row.name, row)
        if not self.copies_constraints or content_of(row) == content_of(in_model):
            return row
        message = (
            f"The constraint {row.name} in follower_rows differs from the model's copy of it. The "
            "model's copy is used. PuLP 4 copies a constraint when it is added, so a later change "
            "affects only one of the two. Give the constraint by its name."
        )
        self.remarks.append(FileWarning(message))
        return in_model

    def _is_integer(self, given: Any) -> bool:
        """Return whether a PuLP variable is integer, or raise an error for an unknown category.

        PuLP 3 accepts any text as a category, and solves all except "Integer" as continuous.
        """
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
    """Return each variable of a PuLP model once, including those only passed to `from_pulp`.

    PuLP 4 may represent one variable by several objects, which have the same attribute `id`.
    """
    distinct: dict[tuple[str, int], Any] = {}
    for each in [*model.variables(), *_followers.get(model, [])]:
        distinct.setdefault((each.name, getattr(each, "id", id(each))), each)
    return [each for each in distinct.values() if each.name != _DUMMY]


def write_back(model: Any, values: Mapping[str, float]) -> None:
    variables = {each.name: each for each in _variables(model)}
    require_variables(values, variables)
    for name, value in values.items():
        variables[name].varValue = value
