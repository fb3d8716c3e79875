"""The last step of building from the root down: the layers and their values become a network."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..arithmetic.arrays import Bools, Floats
from ..arithmetic.rational import WHOLE_FLOATS, Rational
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
    """Which of the nodes in the trace have a feasible terminal below them."""
    capped: Bools
    """Which of the network's terminals carry a cap, since their corner is infeasible."""
    timed_out: bool = False
    """Whether time ran out, so that some terminals got a cap in place of φ."""

    def members(self, depth: int, nodes: Sequence[int]) -> list[int]:
        """What these nodes were before any merge in their layer, numbered as `groups` wants."""
        became = self.trace[depth - 1].node
        chosen = np.flatnonzero(self.kept[depth])[list(nodes)]
        return np.flatnonzero(np.isin(became[became >= 0], chosen)).tolist()


def with_values(top_down: TopDown, values: Floats, capped: Bools, kind: str) -> Construction:
    """A terminal whose value is infinite is dropped, and so is each node that leads to no other."""
    form, feasible = top_down.form, np.isfinite(values)
    exact = not top_down.has_merged and not capped.any()
    exact = exact and tells_values_apart(form, values[feasible])
    whole = Network(
        form,
        top_down.layers,
        tuple(top_down.children),
        values,
        kind=kind,
        exact=exact,
        leader_feasible_only=top_down.has_pruned_by_leader or form.bounded_by_leader_rows,
        fractions=fractions_of(form, values, capped),
    )
    network, kept = whole.leading_to(feasible)
    return Construction(network, top_down.trace, kept, capped[feasible])


def tells_values_apart(form: Form, values: Floats) -> bool:
    """Return whether different values of φ have different floats. Very large ones may not."""
    if form.value_whole:
        return not (np.abs(values) > 2 * WHOLE_FLOATS).any()
    is_as_typed = form.value_typed and not form.rows.loose.any()  # else near values are one value
    return not (is_as_typed and follower_of(form).confuses(values))


def fractions_of(form: Form, values: Floats, capped: Bools) -> dict[float, Rational]:
    """What the floats among these values stand for. A cap stands for itself."""
    known = follower_of(form).limits
    keys = np.array(list(known), float)
    used = keys[np.isin(keys, values) & ~np.isin(keys, values[capped])]
    return {value: known[value] for value in used.tolist()}
