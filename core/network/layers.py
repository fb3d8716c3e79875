"""What each layer decides, and the orders in which layers can stand."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csc_array

from ..arrays import Floats, Ints
from ..errors import choose
from ..form import Form
from ..variables import Variable


class Layer(NamedTuple):
    """A 1-arc adds `weight` to the variable: an integer has a layer per binary digit."""

    variable: int
    weight: int
    label: str


def _paper(form: Form) -> Floats:
    """The sum of each column of A, with the rows read as ≥, smallest first."""
    signs = np.array([-1.0 if relation == "<=" else 1.0 for relation in form.problem.relations])
    return np.asarray(signs @ form.counted.A)


def _impact(form: Form) -> Floats:
    """Each column's share of its rows, largest first."""
    size = abs(form.steps)
    return -np.asarray((1 / np.maximum(size.sum(axis=1), 1)) @ size)


def _value(form: Form) -> Floats:
    """The leader's cost per unit of impact, least first."""
    return form.cost[: form.nx] / np.maximum(-_impact(form), 1e-12)


ORDERS: dict[str, Callable[[Form], Floats]] = {
    "natural": lambda form: np.zeros(form.nx),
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


def root_state(form: Form) -> Ints:
    """The state with every linking variable at its least."""
    x = np.zeros(form.nx)
    x[form.linking] = form.least[form.linking]
    return form.state(x)


def columns(matrix: Any, layers: tuple[Layer, ...]) -> Iterator[Any]:
    """What each layer's 1-arc adds to the rows of a matrix over the variables."""
    by_column = csc_array(matrix)
    for layer in layers:
        span = slice(*by_column.indptr[layer.variable : layer.variable + 2])
        column = np.zeros(matrix.shape[0], matrix.dtype)
        column[by_column.indices[span]] = by_column.data[span] * layer.weight
        yield column
