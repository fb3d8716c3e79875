"""Build an exact network without enumerating all states. This method is not in the paper.

The layers below a node can change its state only within a box. Take the best response at the
loosest corner of that box. If it is also feasible at the tightest corner, it is a best response to
every x below the node. The node is then *settled*: it needs no more solves, and it is merged with
all other settled nodes of the same value. Any other node is *open*.

The next layer decides the variable that is most likely to make the responses of the open nodes
infeasible. For example, let a follower choose its favourite of 30 offers. The layers then follow
its order of preference, and only 31 of its 2³⁰ states become open nodes.
"""

from __future__ import annotations

import contextlib
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..arithmetic.arrays import Ints
from ..follower.follower import follower_of
from ..problem.form import Form
from ..processes.clock import Deadline, OutOfTime
from ..rewriting.separate import FollowerPart
from .algorithm1_reduction import reduced
from .construction import fractions_of, tells_values_apart
from .layers import Layer, columns, digit_of, root_state
from .network import Network
from .orders import Order, layers_of

_MOST_OPENED, _MOST_OPENED_WITH_TABLE = 1_000, 10_000
"""The number of open nodes at which this method gives up, without and with a table of the
follower's responses. Reaching either limit takes a few seconds.
"""


class _SettlingNode(NamedTuple):
    """A node that is either *settled* or still *open*.

    It is settled once the follower's optimal value φ is known to be the same for all x whose paths
    pass through it.
    """

    value: float | None
    """The value of φ for all x below the node, or `None` while the node is open."""
    state: tuple[int, ...]
    """The state of an open node. It is empty for a settled node."""
    at_limit: bool
    """True if the current variable's binary digits so far equal those of its upper bound minus its
    lower bound, or if its remaining digits cannot exceed that bound.
    """


def exact_networks(
    parts: list[FollowerPart], order: Order | None, deadline: Deadline, all_or_none: bool
) -> dict[str, Network]:
    """Return an exact network for each follower for which one can be built, by follower name.

    If `order` is `None` or "natural", followers that differ only in names share one construction.
    With `all_or_none`, the result is empty if the construction fails for any follower.
    """
    built: dict[str, Network | None] = {}
    found = {}
    for part in parts:
        # Other orders can depend on names or on the leader's costs, which the hash ignores.
        key = part.structure_hash if order in (None, "natural") else part.name
        if key not in built:
            built[key] = None
            with contextlib.suppress(OutOfTime):
                built[key] = settled_network(part.form, order, deadline)
        if (network := built[key]) is not None:
            layers = layers_of(part.form, network.layers)
            found[part.name] = replace(network, form=part.form, layers=layers)
        elif all_or_none:
            return {}
    return found


def settled_network(form: Form, order: Order | None, deadline: Deadline) -> Network | None:
    """Return the reduced exact network, or `None` if it needs too many solves of the follower.

    The result is also `None` if an inexact response leaves a terminal's value uncertain. If `order`
    is `None`, the variable order is chosen during the construction.
    """
    return _Settling(form, deadline).network(order)


class _Settling:
    """Builds one exact network without enumerating all states A x.

    A node is *settled*, and needs no more solves, once one response is shown to be best for all x
    whose paths pass through it. Any other node is *open*. The module's docstring has the details.
    """

    def __init__(self, form: Form, deadline: Deadline) -> None:
        self.form, self.deadline, self.follower = form, deadline, follower_of(form)
        self.spans = np.zeros(form.nx, np.int64)
        self.spans[form.linking] = (form.most - form.least)[form.linking]
        """For each leader variable, the largest amount that its remaining layers can add to it."""
        self.rises, self.falls = form.state_matrix.maximum(0), form.state_matrix.minimum(0)
        self.may_be_violated = np.zeros(len(form.unit))
        """For each constraint, the number of open nodes in the last layer whose response may
        violate it after the remaining layers.
        """
        self.opened = 0

    def network(self, order: Order | None) -> Network | None:
        form, most = self.form, _MOST_OPENED_WITH_TABLE if self.follower.table else _MOST_OPENED
        waiting: dict[int, list[Layer]] = {}
        for layer in layers_of(form, "natural" if order is None else order):
            waiting.setdefault(layer.variable, []).append(layer)
        self._update_remaining_range()
        root = self._node_at(root_state(form), at_limit=True)
        nodes, layers, children = [] if root is None else [root], [], []
        while waiting:
            variable = next(iter(waiting)) if order else self._most_influential(list(waiting))
            for layer in waiting.pop(variable):
                arcs, nodes = self._expanded(nodes, layer)
                layers.append(layer)
                children.append(arcs)
                if self.opened > most:
                    return None
        # A terminal can stay open only if its response is inexact, so that `needs` is uncertain.
        if any(node.value is None for node in nodes):
            return None
        values = np.array([node.value for node in nodes], float)
        if not len(values):  # the follower is infeasible for every x
            children = [np.zeros((0, 2), np.int64) for _ in layers]
        network = Network(
            form,
            tuple(layers),
            tuple(children),
            values,
            kind="approximate",  # so that pictures draw its nodes as boxes
            from_cells=True,
            exact=tells_values_apart(form, values),
            leader_feasible_only=form.bounded_by_leader_rows,
            fractions=fractions_of(form, values, capped=np.zeros(len(values), bool)),
        )
        return reduced(network.leading_to(np.ones(len(values), bool))[0])

    def _update_remaining_range(self) -> None:
        """Compute how far the remaining layers can raise and lower A x, and reset
        `may_be_violated`.
        """
        self.gain, self.loss = self.rises @ self.spans, self.falls @ self.spans
        self.may_be_violated[:] = 0

    def _most_influential(self, variables: list[int]) -> int:
        """Return the variable with the most effect on the constraints that are still at risk.

        A constraint is at risk if the remaining layers can make some node's response violate it.
        """
        shares = self.may_be_violated / np.maximum(self.gain - self.loss, 1)
        influence = (shares @ abs(self.form.state_matrix)) * self.spans
        return variables[int(influence[variables].argmax())]

    def _expanded(
        self, nodes: list[_SettlingNode], layer: Layer
    ) -> tuple[Ints, list[_SettlingNode]]:
        form, j = self.form, layer.variable
        (column,), span = columns(form.state_matrix, (layer,)), int(form.most[j] - form.least[j])
        limit, stays_below = digit_of(span, layer.weight), span % layer.weight == layer.weight - 1
        self.spans[j] = layer.weight - 1
        self._update_remaining_range()
        arcs, numbers = np.full((len(nodes), 2), -1), dict[_SettlingNode, int]()
        for k, node in enumerate(nodes):
            self.deadline.check()
            for bit in (0,) if node.at_limit and not limit else (0, 1):
                at_limit = stays_below or (node.at_limit and bit == limit)
                child: _SettlingNode | None = node._replace(at_limit=at_limit)
                if node.value is None:
                    child = self._node_at(np.array(node.state) + bit * column, at_limit)
                if child is not None:
                    arcs[k, bit] = numbers.setdefault(child, len(numbers))
        self.opened += sum(node.value is None for node in numbers)
        return arcs, list(numbers)

    def _node_at(self, state: Ints, at_limit: bool) -> _SettlingNode | None:
        """Return the node for this state A x, or `None` if the follower is infeasible even at the
        loosest corner of the box of states below it.

        If the best response at that corner is also feasible at the tightest corner, the node is
        *settled* and holds that response's value. Otherwise it is *open* and holds the state.
        """
        response = self.follower.respond(state + self.gain, self.deadline)
        if response is None:
            return None
        may_fail = response.needs > state + self.loss
        if not may_fail.any():
            return _SettlingNode(response.value, (), at_limit)
        self.may_be_violated += may_fail
        never_binding = self.form.ceiling - self.loss
        return _SettlingNode(None, tuple(np.minimum(state, never_binding).tolist()), at_limit)
