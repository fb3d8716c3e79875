"""The steps that build a network from the root down: expand, prune and merge.

`state_based.py` and `algorithm2_merging.py` each have their own loop over these steps.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .. import limits
from ..arithmetic import tolerances
from ..arithmetic.arrays import Floats, Ints
from ..arithmetic.grouping import classes
from ..arithmetic.intervals import activity_range
from ..problem.form import Form
from ..processes.hard_limit import check_timeout
from .layers import Layer, columns, root_state
from .network import StateBoxes, redirected
from .nodes import Merges, Nodes, children_of


@dataclass
class LayerRecord:
    """A record of how one layer was built, for the step-by-step walkthroughs.

    The layer's *candidates* are its nodes as `TopDown.expand` created them, before pruning and
    merging.
    """

    arcs: Ints
    """For each arc from the layer above, the candidate node that it leads to, or -1 for no arc."""
    box: StateBoxes
    broken_row: Ints
    """For each candidate node, the constraint of the working form for which it was pruned, or -1 if
    it was not pruned. The leader's constraints are numbered after the follower's.
    """
    merges: Merges
    node: Ints
    """For each candidate node, the node that it became after merging, or -1 if it was pruned."""


class TopDown:
    """A network under construction, from the root down.

    Each method works on the last layer so far, whose nodes are `nodes`. `join_loose_states` and
    `prune_by_leader` are speed-ups that are not in the paper.

    Args:
        join_loose_states: Give one node to states that differ only in constraints that can no
            longer bind.
        prune_by_leader: Drop a node if the bounds show that all its paths violate the same leader
            constraint.
        record: Keep a `LayerRecord` of each layer in `trace`.
    """

    def __init__(
        self,
        form: Form,
        layers: tuple[Layer, ...],
        *,
        join_loose_states: bool = False,
        prune_by_leader: bool = False,
        record: bool = False,
    ) -> None:
        self.form, self.layers = form, layers
        self.children: list[Ints] = []
        self.trace: list[LayerRecord] = []
        self.has_merged = False
        self.has_pruned_by_leader = False
        self._join_loose_states, self._record = join_loose_states, record

        self._leader_rows = np.zeros(0, np.int64)
        if prune_by_leader:
            self._leader_rows = np.flatnonzero(np.diff(form.leader_rows.matrix.indptr))
        self._columns = columns(form.state_matrix, layers)
        self._leader_columns = columns(form.leader_rows.matrix[self._leader_rows], layers)
        # How far the remaining layers can raise each entry of the state, and how far lower it.
        self._most_gain = sum(
            np.maximum(column, 0) for column in columns(form.state_matrix, layers)
        )
        self._most_loss = sum(
            np.minimum(column, 0) for column in columns(form.state_matrix, layers)
        )
        self._nodes_above = 0

        root = root_state(form)[None]
        self.nodes = Nodes(
            low=root,
            high=root,
            shortest=np.zeros(1),
            longest=np.zeros(1),
            leader_slack=_slack_at_root(form, layers, self._leader_rows)[None],
            at_limit=np.ones(1, bool),
        )

    def expand(self) -> None:
        """Add a layer with the children of each node. Equivalent children share one node."""
        layer = self.layers[len(self.children)]
        column, leader_column = next(self._columns), next(self._leader_columns)
        self._most_gain = self._most_gain - np.maximum(column, 0)
        self._most_loss = self._most_loss - np.minimum(column, 0)
        self._nodes_above += self.nodes.width

        has_arc, children = children_of(self.nodes, self.form, layer, column, leader_column)
        check_timeout()
        keys = self._keys(children)
        check_timeout()
        number, count = classes(keys)
        check_timeout()
        self.nodes = children.joined(number, count) if count < children.width else children
        arcs = np.full(has_arc.shape, -1)
        arcs[has_arc] = number
        self.children.append(arcs)
        if self._record:
            box = self.nodes.low, self.nodes.high
            record = LayerRecord(
                arcs, box, broken_row=np.full(count, -1), merges=[], node=np.arange(count)
            )
            self.trace.append(record)

    def prune(self) -> None:
        """Drop each node at which the bounds show that one constraint fails for every choice of the
        remaining variables. The leader's constraints are tested only with `prune_by_leader`.

        The paper's pruning rule (Appendix C) tests the lower end of the node's range of A x, which
        would drop feasible states. This code tests the upper end plus the most that the remaining
        layers can add.
        """
        check_timeout()
        breaks_follower = self.nodes.high + self._most_gain < self.form.floor
        breaks_leader = self.nodes.leader_slack < 0
        breaks = np.hstack([breaks_follower, breaks_leader])
        is_dropped = breaks.any(axis=1)
        if not is_dropped.any():
            return
        self.has_pruned_by_leader |= bool(breaks_leader.any())
        if self._record:
            leader_rows = len(self.form.rows.rhs) + self._leader_rows
            first_broken = np.append(self.form.state_rows, leader_rows)[breaks.argmax(axis=1)]
            self.trace[-1].broken_row = np.where(is_dropped, first_broken, -1)
        self.nodes = self.nodes.take(np.flatnonzero(~is_dropped))
        self._renumber(np.where(is_dropped, -1, np.cumsum(~is_dropped) - 1))

    def merge(self, merges: Merges) -> None:
        """Replace each pair of nodes by one node that covers both their ranges of A x."""
        if not merges:
            return
        self.has_merged = True
        if self._record:
            candidate = np.flatnonzero(self.trace[-1].node >= 0).tolist()
            self.trace[-1].merges = [(candidate[a], candidate[b]) for a, b in merges]
        keeper = list(range(self.nodes.width))
        for kept, absorbed in reversed(merges):
            keeper[absorbed] = keeper[kept]
        number, count = classes(np.array(keeper)[:, None])
        self.nodes = self.nodes.joined(number, count)
        self._renumber(number)

    def would_exceed(self, most_nodes: int) -> bool:
        """Return whether one more layer is likely to exceed `most_nodes` or the memory limit."""
        nodes = self.nodes
        entries = 2 * (nodes.low.size + nodes.leader_slack.size)
        too_many = self._nodes_above + 2 * nodes.width > most_nodes
        return too_many or entries > limits.MAX_LAYER_ENTRIES

    def size_in_words(self) -> str:
        width = self.nodes.width
        return (
            f"it has {self._nodes_above + width:,} nodes after {len(self.children):,} of "
            f"{len(self.layers):,} layers, with {width:,} nodes in the latest layer"
        )

    def _keys(self, nodes: Nodes) -> Ints:
        """Return a key for each node. Nodes with equal keys are equivalent, and can share one
        node.
        """
        corners = [nodes.low, nodes.high] if self.has_merged else [nodes.low]
        if self._join_loose_states:
            never_binding = self.form.ceiling - self._most_loss
            corners = [np.minimum(corner, never_binding) for corner in corners]
        # In a large problem, most entries of the state are equal at all nodes and can be left out.
        corners = [corner[:, (corner != corner[:1]).any(axis=0)] for corner in corners]
        return np.column_stack([*corners, nodes.at_limit])

    def _renumber(self, number: Ints) -> None:
        """Renumber node k of the last layer as `number[k]`. The number -1 removes the arcs to
        it.
        """
        self.children[-1] = redirected(self.children[-1], number)
        if self._record:
            self.trace[-1].node = redirected(self.trace[-1].node, number)


def _slack_at_root(form: Form, layers: tuple[Layer, ...], chosen: Ints) -> Floats:
    """Return an upper bound on the slack of each `chosen` leader constraint, over all paths and
    y.
    """
    matrix, rhs = form.leader_rows.matrix[chosen], form.leader_rows.rhs[chosen]
    reach = form.most.copy()  # the sum of all digits can exceed a variable's upper bound
    for layer in reversed(layers):
        reach[layer.variable] = form.least[layer.variable] + 2 * layer.weight - 1
    slack = activity_range(matrix, form.least, reach).most - rhs
    # Add a margin, so that rounding along a path cannot make a tight constraint seem violated.
    size = abs(matrix[:, form.linking]) @ (reach - form.least)[form.linking]
    return np.asarray(slack + tolerances.LONG_SUM * (size + np.abs(slack) + np.abs(rhs)))
