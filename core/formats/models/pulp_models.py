"""Models of PuLP 3 and 4."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any
from weakref import WeakKeyDictionary

from ...errors import InputError
from ...problem.parts import Player, Row, Terms
from ...problem.problem import Problem
from .dividing import Share, by_follower, divide, flattened, insist_on_all, sense_of, variable
from .libraries import insist_on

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
        InputError: If a name is not of this model, the model has ordered sets, or the follower has
            no variable.
    """
    insist_on(model, "pulp")
    import pulp

    if model.has_sos() if hasattr(model, "has_sos") else model.sos1 or model.sos2:
        raise InputError("The model has special ordered sets. Write them with binary variables.")
    if model.objective is None:
        raise InputError("The model has no objective. It needs the leader's.")
    given = by_follower(follower_variables, follower_rows, follower_objective, follower_sense)
    _followers[model] = []
    shares = [_share(model, name, *arguments) for name, arguments in given.items()]
    whole = Player(_SENSES[model.sense], _terms(model.objective), model.objective.constant)
    whole.variables = [
        variable(each.name, each.cat != pulp.LpContinuous, each.lowBound, each.upBound)
        for each in _variables(model)
    ]
    in_model = model.constraints() if callable(model.constraints) else model.constraints.values()
    whole.rows = [_row(row) for row in in_model]
    return divide(whole, shares, model.name)


def _share(model: Any, name: str, variables: Any, rows: Any, objective: Any, sense: Any) -> Share:
    import pulp

    is_expression = isinstance(objective, pulp.LpVariable | pulp.LpAffineExpression)
    if not is_expression or getattr(objective, "sense", None) is not None:
        raise InputError("follower_objective must be a linear expression of PuLP.")
    objective = pulp.lpSum([objective])
    own = list(flattened(variables, (str, pulp.LpVariable), "follower_variables"))
    rows = list(flattened(rows, (str, pulp.LpConstraint, pulp.LpAffineExpression), "follower_rows"))
    _followers[model] += [each for each in own if not isinstance(each, str)]
    for expression in [objective, *(row for row in rows if not isinstance(row, str))]:
        _followers[model] += [each for each, _ in expression.items()]
    sense = sense_of(_SENSES[sense] if sense in (1, -1) else sense)
    return Share(
        Player(sense, _terms(objective), objective.constant, name=name),
        variables=[each if isinstance(each, str) else each.name for each in own],
        rows=[each if isinstance(each, str) else _row(each) for each in rows],
    )


def _variables(model: Any) -> list[Any]:
    """PuLP 4 gives one variable as many objects, and tells them by `id`."""
    every = [*model.variables(), *_followers.get(model, [])]
    distinct = {(each.name, getattr(each, "id", id(each))): each for each in every}
    return [each for each in distinct.values() if each.name != _DUMMY]


def _terms(expression: Any) -> Terms:
    return {each.name: float(value) for each, value in expression.items() if each.name != _DUMMY}


def _row(row: Any) -> Row:
    if getattr(row, "sense", None) not in _RELATIONS:
        raise InputError("follower_rows holds an expression with no <=, >= or ==.")
    return Row(_terms(row), _RELATIONS[row.sense], -row.constant, row.name or None)


def write_back(model: Any, values: Mapping[str, float]) -> None:
    variables = {each.name: each for each in _variables(model)}
    insist_on_all(values, variables)
    for name, value in values.items():
        variables[name].varValue = value
