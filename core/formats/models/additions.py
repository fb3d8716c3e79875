"""Add named variables and equations to a model of Pyomo, python-mip or PuLP.

With the default prefix, a flow model's variables are called network_z, network_arc_DEPTH_NODE_BIT
and network_digit_DEPTH. In Pyomo they are in a block, as in network.arc[0,0,1].
"""

from __future__ import annotations

import itertools
import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from ...errors import MOST_NAMED, MOST_QUOTED, InputError, some_of
from .libraries import library_for

Key = tuple[str | int, ...]
"""The identifier of a new variable or equation: a name and indices, such as ("arc", 2, 0, 1)."""


class Column(NamedTuple):
    key: Key
    lower: float
    upper: float
    is_integer: bool


class Equation(NamedTuple):
    key: Key
    terms: dict[Key | str, float]
    """The coefficients. A new variable is identified by its key, and a user's variable by name."""
    side: float


def add_equations(
    model: Any, x: Mapping[str, Any], name: str, columns: list[Column], equations: list[Equation]
) -> dict[Key | str, Any]:
    """Add the variables `columns` and the `equations` to a user's Pyomo, python-mip or PuLP model.

    `x` maps leader variables' names to the model's existing variables, and `name` is the prefix for
    the new names. The result maps each key or name that is used to the model's variable. If an
    argument is invalid, an error is raised before the model is changed.
    """
    library = library_for(model, "add_to")
    if not isinstance(name, str) or not name.strip():
        raise InputError(f"The name is {name!r}. It must be text, such as 'network'.")
    needed = [term for each in equations for term in each.terms if isinstance(term, str)]
    if missing := [each for each in needed if each not in x]:
        raise InputError(
            f"The argument x has no entry for {some_of(missing, MOST_NAMED)}. It must map the name "
            "of each leader variable in the network to your model's variable. Its keys are "
            f"{some_of([repr(key) for key in x], MOST_NAMED)}."
        )
    is_variable, add = _LIBRARIES[library]
    for each in needed:
        if not is_variable(model, x[each]):
            given = str(x[each])[:MOST_QUOTED]
            raise InputError(f"x[{each!r}] is {given}, which is not a variable of this model.")
    variables: dict[Key | str, Any] = {each: x[each] for each in needed}
    add(model, variables, name, columns, equations)
    return variables


def _unused(name: str, is_taken: Callable[[str], bool]) -> str:
    """Return the name, with a number appended if it is already taken.

    Every character that is not an ASCII letter or digit is replaced by an underscore.
    """
    name = re.sub(r"\W", "_", name, flags=re.ASCII)
    candidates = itertools.chain([name], (f"{name}{number}" for number in itertools.count(2)))
    return next(each for each in candidates if not is_taken(each))


def _flat_names(
    name: str, items: Sequence[Column | Equation], in_model: Iterable[str | None]
) -> dict[Key, str]:
    """Return a name such as network_arc_2_0_1 for each item's key, avoiding those `in_model`."""
    existing = [each for each in in_model if each]
    prefix = _unused(name, lambda new: any(each.startswith(f"{new}_") for each in existing))
    names: dict[Key, str] = {}
    taken: set[str] = set()
    for item in items:
        names[item.key] = _unused("_".join(map(str, (prefix, *item.key))), taken.__contains__)
        taken.add(names[item.key])
    return names


def _finite(bound: float) -> float | None:
    return bound if math.isfinite(bound) else None


def _is_mip_variable(model: Any, item: Any) -> bool:
    import mip

    return isinstance(item, mip.Var) and item.model is model and item.idx >= 0


def _add_to_mip(
    model: Any, variables: dict, name: str, columns: list[Column], equations: list[Equation]
) -> None:
    import mip

    in_model = [each.name for each in (*model.vars, *model.constrs)]
    names = _flat_names(name, [*columns, *equations], in_model)
    for key, lower, upper, is_integer in columns:
        kind = mip.INTEGER if is_integer else mip.CONTINUOUS
        variables[key] = model.add_var(names[key], lower, upper, var_type=kind)
    for key, terms, side in equations:
        total = mip.xsum(value * variables[term] for term, value in terms.items())
        model.add_constr(total == side, names[key])


def _is_pulp_variable(model: Any, item: Any) -> bool:
    import pulp

    return isinstance(item, pulp.LpVariable)


def _add_to_pulp(
    model: Any, variables: dict, name: str, columns: list[Column], equations: list[Equation]
) -> None:
    import pulp

    rows = model.constraints() if callable(model.constraints) else model.constraints.values()
    in_model = [each.name for each in (*model.variables(), *variables.values(), *rows)]
    names = _flat_names(name, [*columns, *equations], in_model)
    new_variable = getattr(
        model, "add_variable", pulp.LpVariable
    )  # early PuLP 3 has only the class
    for key, lower, upper, is_integer in columns:
        kind = pulp.LpInteger if is_integer else pulp.LpContinuous
        variables[key] = new_variable(names[key], _finite(lower), _finite(upper), kind)
    for key, terms, side in equations:
        total = pulp.lpSum(value * variables[term] for term, value in terms.items())
        model += total == side, names[key]


def _is_pyomo_variable(model: Any, item: Any) -> bool:
    from pyomo.core.base.var import VarData

    return isinstance(item, VarData) and item.model() is model.model()


def _add_to_pyomo(
    model: Any, variables: dict, name: str, columns: list[Column], equations: list[Equation]
) -> None:
    """Add the new variables and equations to a Pyomo model, inside one new block.

    Keys that start with the same name, such as "arc", share one indexed component.
    """
    import pyomo.environ as pyo

    block = pyo.Block(concrete=True)
    model.add_component(_unused(name, lambda new: hasattr(model, new)), block)

    def index(key: Key) -> Any:
        return key[1] if len(key) == 2 else key[1:] or None

    def family(key: Key, kind: Any, **options: Any) -> Any:
        if block.component(key[0]) is None:
            block.add_component(key[0], kind(pyo.Any, **options) if key[1:] else kind())
        return block.component(key[0])

    for key, lower, upper, is_integer in columns:
        variable = variables[key] = family(key, pyo.Var, dense=False)[index(key)]
        variable.bounds = _finite(lower), _finite(upper)
        variable.domain = pyo.Integers if is_integer else pyo.Reals
    for key, terms, side in equations:
        total = pyo.quicksum(value * variables[term] for term, value in terms.items())
        family(key, pyo.Constraint)[index(key)] = total == side


_LIBRARIES = {
    "mip": (_is_mip_variable, _add_to_mip),
    "pulp": (_is_pulp_variable, _add_to_pulp),
    "pyomo": (_is_pyomo_variable, _add_to_pyomo),
}
