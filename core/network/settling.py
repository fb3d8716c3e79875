"""An exact network that is built without listing the states. It is not in the paper.

Below a node, the layers still to come can loosen each row by so much, and tighten it by so much. If
the best answer at that loosest corner is feasible at the tightest, it is the best answer to every x
below. The node is *settled*: it needs no more solving, and is one with all others of its value.

The next layer goes to the variable that most endangers the open nodes' answers. So a follower that
takes its favourite of 30 offers is asked about them in its order of preference, and of its 2³⁰
states, 31 are ever opened.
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
from ..rewriting.separate import Part
from .algorithm1_reduction import reduced
from .construction import fractions_of, tells_values_apart
from .layers import Layer, columns, digit_of, root_state
from .network import Network
from .orders import Order, layers_of

_MOST_OPENED, _MOST_OPENED_WITH_TABLE = 1_000, 10_000
"""Nodes, before the follower counts as too hard for this. Either takes a few seconds."""


class _Node(NamedTuple):
    value: float | None
    """`None` while it is open."""
    state: tuple[int, ...]
    """Empty once it is settled."""
    at_limit: bool
    """As in `nodes.py`."""


def exact_networks(
    parts: list[Part], order: Order | None, deadline: Deadline, all_or_none: bool
) -> dict[str, Network]:
    """Of those followers that it works for, by name. Followers that are alike share the work."""
    built: dict[str, Network | None] = {}
    found = {}
    for part in parts:
        key = part.likeness if order in (None, "natural") else part.name  # costs differ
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
    """Reduced; `None` if too many nodes stay open. Without an order it chooses its own."""
    return _Settling(form, deadline).network(order)


class _Settling:
    def __init__(self, form: Form, deadline: Deadline) -> None:
        self.form, self.deadline, self.follower = form, deadline, follower_of(form)
        self.spans = np.zeros(form.nx, np.int64)
        self.spans[form.linking] = (form.most - form.least)[form.linking]
        """What each variable can still add."""
        self.rises, self.falls = form.steps.maximum(0), form.steps.minimum(0)
        self.endangered = np.zeros(len(form.unit))
        """For each row: how many open nodes of the last layer have an answer that it may forbid."""
        self.opened = 0

    def network(self, order: Order | None) -> Network | None:
        form, most = self.form, _MOST_OPENED_WITH_TABLE if self.follower.table else _MOST_OPENED
        waiting: dict[int, list[Layer]] = {}
        for layer in layers_of(form, "natural" if order is None else order):
            waiting.setdefault(layer.variable, []).append(layer)
        self._look_ahead()
        root = self._judged(root_state(form), at_limit=True)
        nodes, layers, children = [] if root is None else [root], [], []
        while waiting:
            variable = next(iter(waiting)) if order else self._most_dangerous(list(waiting))
            for layer in waiting.pop(variable):
                arcs, nodes = self._expanded(nodes, layer)
                layers.append(layer)
                children.append(arcs)
                if self.opened > most:
                    return None
        # Only an answer that an engine gave, and whose need is in doubt, can leave a terminal open.
        if any(node.value is None for node in nodes):
            return None
        values = np.array([node.value for node in nodes], float)
        if not len(values):  # the follower can answer no x
            children = [np.zeros((0, 2), np.int64) for _ in layers]
        network = Network(
            form,
            tuple(layers),
            tuple(children),
            values,
            kind="approximate",  # as far as a picture goes: its nodes are boxes
            from_cells=True,
            exact=tells_values_apart(form, values),
            leader_feasible_only=form.bounded_by_leader_rows,
            fractions=fractions_of(form, values, capped=np.zeros(len(values), bool)),
        )
        return reduced(network.leading_to(np.ones(len(values), bool))[0])

    def _look_ahead(self) -> None:
        self.gain, self.loss = self.rises @ self.spans, self.falls @ self.spans
        self.endangered[:] = 0

    def _most_dangerous(self, variables: list[int]) -> int:
        shares = self.endangered / np.maximum(self.gain - self.loss, 1)
        danger = (shares @ abs(self.form.steps)) * self.spans
        return variables[int(danger[variables].argmax())]

    def _expanded(self, nodes: list[_Node], layer: Layer) -> tuple[Ints, list[_Node]]:
        form, j = self.form, layer.variable
        (column,), span = columns(form.steps, (layer,)), int(form.most[j] - form.least[j])
        limit, stays_below = digit_of(span, layer.weight), span % layer.weight == layer.weight - 1
        self.spans[j] = layer.weight - 1
        self._look_ahead()
        arcs, numbers = np.full((len(nodes), 2), -1), dict[_Node, int]()
        for k, node in enumerate(nodes):
            self.deadline.check()
            for bit in (0,) if node.at_limit and not limit else (0, 1):
                at_limit = stays_below or (node.at_limit and bit == limit)
                child: _Node | None = node._replace(at_limit=at_limit)
                if node.value is None:
                    child = self._judged(np.array(node.state) + bit * column, at_limit)
                if child is not None:
                    arcs[k, bit] = numbers.setdefault(child, len(numbers))
        self.opened += sum(node.value is None for node in numbers)
        return arcs, list(numbers)

    def _judged(self, state: Ints, at_limit: bool) -> _Node | None:
        """`None` if no x below has an answer."""
        answer = self.follower.respond(state + self.gain, self.deadline)
        if answer is None:
            return None
        may_fail = answer.needs > state + self.loss
        if not may_fail.any():
            return _Node(answer.value, (), at_limit)
        self.endangered += may_fail
        never_binding = self.form.ceiling - self.loss
        return _Node(None, tuple(np.minimum(state, never_binding).tolist()), at_limit)
