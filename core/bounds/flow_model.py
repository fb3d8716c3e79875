"""The flow model: Proposition 1 of the paper (§4.2).

The model sends one unit of flow from the root to the terminals. The flow on the 1-arcs determines
x. The variable z is the sum of each terminal's value times the flow into that terminal. The
feasible pairs (x, z) form the convex hull of the pairs that the network's paths describe. The flow
model adds these constraints and d·y ≤ z to the high-point relaxation. So y must be at least as good
for the follower as the value of the terminal at which x ends.

The constraints on the flow and on x are in `network/path_flows.py`. This file adds d·y ≤ z, which
§7.1 misprints as z ≤ d·y.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..arithmetic.arrays import Ints
from ..network.network import Network
from ..network.path_flows import Arcs, add_paths
from ..processes.hard_limit import check_timeout
from ..rewriting.separate import FollowerPart
from ..solvers import LinearModel


def add_flow(model: LinearModel, network: Network) -> Arcs:
    """Add a network's flow variables and constraints to a model over x and y.

    One constraint keeps the follower's objective d·y at most z, the flow-weighted sum of the
    terminal values. Return the columns of the flow variables, layer by layer.
    """
    arcs = add_paths(model, network)
    # d·y ≤ z, where z is the sum of each terminal's value times the flow into it.
    if arcs:
        exists = arcs[-1] >= 0
        add_value_constraint(
            model, network, columns=arcs[-1][exists], terminals=network.children[-1][exists]
        )
    elif len(network.values):  # without layers, the root is the only terminal
        value, (z,) = network.form.value, network.limits(np.array([0]))
        model.add_exact_row(range(len(value)), value.tolist(), upper=z)
    return arcs


def add_flows(
    model: LinearModel, parts: Sequence[FollowerPart], networks: Sequence[Network]
) -> None:
    """Add the flow model of each follower's network to one model. This is not in the paper.

    `parts[k]` describes one follower, and `networks[k]` is that follower's network. The only
    variables that these flow models have in common are x.
    """
    models = [(part.empty_model(), part.columns) for part in parts]
    for (own, _), network in zip(models, networks, strict=True):
        check_timeout()
        add_flow(own, network)
    model.add_models(models)


def add_value_constraint(
    model: LinearModel, network: Network, columns: Ints, terminals: Ints
) -> None:
    """Constrain the follower's objective d·y to be at most a weighted sum z of terminal values.

    The variable in `columns[k]` is the weight of the value of `terminals[k]`.
    """
    value = network.form.value
    coefficients = [*value.tolist(), *(-limit for limit in network.limits(terminals))]
    model.add_exact_row(np.append(np.arange(len(value)), columns), coefficients, upper=0)
