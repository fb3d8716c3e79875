"""The layers of a network: which binary digit each one decides, and what its arcs add to A x."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csc_array

from ..arithmetic.arrays import Ints
from ..problem.form import Form
from ..processes.hard_limit import check_timeout


class Layer(NamedTuple):
    """One layer of arcs, which decides one binary digit of a leader variable.

    A 1-arc adds `weight` to the variable with the index `variable`, and a 0-arc adds nothing. A
    binary variable has one layer, and an integer variable has one for each of its binary digits.
    """

    variable: int
    weight: int
    label: str


def root_state(form: Form) -> Ints:
    """Return the state A x at the root, where every linking variable is at its lower bound."""
    x = np.zeros(form.nx)
    x[form.linking] = form.least[form.linking]
    return form.state(x)


def columns(matrix: Any, layers: tuple[Layer, ...]) -> Iterator[Any]:
    """Yield, for each layer, its variable's column of `matrix` times the layer's weight.

    That is the change in `matrix` @ x when the layer's binary digit goes from 0 to 1.
    """
    by_column = csc_array(matrix)
    for layer in layers:
        check_timeout()
        span = slice(*by_column.indptr[layer.variable : layer.variable + 2])
        column = np.zeros(matrix.shape[0], matrix.dtype)
        column[by_column.indices[span]] = by_column.data[span] * layer.weight
        yield column


def digit_of(above_least: Any, weight: Any) -> Any:
    """Return the binary digit with this `weight` (a power of two) in `above_least`, which is a
    variable's value minus its lower bound.
    """
    return above_least // weight % 2
