"""Build the layers from the root down: expand, prune, and merge down to the budget.

With no budget this is the state-based network; with one it is Algorithm 2.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from .. import limits
from ..arrays import Bools, Floats, Ints
from ..clock import NEVER, Deadline
from ..errors import NeedsBudget, TooLargeError
from ..form import Form
from ..intervals import activity_range
from .layers import Layer, columns, root_state
from .network import Box, classes, fold


class Nodes(NamedTuple):
    """One layer while it is built."""

    low: Ints
    high: Ints
    cheapest: Floats
    dearest: Floats
    """The least and the most that the leader pays on a path to each node."""
    spare: Floats
    """The most that each leader row can have to spare on a path through each node."""
    at_limit: Bools
    """Whether the digits so far are those of the current variable's upper bound."""

    def take(self, chosen: Ints | Bools) -> Nodes:
        return Nodes._make(values[chosen] for values in self)

    def joined(self, group: Ints, count: int) -> Nodes:
        low, high = np.minimum, np.maximum
        operations = (low, high, low, high, high, low)
        return Nodes(*(fold(f, v, group, count) for f, v in zip(operations, self, strict=True)))


Merges = list[tuple[int, int]]
"""Pairs (keeper, absorbed), in the order in which they merge."""
Chooser = Callable[[Nodes, int], Merges]
"""Gets a layer's nodes and the layer's depth; returns the merges that it needs."""


class Step(NamedTuple):
    """The record of one layer: its candidates are the distinct boxes that the arcs reach."""

    arcs: Ints
    box: Box
    broken_row: Ints
    """For a pruned candidate the directed row that it cannot meet, leader rows last; else -1."""
    merges: Merges
    node: Ints
    """The node that each candidate became, or -1."""


@dataclass
class Layout:
    """The layers before their terminals have values."""

    children: list[Ints] = field(default_factory=list)
    trace: list[Step] = field(default_factory=list)
    box: Box = (np.zeros((0, 0), np.int64),) * 2
    merged: bool = False
    pruned_by_leader: bool = False


def build_layers(
    form: Form,
    layers: tuple[Layer, ...],
    choose: Chooser | None = None,
    *,
    clip: bool = False,
    leader_rows: bool = False,
    record: bool = False,
    most_nodes: int = limits.MAX_NODES,
    deadline: Deadline = NEVER,
) -> Layout:
    """`clip` joins states that differ only where a row can no longer bind, which loses nothing."""
    rows = form.leader_rows
    used = np.flatnonzero((np.diff(rows.matrix.indptr) > 0) & leader_rows)
    reach = form.most.copy()  # all digits together can pass a variable's upper bound
    for layer in reversed(layers):
        reach[layer.variable] = form.least[layer.variable] + 2 * layer.weight - 1
    spare = activity_range(rows.matrix[used], form.least, reach)[1] - rows.sides[used]
    # The sums along a path are rounded, which must not make a tight row look broken.
    size = abs(rows.matrix[used][:, form.linking]) @ (reach - form.least)[form.linking]
    spare += 1e-12 * (size + np.abs(spare) + np.abs(rows.sides[used]))
    gain = sum(np.maximum(c, 0) for c in columns(form.steps, layers))
    loss = sum(np.minimum(c, 0) for c in columns(form.steps, layers))
    root = root_state(form)[None]
    nodes = Nodes(root, root, np.zeros(1), np.zeros(1), spare[None], np.ones(1, bool))
    layout, total = Layout(), 1
    steps = zip(
        layers, columns(form.steps, layers), columns(rows.matrix[used], layers), strict=True
    )
    for depth, (layer, column, leader_column) in enumerate(steps, 1):
        deadline.check()
        gain, loss = gain - np.maximum(column, 0), loss - np.minimum(column, 0)
        _check_size(total, nodes, depth, len(layers), most_nodes, choose is not None)
        allowed, nodes = _expand(form, nodes, layer, column, leader_column)
        keys = [nodes.low] if choose is None else [nodes.low, nodes.high]
        if clip:
            keys = [np.minimum(key, form.ceiling - loss) for key in keys]
        candidate, count = classes(np.column_stack([*keys, nodes.at_limit]))
        nodes = nodes.joined(candidate, count)
        arcs = np.full(allowed.shape, -1)
        arcs[allowed] = candidate

        beyond_leader = nodes.spare < 0
        broken = np.hstack([nodes.high + gain < form.floor, beyond_leader])
        alive = np.flatnonzero(~broken.any(axis=1))
        layout.pruned_by_leader |= bool(beyond_leader.any())
        box, nodes = (nodes.low, nodes.high), nodes.take(alive) if len(alive) < count else nodes
        merges = choose(nodes, depth) if choose else []
        node = np.full(count, -1)
        node[alive], width = _groups(len(alive), merges)
        if merges:
            nodes, layout.merged = nodes.joined(node[alive], width), True
        layout.children.append(np.append(node, -1)[arcs])
        total += width
        if record:
            names = np.concatenate([form.state_rows, len(form.rows.sides) + used])
            row = np.where(node < 0, names[broken.argmax(axis=1)], -1)
            merged = [(int(alive[a]), int(alive[b])) for a, b in merges]
            layout.trace.append(Step(arcs, box, row, merged, node))
    layout.box = nodes.low, nodes.high
    return layout


def _expand(
    form: Form, nodes: Nodes, layer: Layer, column: Ints, leader_column: Floats
) -> tuple[Bools, Nodes]:
    """Which arcs stay within the variable's range, and the node at the end of each."""
    limit_digit = int(form.most[layer.variable] - form.least[layer.variable]) // layer.weight % 2
    allowed = np.ones((len(nodes.low), 2), bool)
    allowed[:, 1] = ~nodes.at_limit | bool(limit_digit)
    parent, bit = np.nonzero(allowed)
    low, high, cheapest, dearest, spare, at_limit = nodes.take(parent)
    one, rows = np.flatnonzero(bit)[:, None], np.flatnonzero(column)
    low[one, rows] += column[rows]
    high[one, rows] += column[rows]
    cost = bit * form.cost[layer.variable] * layer.weight
    spare += bit[:, None] * leader_column - np.maximum(leader_column, 0)
    rest = int(form.most[layer.variable] - form.least[layer.variable]) % layer.weight
    # Once the limit's remaining digits are all 1, no later digit can pass it.
    at_limit = at_limit & (bit == limit_digit) | (rest == layer.weight - 1)
    return allowed, Nodes(low, high, cheapest + cost, dearest + cost, spare, at_limit)


def _groups(count: int, merges: Merges) -> tuple[Ints, int]:
    if not merges:
        return np.arange(count), count
    keeper = list(range(count))
    for kept, absorbed in reversed(merges):
        keeper[absorbed] = keeper[kept]
    return classes(np.array(keeper)[:, None])


def _check_size(total: int, nodes: Nodes, depth: int, last: int, most: int, budget: bool) -> None:
    width = len(nodes.low)
    if total + width > most or 2 * (nodes.low.size + nodes.spare.size) > limits.MAX_LAYER_ENTRIES:
        size = (
            f"{total:,} nodes after {depth - 1:,} of {last:,} layers, {width:,} of them in the last"
        )
        if budget:
            raise TooLargeError(f"The network is too large for so high a budget: {size}.")
        raise NeedsBudget(f"The exact network is too large: {size}.")
