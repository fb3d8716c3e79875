"""What each layer decides, and what its arcs add to the state."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csc_array

from ..arithmetic.arrays import Ints
from ..problem.form import Form
from ..processes.hard_limit import heed


class Layer(NamedTuple):
    """A 1-arc adds `weight` to the variable: an integer has a layer per binary digit."""

    variable: int
    weight: int
    label: str


def root_state(form: Form) -> Ints:
    """The state with every linking variable at its least."""
    x = np.zeros(form.nx)
    x[form.linking] = form.least[form.linking]
    return form.state(x)


def columns(matrix: Any, layers: tuple[Layer, ...]) -> Iterator[Any]:
    """What each layer's 1-arc adds to the rows of a matrix over the variables."""
    by_column = csc_array(matrix)
    for layer in layers:
        heed()
        span = slice(*by_column.indptr[layer.variable : layer.variable + 2])
        column = np.zeros(matrix.shape[0], matrix.dtype)
        column[by_column.indices[span]] = by_column.data[span] * layer.weight
        yield column


def digit_of(above_least: Any, weight: Any) -> Any:
    """The binary digit of this weight in a value that is counted from its variable's least."""
    return above_least // weight % 2
