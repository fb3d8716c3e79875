"""Whether CP-SAT solves the masters with its LP or without.

Where the cuts' flags make the LP weak, clause learning alone is several times as quick. Where
they do not, it is hopeless. Nothing in the matrices tells which, so the masters decide.
"""

from __future__ import annotations

import math
from collections.abc import Callable

from ...processes.clock import Deadline
from ...solvers.cpsat import WITH_LP, WITHOUT_LP

_SLOW_SECONDS = 0.3
"""A round that takes less is not worth improving on."""
_TRIAL = 0.7
"""The share of the last round's time within which a round without the LP must end, to win."""
_FAILED_SHARE = 0.05
"""Of all the time, for trials that fail."""
_LATER_SHARE = 0.25
"""The share of the time so far that a later round without the LP may take."""

Round = Callable[[str, float], float | None]
"""Gets an engine and the most seconds. Returns those that it took, or `None` at the limit."""


class LpRace:
    def __init__(self) -> None:
        self._clock = Deadline()
        self._engine, self._last_seconds, self._lost_seconds = WITH_LP, 0.0, 0.0

    def next_round(self, solve: Round) -> None:
        engine, limit = self._engine, math.inf
        if engine == WITHOUT_LP:
            limit = _LATER_SHARE * self._clock.elapsed
        elif self._is_time_for_a_trial():
            engine, limit = WITHOUT_LP, _TRIAL * self._last_seconds
        seconds = solve(engine, limit)
        if seconds is None:
            self._engine = WITH_LP
            self._lost_seconds += limit
            self._last_seconds = 0.0
        else:
            self._engine, self._last_seconds = engine, seconds

    def _is_time_for_a_trial(self) -> bool:
        may_lose = self._lost_seconds <= _FAILED_SHARE * self._clock.elapsed
        return may_lose and self._last_seconds > _SLOW_SECONDS
