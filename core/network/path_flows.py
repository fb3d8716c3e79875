"""The first half of the flow model (§4.2 of the paper): one unit of flow, which gives x.

`bounds/flow_model.py` adds the second half, d·y ≤ z. Max-min uses this half alone, and
`user_model.py` copies it into a model of the user's.

A misprint is corrected: §4.2 conserves flow at the terminals too.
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
"""The column of each arc's flow, shaped like the network's `children`; -1 where there is no arc."""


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
    """Keep x on the network's paths. `continuous` lists the x that are not declared integer."""
    if not network.widths[-1]:
        model.add_row([], [], lower=1)  # there is no path, so the model is infeasible
        return []
    if not network.layers:
        return []
    arcs = _add_arcs(model, network)
    _conserve_flow(model, network, arcs)
    _tie_to_x(model, network, arcs)
    _keep_digits_whole(model, network, arcs, continuous)
    return arcs


def _add_arcs(model: LinearModel, network: Paths) -> Arcs:
    """A flow from 0 to 1 on each arc. It need not be declared whole: a whole x makes it so."""
    exists = np.concatenate(network.children) >= 0
    columns = np.full(exists.shape, -1)
    columns[exists] = model.add_columns(int(exists.sum()), 0, 1, integer=False)
    return np.split(columns, np.cumsum(network.widths[:-2], dtype=int))


def _conserve_flow(model: LinearModel, network: Paths, arcs: Arcs) -> None:
    """Flow out less flow in is 1 at the root, and 0 at every other node but the terminals."""
    first_row = np.cumsum([0, *network.widths[:-1]])
    entries = _Entries()
    for depth, children in enumerate(network.children):
        parent, bit = np.nonzero(children >= 0)
        columns = arcs[depth][parent, bit]
        entries.add(first_row[depth] + parent, columns, 1)
        if depth + 1 < len(network.layers):
            entries.add(first_row[depth + 1] + children[parent, bit], columns, -1)
    sides = unit_vector(first_row[-1], 0)
    model.add_rows(entries.matrix(), sides, sides)


def _tie_to_x(model: LinearModel, network: Paths, arcs: Arcs) -> None:
    """x_j is the flow on the 1-arcs of its layer. An integer is its least value plus its digits."""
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
    """Return whether a layer needs a binary variable. An integer x implies its last digit."""
    return layer.weight > 1 or layer.variable in continuous


def _keep_digits_whole(
    model: LinearModel, network: Paths, arcs: Arcs, continuous: Container[int]
) -> None:
    """Not in the paper, whose x is binary. A whole x of 1 could be half of 0 and half of 2."""
    for layer, columns in zip(network.layers, arcs, strict=True):
        if needs_a_digit(layer, continuous):
            ones, digit = _one_arcs(columns), model.add_columns(1, 0, 1, integer=True)
            model.add_row(np.append(ones, digit), np.append(np.ones(len(ones)), -1), 0, 0)


def _one_arcs(columns: Ints) -> Ints:
    return columns[columns[:, 1] >= 0, 1]


class _Entries:
    """A sparse matrix that is gathered a layer at a time."""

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
