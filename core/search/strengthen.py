"""Lower terminal values by the sampled max-min procedure.

For a terminal, the outer model picks the x that blocks the known responses best; its dual bound
is a valid value at every moment. The follower's answer to that x joins a pool that all
terminals share.
"""

from __future__ import annotations

import contextlib
import math
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..clock import NEVER, Deadline, OutOfTime
from ..follower import follower_of, highest_value
from ..form import Form
from ..models.flow import add_paths
from ..network import Network, value_cap
from ..network.inheritance import inherited_values
from ..solvers import LinearModel, Outcome, ask, confirm, exceeds
from .cuts import Cut, Master, Terms, add_value_column
from .directions import has_few_digits, improves, improving_moves, unit_moves

FORMS = {
    "none": "keep the value at each box's tightest corner",
    "box": "the worst that any x with its state in the box can do",
    "paths": "the worst that any x on the terminal's own paths can do",
}
GLOBAL_ROUNDS = 50
SECONDS_WITHOUT_LIMIT = 60.0
"""The time for strengthening when no limit is given."""
_SETTER_SHARE = 0.5
"""Of the time left, for the terminal that sets the bound."""
_TURNS = 3
_TIGHT = 1e-6
"""A value this near to the φ of some x is not worth lowering."""


class MaxMin:
    """The largest φ over sets of x. With `leader_rows`, over leader-feasible x only."""

    def __init__(self, form: Form, leader_rows: bool, moves: bool = True) -> None:
        self.form, self.terms, self.follower = form, Terms(form), follower_of(form)
        self.leader_rows = form.uncoupled & leader_rows
        self.pool: dict[Cut, None] = {}
        self.decisions: list[Floats] = []
        self.samples: list[tuple[Floats, float]] = []
        """The linking variables of each x that was answered, with its φ."""
        # Among few x, blocking cuts soon cover all, and cuts from longer moves only slow a round.
        self._seeks_moves = moves and not has_few_digits(form)
        self._moves = dict.fromkeys(self.terms.direction(m) for m in unit_moves(form) if moves)
        self._cap: float | None = None
        self.last: Network | None = None
        """The network that was strengthened last. The next one starts from its values."""

    def cap(self, deadline: Deadline) -> float:
        """The limit on φ over all x. Finding it fills the pool."""
        if self._cap is None:
            start = value_cap(self.form, deadline)
            self._cap = self.worst(start, lambda model: None, GLOBAL_ROUNDS, deadline)[0]
        return self._cap

    def worst(
        self,
        value: float,
        confine: Callable[[LinearModel], object],
        rounds: int,
        deadline: Deadline,
        useless: float = math.inf,
        pause: Deadline = NEVER,
    ) -> tuple[float, bool]:
        """Lower a valid `value`; also says whether it is now tight. -∞ means no feasible x.

        It gives up, with the value unchanged, once some x has a φ of `useless` or more.
        After `pause` it ends as soon as the round has an x to answer.
        """
        if value == -math.inf or deadline.passed:
            return value, value == -math.inf
        model = self.form.model_of_answers(self.leader_rows)
        column = add_value_column(model, self.form, value, equal=False)
        confine(model)
        model.cost = -np.eye(1, len(model.cost), column)[0]
        master, cap = Master(self.terms, model), model.upper[column]
        reached, claimed = -math.inf, value

        def impatient(bound: float, points: list[Floats]) -> bool:
            return pause.passed and bool(points)

        for done in range(1, rounds + 1):
            outer = master.model([*self._moves, *self.pool])
            known = len(self.pool)
            claim = ask(outer, deadline, watch=impatient)
            reached = max(reached, self._answer(claim.points[-3:], deadline))
            if reached >= useless:
                return value, False
            going_on = len(self.pool) > known and -claim.bound > reached + _TIGHT
            if claim.status == "optimal" and going_on and done < rounds and not pause.passed:
                if claim.credible:
                    claimed = model.upper[column] = min(claimed, highest_value(self.form, claim))
                continue
            # Only the last round is confirmed, and it takes no earlier claim for granted.
            outer.upper[column], known = cap, len(self.pool)
            outcome = confirm(outer, claim, deadline)
            reached = max(reached, self._answer(outcome.points[-1:], deadline))
            value = min(value, self._supported(outcome, claimed, reached))
            if value <= reached + _TIGHT:
                return value, True
            if outcome.status != "optimal" or len(self.pool) == known or pause.passed:
                break
            claimed = model.upper[column] = value
        return value, False

    def _supported(self, outcome: Outcome, claimed: float, reached: float) -> float:
        """The least value that may be reported, given that some x has the φ `reached`."""
        found = highest_value(self.form, outcome)
        if outcome.proved:
            return found
        if outcome.status == "time_limit":
            found = min(found, claimed)
        if exceeds(reached, found):  # that x refutes the engine
            return math.inf
        return found if exceeds(-outcome.bound, reached) and found > reached else reached

    def _answer(self, points: list[Floats], deadline: Deadline) -> float:
        """The largest φ at these points, as far as time allows. Their responses join the pool."""
        form, reached = self.form, -math.inf
        with contextlib.suppress(OutOfTime):
            for point in points:
                response = self.follower.respond(form.state(point), deadline)
                if response is None:
                    continue
                reached = max(reached, response.value)
                self.samples.append((point[form.linking], response.value))
                cut = self.terms.blocking(response)
                if cut not in self.pool:
                    self.pool[cut] = None
                    self.decisions.append(point[: len(form.cost)])
                point = point[: len(form.cost)]
                if self._seeks_moves and improves(form, response.y - point[form.nx :]):
                    moves = improving_moves(form, point, response.y, deadline)
                    self._moves |= dict.fromkeys(map(self.terms.direction, moves))
        return reached


class Setter(NamedTuple):
    """The terminal that sets the bound, as far as is known."""

    terminal: int
    value: float
    """d·y of the relaxed solution there. A lower value cuts that solution off."""
    decisive: bool
    """Whether the network is of no use unless it does."""


def _unknown(network: Network) -> Setter | None:
    return None


def strengthen(
    network: Network,
    over: str,
    max_min: MaxMin,
    rounds: int,
    deadline: Deadline,
    setter_of: Callable[[Network], Setter | None] = _unknown,
) -> tuple[Network, bool]:
    """The network, still unreduced, with lower values; and whether time ran out first.

    The terminal that sets the bound goes first, with half of the time. The others get equal
    shares, and what the quick ones leave goes round again.
    """
    if over == "none" or network.exact:
        return network, False
    values = np.minimum(network.values, max_min.cap(deadline.part(0.3)))
    leader_only = network.leader_feasible_only or bool(max_min.leader_rows.any())
    if max_min.last is not None:
        values = np.minimum(values, inherited_values(network, max_min.last))
        leader_only |= max_min.last.leader_feasible_only
    low, high = network.terminal_box()
    waiting = np.argsort(-network.values, kind="stable").tolist()
    turns: Counter[int] = Counter()
    late = False

    def confine(terminal: int, model: LinearModel) -> None:
        max_min.follower.confine(model, low[terminal], high[terminal])
        if over == "paths":
            add_paths(model, network.leading_to(np.arange(len(values)) == terminal)[0])

    while waiting:
        terminal, share, useless = waiting[0], min(1, 2 / len(waiting)), math.inf
        setter = setter_of(replace(network, values=values))
        if setter and setter.terminal in waiting:
            terminal, share = setter.terminal, max(share, _SETTER_SHARE)
            useless = setter.value if setter.decisive else math.inf
        elif setter and setter.decisive:
            break
        waiting.remove(terminal)
        if (low[terminal] == high[terminal]).all():
            continue
        turn, within = deadline.part(share), partial(confine, terminal)
        value, tight = max_min.worst(values[terminal], within, rounds, turn, useless)
        values[terminal] = min(values[terminal], value)
        if not tight and turn.passed:
            turns[terminal] += 1
            if turns[terminal] < _TURNS:
                waiting.append(terminal)
            else:
                late = True
    lowered = set(values[values < network.values].tolist())
    stronger = replace(
        network,
        values=values,
        unstrengthened=network.values,
        leader_feasible_only=leader_only,
        fractions={v: exact for v, exact in network.fractions.items() if v not in lowered},
    )
    max_min.last = stronger.leading_to(np.isfinite(values))[0]
    return max_min.last, late
