"""The indicator model (§3.1 of the paper), which has one binary variable for each state.

The indicator model has the same optimum as the flow model of an exact network. Its LP relaxation
can be weaker, because it can pair a fractional x with a convex combination of states that no convex
combination of paths gives for that x.
"""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_array, hstack

from ..network.network import Network
from ..solvers import LinearModel
from .flow_model import add_value_constraint


def add_indicators(model: LinearModel, network: Network) -> None:
    """Add the indicator model's variables and constraints to a model over x and y.

    The indicator model has one binary variable for each state A x. `network` must be a state-based
    network, which has one terminal for each state.
    """
    form = network.form
    states, _ = network.terminal_box()
    chosen = model.add_columns(len(states), 0, 1, integer=True)
    # Exactly one state is chosen.
    model.add_row(chosen, np.ones(len(chosen)), 1, 1)
    # A x equals the chosen state.
    on_y = csr_array((len(form.unit), len(form.d)))
    model.add_rows(
        hstack([form.state_matrix, on_y, csr_array(-states.T)], "csr", dtype=float), 0, 0
    )
    # d·y is at most φ at the chosen state.
    add_value_constraint(model, network, columns=chosen, terminals=np.arange(len(states)))
