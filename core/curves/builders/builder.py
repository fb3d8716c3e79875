"""The interface between the scheduler and a *builder*, which is one way of making networks.

A builder counts its own work, and the budget limits that work. So the networks for a budget do not
depend on the order in which builders take their steps, or on interruptions. Without a time limit,
they do not depend on the machine either, except in three phases that are limited in seconds:
`worst_case.py`, strengthening that the user asks for, and the confirmation of a solver's claim.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import NamedTuple

from ...bounds.candidate import Candidate
from ...processes.clock import Deadline, OutOfTime


class Outlook(NamedTuple):
    """What a builder (a method of making networks) expects from its remaining work.

    This only affects which builder works first.
    """

    may_improve: bool = False
    """True if more steps are likely to raise the builder's bound."""
    is_midway: bool = False
    """True if it is too early to judge the builder by its current bound."""
    may_run_ahead: bool = False
    """True if the builder may start on a larger budget early, since that continues the same
    steps.
    """
    has_long_steps: bool = False
    """True if one step of the builder may take a large part of the time limit."""


class Builder(ABC):
    """One way of making networks, which works in steps so that the scheduler can interrupt it."""

    @property
    @abstractmethod
    def found(self) -> Sequence[Candidate]:
        """Return the networks found so far, each with its bound.

        Of two that are equally good in every other respect, the later is preferred.
        """

    @abstractmethod
    def next_step(self, budget: int) -> int | None:
        """Return the smallest budget that allows the next call of `step`.

        Return `None` if `budget` allows no further step. A budget limits both the width of a
        network and the work of building it.
        """

    @abstractmethod
    def step(self, budget: int, deadline: Deadline, rivals: Sequence[Candidate]) -> None:
        """Do the next piece of work towards a network of width at most `budget`.

        `rivals` are the networks, with their bounds, that all builders have found so far. A step
        that cannot finish in time raises `OutOfTime`, and can be tried again later.
        """

    @property
    def outlook(self) -> Outlook:
        return Outlook()

    @property
    def bound(self) -> float:
        """Return the best bound that this builder has found at any budget."""
        return max((candidate.outcome.bound for candidate in self.found), default=-math.inf)


class OneStepBuilder(Builder):
    """A builder that makes one network for each budget, and solves its flow model too."""

    def __init__(self) -> None:
        self._found: list[Candidate] = []

    @abstractmethod
    def build(self, budget: int | None, deadline: Deadline) -> Candidate:
        """Build the network for a budget, and return it with the bound of its flow model.

        Without a budget, the network is exact.
        """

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
