"""What the guided rule knows of a problem: sample decisions, and the responses to them."""

from __future__ import annotations

import contextlib
from functools import lru_cache

import numpy as np

from ..arithmetic.arrays import Floats
from ..follower.follower import Follower, follower_of
from ..follower.table import Table
from ..problem.form import PROBLEMS_KEPT, Form
from ..processes.clock import Deadline, OutOfTime
from ..solvers import ask

POOL = 63
"""Responses that fit in one word, with a bit left for "none of them"."""
_DECISIONS = 256
"""Enough to tell which responses are common."""
_MOST_STRAYING = 0.5
"""The chance that a variable leaves the high point, in the sample that strays most."""
_GOLDEN_STEP = 0.618
"""Its multiples spread evenly over [0, 1), so even the first few samples stray little and far."""
_TEMPERATURE = 0.04
"""As a share of the spread of the leader's cost over the responses."""
_SOLVED_NONZEROS, _LEAST_SOLVES = 100_000, 4
"""A follower without a table is solved for so many non-zeros in all, and so often at least."""
_TIME_SHARE, _MOST_SECONDS = 0.2, 10
"""For the samples. Fewer of them only make the rule's choice of merges worse."""


class Samples:
    """`decisions` are some x. The pool holds the follower's most frequent responses, best first:
    `needs` is the least state that allows each, and `costs` what each costs the leader."""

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
        # With d·y ≤ z the leader picks the y that it likes best among those that are so good.
        liked = np.minimum.accumulate(table.responses @ form.cost[form.nx :])
        as_good = np.searchsorted(table.values, table.values[pool], side="right") - 1
        self.costs = np.full(POOL + 1, liked[-1] if len(liked) else 0.0)
        self.costs[: len(pool)] = liked[as_good]
        self.costs -= self.costs[-1]
        spread = self.costs.max() or np.abs(form.cost).max() or 1.0
        self.temperature = _TEMPERATURE * spread


def samples_of(form: Form, deadline: Deadline) -> Samples:
    """They are drawn once for a problem, so that all budgets are guided alike."""
    drawn = _drawn_for(form)
    if not drawn:
        drawn.append(Samples(form, deadline.part(_TIME_SHARE, _MOST_SECONDS)))
    return drawn[0]


@lru_cache(maxsize=PROBLEMS_KEPT)
def _drawn_for(form: Form) -> list[Samples]:
    """A place to keep them. The deadline must not be part of the cache's key."""
    return []


def _decisions(form: Form, deadline: Deadline) -> Floats:
    """The high point's x, and seeded variations that stray from it."""
    random, linking = np.random.default_rng(0), form.linking
    least, most = form.least[linking], form.most[linking]
    point = ask(form.model().relaxed(), deadline).point
    centre = least if point is None else np.clip(point[linking], least, most)
    shape = (_DECISIONS, len(linking))
    near = np.floor(centre + random.random(shape))
    flipped = np.where(near > least, least, most)
    anywhere = np.floor(least + random.random(shape) * (most - least + 1))
    far = np.where(most - least > 1, anywhere, flipped)
    chance = _MOST_STRAYING * (np.arange(_DECISIONS) * _GOLDEN_STEP % 1)
    strays = random.random(shape) < chance[:, None]
    decisions = np.zeros((_DECISIONS, form.nx))
    decisions[:, linking] = np.clip(np.where(strays, far, near), least, most)
    return decisions


def _sampled_table(form: Form, decisions: Floats, deadline: Deadline) -> Table:
    follower, found = Follower(form), {}
    solves = int(np.clip(_SOLVED_NONZEROS // (form.B.nnz + 1), _LEAST_SOLVES, POOL))
    with contextlib.suppress(OutOfTime):
        for x in decisions[:solves]:
            if (response := follower.respond(form.state(x), deadline)) is not None:
                found[tuple(response.y)] = response.needs
    responses = np.reshape(sorted(found), (len(found), len(form.d)))
    needs = np.array([found[y] for y in sorted(found)], np.int64)
    return Table(responses, responses @ form.d, needs.reshape(len(found), len(form.unit)))
