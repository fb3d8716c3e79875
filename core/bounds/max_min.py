"""Max-min strengthening: §6.3 and Appendix B of the paper.

A merged terminal starts with the value of φ at the tightest corner of its box, even if no x
has that state. The lowest valid value is the largest φ of any x that ends at the terminal. That is
a maximum over x of the follower's minimum over y. The procedure approaches this maximum from above,
and uses a pool of known responses in place of all y. An x *blocks* a response if that response is
infeasible for x. Each round has two steps:

1. The *outer model* finds the x for which the best unblocked response in the pool is worst for the
   follower. The bound of the outer model is a valid terminal value.
2. The follower's best response to that x is computed. If this response is new, it joins the pool,
   and another round starts.

`strengthening.py` decides which terminal is strengthened next, and for how long.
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
from ..cuts.cuts import Cut, CutTerms
from ..cuts.directions import has_few_digits, improves, improving_directions, unit_directions
from ..cuts.master import CutMaster, add_value_column
from ..follower.follower import Follower, highest_value
from ..network.caps import value_cap
from ..network.network import Network
from ..processes.callbacks import ignore, never
from ..processes.clock import Deadline, OutOfTime
from ..solvers import LinearModel, Outcome, ask, confirm, exceeds

logger = logging.getLogger(__name__)
_GLOBAL_ROUNDS = 50
"""The limit on max-min rounds for the upper limit on φ over all x, as in Appendix C."""
_POINTS_PER_ROUND = 3
"""How many of the outer model's last incumbents get a best response in each round.

Using several incumbents adds more responses to the pool, which saves rounds.
"""

Confinement = Callable[[LinearModel], object]
"""A function that adds constraints to a model, so that x stays in one terminal or one cell."""


class Lowered(NamedTuple):
    """The result of max-min strengthening for one set of leader decisions."""

    value: float
    """An upper limit on φ over the set. It is -∞ if the follower is infeasible for every x
    there.
    """
    is_tight: bool
    """True if some x in the set has φ equal to `value`, so that no lower value is valid."""
    rounds: int = 0
    was_cut_short: bool = False
    """True if the last outer model reached its node limit or its time limit."""


class Sample(NamedTuple):
    """A leader decision (its linking variables only) and the follower's optimal value φ there."""

    x: Floats
    phi: float


class MaxMin:
    """Computes upper limits on the follower's optimal value φ over sets of leader decisions.

    All sets share one pool of known responses. The outer model searches for the x at which these
    responses are worst for the follower. Unless `as_published` is true, that model also gets the
    leader constraints that contain no y, and direction cuts, which exclude a y that a known move
    would improve. With these additions, fewer rounds are needed.
    """

    def __init__(self, follower: Follower, as_published: bool) -> None:
        self.form = form = follower.form
        self.terms, self.follower = CutTerms(form), follower
        self.pool: dict[Cut, None] = {}
        """The blocking cut of each known response, in the order in which they were found.

        A cut says that φ is at most the response's value, unless x makes the response infeasible.
        """
        self.decisions: list[Floats] = []
        """For each cut in the pool, the solution (x, y) of the outer model that led to it."""
        self.samples: list[Sample] = []
        self.last: Network | None = None
        """The network that was strengthened last. The next network starts from its values."""
        self._cap: float | None = None

        self.leader_rows = np.zeros_like(form.uncoupled)
        self._direction_cuts: dict[Cut, None] = {}
        self._seeks_moves = False
        if not as_published:
            self.leader_rows = form.uncoupled
            self._direction_cuts = dict.fromkeys(map(self.terms.direction, unit_directions(form)))
            # If there are few x, blocking cuts soon cover all of them. Direction cuts for longer
            # moves would then only make each round slower.
            self._seeks_moves = not has_few_digits(form)

    def cap(self, deadline: Deadline) -> float:
        """Return an upper limit on the follower's optimal value φ over all x, the paper's M.

        The first call computes the limit by max-min strengthening, which also adds to the pool of
        known responses.
        """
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
        """Lower `value`, a valid upper limit on the follower's optimal value φ over a set of x.

        `confine` adds the constraints that define the set to a model. Each of at most `rounds`
        rounds solves the outer model, which finds the x at which the known responses are worst for
        the follower, and adds the best response to that x. The method gives up once some x has a φ
        of `give_up_at` or more. It also ends early if an outer model needs more than `nodes`
        branch-and-bound nodes.
        """
        if value == -math.inf or deadline.passed:
            return Lowered(value, value == -math.inf, was_cut_short=deadline.passed)
        model, delta = self._outer_model(value, confine)
        master, cap = CutMaster(self.terms, model), model.upper[delta]
        reached = -math.inf
        claimed = value  # an upper limit that no check has confirmed, so it is not reported

        for done in range(1, rounds + 1):
            # Step 1: find the x for which the known responses are worst for the follower.
            outer, pool_size = master.model([*self._direction_cuts, *self.pool]), len(self.pool)
            claim = ask(outer, deadline, watch=never, nodes=nodes)
            # Step 2: add the follower's best responses to the pool.
            reached = max(reached, self._add_responses(claim.points[-_POINTS_PER_ROUND:], deadline))
            if reached >= give_up_at:
                return Lowered(value, is_tight=False, rounds=done)
            can_improve = len(self.pool) > pool_size and -claim.bound > reached + tolerances.ENGINE
            if claim.status == "optimal" and can_improve and done < rounds:
                if claim.credible:  # a speed-up: a lower δ makes the next round's big-M smaller
                    claimed = model.upper[delta] = min(claimed, highest_value(self.form, claim))
                continue

            # This round seems to be the last. The solver may be wrong, so confirm its result in a
            # model without any unconfirmed limit on δ. If that finds a new response, continue.
            outer.upper[delta], pool_size = cap, len(self.pool)
            outcome = confirm(outer, claim, deadline)
            reached = max(reached, self._add_responses(outcome.points[-1:], deadline))
            value = min(value, self._safe_value(outcome, claimed, reached))
            if value <= reached + tolerances.ENGINE:
                return Lowered(value, is_tight=True, rounds=done)
            if outcome.status != "optimal" or len(self.pool) == pool_size:
                break
            claimed = model.upper[delta] = value
        return Lowered(value, False, done, was_cut_short=outcome.status == "time_limit")

    def _outer_model(self, cap: float, confine: Confinement) -> tuple[LinearModel, int]:
        """Return the outer model of the paper's Appendix B without cuts, and the column of δ.

        The model chooses an x that `confine` permits, and maximises the variable δ ≤ `cap`. Cuts
        will limit δ to the follower's best value among the known responses that are feasible for
        that x. Unlike the paper's model, this model also contains a y, so that the follower is
        feasible for the chosen x.
        """
        model = self.form.best_response_model(self.leader_rows)
        delta = add_value_column(model, self.form, cap, equal=False)
        confine(model)
        model.cost = -unit_vector(len(model.cost), delta)
        return model, delta

    def _add_responses(self, points: list[Floats], deadline: Deadline) -> float:
        """Add the follower's best response to the x of each point to the pool of known responses.

        Return the largest optimal value φ of the follower at these x. If time runs out, the
        remaining points are skipped.
        """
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
                    moves = improving_directions(form, point, response.y, deadline)
                    self._direction_cuts |= dict.fromkeys(map(self.terms.direction, moves))
        return reached

    def _safe_value(self, outcome: Outcome, claimed: float, reached: float) -> float:
        """Return the lowest limit on the follower's optimal value φ that `outcome` safely supports.

        `outcome` is the result of the outer model, which maximises over x. `claimed` is an
        unconfirmed upper limit from earlier rounds. `reached` is the φ of a known x, so any limit
        below it must be wrong. In that case the result is +∞.
        """
        found = highest_value(self.form, outcome)
        if outcome.proved:
            return found
        if outcome.status == "time_limit":  # an unfinished run is no more reliable than `claimed`
            found = min(found, claimed)
        if exceeds(reached, found):  # a known x has a φ above the solver's limit
            logger.warning(
                "A solver's max-min value contradicts the follower's optimal value at a known "
                "leader decision, so the max-min value is not used."
            )
            return math.inf
        # If the limit equals `reached` within the solver's tolerance, use `reached` itself.
        is_clearly_above = exceeds(-outcome.bound, reached) and found > reached
        return found if is_clearly_above else reached
