"""Recognise a follower whose constraints describe a flow in a graph, and build that graph.

A constraint with a single y is a bound on that y. Every other constraint is the flow balance of a
node. After scaling, each y must leave at most one node and enter at most one node. A missing end of
an arc is attached to an extra node, the *ground*.
"""

from __future__ import annotations

from collections import defaultdict
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from ...arithmetic.arrays import Floats, Ints
from ...arithmetic.intervals import row_extremes

GROUND = 0


class Graph(NamedTuple):
    """The directed graph of a network flow problem, with one arc for each follower variable."""

    tails: Ints
    heads: Ints
    """For each y, `tails` has the node that its arc leaves, and `heads` the node that it enters."""
    nodes: Ints
    """For each follower constraint in ≥ form, its node, or `GROUND` if it is not a flow balance."""
    scales: Floats
    """The scale factor of each constraint. A flow balance is this factor times (outflow − inflow),
    and a bound on a single y is this factor times that y.
    """


def graph_of(B: csr_array) -> Graph | None:
    """Return the flow graph of the follower's constraint matrix B, or `None` if B describes no
    flow.
    """
    B = B.copy()
    B.sort_indices()
    counts, sizes = np.diff(B.indptr), row_extremes(B, np.abs(B.data))
    if (sizes.least != sizes.most)[counts > 0].any():
        return None

    # Rows of B that are multiples of each other belong to the same node.
    nodes, scales = np.full(len(counts), GROUND), np.ones(len(counts))
    scales[counts > 0] = B.data[B.indptr[:-1][counts > 0]]
    numbers: dict[tuple[bytes, bytes], int] = {}
    ends: list[list[tuple[int, float]]] = [[] for _ in range(B.shape[1])]
    for i in np.flatnonzero(counts > 1).tolist():
        span = slice(*B.indptr[i : i + 2])
        signs = B.data[span] / scales[i]
        key = B.indices[span].tobytes(), signs.tobytes()
        if key not in numbers:
            numbers[key] = len(numbers) + 1
            for j, sign in zip(B.indices[span].tolist(), signs.tolist(), strict=True):
                ends[j].append((numbers[key], sign))
                if len(ends[j]) > 2:
                    return None
        nodes[i] = numbers[key]

    orientations = _orientations(ends, len(numbers))
    if orientations is None:
        return None
    tails, heads = np.full(len(ends), GROUND), np.full(len(ends), GROUND)
    for j, own in enumerate(ends):
        for node, sign in own:
            (tails if sign * orientations[node] > 0 else heads)[j] = node
    return Graph(tails, heads, nodes, scales * orientations[nodes])


def _orientations(ends: list[list[tuple[int, float]]], count: int) -> Floats | None:
    """Return a factor ±1 for each node's constraint that makes each y an arc between nodes.

    The two coefficients of each y must get opposite signs. `ends` lists them as (node, sign) pairs.
    Return `None` if there are no such factors.
    """
    neighbours = defaultdict(list)
    for (one, sign), (other, other_sign) in (own for own in ends if len(own) == 2):
        neighbours[one].append((other, -sign * other_sign))
        neighbours[other].append((one, -sign * other_sign))
    orientations = np.zeros(count + 1)
    for first in range(count + 1):
        waiting = [] if orientations[first] else [(first, 1.0)]
        while waiting:
            node, orientation = waiting.pop()
            if not orientations[node]:
                orientations[node] = orientation
                waiting += [(other, orientation * factor) for other, factor in neighbours[node]]
            elif orientations[node] != orientation:
                return None
    return orientations
