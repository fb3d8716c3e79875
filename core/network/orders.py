"""The order of the variables in a network: one of `ORDERS`, or the user's own list of names."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from ..arithmetic.arrays import Floats
from ..errors import MOST_NAMED, MOST_QUOTED, InputError, choose, some_of
from ..problem.form import Form
from ..problem.variables import Variable
from .layers import Layer

_LEAST_IMPACT = 1e-12
"""The impact that is used for a variable whose column of A is zero, to avoid a division by 0."""


def _natural(form: Form) -> Floats:
    """Return equal sort keys, so that the variables stay in the order that the user wrote."""
    return np.zeros(form.nx)


def _paper(form: Form) -> Floats:
    """Return the sort keys of the paper's §7.1: each column's sum in A, with ≤ constraints
    negated.
    """
    signs = np.array([-1.0 if relation == "<=" else 1.0 for relation in form.problem.relations])
    return np.asarray(signs @ form.counted.A)


def _impact(form: Form) -> Floats:
    """Return sort keys that put the leader variables with the largest impact on A x first.

    A variable's *impact* is the sum, over the follower's constraints, of its share of the absolute
    coefficients of x in that constraint.
    """
    size = abs(form.state_matrix)
    return -np.asarray((1 / np.maximum(size.sum(axis=1), 1)) @ size)


def _value(form: Form) -> Floats:
    """Return each leader variable's cost divided by its impact on A x, as a sort key.

    `_impact` defines the impact.
    """
    return form.cost[: form.nx] / np.maximum(-_impact(form), _LEAST_IMPACT)


ORDERS: dict[str, Callable[[Form], Floats]] = {
    "natural": _natural,
    "paper": _paper,
    "impact": _impact,
    "value": _value,
}
"""The built-in variable orders. Each function gives every leader variable a sort key, and the
variable with the smallest key gets the first layer.
"""


Order = str | Sequence[str] | tuple[Layer, ...]
"""A variable order: a name in `ORDERS`, a list of leader variable names, or the layers of another
network.
"""


def as_names(order: Any) -> tuple[str, ...]:
    """Return the user's order as a tuple of distinct names, or raise an `InputError`."""
    if not isinstance(order, Iterable) or isinstance(order, set | frozenset):
        raise InputError(
            f"The order is {repr(order)[:MOST_QUOTED]}. It must be a list of the names of the "
            f"leader's variables, or one of: {', '.join(ORDERS)}."
        )
    names = tuple(order)
    for name in names:
        if not isinstance(name, str):
            given = repr(name)[:MOST_QUOTED]
            raise InputError(f"The order contains {given}. It must list the variables by name.")
    if repeated := [name for name, count in Counter(names).items() if count > 1]:
        raise InputError(f"The order names {some_of(repeated, MOST_NAMED)} more than once.")
    return tuple(map(str, names))


def layers_of(form: Form, order: Order) -> tuple[Layer, ...]:
    """Return the layers of a network that decides the linking variables in this order.

    The binary digits of one variable are in consecutive layers, with the highest digit first.
    """
    if isinstance(order, str):
        keys = choose(ORDERS, order, "order")(form)[form.linking]
        variables = form.linking[np.argsort(keys, kind="stable")].tolist()
    elif isinstance(order, tuple) and order and isinstance(order[0], Layer):
        variables = list(dict.fromkeys(layer.variable for layer in order))
    else:
        variables = _named_variables(form, as_names(order))
    layers = []
    for j in variables:
        digits = int(form.most[j] - form.least[j]).bit_length()
        for digit in reversed(range(digits)):
            layers.append(Layer(j, 2**digit, _label(form.problem.x[j], 2**digit)))
    return tuple(layers)


def _named_variables(form: Form, names: tuple[str, ...]) -> list[int]:
    """Return the indices of the linking variables that are not fixed, in the order of `names`."""
    leaders = dict.fromkeys(variable.name for variable in form.stated.x)
    if unknown := [name for name in names if name not in leaders]:
        raise InputError(
            f"The order names {unknown[0]!r}, which is not a leader variable. The leader's "
            f"variables are {some_of(list(leaders), MOST_NAMED)}."
        )
    varying = [j for j in form.linking.tolist() if form.most[j] > form.least[j]]
    waiting = {form.problem.x[j].name: j for j in varying}
    variables = [waiting.pop(name) for name in names if name in waiting]
    if waiting:
        raise InputError(
            f"The order leaves out {some_of(list(waiting), MOST_NAMED)}. It must name every leader "
            "variable that appears in the follower's problem."
        )
    return variables


def _label(variable: Variable, weight: int) -> str:
    if variable.type == "binary":
        return variable.name
    return f"{variable.name} +{weight * (variable.step or 1):.12g}"
