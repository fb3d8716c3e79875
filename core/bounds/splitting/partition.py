"""From a partition of x into cells to a network.

A node is the set of cells that a path to it can still end in, and a terminal takes the worst value
of its set. Each cell has a *slack*: a worse value that it could take without harm. Two nodes merge
if no way to go on from them ends in two cells of which one has a value past the other's slack.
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
from ...processes.hard_limit import heed
from .cells import Cell

_FREE = -1
"""In place of a cell's digit, in a layer where it was not split."""
CellSet = int
"""Bit k says whether cell k is in the set."""


def split_order(form: Form, cells: Sequence[Cell]) -> tuple[Layer, ...]:
    """The digits that were never split, which need no width; then those split earliest."""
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
    """The reduced network of these cells, or `None` once a layer needs more than `most` nodes.

    slacks: each cell may take any value below its slack. Without them it keeps its own.
    keep: a layer stops merging when it is down to so many nodes.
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
        reached = [node & allowed for node in nodes for allowed in may_go]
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
    """In a layer that was never split, both arcs of a node lead to the same place."""
    widths, children, done = network.widths, [], 0
    for layer in layers:
        if network.layers[done : done + 1] == (layer,):
            children.append(network.children[done])
            done += 1
        else:
            children.append(np.repeat(np.arange(widths[done]), 2).reshape(-1, 2))
    return replace(network, layers=layers, children=tuple(children))


def _clash_depths(cells: Sequence[Cell], digits: Ints, slacks: Floats | None) -> NDArray[np.int32]:
    """For two cells that must not share a terminal, the last layer in which they have opposite
    digits. Down to there they may share a node, since that layer will part them."""
    levels = sorted({cell.limit for cell in cells})
    rank_of = {limit: rank for rank, limit in enumerate(levels)}
    own = worst = np.array([rank_of[cell.limit] for cell in cells], int)
    if slacks is not None:
        below_slack = np.searchsorted([float_above(limit) for limit in levels], slacks) - 1
        worst = np.maximum(own, below_slack)
    parted = np.zeros((len(cells), len(cells)), np.int32)
    for depth, column in enumerate(digits.T):
        heed()
        for digit in (0, 1):
            rows = column == digit
            parted[rows] = np.where(column == 1 - digit, depth, parted[rows])
    too_bad = own > worst[:, None]
    parted[~(too_bad | too_bad.T)] = digits.shape[1]
    return parted


def _merged(
    reached: list[CellSet], clashes: list[CellSet], keep: int
) -> tuple[list[CellSet], Ints]:
    """The nodes of a layer, and the node that each reached set became (-1 for an empty one).

    The largest set comes first, and each joins the first node that it does not clash with.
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
    packed = np.packbits(rows, axis=1, bitorder="little")
    data, size = packed.tobytes(), packed.shape[1]
    return [int.from_bytes(data[k * size : (k + 1) * size], "little") for k in range(len(rows))]


def _members(cells: CellSet) -> Iterator[int]:
    """In rising order."""
    while cells:
        lowest = cells & -cells
        yield lowest.bit_length() - 1
        cells ^= lowest
