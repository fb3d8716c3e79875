"""Time limits, passed down as a deadline so that every phase shares one."""

from __future__ import annotations

import math
import time

from ..errors import InputError


class OutOfTime(Exception):
    """A phase that has no partial answer to give met its deadline."""


class Deadline:
    """It starts when it is made. Without `seconds` it never passes, and is a stopwatch."""

    def __init__(self, seconds: float | None = None) -> None:
        if seconds is not None and not seconds >= 0:
            raise InputError(f"The time limit is {seconds}; it must be 0 seconds or more.")
        self._start = time.monotonic()
        self._seconds = math.inf if seconds is None else seconds

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._start

    @property
    def left(self) -> float:
        return max(0.0, self._seconds - self.elapsed)

    @property
    def passed(self) -> bool:
        return self.left == 0

    def check(self) -> None:
        if self.passed:
            raise OutOfTime

    def part(self, share: float = 1.0, most: float = math.inf) -> Deadline:
        """An earlier deadline: this share of the time left, and `most` seconds at most."""
        return Deadline(min(self.left * share, most))

    def less(self, seconds: float) -> Deadline:
        """An earlier deadline, which keeps these seconds back."""
        return Deadline(max(0.0, self.left - seconds))


NEVER = Deadline()
