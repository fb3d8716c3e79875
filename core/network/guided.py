"""The guided merge rule: merge where the leader's relaxed optimum is least likely to notice.

A few sample decisions stand for the ways to finish a path, and a pool of responses stands for
the follower. Together they estimate the relaxed cost of every (node, finish). A node's *appeal*
is the sum of exp(-cost / temperature) over its finishes, and the pair whose union adds the least
appeal merges first. The estimates only choose merges; no bound rests on them.
"""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from ..arrays import Floats, Ints
from ..clock import Deadline, OutOfTime
from ..follower import Follower, follower_of
from ..follower.table import Table
from ..form import Form
from ..solvers import ask
from .build import Merges, Nodes
from .layers import Layer

_FINISHES = 48
_TEMPERATURE = 0.04
"""As a share of the spread of the leader's cost over the responses."""
_FINISH_COST = 0.3
"""The weight of a finish's own cost: under 1, as later merges hand cheap paths poor values."""
_POOL = 63
"""Responses that fit in one word, with a bit left for "none of them"."""
_BLOCK = 192
"""Nodes that are compared pair by pair."""
_EFFORT = 60_000_000
"""Roughly the array entries that one network may spend on estimates."""


class Outlook:
    """Sample decisions of the leader, the responses to them, and what each costs the leader."""

    def __init__(self, form: Form, deadline: Deadline) -> None:
        self.decisions = _decisions(form, deadline)
        table = follower_of(form).table
        if table is None:
            table = _sampled_table(form, self.decisions, deadline)
        states = np.array([form.state(x) for x in self.decisions])
        best = table.best(states, Deadline())
        votes = np.bincount(best[best >= 0], minlength=len(table.values))[table.useful]
        pool = np.sort(table.useful[np.argsort(-votes, kind="stable")[:_POOL]])
        self.needs = table.needs[pool]
        # With d·y ≤ z the leader picks the y that it likes best among those that are so good.
        liked = np.minimum.accumulate(table.responses @ form.cost[form.nx :])
        as_good = np.searchsorted(table.values, table.values[pool], side="right") - 1
        self.costs = np.full(_POOL + 1, liked[-1] if len(liked) else 0.0)
        self.costs[: len(pool)] = liked[as_good]
        self.costs -= self.costs[-1]
        spread = self.costs.max() or np.abs(form.cost).max() or 1.0
        self.temperature = _TEMPERATURE * spread


def _decisions(form: Form, deadline: Deadline) -> Floats:
    """The high point's x, and seeded variations that stray ever further from it."""
    random, linking = np.random.default_rng(0), form.linking
    least, most = form.least[linking], form.most[linking]
    model = form.model().relaxed()
    point = ask(model, deadline).point
    centre = least if point is None else np.clip(point[linking], least, most)
    count = 256
    shape = (count, len(linking))
    near = np.floor(centre + random.random(shape))
    far = np.where(near > least, least, most)
    far = np.where(
        most - least > 1, np.floor(least + random.random(shape) * (most - least + 1)), far
    )
    strays = random.random(shape) < 0.5 * (np.arange(count) * 0.618 % 1)[:, None]
    decisions = np.zeros((count, form.nx))
    decisions[:, linking] = np.clip(np.where(strays, far, near), least, most)
    return decisions


def _sampled_table(form: Form, decisions: Floats, deadline: Deadline) -> Table:
    follower, found = Follower(form), {}
    try:
        for x in decisions[: int(np.clip(100_000 // (form.B.nnz + 1), 4, _POOL))]:
            if (response := follower.respond(form.state(x), deadline)) is not None:
                found[tuple(response.y)] = response.needs
    except OutOfTime:
        pass
    responses = np.reshape(sorted(found), (len(found), len(form.d)))
    needs = np.array([found[y] for y in sorted(found)], np.int64)
    return Table(responses, responses @ form.d, needs.reshape(len(found), len(form.unit)))


@lru_cache(maxsize=4)
def _outlooks(form: Form) -> list[Outlook]:
    return []


class Guided:
    def __init__(self, form: Form, layers: tuple[Layer, ...], budget: int, deadline: Deadline):
        known = _outlooks(form)
        if not known:
            known.append(Outlook(form, deadline.part(0.2, 10)))
        self.form, self.layers, self.budget, self.outlook = form, layers, budget, known[0]
        pool = len(self.outlook.needs)
        each = len(layers) * 2 * budget * (min(2 * budget, _BLOCK) + len(form.unit) * pool / 16)
        count = int(np.clip(_EFFORT / (1 + each), 1, _FINISHES))
        self.quick = each > _EFFORT / 4
        self.variable = np.array([layer.variable for layer in layers], int)
        weight = np.array([layer.weight for layer in layers])
        above = (self.outlook.decisions[:count] - form.least[: form.nx].clip(-1e18))[
            :, self.variable
        ]
        self.added = (above // weight % 2 * weight).astype(np.int64)
        self.steps = form.steps.tocsc()[:, self.variable]

    def __call__(self, nodes: Nodes, depth: int) -> Merges:
        count = len(nodes.low)
        if count <= self.budget:
            return []
        added = self.added * (np.arange(len(self.layers)) >= depth)
        if depth == len(self.layers):
            added = added[:1]
        temperature = self.outlook.temperature
        finish_cost = _FINISH_COST * added @ self.form.cost[self.variable]
        finish = np.exp((finish_cost.min() - finish_cost) / temperature)
        weight = np.exp(np.maximum((nodes.cheapest.min() - nodes.cheapest) / temperature, -500))
        masks = self._masks(nodes.low, (self.steps @ added.T).T)
        appeal = _Appeal(np.exp(-self.outlook.costs / temperature), finish)
        order = np.argsort(weight * appeal(masks), kind="stable")
        merges: Merges = []
        blocks = np.array_split(order, -(-count // _BLOCK))
        for done, block in enumerate(blocks):
            share = -(-(count - self.budget - len(merges)) // (len(blocks) - done))
            pairs = _merge_block(masks[block], weight[block], appeal, share, self.quick)
            merges += [(int(block[a]), int(block[b])) for a, b in pairs]
        return merges

    def _masks(self, low: Ints, finishes: Ints) -> Ints:
        """For each node and finish, a bit for each response that the tightest state allows."""
        needs = self.outlook.needs
        masks = np.full((len(low), len(finishes)), -1, np.int64)
        bits = 1 << np.arange(len(needs))
        if needs.shape[1] < len(finishes):  # with few rows, it is quicker to go row by row
            for i, need in enumerate(needs.T):
                order = np.argsort(-need)
                barred = np.append(0, np.cumsum(bits[order]))
                states = low[:, i, None] + finishes[:, i]
                masks &= ~barred[np.searchsorted(-need[order], -states)]
            return masks
        least, most = low.min(axis=0), low.max(axis=0)
        for k, finish in enumerate(finishes):
            short = needs - finish
            possible = (short <= most).all(axis=1)
            response, row = np.nonzero((short > least) & possible[:, None])
            masks[:, k] -= bits[~possible].sum()
            masks[:, k] &= ~np.bitwise_or.reduce(
                (low[:, row] < short[response, row]) * bits[response], axis=1
            )
        return masks


class _Appeal:
    def __init__(self, responses: Floats, finishes: Floats) -> None:
        self.responses, self.finishes = responses, finishes

    def __call__(self, masks: Ints) -> Floats:
        """The lowest bit is the follower's best response. A union's mask is an AND of masks."""
        first = np.bitwise_count((~masks & (masks - 1)).view(np.uint64))
        return np.asarray(self.responses.take(first) @ self.finishes)


def _merge_block(masks: Ints, weight: Floats, appeal: _Appeal, count: int, quick: bool) -> Merges:
    """Merge `count` pairs, least damage first; if `quick`, many for each look at the damage."""
    own = appeal(masks)

    def damage(rows: Ints) -> Floats:
        union = appeal(masks[rows, None] & masks)
        added = weight[rows, None] * (union - own[rows, None]) + weight * (union - own)
        return np.asarray(added + 1e-3 * (weight[rows, None] + weight) * union)

    table = damage(np.arange(len(masks)))
    np.fill_diagonal(table, np.inf)
    gone = np.zeros(len(masks), bool)
    merges: Merges = []
    while len(merges) < min(count, len(masks) - 1):
        partner = table.argmin(axis=1)
        ranked = np.argsort(table[np.arange(len(masks)), partner], kind="stable")
        touched: set[int] = set()
        went_to: dict[int, int] = {}
        for a in ranked[: count - len(merges) if quick else 1].tolist():
            b = int(partner[a])
            b = went_to.get(b, b)
            if not gone[a] and a not in touched:
                went_to[a] = b
                touched.add(b)
                merges.append((b, a))
                masks[b] &= masks[a]
                weight[b] += weight[a]
                gone[a] = True
        keepers = np.array(sorted(touched))
        own[keepers] = appeal(masks[keepers])
        table[keepers] = damage(keepers)
        table[:, keepers] = table[keepers].T
        table[gone], table[:, gone], table[keepers, keepers] = np.inf, np.inf, np.inf
    return merges
