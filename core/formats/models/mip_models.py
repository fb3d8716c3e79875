"""Models of python-mip."""

from __future__ import annotations

import sys
from collections.abc import Mapping
from typing import Any

from ...errors import InputError, SolverError
from ...problem.parts import Player, Row, Terms
from ...problem.problem import Problem
from .dividing import Share, by_follower, divide, flattened, insist_on_all, sense_of, variable
from .libraries import insist_on

_RELATIONS = {"<": "<=", ">": ">=", "=": "="}


def from_mip(
    model: Any,
    follower_variables: Any,
    follower_rows: Any,
    follower_objective: Any,
    follower_sense: Any = None,
) -> Problem:
    """Make a problem of a python-mip model. Its objective is the leader's, and it is not changed.

    python-mip does not give back what `add_lazy_constr` has added, so that is not seen.
    For several followers, give each of the four follower arguments as a dictionary by name.

    Args:
        model: A `mip.Model` with both players' variables.
        follower_variables: Variables or their names, in any lists, dictionaries or arrays. All
            others are the leader's.
        follower_rows: Likewise, constraints or their names. One that is not in the model is added
            to the problem. The model's other rows are the leader's.
        follower_objective: An expression, or `mip.maximize` or `mip.minimize` of one.
        follower_sense: "min" or "max". By default it is the expression's, or else "min".

    Returns:
        The `Problem`, with the model's names. `Solution.write_back(model)` is the way back.

    Raises:
        InputError: If a part is not of this model, or the follower has no variable.
    """
    insist_on(model, "mip")
    import mip

    if model.lazy_constrs_generator is not None:
        raise InputError("The model generates lazy constraints. Add them all as rows.")
    if _has_ordered_sets(model):
        raise InputError("The model has special ordered sets. Write them with binary variables.")
    variables = [
        variable(each.name, each.var_type != mip.CONTINUOUS, each.lb, each.ub)
        for each in model.vars
    ]
    names = [each.name for each in variables]

    def name_of(given: Any) -> str:
        if given.model is not model or given.idx < 0:
            raise InputError("A variable that was given for the follower is not of this model.")
        return names[given.idx]

    def terms_of(expression: Any) -> Terms:
        return {name_of(each): float(value) for each, value in expression.expr.items()}

    def row_of(given: Any) -> Row:
        is_added = isinstance(given, mip.Constr)
        expression = _expression_of(given) if is_added else given
        if expression.sense not in _RELATIONS:
            raise InputError("follower_rows holds an expression with no <=, >= or ==.")
        name = given.name if is_added else None
        return Row(terms_of(expression), _RELATIONS[expression.sense], -expression.const, name)

    objective = model.objective if names else mip.LinExpr()
    whole = Player(model.sense.lower(), terms_of(objective), objective.const, variables=variables)
    whole.rows = [row_of(each) for each in model.constrs]

    def share(name: str, variables: Any, rows: Any, objective: Any, sense: Any) -> Share:
        if isinstance(objective, mip.Var):
            objective = mip.LinExpr([objective], [1])
        if not isinstance(objective, mip.LinExpr) or objective.sense in _RELATIONS:
            raise InputError("follower_objective must be a linear expression of python-mip.")
        terms, stated = terms_of(objective), objective.sense.lower()
        if sense is None and (stated, terms) == (whole.sense, whole.objective):
            # mip.maximize marks the expression itself, so this may be the leader's mark
            raise InputError(
                'Both players have one objective. Give follower_sense, "min" or "max".'
            )
        own = flattened(variables, (str, mip.Var), "follower_variables")
        rows = flattened(rows, (str, mip.Constr, mip.LinExpr), "follower_rows")
        return Share(
            Player(sense_of(sense or stated or "min"), terms, objective.const, name=name),
            variables=[each if isinstance(each, str) else name_of(each) for each in own],
            rows=[each if isinstance(each, str) else row_of(each) for each in rows],
        )

    given = by_follower(follower_variables, follower_rows, follower_objective, follower_sense)
    shares = [share(name, *arguments) for name, arguments in given.items()]
    return divide(whole, shares, model.name or "problem")


def _has_ordered_sets(model: Any) -> bool:
    """python-mip has no way to ask, so this goes to its engine. HiGHS has no such sets."""
    engine = sys.modules[type(model.solver).__module__]
    if hasattr(engine, "cbclib"):
        return bool(engine.cbclib.Cbc_numberSOS(model.solver._model))
    return hasattr(engine, "GRBgetintattr") and model.solver.get_int_attr("NumSOS") > 0


def _expression_of(row: Any) -> Any:
    import mip

    try:
        return row.expr
    except (mip.ParameterNotAvailable, AssertionError, ValueError):
        raise InputError(
            f"python-mip cannot give the row {row.name} back. It may be empty, or have two limits."
        ) from None


def write_back(model: Any, values: Mapping[str, float]) -> None:
    """Only a solve can set a variable's `x`. So the model is solved with every variable fixed."""
    insist_on_all(values, (each.name for each in model.vars))
    fixed = [(each, each.lb, each.ub) for each in model.vars if each.name in values]
    verbose, model.verbose = model.verbose, 0
    try:
        for each, _, _ in fixed:
            each.lb = each.ub = values[each.name]
        status = model.optimize()
    finally:
        model.verbose = verbose
        for each, lower, upper in fixed:
            each.lb, each.ub = lower, upper
    if status.name != "OPTIMAL":
        raise SolverError(
            f"python-mip does not accept the solution ({status.name}). The model may have changed, "
            "or have lazy constraints, which valuenet cannot see."
        )
