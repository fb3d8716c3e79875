"""Algorithm 2 of the paper (§6.2): a network with at most a budget of nodes in each layer.

A node is a box [ℓ, r] of states. While a layer has too many, two of them merge into the smallest
box around both. A terminal gets φ at its tightest corner ℓ, which is no better for the follower
than φ anywhere in the box. So the network relaxes the problem, and its flow model gives a bound.

Which nodes merge is up to a rule of `merge_rules.py`.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from .. import limits
from ..arithmetic.arrays import Ints
from ..arithmetic.intervals import activity_range
from ..errors import InputError, TooLargeError
from ..follower.follower import follower_of
from ..problem.form import Form
from ..processes.clock import NEVER, Deadline, OutOfTime
from .budgets import check_budget
from .caps import caps_of_boxes
from .construction import Construction, with_values
from .layers import Layer
from .merge_rules import RULES, Groups, Merge, Rule, by_hand, rule_of
from .orders import Order, layers_of
from .tightening import least_allowed_state
from .top_down import TopDown

_CORNERS_SHARE = 0.5
"""Of the time left, for φ at the corners. The rest is for the caps of those that it misses."""


def merged_network(
    form: Form,
    budget: int,
    merge: Merge,
    order: Order | None = None,
    *,
    groups: Groups | None = None,
    record: bool = False,
    deadline: Deadline = NEVER,
) -> Construction:
    """Lines 1 to 11. Line 12, the reduction, is left to the caller: it forgets the boxes, which
    strengthening and the pictures need.

    With `groups`, exactly those nodes merge and the budget is not applied.
    """
    check_budget(budget)
    deadline.check()
    rule = rule_of(merge)
    layers = layers_of(form, rule.order if order is None else order)
    if groups is None:
        select = rule.start(form, layers, budget, deadline)
    else:
        select = by_hand(groups, layers)

    # Line 2: the root.
    top_down = _root(form, layers, rule, record)
    for depth in range(1, len(layers) + 1):
        deadline.check()
        _check_size(top_down)
        # Lines 4 to 6: the children of each node.
        top_down.expand()
        top_down.prune()
        # Lines 7 to 9: merge pairs of them, down to the budget.
        top_down.merge(select(top_down.nodes, depth))

    # Lines 10 and 11: each terminal gets φ at its tightest corner.
    low, high = top_down.nodes.low, top_down.nodes.high
    least_state = _least_state(top_down, rule)
    corners = np.clip(least_state, low, high)
    values = follower_of(form).values(corners, deadline.part(_CORNERS_SHARE))

    # A correction to line 11. If the corner is infeasible, φ is +∞ there, but other states of the
    # box may be feasible. So it gets a cap, unless it is in effect one state: above its `ceiling`
    # a row no longer binds, and all states are alike in that row.
    timed_out = np.isnan(values)
    is_one_state = (np.minimum(low, form.ceiling) == np.minimum(high, form.ceiling)).all(axis=1)
    capped = timed_out | (np.isinf(values) & ~is_one_state)
    try:
        values[capped] = caps_of_boxes(form, low[capped], high[capped], deadline)
    except InputError:
        if timed_out.any():  # with more time, these terminals might need no cap
            raise OutOfTime from None
        raise

    built = with_values(top_down, values, capped, kind="approximate")
    if (corners > low).any():
        built = _with_least_state(built, least_state, rule)
    return replace(built, timed_out=bool(timed_out.any()))


def _check_size(top_down: TopDown) -> None:
    if top_down.would_pass(limits.MAX_NODES):
        size = top_down.size_in_words()
        raise TooLargeError(f"The network is too large for so high a budget: {size}.")


# The rest is not in the paper. With binary x, it changes nothing for a rule that is `as_published`.


def _root(form: Form, layers: tuple[Layer, ...], rule: Rule, record: bool = False) -> TopDown:
    """With both speed-ups of `TopDown`, no budget is spent on nodes that do not matter."""
    extras = not rule.as_published
    return TopDown(form, layers, join_loose_states=extras, prune_by_leader=extras, record=record)


def _least_state(top_down: TopDown, rule: Rule) -> Ints:
    """Return the state beyond which no corner needs to lie.

    After a merge, the digits of an integer can pass its upper bound. No x has such a state, and the
    follower cannot be asked there. Our own rules also use the constraints of both players.
    """
    form = top_down.form
    if top_down.has_merged and not rule.as_published:
        allowed = least_allowed_state(form)
        if allowed is not None:
            return allowed
    return activity_range(form.steps, form.least, form.most).least.astype(np.int64)


def _with_least_state(built: Construction, least_state: Ints, rule: Rule) -> Construction:
    """If the leader's constraints moved the corners, the values hold only where those are met."""
    network = built.network
    uses_leader_rows = not rule.as_published and len(network.form.problem.h) > 0
    leader_only = network.leader_feasible_only or uses_leader_rows
    network = replace(network, least_state=least_state, leader_feasible_only=leader_only)
    return replace(built, network=network)


def nothing_merges(form: Form, budget: int, order: Order | None, deadline: Deadline) -> bool:
    """Whether the guided rule's network is exact at this budget. It stops at the first layer
    that is too wide, so it costs far less than that network."""
    deadline.check()
    rule = RULES["guided"]
    top_down = _root(form, layers_of(form, rule.order if order is None else order), rule)
    for _ in top_down.layers:
        deadline.check()
        if top_down.would_pass(limits.MAX_NODES):
            return False
        top_down.expand()
        top_down.prune()
        if top_down.nodes.width > budget:
            return False
    return True
