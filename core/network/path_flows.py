"""The first half of the flow model (§4.2 of the paper): one unit of flow whose path determines x.

`bounds/flow_model.py` adds the second half, d·y ≤ z. Max-min strengthening uses only the first
half, and `user_model.py` copies it into a user's own model.

The formula in §4.2 also requires flow conservation at the terminals. That is a misprint, and this
code leaves it out.
"""

from __future__ import annotations

from collections.abc import Container
from typing import Protocol

import numpy as np
from scipy.sparse import csr_array

from ..arithmetic.arrays import Floats, Ints, unit_vector
from ..problem.form import Form
from ..solvers import LinearModel
from .layers import Layer

Arcs = list[Ints]
"""The model column of each arc's flow variable, in the shape of the network's `children`. The entry
is -1 where there is no arc.
"""


class Paths(Protocol):
    """The part of a `Network` that decides which x have a path."""

    @property
    def form(self) -> Form: ...
    @property
    def layers(self) -> tuple[Layer, ...]: ...
    @property
    def children(self) -> tuple[Ints, ...]: ...
    @property
    def widths(self) -> list[int]: ...


def add_paths(model: LinearModel, network: Paths, continuous: Container[int] = ()) -> Arcs:
    """Add the variables and constraints that restrict x to the paths of the network.

    Return the columns of the arcs' flow variables. `continuous` lists the x that the model does not
    declare as integer.
    """
    if not network.widths[-1]:
        model.add_row([], [], lower=1)  # there is no path, so the model is infeasible
        return []
    if not network.layers:
        return []
    arcs = _add_arcs(model, network)
    _conserve_flow(model, network, arcs)
    _link_to_x(model, network, arcs)
    _add_binary_digits(model, network, arcs, continuous)
    return arcs


def _add_arcs(model: LinearModel, network: Paths) -> Arcs:
    """Add a flow variable between 0 and 1 for each arc, and return the columns of these variables.

    The flows can be continuous, because they are integer whenever the binary digits of x are.
    """
    exists = np.concatenate(network.children) >= 0
    columns = np.full(exists.shape, -1)
    columns[exists] = model.add_columns(int(exists.sum()), 0, 1, integer=False)
    return np.split(columns, np.cumsum(network.widths[:-2], dtype=int))


def _conserve_flow(model: LinearModel, network: Paths, arcs: Arcs) -> None:
    """Add the constraints that outflow minus inflow is 1 at the root, and 0 at each inner node."""
    first_row = np.cumsum([0, *network.widths[:-1]])
    entries = _Entries()
    for depth, children in enumerate(network.children):
        parent, bit = np.nonzero(children >= 0)
        columns = arcs[depth][parent, bit]
        entries.add(first_row[depth] + parent, columns, 1)
        if depth + 1 < len(network.layers):
            entries.add(first_row[depth + 1] + children[parent, bit], columns, -1)
    rhs = unit_vector(first_row[-1], 0)
    model.add_rows(entries.matrix(), rhs, rhs)


def _link_to_x(model: LinearModel, network: Paths, arcs: Arcs) -> None:
    """Add the constraints that link each x_j to the flow.

    A binary x_j equals the flow on the 1-arcs of its layer. An integer x_j equals its lower bound
    plus, for each of its layers, the layer's weight times the flow on its 1-arcs.
    """
    variables = sorted({layer.variable for layer in network.layers})
    row_of = {j: row for row, j in enumerate(variables)}
    entries = _Entries()
    entries.add(np.arange(len(variables)), np.array(variables), 1)
    for layer, columns in zip(network.layers, arcs, strict=True):
        ones = _one_arcs(columns)
        entries.add(np.full(len(ones), row_of[layer.variable]), ones, -layer.weight)
    least = network.form.least[variables]
    model.add_rows(entries.matrix(), least, least)


def needs_a_digit(layer: Layer, continuous: Container[int]) -> bool:
    """Return whether the flow on a layer's 1-arcs needs its own binary variable.

    The last digit of an integer x needs none, because it is integer whenever the others are.
    """
    return layer.weight > 1 or layer.variable in continuous


def _add_binary_digits(
    model: LinearModel, network: Paths, arcs: Arcs, continuous: Container[int]
) -> None:
    """Add a binary variable for the flow on the 1-arcs of each layer that needs one.

    Without it, an integer x = 1 could send half of the flow along the path for 0 and half along the
    path for 2. The paper does not need this, because its x is binary.
    """
    for layer, columns in zip(network.layers, arcs, strict=True):
        if needs_a_digit(layer, continuous):
            ones, digit = _one_arcs(columns), model.add_columns(1, 0, 1, integer=True)
            model.add_row(np.append(ones, digit), np.append(np.ones(len(ones)), -1), 0, 0)


def _one_arcs(columns: Ints) -> Ints:
    return columns[columns[:, 1] >= 0, 1]


class _Entries:
    """The entries of a sparse matrix, collected one layer at a time."""

    def __init__(self) -> None:
        self._rows: list[Ints] = []
        self._columns: list[Ints] = []
        self._values: list[Floats] = []

    def add(self, rows: Ints, columns: Ints, value: float) -> None:
        self._rows.append(rows)
        self._columns.append(columns)
        self._values.append(np.full(len(rows), float(value)))

    def matrix(self) -> csr_array:
        places = np.concatenate(self._rows), np.concatenate(self._columns)
        return csr_array((np.concatenate(self._values), places))
