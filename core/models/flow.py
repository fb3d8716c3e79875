"""The paper's two ways to put φ into a single-level model: network flow, and indicators."""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_array, hstack

from ..arrays import Ints
from ..network import Network
from ..solvers import LinearModel


def add_paths(model: LinearModel, network: Network) -> list[Ints]:
    """Make x the labels of a unit flow from the root. Returns the column of each arc, or -1."""
    form = network.form
    if not len(network.values):
        model.add_row([], [], lower=1)
        return []
    count = sum(int((children >= 0).sum()) for children in network.children)
    free = iter(model.add_columns(count, 0, 1, integer=False)[:1])
    first = next(free, 0)
    starts = np.cumsum([0, *network.widths[:-1]])
    variables = sorted({layer.variable for layer in network.layers})
    link = {j: starts[-1] + k for k, j in enumerate(variables)}
    entries = [(np.array(list(link.values()), int), np.array(variables, int), 1.0)]
    arcs = []
    for depth, (layer, children) in enumerate(zip(network.layers, network.children, strict=True)):
        parent, bit = np.nonzero(children >= 0)
        columns = first + np.arange(len(parent))
        first += len(parent)
        arcs.append(np.full(children.shape, -1))
        arcs[-1][parent, bit] = columns
        entries.append((starts[depth] + parent, columns, 1.0))
        if depth + 1 < len(network.layers):
            entries.append((starts[depth + 1] + children[parent, bit], columns, -1.0))
        ones = columns[bit == 1]
        entries.append((np.full(len(ones), link[layer.variable]), ones, -float(layer.weight)))
        if layer.weight > 1:  # a whole x alone would not keep the flow on one path
            digit = model.add_columns(1, 0, 1, integer=True)
            model.add_row(np.append(ones, digit), np.append(np.ones(len(ones)), -1), 0, 0)
    if arcs:
        rows, columns = (np.concatenate([entry[k] for entry in entries]) for k in (0, 1))
        values = np.concatenate([np.full(len(entry[0]), entry[2]) for entry in entries])
        sides = np.concatenate([np.eye(1, starts[-1])[0], form.least[variables]])
        model.add_rows(csr_array((values, (rows, columns))), sides, sides)
    return arcs


def add_flow(model: LinearModel, network: Network) -> list[Ints]:
    """The convex-hull model: d·y is at most the value of the terminal that the flow reaches."""
    arcs = add_paths(model, network)
    value = network.form.value
    if arcs:
        real = arcs[-1] >= 0
        columns = np.append(np.arange(len(value)), arcs[-1][real])
        model.add_row(
            columns, np.append(value, -network.values[network.children[-1][real]]), upper=0
        )
    elif len(network.values):
        model.add_row(np.arange(len(value)), value, upper=network.values[0])
    return arcs


def add_indicators(model: LinearModel, network: Network) -> None:
    """One binary for each terminal of a state-based network: A x is the chosen state."""
    form = network.form
    states = network.terminal_box()[0]
    chosen = model.add_columns(len(states), 0, 1, integer=True)
    model.add_row(chosen, np.ones(len(chosen)), 1, 1)
    weights = csr_array(-(states * form.unit).T)
    rows = form.rows.matrix[form.state_rows]
    gap = csr_array((rows.shape[0], len(form.d)))
    model.add_rows(hstack([rows[:, : form.nx], gap, weights], format="csr"), 0, 0)
    columns = np.append(np.arange(len(form.value)), chosen)
    model.add_row(columns, np.append(form.value, -network.values), upper=0)
