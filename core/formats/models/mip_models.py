"""Converts a python-mip model to a problem, and writes a solution back to the model."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

from ...errors import InputError, SolverError
from ...problem.parts import Player, Row, Terms
from ...problem.problem import Problem
from ..remarks import FileWarning, Remark
from .dividing import (
    FollowerShare,
    build_problem,
    by_follower,
    divide,
    flattened,
    outdated_copies,
    require_variables,
    sense_of,
    variable,
)
from .libraries import require_library
from .mip_engines import bounds_of, expressions_of, is_integer, name_of, refuse_hidden_parts
from .typed_numbers import NumberReader

_RELATIONS = {"<": "<=", ">": ">=", "=": "="}


def from_mip(
    model: Any,
    follower_variables: Any,
    follower_rows: Any,
    follower_objective: Any,
    follower_sense: Any = None,
) -> Problem:
    """Convert a python-mip model to a bilevel problem. The model is not changed.

    The model's objective becomes the leader's objective. Constraints added with `add_lazy_constr`
    are left out, because python-mip offers no way to read them. For several followers, give each of
    the four follower arguments as a dictionary whose keys are the followers' names.

    Args:
        model: A `mip.Model` with both players' variables.
        follower_variables: The follower's variables or their names, in lists, dictionaries or
            arrays, which may be nested. All other variables are the leader's.
        follower_rows: The follower's constraints or their names, in the same kinds of container. A
            constraint that is not in the model is added to the problem. The model's other
            constraints are the leader's.
        follower_objective: A linear expression, or `mip.maximize` or `mip.minimize` of one.
        follower_sense: "min" or "max". The default is the sense of `follower_objective`, or "min"
            if it has none. This argument is required if the follower's objective is built from the
            leader's, because python-mip then copies the leader's sense to it.

    Returns:
        The `Problem`, with the model's names. `Solution.write_back(model)` puts a solution into the
        model's variables.

    Raises:
        InputError: If a variable or constraint belongs to another model, or the follower has no
            variable.

    Example:
        >>> import valuenet.core as vn
        >>> import mip
        >>> model = mip.Model(solver_name="HiGHS")
        >>> x, y = model.add_var("x", var_type="B"), model.add_var("y", var_type="B")
        >>> model.objective = mip.minimize(x + 3 * y)
        >>> problem = vn.from_mip(model, [y], [x + y <= 1], y, "max")
        >>> problem.x[0].name, problem.y[0].name, problem.follower_sense
        ('x', 'y', 'max')
    """
    require_library(model, "mip")
    refuse_hidden_parts(model)
    reader = _MipReader(model)
    undivided = reader.undivided()
    given = by_follower(follower_variables, follower_rows, follower_objective, follower_sense)
    shares = [reader.share(undivided, name, *arguments) for name, arguments in given.items()]
    remarks = [*reader.remarks, *reader.numbers.remarks(), *outdated_copies(undivided, shares)]
    leader, followers = divide(undivided, shares)
    return build_problem(leader, followers, model.name or "problem", remarks)


class _MipReader:
    """Converts the variables, expressions and constraints of one python-mip model."""

    def __init__(self, model: Any) -> None:
        self.model = model
        self.names = [name_of(each) for each in model.vars]
        self.expressions = expressions_of(model)
        self.numbers = NumberReader()
        self.remarks: list[Remark] = []

    def undivided(self) -> Player:
        """Return one `Player` that has the model's objective and all its variables and
        constraints.
        """
        undivided = Player(self.model.sense.lower())
        for each, (lower, upper) in zip(self.model.vars, bounds_of(self.model), strict=True):
            name = self.names[each.idx]
            undivided.variables.append(variable(name, is_integer(each), lower, upper, self.numbers))
        if undivided.variables:
            objective = self.model.objective
            undivided.objective = self._terms(objective, "the objective")
            undivided.constant = self.numbers.read(objective.const, "the objective")
        undivided.rows = [self._row(each) for each in self.model.constrs]
        return undivided

    def share(
        self, undivided: Player, name: str, variables: Any, rows: Any, objective: Any, sense: Any
    ) -> FollowerShare:
        import mip

        if isinstance(objective, mip.Var):
            objective = mip.LinExpr([objective], [1])
        if not isinstance(objective, mip.LinExpr) or objective.sense in _RELATIONS:
            raise InputError("follower_objective must be a linear expression of python-mip.")
        terms = self._terms(objective, "follower_objective")
        mark = objective.sense.lower()
        if sense is None and mark == undivided.sense:
            self.remarks += _check_inherited_sense(terms, undivided)
        own = flattened(variables, (str, mip.Var), "follower_variables")
        rows = flattened(rows, (str, mip.Constr, mip.LinExpr), "follower_rows")
        return FollowerShare(
            Player(sense_of(sense or mark or "min"), terms, objective.const, name=name),
            variables=[each if isinstance(each, str) else self._name(each) for each in own],
            rows=[each if isinstance(each, str) else self._row(each) for each in rows],
        )

    def _name(self, given: Any) -> str:
        if given.model is not self.model or given.idx < 0:
            raise InputError(
                "A variable that was given for the follower does not belong to this model."
            )
        return self.names[given.idx]

    def _terms(self, expression: Any, where: str) -> Terms:
        return {
            self._name(each): self.numbers.read(a, where) for each, a in expression.expr.items()
        }

    def _row(self, given: Any) -> Row:
        import mip

        is_added = isinstance(given, mip.Constr)
        if is_added and id(given) not in self.expressions:
            raise InputError(
                "follower_rows holds a constraint that was removed, or does not belong to this "
                "model."
            )
        expression = self.expressions[id(given)] if is_added else given
        if expression.sense not in _RELATIONS:
            raise InputError("follower_rows holds an expression with no <=, >= or ==.")
        name = given.name if is_added else None
        where = name or "follower_rows"
        side = self.numbers.read(-expression.const, where)
        return Row(self._terms(expression, where), _RELATIONS[expression.sense], side, name)


def _check_inherited_sense(terms: Terms, undivided: Player) -> list[Remark]:
    """Check whether the follower's objective `terms` inherited min or max from the leader's.

    Raise an error if that is nearly certain, and return a warning if it is possible. `undivided` is
    the complete model, with the leader's objective. `mip.maximize(e)` stores the sense in `e`
    itself, and every expression built from `e` keeps that sense and all variables of `e`. So only
    the coefficients can show that the sense was inherited.
    """
    leaders = undivided.objective
    shared = [name for name in terms if name in leaders]
    ratios = [terms[name] / leaders[name] for name in shared if leaders[name]]
    is_multiple = all(math.isclose(ratio, ratios[0]) for ratio in ratios)
    has_all_of_leaders = 0 < len(shared) == len(leaders)
    cause = (
        f"mip.{undivided.sense}imize stores the sense (min or max) in the leader's objective, and "
        "expressions built from that objective inherit it. So the follower may have the wrong "
        'sense. Give follower_sense="min" or follower_sense="max".'
    )
    if has_all_of_leaders and is_multiple and (len(shared) > 1 or len(terms) == 1):
        raise InputError(f"The follower's objective is built from the leader's. {cause}")
    if has_all_of_leaders or (is_multiple and len(shared) > 1):
        return [FileWarning(f"The follower {undivided.sense}imises, as the leader does. {cause}")]
    return []


def write_back(model: Any, values: Mapping[str, float]) -> None:
    """Put a solution's values into the variables of a python-mip model.

    Only solving the model can set a variable's value, its attribute `x`. So the model is solved
    with the variables fixed at these values, and their bounds are then restored.
    """
    variables = {name_of(each): each for each in model.vars}
    require_variables(values, variables)
    bounds = bounds_of(model)
    verbose, model.verbose = model.verbose, 0
    try:
        for name, value in values.items():
            variables[name].lb = variables[name].ub = value
        status = model.optimize()
    finally:
        model.verbose = verbose
        for each in (variables[name] for name in values):
            each.lb, each.ub = bounds[each.idx]
    if status.name != "OPTIMAL":
        raise SolverError(
            f"python-mip does not accept the solution ({status.name}). The model may have changed, "
            "or have lazy constraints, which valuenet cannot see."
        )
