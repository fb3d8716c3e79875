"""The flow model: Proposition 1 of the paper (§4.2).

Send one unit of flow from the root to the terminals. The 1-arcs that it uses give x, and the
terminals that it reaches give z. These (x, z) are the convex hull of the network's paths. With
d·y ≤ z added to the high-point problem, y must be as good for the follower as x's terminal says.

The constraints on the flow and on x are in `network/path_flows.py`. This file adds d·y ≤ z, which
§7.1 misprints as z ≤ d·y.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..arithmetic.arrays import Ints
from ..network.network import Network
from ..network.path_flows import Arcs, add_paths
from ..processes.hard_limit import heed
from ..rewriting.separate import Part
from ..solvers import LinearModel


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


def limit_value(model: LinearModel, network: Network, columns: Ints, terminals: Ints) -> None:
    """d·y is at most the sum of these columns, each times the value of its terminal."""
    value = network.form.value
    coefficients = [*value.tolist(), *(-limit for limit in network.limits(terminals))]
    model.add_exact_row(np.append(np.arange(len(value)), columns), coefficients, upper=0)
