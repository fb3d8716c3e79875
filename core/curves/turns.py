"""Decide which builder takes the next step, and how much time it gets.

Elapsed time only affects the order of the steps. It therefore affects the result only if the time
limit stops the work.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ..processes.clock import Deadline
from .builders.builder import Builder

_TRAILING_SHARE = 0.2
"""A builder with a weaker bound gets this share of the time that the best builder has used."""
_FREE_SECONDS = 0.5
"""Extra seconds that a builder with a weaker bound gets, in addition to its share of the time.

On a small problem, this lets all builders finish one budget before the next budget starts.
"""
_STEP_SHARE = 0.4
"""The share of the remaining time for one step of a builder with a weaker bound."""


class Turn(NamedTuple):
    """Permission for one builder (a method of making networks) to take one step by a deadline."""

    builder: Builder
    budget: int
    """The smallest budget that allows the step."""
    deadline: Deadline


def best_builder(builders: Sequence[Builder]) -> Builder:
    """Return the builder with the best bound.

    Among equal bounds, prefer a builder that expects to improve, and then the one listed last.
    """
    return max(reversed(builders), key=lambda each: (each.bound, each.outlook.may_improve))


def next_turn(
    builders: Sequence[Builder],
    stalled: Sequence[Builder],
    seconds: Mapping[Builder, float],
    budget: int,
    hurry_to: int,
    deadline: Deadline,
) -> Turn | None:
    """Choose the builder that works next, or return `None` if the work on this budget is over.

    `stalled` lists the builders that have run out of time, and `seconds` holds the time that each
    builder has used. `hurry_to` is 0, or a larger budget that a sweep should reach quickly. In the
    second case, only the best builder must finish the current budget. The other builders get their
    share of the time, and may be at a smaller or a larger budget when it ends.
    """
    best, steps = best_builder(builders), {}
    for builder in builders:
        runs_ahead = builder.outlook.may_run_ahead and builder is not best and budget > 0
        needed = builder.next_step(max(budget, hurry_to if runs_ahead else 0))
        if needed and builder not in stalled:
            steps[builder] = needed
    due = [each for each in steps if each is not best and _is_due(each, best, seconds)]
    if deadline.elapsed < deadline.left:  # long steps wait for the second half of the time
        due = [each for each in due if not each.outlook.has_long_steps]
    if not due and best in steps:
        return Turn(best, steps[best], deadline.part())
    if not due and (hurry_to or not steps):
        return None
    builder = min(due or steps, key=lambda each: seconds[each])
    is_alone = len(steps) == 1 and not hurry_to
    return Turn(builder, steps[builder], deadline.part(1 if is_alone else _STEP_SHARE))


def _is_due(builder: Builder, best: Builder, seconds: Mapping[Builder, float]) -> bool:
    """Return whether `builder` should work now, although `best` has a bound at least as good.

    `seconds` holds the time that each builder has used.
    """
    outlook = builder.outlook
    is_level = builder.bound == best.bound and outlook.may_improve
    share = 1 if is_level else _TRAILING_SHARE
    return outlook.is_midway or seconds[builder] <= share * seconds[best] + _FREE_SECONDS
