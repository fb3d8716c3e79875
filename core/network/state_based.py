"""The state-based network: §5.1 and Lemma 1 of the paper.

A node is a state: the sum of the terms of A x for the variables that are decided so far. Paths that
reach the same state share a node, and a terminal's value is φ at its state.

The paper lists the terminals first and works back to the root, which also creates states that no x
reaches. This code works forward from the root. At the end, it removes the nodes that lead to no
feasible terminal.
"""

from __future__ import annotations

import numpy as np

from .. import limits
from ..arithmetic.arrays import Floats, Ints
from ..errors import NeedsBudget
from ..follower.follower import follower_of
from ..problem.form import Form
from ..processes.clock import NEVER, Deadline, OutOfTime
from .algorithm1_reduction import reduced
from .construction import Construction, with_values
from .network import Network
from .orders import Order, layers_of
from .top_down import TopDown


def state_based_network(
    form: Form,
    order: Order,
    *,
    join_loose_states: bool = False,
    record: bool = False,
    most_nodes: int = limits.MAX_NODES,
    deadline: Deadline = NEVER,
) -> Construction:
    """Build the exact network that has one node for each state A x (Lemma 1 of the paper).

    Raise `NeedsBudget` if the network is too large. `join_loose_states` and `record` are passed on
    to `TopDown`.
    """
    layers = layers_of(form, order)
    top_down = TopDown(form, layers, join_loose_states=join_loose_states, record=record)

    # Lemma 1 (a) and (b): create the states of each layer, and the arcs to them.
    last_seconds = 0.0
    for _ in layers:
        deadline.less(2 * last_seconds).check()  # a layer can be twice as wide as the last
        clock = Deadline()
        if top_down.would_exceed(most_nodes):
            raise NeedsBudget(f"The exact network is too large: {top_down.size_in_words()}.")
        top_down.expand()
        top_down.prune()
        last_seconds = clock.elapsed

    # Lemma 1 (c): each terminal gets φ of its state.
    values = _phi_at(form, top_down.nodes.low, deadline)
    return with_values(top_down, values, capped=np.zeros(len(values), bool), kind="state")


def minimal_network(form: Form, order: Order, deadline: Deadline = NEVER) -> Network:
    """Return the reduced network: the exact network with symmetric nodes merged by Algorithm 1.

    States A x that differ only in constraints that can no longer bind are merged during the
    construction. That saves time, and the reduction would merge them anyway.
    """
    built = state_based_network(form, order, join_loose_states=True, deadline=deadline)
    return reduced(built.network)


def _phi_at(form: Form, states: Ints, deadline: Deadline) -> Floats:
    follower = follower_of(form)
    if follower.table is None and len(states) > limits.MAX_FOLLOWER_SOLVES:
        raise NeedsBudget(
            f"The exact network is too large: each of its {len(states):,} terminals needs a solver "
            "call."
        )
    values = follower.values(states, deadline)
    if np.isnan(values).any():
        raise OutOfTime
    return values
