"""The paper's two ways to put φ into a single-level model: network flow, and indicators."""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_array, hstack

from ..arrays import Floats, Ints
from ..network import Network
from ..rational import Rational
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
        _limit_value(model, value, arcs[-1][real], network.limits(network.children[-1][real]))
    elif len(network.values):
        limit = network.limits(np.array([0]))[0]
        model.add_exact_row(range(len(value)), value.tolist(), upper=limit)
    return arcs


def add_indicators(model: LinearModel, network: Network) -> None:
    """One binary for each terminal of a state-based network: A x is the chosen state."""
    form = network.form
    states = network.terminal_box()[0]
    chosen = model.add_columns(len(states), 0, 1, integer=True)
    model.add_row(chosen, np.ones(len(chosen)), 1, 1)
    gap = csr_array((len(form.unit), len(form.d)))
    model.add_rows(hstack([form.steps, gap, csr_array(-states.T)], "csr", dtype=float), 0, 0)
    _limit_value(model, form.value, chosen, network.limits(np.arange(len(states))))


def _limit_value(model: LinearModel, value: Floats, ways: Ints, limits: list[Rational]) -> None:
    """d·y ≤ Σ limits[k] v[ways[k]]."""
    columns = np.append(np.arange(len(value)), ways)
    model.add_exact_row(columns, [*value.tolist(), *(-limit for limit in limits)], upper=0)
