"""The orders in which the variables can stand. A new one is a sort key and an entry in `ORDERS`."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..arithmetic.arrays import Floats
from ..errors import choose
from ..problem.form import Form
from ..problem.variables import Variable
from .layers import Layer

_LEAST_IMPACT = 1e-12
"""In place of 0, for a variable that the follower does not feel."""


def _natural(form: Form) -> Floats:
    """As the user wrote them."""
    return np.zeros(form.nx)


def _paper(form: Form) -> Floats:
    """The sum of each column of A, with the rows read as ≥, smallest first (§7.1)."""
    signs = np.array([-1.0 if relation == "<=" else 1.0 for relation in form.problem.relations])
    return np.asarray(signs @ form.counted.A)


def _impact(form: Form) -> Floats:
    """Each column's share of its rows, largest first."""
    size = abs(form.steps)
    return -np.asarray((1 / np.maximum(size.sum(axis=1), 1)) @ size)


def _value(form: Form) -> Floats:
    """The leader's cost per unit of impact, least first."""
    return form.cost[: form.nx] / np.maximum(-_impact(form), _LEAST_IMPACT)


ORDERS: dict[str, Callable[[Form], Floats]] = {
    "natural": _natural,
    "paper": _paper,
    "impact": _impact,
    "value": _value,
}
"""Each order gives every leader variable a sort key."""


Order = str | tuple[Layer, ...]
"""A name in `ORDERS`, or another network's layers, whose order of variables is followed."""


def layers_of(form: Form, order: Order) -> tuple[Layer, ...]:
    """The digits of each variable stand together, the highest first."""
    if isinstance(order, tuple):
        variables = list(dict.fromkeys(layer.variable for layer in order))
    else:
        keys = choose(ORDERS, order, "order")(form)[form.linking]
        variables = form.linking[np.argsort(keys, kind="stable")].tolist()
    layers = []
    for j in variables:
        digits = int(form.most[j] - form.least[j]).bit_length()
        for digit in reversed(range(digits)):
            layers.append(Layer(j, 2**digit, _label(form.problem.x[j], 2**digit)))
    return tuple(layers)


def _label(variable: Variable, weight: int) -> str:
    if variable.type == "binary":
        return variable.name
    return f"{variable.name} +{weight * (variable.step or 1):.12g}"
