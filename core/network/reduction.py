"""Algorithm 1: merge symmetric nodes, from the terminals up."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..arrays import Ints
from ..rows import NEGLIGIBLE
from .network import Network, classes, fold


def reduction(network: Network) -> tuple[Network, list[Ints]]:
    """The minimal network, and for each layer the symmetry class of each original node."""
    distinct, rank = np.unique(network.values, return_inverse=True)
    if network.form.dusty or not network.form.value_typed:  # then dust alone parts some values
        rounding = np.clip(1e-13 * np.abs(distinct[1:]), 1e-12, NEGLIGIBLE)
        apart = np.diff(distinct) > rounding
        rank = np.cumsum(np.append(0, apart))[rank]
    member, count = classes(rank[:, None])
    values = fold(np.maximum, network.values, member, count)
    members, layers = [member], []
    for children in reversed(network.children):
        arcs = np.append(member, -1)[children]
        member, count = classes(arcs)
        merged = np.empty((count, 2), np.int64)
        merged[member] = arcs
        members.append(member)
        layers.append(merged)
    kind = "reduced" if network.kind == "state" else network.kind
    reduced = replace(
        network, children=tuple(layers[::-1]), values=values, kind=kind, unstrengthened=None
    )
    return reduced, members[::-1]
