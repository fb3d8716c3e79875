"""The interface between the scheduler and a way of building networks.

A builder counts its own work, and a budget says how much work it pays for. So the networks that a
budget buys do not depend on the order of the turns, or on stops in between.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import NamedTuple

from ...bounds.candidate import Candidate
from ...processes.clock import Deadline, OutOfTime


class Outlook(NamedTuple):
    """What a builder expects of its further steps. This only decides who goes first."""

    may_improve: bool = False
    """Whether more steps are likely to raise its bound."""
    is_midway: bool = False
    """Whether it is too early to judge the builder by its bound."""
    may_run_ahead: bool = False
    """Whether its work for a larger budget is only more of the same steps."""
    has_long_steps: bool = False


class Builder(ABC):
    @property
    @abstractmethod
    def found(self) -> Sequence[Candidate]:
        """Return its networks so far. Of two with the same bound, the later is preferred."""

    @abstractmethod
    def next_step(self, budget: int) -> int | None:
        """Return the least budget that pays for its next step, or `None` if `budget` does not."""

    @abstractmethod
    def step(self, budget: int, deadline: Deadline, rivals: Sequence[Candidate]) -> None:
        """Take the next step. `rivals` are the networks that all builders have found so far.

        A step that cannot finish raises `OutOfTime`, and may be asked for again.
        """

    @property
    def outlook(self) -> Outlook:
        return Outlook()

    @property
    def bound(self) -> float:
        """Return its best bound at any budget."""
        return max((candidate.outcome.bound for candidate in self.found), default=-math.inf)


class OneStepBuilder(Builder):
    """A builder that makes one network for each budget, and solves its flow model too."""

    def __init__(self) -> None:
        self._found: list[Candidate] = []

    @abstractmethod
    def build(self, budget: int | None, deadline: Deadline) -> Candidate:
        """Return the candidate for a budget. Without a budget, its network is exact."""

    @property
    def found(self) -> Sequence[Candidate]:
        return self._found

    def next_step(self, budget: int) -> int | None:
        for each in self._found:
            serves = each.budget == budget or (each.is_exact and each.budget < budget)
            if serves and each.is_finished:
                return None
        return budget or None

    def step(self, budget: int, deadline: Deadline, rivals: Sequence[Candidate]) -> None:
        self._found.append(self.build(budget, deadline))
        if not self._found[-1].is_finished:
            raise OutOfTime
