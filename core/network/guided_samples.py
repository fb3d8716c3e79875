"""The data for the guided merge rule: sample leader decisions, and best responses to them."""

from __future__ import annotations

import contextlib
from functools import lru_cache

import numpy as np

from ..arithmetic.arrays import Floats
from ..follower.follower import Follower, follower_of
from ..follower.table import ResponseTable
from ..problem.form import PROBLEMS_KEPT, Form
from ..processes.clock import Deadline, OutOfTime
from ..solvers import ask

POOL = 63
"""The largest number of responses in the guided rule's pool. Each has one bit of a 64-bit mask, and
the last bit stands for "no response is feasible".
"""
_DECISIONS = 256
"""The number of sample leader decisions. It is enough to show which responses are common."""
_MOST_CHANGE_PROBABILITY = 0.5
"""The largest probability, over all samples, that a variable is moved away from its value in the LP
solution of the high-point relaxation.
"""
_GOLDEN_STEP = 0.618
"""The step between the probabilities of change in successive samples. Its multiples modulo 1 spread
evenly, so even the first few samples include both small and large changes.
"""
_TEMPERATURE = 0.04
"""The temperature in a node's score exp(-cost / temperature), as a fraction of the range of the
leader's cost over the responses.
"""
_SOLVED_NONZEROS, _LEAST_SOLVES = 100_000, 4
"""The limits on sampling a follower that has no table of responses. The number of solves is
`_SOLVED_NONZEROS` divided by the non-zeros of B, but at least `_LEAST_SOLVES` and at most `POOL`.
"""
_TIME_SHARE, _MOST_SECONDS = 0.2, 10
"""The time for sampling: this fraction of the remaining time, and at most this many seconds. With
fewer samples the rule chooses worse merges, but the bound remains valid.
"""


class Samples:
    """Sample leader decisions, and a pool of the follower's most frequent best responses to them.

    The pool is sorted by the follower's objective, best first.

    Attributes:
        decisions: The sample x, one in each row.
        needs: For each response in the pool, the smallest state A x at which it is feasible.
        costs: For each response in the pool, the leader's estimated cost, up to a constant.
        temperature: The scale of cost differences in a node's score exp(-cost / temperature).
    """

    def __init__(self, form: Form, deadline: Deadline) -> None:
        self.decisions = _decisions(form, deadline)
        table = follower_of(form).table
        if table is None:
            table = _sampled_table(form, self.decisions, deadline)
        states = np.array([form.state(x) for x in self.decisions])
        best = table.best(states, Deadline())
        votes = np.bincount(best[best >= 0], minlength=len(table.values))[table.useful]
        pool = np.sort(table.useful[np.argsort(-votes, kind="stable")[:POOL]])
        self.needs = table.needs[pool]
        # Under d·y ≤ z, the leader picks its cheapest y among all whose value is at most z.
        cheapest = np.minimum.accumulate(table.responses @ form.cost[form.nx :])
        as_good = np.searchsorted(table.values, table.values[pool], side="right") - 1
        self.costs = np.full(POOL + 1, cheapest[-1] if len(cheapest) else 0.0)
        self.costs[: len(pool)] = cheapest[as_good]
        self.costs -= self.costs[-1]
        spread = self.costs.max() or np.abs(form.cost).max() or 1.0
        self.temperature = _TEMPERATURE * spread


def samples_of(form: Form, deadline: Deadline) -> Samples:
    """Return the sample leader decisions and responses that guide the choice of nodes to merge.

    They are cached, so that all networks of a problem use the same ones.
    """
    drawn = _drawn_for(form)
    if not drawn:
        drawn.append(Samples(form, deadline.part(_TIME_SHARE, _MOST_SECONDS)))
    return drawn[0]


@lru_cache(maxsize=PROBLEMS_KEPT)
def _drawn_for(form: Form) -> list[Samples]:
    """Return the cached list that holds this problem's samples, which is empty at first.

    `samples_of` cannot be cached itself, because its deadline must not be part of the cache key.
    """
    return []


def _decisions(form: Form, deadline: Deadline) -> Floats:
    """Return sample leader decisions, drawn with a fixed seed around the LP solution of the
    high-point relaxation.
    """
    random, linking = np.random.default_rng(0), form.linking
    least, most = form.least[linking], form.most[linking]
    point = ask(form.model().relaxed(), deadline).point
    centre = least if point is None else np.clip(point[linking], least, most)
    shape = (_DECISIONS, len(linking))
    near = np.floor(centre + random.random(shape))
    flipped = np.where(near > least, least, most)
    anywhere = np.floor(least + random.random(shape) * (most - least + 1))
    far = np.where(most - least > 1, anywhere, flipped)
    chance = _MOST_CHANGE_PROBABILITY * (np.arange(_DECISIONS) * _GOLDEN_STEP % 1)
    is_changed = random.random(shape) < chance[:, None]
    decisions = np.zeros((_DECISIONS, form.nx))
    decisions[:, linking] = np.clip(np.where(is_changed, far, near), least, most)
    return decisions


def _sampled_table(form: Form, decisions: Floats, deadline: Deadline) -> ResponseTable:
    """Solve the follower's problem for the first few decisions, and tabulate the responses."""
    follower, found = Follower(form), {}
    solves = int(np.clip(_SOLVED_NONZEROS // (form.B.nnz + 1), _LEAST_SOLVES, POOL))
    with contextlib.suppress(OutOfTime):
        for x in decisions[:solves]:
            if (response := follower.respond(form.state(x), deadline)) is not None:
                found[tuple(response.y)] = response.needs
    responses = np.reshape(sorted(found), (len(found), len(form.d)))
    needs = np.array([found[y] for y in sorted(found)], np.int64)
    return ResponseTable(responses, responses @ form.d, needs.reshape(len(found), len(form.unit)))
