"""The flow model: Proposition 1 of the paper (§4.2).

Send one unit of flow from the root to the terminals. The 1-arcs that it uses give x, and the
terminals that it reaches give z. These (x, z) are the convex hull of the network's paths. With
d·y ≤ z added to the high-point problem, y must be as good for the follower as x's terminal says.

Two misprints are corrected: §4.2 conserves flow at the terminals too, and §7.1 has z ≤ d·y.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy.sparse import csr_array

from ..arithmetic.arrays import Floats, Ints, unit_vector
from ..network.network import Network
from ..processes.hard_limit import heed
from ..rewriting.separate import Part
from ..solvers import LinearModel

Arcs = list[Ints]
"""The column of each arc's flow, shaped like the network's `children`; -1 where there is no arc."""


def add_flow(model: LinearModel, network: Network) -> Arcs:
    """Add the whole flow model to a model over x and y."""
    arcs = add_paths(model, network)
    # d·y ≤ z, where z is the sum of each terminal's value times the flow into it.
    if arcs:
        exists = arcs[-1] >= 0
        limit_value(
            model, network, columns=arcs[-1][exists], terminals=network.children[-1][exists]
        )
    elif len(network.values):  # without layers, the root is the one terminal
        value, (z,) = network.form.value, network.limits(np.array([0]))
        model.add_exact_row(range(len(value)), value.tolist(), upper=z)
    return arcs


def add_flows(model: LinearModel, parts: Sequence[Part], networks: Sequence[Network]) -> None:
    """Not in the paper: the flow model of each follower's network. They share nothing but x."""
    models = [(part.empty_model(), part.columns) for part in parts]
    for (own, _), network in zip(models, networks, strict=True):
        heed()
        add_flow(own, network)
    model.take_in(models)


def add_paths(model: LinearModel, network: Network) -> Arcs:
    """The part without z, which keeps x on the network's paths. Max-min uses it alone."""
    if not len(network.values):
        model.add_row([], [], lower=1)  # there is no path, so the model is infeasible
        return []
    if not network.layers:
        return []
    arcs = _add_arcs(model, network)
    _conserve_flow(model, network, arcs)
    _tie_to_x(model, network, arcs)
    _keep_digits_whole(model, network, arcs)
    return arcs


def limit_value(model: LinearModel, network: Network, columns: Ints, terminals: Ints) -> None:
    """d·y is at most the sum of these columns, each times the value of its terminal."""
    value = network.form.value
    coefficients = [*value.tolist(), *(-limit for limit in network.limits(terminals))]
    model.add_exact_row(np.append(np.arange(len(value)), columns), coefficients, upper=0)


def _add_arcs(model: LinearModel, network: Network) -> Arcs:
    """A flow from 0 to 1 on each arc. It need not be declared whole: a whole x makes it so."""
    exists = np.concatenate(network.children) >= 0
    columns = np.full(exists.shape, -1)
    columns[exists] = model.add_columns(int(exists.sum()), 0, 1, integer=False)
    return np.split(columns, np.cumsum(network.widths[:-2], dtype=int))


def _conserve_flow(model: LinearModel, network: Network, arcs: Arcs) -> None:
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


def _tie_to_x(model: LinearModel, network: Network, arcs: Arcs) -> None:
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


def _keep_digits_whole(model: LinearModel, network: Network, arcs: Arcs) -> None:
    """Not in the paper, whose x is binary. A whole x of 1 could be half of 0 and half of 2."""
    for layer, columns in zip(network.layers, arcs, strict=True):
        if layer.weight > 1:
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
