"""Max-min strengthening: §6.3 and Appendix B of the paper.

A merged terminal has φ at its box's corner, where no x may be. Its best valid value is the largest
φ of any x that ends there: a maximum over x of the follower's minimum. That is approached from
above, with a pool of responses in place of all y:

1. The outer model finds the x that blocks the pool best. Its bound is a valid value.
2. The follower answers that x. If the answer is new, it joins the pool, and step 1 runs again.

`strengthening.py` says which terminal gets a turn, and for how long.
"""

from __future__ import annotations

import contextlib
import logging
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..arithmetic import tolerances
from ..arithmetic.arrays import Floats, unit_vector
from ..cuts.cuts import Cut, Terms
from ..cuts.directions import has_few_digits, improves, improving_moves, unit_moves
from ..cuts.master import Master, add_value_column
from ..follower.follower import Follower, highest_value
from ..network.caps import value_cap
from ..network.network import Network
from ..processes.callbacks import ignore, never
from ..processes.clock import Deadline, OutOfTime
from ..solvers import LinearModel, Outcome, ask, confirm, exceeds

logger = logging.getLogger(__name__)
_GLOBAL_ROUNDS = 50
"""For the cap over all x, as in Appendix C."""
_POINTS_PER_ROUND = 3
"""Of those that the engine met on its way. Answering more of them spares rounds."""

Confinement = Callable[[LinearModel], object]
"""Adds the rows that keep a model's x within one terminal or cell."""


class Lowered(NamedTuple):
    value: float
    """No x of the set has a larger φ. It is -∞ if the follower can answer none."""
    is_tight: bool
    """Whether some x has just that φ."""
    rounds: int = 0
    was_cut_short: bool = False
    """Whether the last outer model ran out of nodes or of time."""


class Sample(NamedTuple):
    """The linking variables of an x that was answered, with its φ."""

    x: Floats
    phi: float


class MaxMin:
    """The largest φ over sets of x. All sets share one pool.

    Unless `as_published`, the outer model also gets the leader rows that have no y, and direction
    cuts. Both leave it fewer x and y, so that it needs fewer rounds.
    """

    def __init__(self, follower: Follower, as_published: bool) -> None:
        self.form = form = follower.form
        self.terms, self.follower = Terms(form), follower
        self.pool: dict[Cut, None] = {}
        """The blocking cut of each response: unless x blocks it, φ is at most its value."""
        self.decisions: list[Floats] = []
        """The point that each cut of the pool came from."""
        self.samples: list[Sample] = []
        self.last: Network | None = None
        """The network that was strengthened last. The next one starts from its values."""
        self._cap: float | None = None

        self.leader_rows = np.zeros_like(form.uncoupled)
        self._direction_cuts: dict[Cut, None] = {}
        self._seeks_moves = False
        if not as_published:
            self.leader_rows = form.uncoupled
            self._direction_cuts = dict.fromkeys(map(self.terms.direction, unit_moves(form)))
            # Among few x, blocking cuts soon cover all, and longer moves only slow a round.
            self._seeks_moves = not has_few_digits(form)

    def cap(self, deadline: Deadline) -> float:
        """The limit on φ over all x, which is the paper's M. Finding it fills the pool."""
        if self._cap is None:
            start = value_cap(self.form, deadline)
            self._cap = self.lower(start, ignore, _GLOBAL_ROUNDS, deadline).value
        return self._cap

    def lower(
        self,
        value: float,
        confine: Confinement,
        rounds: int,
        deadline: Deadline,
        give_up_at: float = math.inf,
        nodes: int | None = None,
    ) -> Lowered:
        """Lower a valid `value` for the x that `confine` allows.

        The true maximum lies between `reached`, the largest φ of any x so far, and `value`. The
        rounds close in on it from both sides.

        It gives up, with the value unchanged, once some x has a φ of `give_up_at` or more.
        It ends early if an outer model needs more than so many `nodes`.
        """
        if value == -math.inf or deadline.passed:
            return Lowered(value, value == -math.inf, was_cut_short=deadline.passed)
        model, delta = self._outer_model(value, confine)
        master, cap = Master(self.terms, model), model.upper[delta]
        reached = -math.inf
        claimed = value  # like `value`, but on an engine's word alone, so it is not reported

        for done in range(1, rounds + 1):
            # Step 1: the x that blocks the pool best.
            outer, pool_size = master.model([*self._direction_cuts, *self.pool]), len(self.pool)
            claim = ask(outer, deadline, watch=never, nodes=nodes)
            # Step 2: the follower's answers join the pool.
            reached = max(reached, self._answer(claim.points[-_POINTS_PER_ROUND:], deadline))
            if reached >= give_up_at:
                return Lowered(value, is_tight=False, rounds=done)
            can_improve = len(self.pool) > pool_size and -claim.bound > reached + tolerances.ENGINE
            if claim.status == "optimal" and can_improve and done < rounds:
                if claim.credible:  # a speed-up: a lower δ makes the next round's big-M smaller
                    claimed = model.upper[delta] = min(claimed, highest_value(self.form, claim))
                continue

            # No further round seems of use. An engine may be wrong, so this one is confirmed, in a
            # model with no earlier claim in it. If that finds a new response, the rounds go on.
            outer.upper[delta], pool_size = cap, len(self.pool)
            outcome = confirm(outer, claim, deadline)
            reached = max(reached, self._answer(outcome.points[-1:], deadline))
            value = min(value, self._supported(outcome, claimed, reached))
            if value <= reached + tolerances.ENGINE:
                return Lowered(value, is_tight=True, rounds=done)
            if outcome.status != "optimal" or len(self.pool) == pool_size:
                break
            claimed = model.upper[delta] = value
        return Lowered(value, False, done, was_cut_short=outcome.status == "time_limit")

    def _outer_model(self, cap: float, confine: Confinement) -> tuple[LinearModel, int]:
        """Appendix B before any cut: maximise δ. Returns the model and the column of δ.

        Unlike the paper's, it carries a y, so that its x leaves the follower feasible.
        """
        model = self.form.model_of_answers(self.leader_rows)
        delta = add_value_column(model, self.form, cap, equal=False)
        confine(model)
        model.cost = -unit_vector(len(model.cost), delta)
        return model, delta

    def _answer(self, points: list[Floats], deadline: Deadline) -> float:
        """The largest φ at these points, as far as time allows. Their responses join the pool."""
        form, reached = self.form, -math.inf
        with contextlib.suppress(OutOfTime):
            for with_flags in points:
                point = with_flags[: len(form.cost)]
                response = self.follower.respond(form.state(point), deadline)
                if response is None:
                    continue
                reached = max(reached, response.value)
                self.samples.append(Sample(point[form.linking], response.value))
                cut = self.terms.blocking(response)
                if cut not in self.pool:
                    self.pool[cut] = None
                    self.decisions.append(point)
                if self._seeks_moves and improves(form, response.y - point[form.nx :]):
                    moves = improving_moves(form, point, response.y, deadline)
                    self._direction_cuts |= dict.fromkeys(map(self.terms.direction, moves))
        return reached

    def _supported(self, outcome: Outcome, claimed: float, reached: float) -> float:
        """The least value that may be reported, given that some x has the φ `reached`."""
        found = highest_value(self.form, outcome)
        if outcome.proved:
            return found
        if outcome.status == "time_limit":  # an unfinished run is one engine's word too
            found = min(found, claimed)
        if exceeds(reached, found):  # that x refutes the engine
            logger.warning("A known x refutes a solver's max-min value, which is not used.")
            return math.inf
        # A bound that only an engine's tolerance keeps from `reached` is that φ itself.
        is_clearly_above = exceeds(-outcome.bound, reached) and found > reached
        return found if is_clearly_above else reached
