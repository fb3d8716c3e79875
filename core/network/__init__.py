"""State-based, reduced and budget-limited value networks."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from numbers import Integral

import numpy as np

from .. import limits
from ..arrays import Bools, Floats
from ..clock import NEVER, Deadline, OutOfTime
from ..errors import InputError, NeedsBudget, TooLargeError, choose
from ..follower import follower_of
from ..form import Form
from ..intervals import activity_range
from ..rational import WHOLE_FLOATS
from .build import Layout, Merges, Nodes, Step, build_layers
from .cells import least_allowed_state
from .layers import Layer, Order, layers_of
from .merging import RULES, by_hand
from .network import Network
from .reduction import reduction


@dataclass(frozen=True)
class Construction:
    """A network with the record of how it was built."""

    network: Network
    trace: list[Step]
    kept: list[Bools]
    """Which of the nodes in the trace have a feasible terminal below them."""
    capped: Bools
    """Which of the network's terminals carry a cap, since their corner is infeasible."""
    hurried: bool = False
    """Whether time ran out, so that some terminals got a cap in place of φ."""

    def members(self, depth: int, nodes: Sequence[int]) -> list[int]:
        """What these nodes were before any merge in their layer, numbered as `groups` wants."""
        became = self.trace[depth - 1].node
        chosen = np.flatnonzero(self.kept[depth])[list(nodes)]
        return np.flatnonzero(np.isin(became[became >= 0], chosen)).tolist()


def exact_network(
    form: Form,
    order: Order,
    *,
    clip: bool = False,
    record: bool = False,
    most_nodes: int = limits.MAX_NODES,
    deadline: Deadline = NEVER,
) -> Construction:
    layers = layers_of(form, order)
    layout = build_layers(
        form, layers, clip=clip, record=record, most_nodes=most_nodes, deadline=deadline
    )
    states, follower = layout.box[0], follower_of(form)
    if follower.table is None and len(states) > limits.MAX_FOLLOWER_SOLVES:
        raise NeedsBudget(
            f"The exact network is too large: its {len(states):,} terminals need a solver call "
            "each."
        )
    values = follower.values(states, deadline)
    if np.isnan(values).any():
        raise OutOfTime
    return _finish(form, layers, layout, values, np.zeros(len(values), bool), "state")


def minimal_network(form: Form, order: Order, deadline: Deadline = NEVER) -> Network:
    return reduction(exact_network(form, order, clip=True, deadline=deadline).network)[0]


def check_budget(budget: int) -> None:
    if not isinstance(budget, Integral) or not 1 <= budget <= limits.MAX_BUDGET:
        raise InputError(
            f"The budget is {budget}; it must be a whole number from 1 to {limits.MAX_BUDGET:,}."
        )


def budget_network(
    form: Form,
    budget: int,
    merge: str,
    order: str | None = None,
    *,
    groups: Mapping[int, Sequence[Sequence[int]]] | None = None,
    record: bool = False,
    deadline: Deadline = NEVER,
) -> Construction:
    """Algorithm 2 before its last step: the network is not yet reduced, so it has its boxes.

    With `groups`, exactly those nodes merge and the budget is not applied.
    """
    check_budget(budget)
    rule = choose(RULES, merge, "merge rule")
    layers = layers_of(form, order or rule.order)
    chooser = (
        rule.start(form, layers, budget, deadline) if groups is None else by_hand(groups, None)
    )
    savings = {"clip": rule.economical, "leader_rows": rule.economical}
    layout = build_layers(form, layers, chooser, record=record, deadline=deadline, **savings)
    low, high = layout.box
    follower = follower_of(form)
    single = (np.minimum(low, form.ceiling) == np.minimum(high, form.ceiling)).all(axis=1)
    least_state = least_allowed_state(form) if rule.economical and layout.merged else None
    corners = low if least_state is None else np.clip(least_state, low, high)
    values = follower.values(corners, deadline.part(0.5))
    hurried = bool(np.isnan(values).any())
    capped = np.isnan(values) | np.isinf(values) & ~single
    for i in np.flatnonzero(capped):
        values[i] = follower.cap(low[i], high[i], deadline)
    if (uncapped := capped & (values == np.inf)).any():
        values[uncapped] = _worst_value(form, deadline)
    built = _finish(form, layers, layout, values, capped, "approximate")
    network = built.network
    if (corners > low).any():
        leader_only = network.leader_feasible_only or len(form.problem.h) > 0
        network = replace(network, least_state=least_state, leader_feasible_only=leader_only)
    return replace(built, network=network, hurried=hurried)


def nothing_merges(form: Form, budget: int, order: str | None, deadline: Deadline) -> bool:
    """Whether the guided rule's network is exact at this budget."""

    class TooWide(Exception):
        pass

    def refuse(nodes: Nodes, depth: int) -> Merges:
        if len(nodes.low) > budget:
            raise TooWide
        return []

    layers = layers_of(form, order or RULES["guided"].order)
    try:
        build_layers(form, layers, refuse, clip=True, leader_rows=True, deadline=deadline)
    except (TooWide, TooLargeError):
        return False
    return True


def value_cap(form: Form, deadline: Deadline = NEVER) -> float:
    """A proven finite limit on φ at every feasible x; -∞ if there is no such x."""
    follower = follower_of(form)
    low, high = (e.astype(np.int64) for e in activity_range(form.steps, form.least, form.most))
    cap = follower.cap(low, high, deadline)
    corner = follower.values(np.maximum(low, form.floor)[None], deadline.part(0.2))[0]
    cap = float(np.fmin(cap, corner))
    return cap if cap < np.inf else _worst_value(form, deadline)


def _worst_value(form: Form, deadline: Deadline) -> float:
    """The cap of last resort, for a follower whose rows let d·y grow without end."""
    try:
        return float(minimal_network(form, "paper", deadline).values.max(initial=-np.inf))
    except TooLargeError:
        endless = np.where(form.value > 0, form.most, form.least)
        names = [
            form.variables[j].name for j in np.flatnonzero(np.isinf(endless) & (form.value != 0))
        ]
        raise InputError(
            f"A merged node needs a limit on the follower's objective. Give bounds to "
            f"{', '.join(names[:10])}."
        ) from None


def _finish(
    form: Form, layers: tuple[Layer, ...], layout: Layout, values: Floats, capped: Bools, kind: str
) -> Construction:
    feasible = np.isfinite(values)
    exact = not layout.merged and not capped.any()
    if form.value_whole and (np.abs(values[feasible]) > 2 * WHOLE_FLOATS).any():
        exact = False  # floats no longer tell one value from the next
    leader_only = layout.pruned_by_leader or form.bounded_by_leader_rows
    known = follower_of(form).limits
    keys = np.array(list(known), float)
    used = keys[np.isin(keys, values) & ~np.isin(keys, values[capped])]
    fractions = {value: known[value] for value in used.tolist()}
    children = tuple(layout.children)
    whole = Network(form, layers, children, values, kind, exact, leader_only, None, fractions)
    network, kept = whole.leading_to(feasible)
    return Construction(network, layout.trace, kept, capped[feasible])
