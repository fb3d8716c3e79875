"""The guided merge rule, which merges the nodes that are least attractive to the leader.

This rule is not in the paper. A *completion* of a node is a choice of values for the variables
below it. A few sample leader decisions stand in for all completions, and a pool of known responses
stands in for the follower. Together they estimate the leader's cost for each node and completion.

A node's *score* is the sum of exp(-cost / temperature) over its completions, so the score is high
if some completion is cheap for the leader. A merged node has a tighter corner, at which fewer
responses are feasible, and this raises the score. The increase is the *harm* of the merge, and the
pair with the least harm is merged first. The estimates only choose the merges, so the bound is
valid even if they are wrong.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..arithmetic.arrays import Floats, Ints
from ..problem.form import Form
from ..processes.clock import Deadline
from ..processes.hard_limit import check_timeout
from .guided_samples import samples_of
from .layers import Layer, digit_of
from .nodes import Merges, Nodes

_MOST_COMPLETIONS = 48
"""The largest number of sample completions for each node. A large network gets fewer, so that the
work stays within `_EFFORT`.
"""
_COMPLETION_WEIGHT = 0.3
"""The weight of the leader's cost c·x of a completion in a node's score. It is below 1, because
later merges give poor terminal values to the cheap paths.
"""
_BLOCK = 192
"""The largest number of nodes that are compared pair by pair. A wider layer is divided into blocks
of nodes with similar scores.
"""
_EFFORT = 60_000_000
"""The approximate number of array entries that the rule may process for one network."""
_MASK_ENTRIES_PER_PAIR = 16
"""The number of entries of a bit mask that take as long to compute as comparing one pair of
nodes.
"""
_LEAST_COMPLETIONS = 4
"""If `_EFFORT` allows fewer completions than this, the rule saves time by merging many pairs before
it updates its estimates.
"""
_LEAST_EXPONENT = -500
"""The smallest exponent in a node's weight. If weights underflowed to 0, the rule could not
distinguish between expensive nodes.
"""
_TIE_BREAK = 1e-3
"""The weight of the merged node's score when merges are compared. Of two merges that raise the
score equally, the one with the lower total score is chosen.
"""


class GuidedRule:
    """The merge rule that merges the nodes which the leader is least likely to use.

    It is created for one network. Calling it returns the pairs to merge in a layer.
    """

    def __init__(self, form: Form, layers: tuple[Layer, ...], budget: int, deadline: Deadline):
        self.budget, self.samples = budget, samples_of(form, deadline)
        mask_entries = len(form.unit) * len(self.samples.needs)
        per_node = min(2 * budget, _BLOCK) + mask_entries / _MASK_ENTRIES_PER_PAIR
        per_completion = len(layers) * 2 * budget * per_node
        count = int(np.clip(_EFFORT / (1 + per_completion), 1, _MOST_COMPLETIONS))
        self._in_batches = per_completion > _EFFORT / _LEAST_COMPLETIONS

        variables = np.array([layer.variable for layer in layers], int)
        weights = np.array([layer.weight for layer in layers])
        above_least = self.samples.decisions[:count, variables] - form.least[variables]
        self._added = (digit_of(above_least, weights) * weights).astype(np.int64)
        """For each sample decision and each layer, the amount that the layer adds to its
        variable.
        """
        self._costs, self._steps = form.cost[variables], form.state_matrix.tocsc()[:, variables]

    def __call__(self, nodes: Nodes, depth: int) -> Merges:
        if nodes.width <= self.budget:
            return []
        completions = self._completions(depth)
        temperature = self.samples.temperature
        own_costs = _COMPLETION_WEIGHT * completions @ self._costs
        score = _Score(
            of_responses=np.exp(-self.samples.costs / temperature),
            of_completions=np.exp((own_costs.min() - own_costs) / temperature),
        )
        exponents = (nodes.shortest.min() - nodes.shortest) / temperature
        weight = np.exp(np.maximum(exponents, _LEAST_EXPONENT))
        masks = _masks(self.samples.needs, nodes.low, (self._steps @ completions.T).T)

        by_score = np.argsort(weight * score(masks), kind="stable")
        blocks = np.array_split(by_score, math.ceil(nodes.width / _BLOCK))
        merges: Merges = []
        for done, block in enumerate(blocks):
            excess = nodes.width - self.budget - len(merges)
            share = math.ceil(excess / (len(blocks) - done))
            pairs = _merge_block(masks[block], weight[block], score, share, self._in_batches)
            merges += [(int(block[a]), int(block[b])) for a, b in pairs]
        return merges

    def _completions(self, depth: int) -> Ints:
        """Return the *completions* below `depth`: sample choices for the remaining layers.

        Each row holds what one sample x adds to the variable of each layer, with 0 in the first
        `depth` layers. At the terminals no layer is left, so there is a single row of zeros.
        """
        completions = self._added.copy()
        completions[:, :depth] = 0
        return completions[:1] if depth == completions.shape[1] else completions


class _Score(NamedTuple):
    """Computes a node's *score*, which is high if the node is attractive to the leader.

    The score sums exp(-cost / temperature) over sample *completions*, which are choices for the
    remaining variables. The fields hold the factors for the leader's cost of each response and of
    each completion. The caller multiplies by the factor for the path from the root to the node.
    """

    of_responses: Floats
    of_completions: Floats

    def __call__(self, masks: Ints) -> Floats:
        """Return each node's score, which is high if the node is attractive to the leader.

        `masks` has a bit mask of the feasible responses for each node and each sample choice of the
        remaining variables. The follower chooses the best one, which is the lowest set bit.
        """
        below_lowest_bit = ~masks & (masks - 1)
        best = np.bitwise_count(below_lowest_bit.view(np.uint64))
        return np.asarray(self.of_responses.take(best) @ self.of_completions)


def _merge_block(
    masks: Ints, weight: Floats, score: _Score, count: int, in_batches: bool
) -> Merges:
    """Select `count` pairs to merge among some nodes of a layer, the least harmful pair first.

    The harm is the increase in `score`, which measures how attractive a node is to the leader.
    `masks` marks the responses that are feasible at each node. A response is feasible at a merged
    node only if it is feasible at both of the original nodes.
    """
    own = score(masks)

    def harm(rows: Ints) -> Floats:
        """Return the increase in score from merging each node in `rows` with each of the nodes."""
        union = score(masks[rows, None] & masks)
        added = weight[rows, None] * (union - own[rows, None]) + weight * (union - own)
        return np.asarray(added + _TIE_BREAK * (weight[rows, None] + weight) * union)

    table = harm(np.arange(len(masks)))
    np.fill_diagonal(table, np.inf)
    gone = np.zeros(len(masks), bool)
    merges: Merges = []
    while len(merges) < min(count, len(masks) - 1):
        check_timeout()
        partner = table.argmin(axis=1)
        ranked = np.argsort(table[np.arange(len(masks)), partner], kind="stable")
        batch = count - len(merges) if in_batches else 1
        keeper_of: dict[int, int] = {}
        changed: set[int] = set()
        for absorbed in ranked[:batch].tolist():
            keeper = int(partner[absorbed])
            keeper = keeper_of.get(keeper, keeper)
            if not gone[absorbed] and absorbed not in changed:
                keeper_of[absorbed] = keeper
                changed.add(keeper)
                merges.append((keeper, absorbed))
                masks[keeper] &= masks[absorbed]
                weight[keeper] += weight[absorbed]
                gone[absorbed] = True
        keepers = np.array(sorted(changed))
        own[keepers] = score(masks[keepers])
        table[keepers] = harm(keepers)
        table[:, keepers] = table[keepers].T
        table[gone] = table[:, gone] = table[keepers, keepers] = np.inf
    return merges


def _masks(needs: Ints, low: Ints, shifts: Ints) -> Ints:
    """Return a bit mask of the feasible responses for each node and each row of `shifts`.

    A row of `shifts` is what one sample choice of the remaining variables adds to the state A x.
    Bit k is set if the node's `low` plus that row is at least `needs[k]`, the smallest state at
    which response k is feasible. The loop runs over the constraints or over the samples, whichever
    are fewer. Both loops give the same masks.
    """
    masks = np.full((len(low), len(shifts)), -1, np.int64)
    bits = 1 << np.arange(len(needs))
    if needs.shape[1] < len(shifts):
        for i, need in enumerate(needs.T):
            order = np.argsort(-need)
            infeasible = np.append(0, np.cumsum(bits[order]))
            states = low[:, i, None] + shifts[:, i]
            masks &= ~infeasible[np.searchsorted(-need[order], -states)]
        return masks
    least, most = low.min(axis=0), low.max(axis=0)
    for k, shift in enumerate(shifts):
        short = needs - shift
        possible = (short <= most).all(axis=1)
        response, row = np.nonzero((short > least) & possible[:, None])
        masks[:, k] -= bits[~possible].sum()
        infeasible = (low[:, row] < short[response, row]) * bits[response]
        masks[:, k] &= ~np.bitwise_or.reduce(infeasible, axis=1)
    return masks
