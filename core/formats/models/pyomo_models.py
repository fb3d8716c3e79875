"""Models of Pyomo."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from ...errors import InputError
from ...problem.parts import Player, Row, Terms
from ...problem.problem import Problem
from ...problem.variables import Variable
from .dividing import finished, flattened, insist_on_all, variable
from .libraries import insist_on


def from_pyomo(model: Any, follower: Any) -> Problem:
    """Make a problem of a Pyomo model. The model is not changed.

    A fixed variable counts as its value, and what is deactivated is left out.

    Args:
        model: A concrete model. What stands outside `follower` is the leader's.
        follower: A block of it. Its variables, constraints and objective are the follower's.
            For several followers, a list of blocks, or an indexed block.

    Returns:
        The `Problem`, with the model's names, such as "lower.y[1,2]". `Solution.write_back(model)`
        is the way back.

    Raises:
        InputError: If a term is neither linear nor a leader variable times a follower's, or
            a player has no objective or several. The message
            names the part.
    """
    insist_on(model, "pyomo")
    import pyomo.environ as pyo
    from pyomo.core.base.block import BlockData

    if getattr(follower, "is_indexed", bool)():
        follower = list(follower.values())
    blocks = list(flattened(follower, (BlockData, type(None)), "follower"))
    for block in blocks:
        _check_blocks(model, block)
    _refuse_other_parts(model)
    leader, followers = Player(name="leader"), [Player(name=block.name) for block in blocks]
    owners: dict[int, Player] = {}
    for block, player in zip(blocks, followers, strict=True):
        for inner in block.block_data_objects(active=None):
            if owners.setdefault(id(inner), player) is not player:
                raise InputError(f"{inner.name} is in two followers, and valuenet has two levels.")

    def owner(part: Any) -> Player:
        return owners.get(id(part.parent_block()), leader)

    names: dict[int, str] = {}
    for each in _variables(model):
        if not each.fixed:
            names[id(each)] = each.name
            owner(each).variables.append(_variable(each))
    for constraint in _active(model, pyo.Constraint):
        owner(constraint).rows += _rows(constraint, names)
    objectives: dict[int, list[Any]] = {id(player): [] for player in (leader, *followers)}
    for each in _active(model, pyo.Objective):
        objectives[id(owner(each))].append(each)
    for player in (leader, *followers):
        who = "leader" if player is leader else f"follower {player.name}"
        objective = _only(objectives[id(player)], who)
        player.sense = "min" if objective.is_minimizing() else "max"
        player.objective, player.constant = _linear(objective.expr, objective.name, names)
        if player is not leader and not player.variables:
            raise InputError(
                f"The block {player.name} has no variable that is not fixed. Declare the "
                "follower's variables in it."
            )
    return finished(
        leader, followers, "problem" if model.local_name == "unknown" else model.local_name
    )


def _check_blocks(model: Any, follower: Any) -> None:
    if not model.is_constructed():
        raise InputError("The model is abstract. Give the result of its create_instance().")
    if not any(block is follower for block in model.block_data_objects(active=None)):
        raise InputError("follower must be a block of this model, such as model.lower.")
    if follower is model:
        raise InputError("follower is the whole model. Put the follower's parts in a block.")
    if not any(block is follower for block in model.block_data_objects(active=True)):
        raise InputError(f"The block {follower.name} is deactivated. Activate it.")


def _refuse_other_parts(model: Any) -> None:
    """Such as disjunctions and ordered sets, which would be lost in silence."""
    import pyomo.environ as pyo

    read = {pyo.Block, pyo.Constraint, pyo.Objective, pyo.Var}
    harmless = {pyo.Set, pyo.SetOf, pyo.RangeSet, pyo.Param, pyo.Expression, pyo.Suffix}
    harmless |= {pyo.BuildAction, pyo.BuildCheck}
    for part in model.component_objects(active=True):
        if part.ctype not in read | harmless:
            raise InputError(
                f"{part.name} is a {part.ctype.__name__}, and valuenet takes linear constraints "
                "only. One of Pyomo's transformations may turn it into those."
            )


def _variables(model: Any) -> list[Any]:
    """Each once, though a `Reference` shows it again."""
    import pyomo.environ as pyo

    return list({id(each): each for each in model.component_data_objects(pyo.Var)}.values())


def _active(model: Any, kind: Any) -> list[Any]:
    parts = model.component_data_objects(kind, active=True)
    return list({id(each): each for each in parts}.values())


def _only(objectives: list[Any], who: str) -> Any:
    if not objectives:
        raise InputError(f"The {who} has no active objective. It needs one.")
    if len(objectives) > 1:
        raise InputError(
            f"The {who} has the objectives {objectives[0].name} and {objectives[1].name}. It needs "
            "one. Each follower is a block of its own, and there is no third level."
        )
    return objectives[0]


def _variable(given: Any) -> Variable:
    if not given.is_integer() and not given.is_continuous():
        raise InputError(f"The domain of {given.name} is no range of integers or of real numbers.")
    try:
        lower, upper = given.bounds
    except ValueError:
        raise InputError(f"A bound of {given.name} has no value.") from None
    return variable(given.name, given.is_integer(), lower, upper)


def _linear(expression: Any, where: str, names: Mapping[int, str]) -> tuple[Terms, float]:
    from pyomo.repn import generate_standard_repn

    try:
        form = generate_standard_repn(expression, compute_values=True)
    except (ValueError, TypeError, ZeroDivisionError):
        raise InputError(f"In {where}, a parameter or a fixed variable has no value.") from None
    if form.nonlinear_expr is not None:
        raise InputError(f"{where} is not linear in {form.nonlinear_vars[0].name}.")

    def name_of(each: Any) -> str:
        if id(each) not in names:
            raise InputError(f"{where} holds {each.name}, which is no variable of this model.")
        return names[id(each)]

    terms: Terms = {}
    for each, value in zip(form.linear_vars, form.linear_coefs, strict=True):
        terms[name_of(each)] = float(value)
    for (first, second), value in zip(form.quadratic_vars, form.quadratic_coefs, strict=True):
        terms[name_of(first), name_of(second)] = float(value)
    return terms, float(form.constant)


def _rows(constraint: Any, names: Mapping[int, str]) -> list[Row]:
    name = constraint.name
    try:
        lower, body, upper = constraint.lb, constraint.body, constraint.ub
    except ValueError:
        raise InputError(f"A limit of {name} has no value, or holds a variable.") from None
    terms, constant = _linear(body, name, names)
    if lower is not None and lower == upper:
        return [Row(terms, "=", lower - constant, name)]
    limits = [(">=", lower, "lower"), ("<=", upper, "upper")]
    limits = [each for each in limits if each[1] is not None]
    return [
        Row(terms, relation, side - constant, f"{name}.{end}" if len(limits) > 1 else name)
        for relation, side, end in limits
    ]


def write_back(model: Any, values: Mapping[str, float]) -> None:
    variables = {each.name: each for each in _variables(model)}
    insist_on_all(values, variables)
    for name, value in values.items():
        variables[name].set_value(value, skip_validation=True)
