"""Support for a merge rule that the user passes as a function: its input and its result."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..arithmetic.arrays import Floats, no_minus_zero
from ..errors import MOST_QUOTED, InputError
from ..problem.form import Form
from ..processes.clock import Deadline
from .layers import Layer
from .nodes import Merges, Nodes
from .user_boxes import BoxColumns


@dataclass(frozen=True, eq=False)
class WideLayer:
    """A layer with more nodes than the budget, as passed to a function given as `merge=`.

    All numbers are in the problem's own units and signs. A variable that is not decided yet is
    counted at its lower bound. The arrays are copies, and `len(layer)` is the number of nodes.

    Attributes:
        low: The smallest value of A x over the paths to each node. The array has a row for each
            node, and a column for each of the `constraints`.
        high: The largest value of A x over the paths to each node, in the same shape as `low`.
        constraints: The names of the follower's constraints, in the problem's order. A leader
            variable that multiplies a follower variable adds a column with its own value.
        cost_low: For each node, the smallest value of the leader's c·x over the paths to it. Only
            variables that appear in the follower's problem are counted.
        cost_high: For each node, the largest value of c·x over the paths to it.
        depth: The number of arcs on a path from the root to this layer.
        last_depth: The depth of the terminals.
        variable: The name of the leader variable that the arcs into this layer decide.

    Example:
        This rule sorts the nodes by cost, and divides them into groups of about equal size.

        >>> import valuenet.core as vn
        >>> def by_cost(layer: vn.WideLayer, budget: int):
        ...     rank = layer.cost_low.argsort(kind="stable").argsort()
        ...     return rank * budget // len(layer)
        >>> network = vn.approximate_network(vn.read("symmetry"), budget=3, merge=by_cost)
        >>> max(network.widths)
        3
    """

    low: Floats
    high: Floats
    constraints: tuple[str, ...]
    cost_low: Floats
    cost_high: Floats
    depth: int
    last_depth: int
    variable: str

    def __len__(self) -> int:
        return len(self.low)


MergeFunction = Callable[[WideLayer, int], ArrayLike]
"""A user's merge rule. It takes a layer and the budget, and returns a group number for each
node.
"""


def name_of(function: Any) -> str:
    """Return the name of a function, a partial or a callable object, for labels and messages."""
    while isinstance(function, partial):
        function = function.func
    return str(getattr(function, "__name__", type(function).__name__)).strip("<>")


class FunctionRule:
    """A user's merge rule for one network. It merges the nodes that the user's function puts in the
    same group.
    """

    def __init__(
        self,
        function: MergeFunction,
        form: Form,
        layers: tuple[Layer, ...],
        budget: int,
        deadline: Deadline,
    ) -> None:
        self.function, self.form, self.layers, self.budget = function, form, layers, int(budget)
        self._columns = BoxColumns(form)

    def __call__(self, nodes: Nodes, depth: int) -> Merges:
        if nodes.width <= self.budget:
            return []
        returned = self.function(self._as_the_user_sees(nodes, depth), self.budget)
        if fault := _fault_of(returned, nodes.width, self.budget):
            raise InputError(
                f"The merge function {name_of(self.function)} returned {fault}. It must return an "
                f"integer group number for each of the {nodes.width:,} nodes at depth {depth}, "
                f"and the budget limits the number of groups to {self.budget:,}."
            )
        _, first, group = np.unique(np.asarray(returned), return_index=True, return_inverse=True)
        keepers = first[group].tolist()
        return [(keeper, node) for node, keeper in enumerate(keepers) if keeper != node]

    def _as_the_user_sees(self, nodes: Nodes, depth: int) -> WideLayer:
        form = self.form
        low, high = self._columns.converted(nodes.low, nodes.high)
        at_root = form.cost[form.linking] @ form.least[form.linking]
        costs = (at_root + np.array([nodes.shortest, nodes.longest])) / form.cost_factor
        return WideLayer(
            low=low,
            high=high,
            constraints=self._columns.names,
            cost_low=no_minus_zero(costs.min(axis=0)),
            cost_high=no_minus_zero(costs.max(axis=0)),
            depth=depth,
            last_depth=len(self.layers),
            variable=form.problem.x[self.layers[depth - 1].variable].name,
        )


def _fault_of(returned: Any, width: int, budget: int) -> str | None:
    """Describe what is wrong with the result of a merge function, or return `None` if it is
    valid.
    """
    try:
        groups = np.asarray(returned)
    except ValueError:
        return "lists of different lengths"
    if groups.ndim == 0 or groups.dtype.kind not in "biuf":
        return f"{repr(returned)[:MOST_QUOTED]}, which is not a list of numbers"
    if groups.ndim > 1:
        return f"an array of shape {groups.shape}"
    if len(groups) != width:
        return f"a list of length {len(groups):,}"
    for node, number in enumerate(groups.tolist()):
        if not float(number).is_integer():
            return f"{number} for node {node}"
    count = len(np.unique(groups))
    return f"{count:,} different groups" if count > budget else None
