"""The ways of finding a better network take turns, a step at a time.

Each way counts its own work, and a budget says how much of that it pays for. So the networks that a
budget buys do not depend on the order of the turns. The clock only decides that order, and with it
what is known when a time limit comes. A search that was stopped goes on with the next step.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable

from ..bounds.splitting.stages import Stage
from ..processes.clock import Deadline, OutOfTime
from ..processes.hard_limit import heed

_TRAILING_SHARE = 0.2
"""A way that trails gets this share of the time of the one that leads."""
_FREE_SECONDS = 0.5
"""Besides that share. On a small problem, each way then finishes a budget before the next."""
_STEP_SHARE = 0.4
"""Of the time left, for one step of a way that trails."""


class Way(ABC):
    seconds = 0.0
    """That its steps have taken."""

    @property
    @abstractmethod
    def found(self) -> list[Stage]:
        """Its networks. Of two with one bound, the later is preferred."""

    @abstractmethod
    def has_step(self, budget: int) -> bool:
        """Whether the budget pays for more work than has been done."""

    @abstractmethod
    def step(self, budget: int, deadline: Deadline) -> None:
        """It raises `OutOfTime` if it could not finish, and may then be asked again."""

    def bound(self, budget: int) -> float:
        within = [stage.outcome.bound for stage in self.found if stage.budget <= budget]
        return max(within, default=-math.inf)


def leader_of(ways: list[Way], budget: int) -> Way:
    """The one with the best bound. Of two that are level, the later is the likelier to rise."""
    return max(reversed(ways), key=lambda way: way.bound(budget))


def take_turns(
    ways: list[Way],
    goal: Callable[[], int],
    deadline: Deadline,
    after_each: Callable[[], None],
    hurry: bool = False,
) -> None:
    """Until no way has a step that the budget `goal()` pays for.

    In a `hurry`, the ways that trail are left behind once they have had their share of the time.
    """
    out_of_time: list[Way] = []
    while not deadline.passed:
        heed()
        budget = goal()
        leader = leader_of(ways, budget)
        offers = [way for way in ways if way.has_step(budget) and way not in out_of_time]
        due = [way for way in offers if way is not leader and _is_due(way, leader)]
        if due:
            way = min(due, key=lambda each: each.seconds)
        elif leader in offers:
            way = leader
        elif offers and not hurry:
            way = min(offers, key=lambda each: each.seconds)
        else:
            return

        is_unhindered = way is leader or (offers == [way] and not hurry)
        turn = deadline.part(1 if is_unhindered else _STEP_SHARE)
        try:
            way.step(budget, turn)
        except OutOfTime:
            out_of_time.append(way)
        finally:
            way.seconds += turn.elapsed
        after_each()


def _is_due(way: Way, leader: Way) -> bool:
    return way.seconds <= _TRAILING_SHARE * leader.seconds + _FREE_SECONDS
