"""Decide by trial whether CP-SAT solves the master problems with or without its LP relaxation.

If the cuts' indicator variables make the LP weak, clause learning without the LP is several times
faster. Otherwise it is far too slow. The matrices do not show which case applies, so both settings
are timed on the actual master problems.
"""

from __future__ import annotations

import math
from collections.abc import Callable

from ...processes.clock import Deadline
from ...solvers.cpsat import WITH_LP, WITHOUT_LP

_SLOW_SECONDS = 0.3
"""CP-SAT is tried without its LP only after a round that took more seconds than this."""
_TRIAL = 0.7
"""A trial round without the LP gets this fraction of the last round's time. It fails if it reaches
that limit without finding a point.
"""
_FAILED_SHARE = 0.05
"""The fraction of the total time that may be lost in failed trial rounds without the LP."""
_LATER_SHARE = 0.25
"""After a successful trial, each round without the LP may take this fraction of the time so far."""

Round = Callable[[str, float], float | None]
"""A function that runs one round of cuts, given a solver's name and a time limit in seconds. It
returns the seconds used, or `None` if it found no point within the limit.
"""


class LpRace:
    """Chooses for each solve of the master problem whether the solver CP-SAT uses an LP
    relaxation.
    """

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
