"""The guided merge rule, which is not in the paper: merge where the leader is least likely to go.

A *completion* is a way to set the variables below a node. A few sample decisions stand for all
completions, and a pool of responses stands for the follower. Together they estimate what each
node costs the leader under each completion.

A node's *score* is the sum of exp(-cost / temperature) over its completions, so it is high if some
completion is cheap. Merging makes the follower look weaker, which raises the score. The pair that
raises it least merges first. The estimates only choose merges; no bound rests on them.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..arithmetic.arrays import Floats, Ints
from ..problem.form import Form
from ..processes.clock import Deadline
from ..processes.hard_limit import heed
from .guided_samples import samples_of
from .layers import Layer, digit_of
from .nodes import Merges, Nodes

_MOST_COMPLETIONS = 48
"""For each node. A large network gets fewer, to stay within `_EFFORT`."""
_COMPLETION_WEIGHT = 0.3
"""Of a completion's own cost: under 1, as later merges hand cheap paths poor values."""
_BLOCK = 192
"""Nodes that are compared pair by pair. A wider layer is cut into blocks of similar score."""
_EFFORT = 60_000_000
"""Roughly the array entries that one network may spend on estimates."""
_MASK_ENTRIES_PER_PAIR = 16
"""So many entries of a mask take about as long as comparing one pair of nodes."""
_LEAST_COMPLETIONS = 4
"""If the effort pays for fewer, many pairs merge at each look at the table of harms."""
_LEAST_EXPONENT = -500
"""A weight must not underflow to 0, or all dear nodes would tie."""
_TIE_BREAK = 1e-3
"""Of two merges that do the same harm, the one with the lower score in all comes first."""


class GuidedRule:
    """The `Selector` for one network."""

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
        """For each sample, what each layer adds to its variable."""
        self._costs, self._steps = form.cost[variables], form.steps.tocsc()[:, variables]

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
        """The samples without the layers that are decided. A terminal has one, which is empty."""
        completions = self._added.copy()
        completions[:, :depth] = 0
        return completions[:1] if depth == completions.shape[1] else completions


class _Score(NamedTuple):
    """The factors exp(-cost / temperature). The factor of a node's own path is its `weight`."""

    of_responses: Floats
    of_completions: Floats

    def __call__(self, masks: Ints) -> Floats:
        """The follower takes the best response that a mask allows, which is its lowest bit."""
        below_lowest_bit = ~masks & (masks - 1)
        best = np.bitwise_count(below_lowest_bit.view(np.uint64))
        return np.asarray(self.of_responses.take(best) @ self.of_completions)


def _merge_block(
    masks: Ints, weight: Floats, score: _Score, count: int, in_batches: bool
) -> Merges:
    """Select `count` pairs, the least harm first. A merged node allows what both parts do."""
    own = score(masks)

    def harm(rows: Ints) -> Floats:
        """Of merging each of these nodes with each other."""
        union = score(masks[rows, None] & masks)
        added = weight[rows, None] * (union - own[rows, None]) + weight * (union - own)
        return np.asarray(added + _TIE_BREAK * (weight[rows, None] + weight) * union)

    table = harm(np.arange(len(masks)))
    np.fill_diagonal(table, np.inf)
    gone = np.zeros(len(masks), bool)
    merges: Merges = []
    while len(merges) < min(count, len(masks) - 1):
        heed()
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
    """For each node and completion, a bit for each response that the tightest state allows.

    `shifts` are what the completions add to a state. Both ways give the same masks, and the one
    with the shorter loop is taken.
    """
    masks = np.full((len(low), len(shifts)), -1, np.int64)
    bits = 1 << np.arange(len(needs))
    if needs.shape[1] < len(shifts):
        for i, need in enumerate(needs.T):
            order = np.argsort(-need)
            barred = np.append(0, np.cumsum(bits[order]))
            states = low[:, i, None] + shifts[:, i]
            masks &= ~barred[np.searchsorted(-need[order], -states)]
        return masks
    least, most = low.min(axis=0), low.max(axis=0)
    for k, shift in enumerate(shifts):
        short = needs - shift
        possible = (short <= most).all(axis=1)
        response, row = np.nonzero((short > least) & possible[:, None])
        masks[:, k] -= bits[~possible].sum()
        barred = (low[:, row] < short[response, row]) * bits[response]
        masks[:, k] &= ~np.bitwise_or.reduce(barred, axis=1)
    return masks
