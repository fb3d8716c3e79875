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
"""A way that trails gets this share of the time of the one that leads. One that is level, and has
hope, gets as much as the leader."""
_FREE_SECONDS = 0.5
"""Besides that share. On a small problem, each way then finishes a budget before the next."""
_STEP_SHARE = 0.4
"""Of the time left, for one step of a way that trails."""


class Way(ABC):
    seconds = 0.0
    """That its steps have taken."""
    may_run_ahead = False
    """Whether its work for a larger budget is just more of the same steps."""
    has_long_steps = False
    """If so, it leaves the first half of the time to the others."""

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

    @property
    def has_hope(self) -> bool:
        """Whether more steps are likely to raise its bound."""
        return False

    @property
    def is_midway(self) -> bool:
        """Whether its bound is yet to show what it can do, so that it is too early to judge it."""
        return False

    @property
    def bound(self) -> float:
        """Its best, at any budget."""
        return max((stage.outcome.bound for stage in self.found), default=-math.inf)


def leader_of(ways: list[Way]) -> Way:
    """The one with the best bound. Of two that are level, the later is the likelier to rise."""
    return max(reversed(ways), key=lambda way: (way.bound, way.has_hope))


def take_turns(
    ways: list[Way],
    goal: Callable[[], int],
    deadline: Deadline,
    after_each: Callable[[], None],
    hurry_to: int = 0,
) -> None:
    """Until no way has a step that the budget `goal()` pays for.

    In a hurry to a larger budget, only the leader must finish this one. The others get their share
    of the time, in which they may fall behind or run ahead.
    """
    out_of_time: list[Way] = []
    while not deadline.passed:
        heed()
        budget, leader, offers = goal(), leader_of(ways), []
        for way in ways:
            runs_ahead = way.may_run_ahead and way is not leader and budget > 0
            if way not in out_of_time and way.has_step(max(budget, hurry_to if runs_ahead else 0)):
                offers.append(way)
        due = [way for way in offers if way is not leader and _is_due(way, leader)]
        if deadline.elapsed < deadline.left:
            due = [way for way in due if not way.has_long_steps]
        if due:
            way = min(due, key=lambda each: each.seconds)
        elif leader in offers:
            way = leader
        elif offers and not hurry_to:
            way = min(offers, key=lambda each: each.seconds)
        else:
            return

        is_unhindered = way is leader or (offers == [way] and not hurry_to)
        turn = deadline.part(1 if is_unhindered else _STEP_SHARE)
        try:
            way.step(budget, turn)
        except OutOfTime:
            out_of_time.append(way)
        finally:
            way.seconds += turn.elapsed
        after_each()


def _is_due(way: Way, leader: Way) -> bool:
    is_level = way.bound == leader.bound and way.has_hope
    share = 1 if is_level else _TRAILING_SHARE
    return way.is_midway or way.seconds <= share * leader.seconds + _FREE_SECONDS
