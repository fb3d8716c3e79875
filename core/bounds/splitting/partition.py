"""Build a network from a partition of the leader decisions into cells.

A node is the set of cells in which a path through that node can still end. A terminal takes the
largest value of the cells in its set. Each cell has a *slack*: the cell can take any value below
its slack without lowering the bound. Two cells *clash* if the value of one is too high for the
other, given that slack. Two nodes may merge if no path from the merged node ends in two cells that
clash.

An x that violates a constraint may take any path, which saves nodes. So if the leader has
constraints, the terminal values are valid only for the feasible leader decisions.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ...arithmetic.arrays import Bools, Floats, Ints
from ...arithmetic.rational import float_above
from ...network.algorithm1_reduction import reduced
from ...network.layers import Layer
from ...network.network import Network
from ...network.orders import layers_of
from ...problem.form import Form
from ...processes.clock import NEVER, Deadline
from ...processes.hard_limit import check_timeout
from .cells import Cell

_FREE = -1
"""The entry for a binary digit that a cell does not fix, because it was not split on that digit."""
CellSet = int
"""A set of cells, stored as an integer whose bit k is 1 if cell k is in the set."""


def split_order(form: Form, cells: Sequence[Cell]) -> tuple[Layer, ...]:
    """Return an order of the layers that tends to keep the network of these cells narrow.

    A cell is a box of x, and each layer decides one binary digit of x. The digits on which no cell
    was split come first, since they add no width. The others follow, with those that were split
    earliest on average first.
    """
    turns: defaultdict[Layer, list[int]] = defaultdict(list)
    for cell in cells:
        for turn, layer in enumerate(cell.digits):
            turns[layer].append(turn)
    mean_turn = {layer: float(np.mean(each)) for layer, each in turns.items()}
    return tuple(sorted(layers_of(form, "natural"), key=lambda layer: mean_turn.get(layer, -1)))


def network_of(
    form: Form,
    cells: Sequence[Cell],
    layers: tuple[Layer, ...],
    slacks: Floats | None = None,
    keep: int = 0,
    most: float = np.inf,
    deadline: Deadline = NEVER,
) -> Network | None:
    """Return the reduced network of these cells, or `None` if a layer needs over `most` nodes.

    A cell is a box of x, and its value is an upper limit on the follower's optimal value there.
    With `slacks`, cell k may take any value below `slacks[k]`, which lets more nodes merge. Without
    them, each cell keeps its own value. Merging in a layer stops when the layer has only `keep`
    nodes left.
    """
    used = {layer for cell in cells for layer in cell.digits}
    split = tuple(layer for layer in layers if layer in used)
    digits = np.array([[cell.digits.get(layer, _FREE) for layer in split] for cell in cells], int)
    digits = digits.reshape(len(cells), len(split))
    clash_depth = _clash_depths(cells, digits, slacks)

    nodes = [2 ** len(cells) - 1] if cells else []
    children = []
    for depth, column in enumerate(digits.T):
        deadline.check()
        may_go = _as_sets(np.array([column != 1, column != 0]))
        reached = [node & compatible for node in nodes for compatible in may_go]
        nodes, became = _merged(reached, _as_sets(clash_depth <= depth), keep)
        if len(nodes) > most:
            return None
        children.append(became.reshape(-1, 2))

    worst = [max((cells[k] for k in _members(node)), key=lambda cell: cell.limit) for node in nodes]
    values = np.array([cell.value for cell in worst], float)
    fractions = {cell.value: cell.limit for cell in sorted(worst, key=lambda cell: cell.limit)}
    network = Network(
        form,
        split,
        tuple(children),
        values,
        kind="approximate",
        exact=False,
        leader_feasible_only=len(form.problem.h) > 0,
        fractions=fractions,
        from_cells=True,
    )
    return _with_all_layers(reduced(network), layers)


def _with_all_layers(network: Network, layers: tuple[Layer, ...]) -> Network:
    """Return the network extended to all of `layers`, by adding the layers that it lacks.

    In an added layer, both arcs of a node lead to the same child.
    """
    widths, children, done = network.widths, [], 0
    for layer in layers:
        if network.layers[done : done + 1] == (layer,):
            children.append(network.children[done])
            done += 1
        else:
            children.append(np.repeat(np.arange(widths[done]), 2).reshape(-1, 2))
    return replace(network, layers=layers, children=tuple(children))


def _clash_depths(cells: Sequence[Cell], digits: Ints, slacks: Floats | None) -> NDArray[np.int32]:
    """Return, for each pair of cells, the first depth at which they must not share a node.

    A cell is a box of x, and `digits[k]` lists the binary digits that cell k fixes. Two cells must
    not share a terminal if their values differ by more than `slacks` allow (see `network_of`).
    Their entry is then the last layer in which their digits are opposite. They may share a node
    before that layer, since that layer separates them. For any other pair, the entry is the number
    of layers.
    """
    levels = sorted({cell.limit for cell in cells})
    rank_of = {limit: rank for rank, limit in enumerate(levels)}
    own = worst = np.array([rank_of[cell.limit] for cell in cells], int)
    if slacks is not None:
        below_slack = np.searchsorted([float_above(limit) for limit in levels], slacks) - 1
        worst = np.maximum(own, below_slack)
    parted = np.zeros((len(cells), len(cells)), np.int32)
    for depth, column in enumerate(digits.T):
        check_timeout()
        for digit in (0, 1):
            rows = column == digit
            parted[rows] = np.where(column == 1 - digit, depth, parted[rows])
    too_bad = own > worst[:, None]
    parted[~(too_bad | too_bad.T)] = digits.shape[1]
    return parted


def _merged(
    reached: list[CellSet], clashes: list[CellSet], keep: int
) -> tuple[list[CellSet], Ints]:
    """Merge the `reached` sets of cells (boxes of x) into the nodes of one layer.

    A node is the set of cells in which its paths can still end. Return the nodes, and the index of
    the node that each set joined (-1 for an empty set). The sets are taken from the largest to the
    smallest, and each joins the first node with which it may merge. `clashes[k]` holds the cells
    that must not share a node with cell k. Merging stops when only `keep` nodes are left.
    """
    distinct = [cells for cells in dict.fromkeys(reached) if cells]
    nodes: list[CellSet] = []
    barred: list[CellSet] = []
    excess, node_of = len(distinct) - keep, {0: -1}
    for cells in sorted(distinct, key=int.bit_count, reverse=True):
        node = len(nodes)
        if excess > 0:
            node = next((k for k, others in enumerate(barred) if not others & cells), node)
        if node == len(nodes):
            nodes.append(0)
            barred.append(0)
        else:
            excess -= 1
        for k in _members(cells & ~nodes[node]):
            barred[node] |= clashes[k]
        nodes[node] |= cells
        node_of[cells] = node
    return nodes, np.array([node_of[cells] for cells in reached], np.int64)


def _as_sets(rows: Bools) -> list[CellSet]:
    """Return each row of a Boolean matrix as an integer whose bit k is the row's entry k."""
    packed = np.packbits(rows, axis=1, bitorder="little")
    data, size = packed.tobytes(), packed.shape[1]
    return [int.from_bytes(data[k * size : (k + 1) * size], "little") for k in range(len(rows))]


def _members(cells: CellSet) -> Iterator[int]:
    """Yield the positions of the 1-bits in `cells`, in increasing order."""
    while cells:
        lowest = cells & -cells
        yield lowest.bit_length() - 1
        cells ^= lowest
