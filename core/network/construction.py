"""The last step of a top-down construction: combine the layers and the terminal values into a
`Network`.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..arithmetic.arrays import Bools, Floats
from ..arithmetic.rational import MAX_EXACT_INTEGER, Rational
from ..follower.follower import follower_of
from ..problem.form import Form
from .network import Network
from .top_down import LayerRecord, TopDown


@dataclass(frozen=True)
class Construction:
    """A network with the record of how it was built."""

    network: Network
    trace: list[LayerRecord]
    kept: list[Bools]
    """For each layer, which of its nodes lead to a feasible terminal and so remain in the
    network.
    """
    capped: Bools
    """For each terminal, whether its value is an upper bound on φ (a cap) in place of φ at its
    tightest corner. That happens if the corner is infeasible, or if time ran out.
    """
    timed_out: bool = False
    """True if time ran out, so that some terminals got an upper bound on φ in place of φ."""

    def members(self, depth: int, nodes: Sequence[int]) -> list[int]:
        """Return the nodes that were merged into these `nodes` of the layer at `depth`.

        They are numbered as before the merges of that layer, which is what `groups` in
        `merged_network` expects.
        """
        became = self.trace[depth - 1].node
        chosen = np.flatnonzero(self.kept[depth])[list(nodes)]
        return np.flatnonzero(np.isin(became[became >= 0], chosen)).tolist()


def with_values(top_down: TopDown, values: Floats, capped: Bools, kind: str) -> Construction:
    """Build the network from the finished layers and the terminal values.

    Terminals with an infinite value are dropped, and so is each node that leads only to them.
    """
    form, feasible = top_down.form, np.isfinite(values)
    exact = not top_down.has_merged and not capped.any()
    exact = exact and tells_values_apart(form, values[feasible])
    unpruned = Network(
        form,
        top_down.layers,
        tuple(top_down.children),
        values,
        kind=kind,
        exact=exact,
        leader_feasible_only=top_down.has_pruned_by_leader or form.bounded_by_leader_rows,
        fractions=fractions_of(form, values, capped),
    )
    network, kept = unpruned.leading_to(feasible)
    return Construction(network, top_down.trace, kept, capped[feasible])


def tells_values_apart(form: Form, values: Floats) -> bool:
    """Return whether different optimal values of the follower are surely different in `values`.

    Two very large or very close values may be rounded to the same float.
    """
    if form.value_is_integer:
        return not (np.abs(values) > 2 * MAX_EXACT_INTEGER).any()
    # With computed floats, values that differ only by rounding are meant to be equal.
    is_as_typed = form.value_typed and not form.rows.loose.any()
    return not (is_as_typed and follower_of(form).confuses(values))


def fractions_of(form: Form, values: Floats, capped: Bools) -> dict[float, Rational]:
    """Return a mapping from the floats in `values` to the rational numbers that they stand for.

    The values marked in `capped` are only upper bounds on the follower's optimal value, so they are
    left out.
    """
    known = follower_of(form).limits
    keys = np.array(list(known), float)
    used = keys[np.isin(keys, values) & ~np.isin(keys, values[capped])]
    return {value: known[value] for value in used.tolist()}
