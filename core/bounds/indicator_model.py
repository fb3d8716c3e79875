"""The indicator model: §3.1 of the paper. It has one binary for each state.

It has the same optimum as the flow model of an exact network. But its LP can mix states that no
mix of paths reaches, so that bound is weaker.
"""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_array, hstack

from ..network.network import Network
from ..solvers import LinearModel
from .flow_model import limit_value


def add_indicators(model: LinearModel, network: Network) -> None:
    """The states are the terminals of this state-based network."""
    form = network.form
    states, _ = network.terminal_box()
    chosen = model.add_columns(len(states), 0, 1, integer=True)
    # Exactly one state is chosen.
    model.add_row(chosen, np.ones(len(chosen)), 1, 1)
    # A x is that state.
    on_y = csr_array((len(form.unit), len(form.d)))
    model.add_rows(hstack([form.steps, on_y, csr_array(-states.T)], "csr", dtype=float), 0, 0)
    # d·y is at most φ of that state.
    limit_value(model, network, columns=chosen, terminals=np.arange(len(states)))
