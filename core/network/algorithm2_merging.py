"""Algorithm 2 of the paper (§6.2): build a network with at most `budget` nodes in each layer.

A node is a box [ℓ, r] of states. While a layer has too many nodes, two of them are merged into the
smallest box that contains both. A terminal gets the value of φ at its tightest corner ℓ, which is
at least φ at every other state in the box. So the network is a relaxation, and its flow model gives
a bound on the bilevel optimum.

A merge rule from `merge_rules.py` chooses which nodes to merge.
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
from .tightening import least_feasible_state
from .top_down import TopDown

_CORNERS_SHARE = 0.5
"""The fraction of the remaining time for computing φ at the terminals' tightest corners. The rest
is for computing upper bounds on φ for the terminals that still have no finite value.
"""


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
    """Build a network with at most `budget` nodes per layer (Algorithm 2, lines 1 to 11).

    The caller does line 12, the reduction, because it loses each node's range of A x, which the
    pictures and the strengthening of terminal values need. If `groups` is given, exactly those
    groups of nodes are merged, and the budget is ignored. With `record`, the result has a record of
    each layer for the step-by-step walkthroughs.
    """
    check_budget(budget)
    deadline.check()
    rule = rule_of(merge)
    layers = layers_of(form, rule.order if order is None else order)
    if groups is None:
        select = rule.start(form, layers, budget, deadline)
    else:
        select = by_hand(groups, layers)

    # Line 2: create the root.
    top_down = _root(form, layers, rule, record)
    for depth in range(1, len(layers) + 1):
        deadline.check()
        _check_size(top_down)
        # Lines 4 to 6: create the children of each node, and drop the infeasible ones.
        top_down.expand()
        top_down.prune()
        # Lines 7 to 9: merge pairs of nodes until the layer is within the budget.
        top_down.merge(select(top_down.nodes, depth))

    # Lines 10 and 11: each terminal gets φ at its tightest corner.
    low, high = top_down.nodes.low, top_down.nodes.high
    least_state = _least_state(top_down, rule)
    corners = np.clip(least_state, low, high)
    values = follower_of(form).values(corners, deadline.part(_CORNERS_SHARE))

    # A correction to line 11. If the follower is infeasible at the corner, φ is +∞ there, but other
    # states of the box may be feasible. So the terminal gets a cap: a finite upper bound on φ at
    # those states. A box whose states are all equivalent needs no cap. States are equivalent if
    # they differ only at or above `form.ceiling`, where every y satisfies the constraint.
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
    if top_down.would_exceed(limits.MAX_NODES):
        size = top_down.size_in_words()
        raise TooLargeError(f"The network is too large at this budget: {size}. Use a lower budget.")


# The code below is not in the paper. If x is binary and the merge rule is `as_published`, this code
# does not change the network.


def _root(form: Form, layers: tuple[Layer, ...], rule: Rule, record: bool = False) -> TopDown:
    """Return a `TopDown` construction that has only the root so far.

    Unless the rule is `as_published`, both optional speed-ups of `TopDown` are on, so that the
    budget is not spent on equivalent nodes or on nodes that violate the leader's constraints.
    """
    extras = not rule.as_published
    return TopDown(form, layers, join_loose_states=extras, prune_by_leader=extras, record=record)


def _least_state(top_down: TopDown, rule: Rule) -> Ints:
    """Return a lower bound on the state A x, below which the follower's problem is not solved.

    After a merge, the binary digits on a path can add up to more than an integer's upper bound. No
    x has such a state, and the follower's problem must not be solved there. Rules that are not
    `as_published` use the constraints of both players for this bound, if any nodes were merged.
    """
    form = top_down.form
    if top_down.has_merged and not rule.as_published:
        least_feasible = least_feasible_state(form)
        if least_feasible is not None:
            return least_feasible
    return activity_range(form.state_matrix, form.least, form.most).least.astype(np.int64)


def _with_least_state(built: Construction, least_state: Ints, rule: Rule) -> Construction:
    """Record that the terminal values were computed at states A x of at least `least_state`.

    If the leader's constraints were used to derive that bound, the terminal values are valid only
    for the x that satisfy those constraints.
    """
    network = built.network
    uses_leader_rows = not rule.as_published and len(network.form.problem.h) > 0
    leader_only = network.leader_feasible_only or uses_leader_rows
    network = replace(network, least_state=least_state, leader_feasible_only=leader_only)
    return replace(built, network=network)


def nothing_merges(form: Form, budget: int, order: Order | None, deadline: Deadline) -> bool:
    """Return whether no layer would exceed `budget` nodes under the merge rule "guided".

    The result is also false if the network would exceed a size limit. The test stops at the first
    layer that is too wide, so it is much faster than building the network.
    """
    deadline.check()
    rule = RULES["guided"]
    top_down = _root(form, layers_of(form, rule.order if order is None else order), rule)
    for _ in top_down.layers:
        deadline.check()
        if top_down.would_exceed(limits.MAX_NODES):
            return False
        top_down.expand()
        top_down.prune()
        if top_down.nodes.width > budget:
            return False
    return True
