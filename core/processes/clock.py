"""Deadlines, which are passed from function to function so that all phases share one time limit."""

from __future__ import annotations

import math
import time

from ..errors import InputError


class OutOfTime(Exception):
    """Raised when the deadline passes during work that has no partial result to return."""


class Deadline:
    """A time limit that starts to run when the object is created.

    Without `seconds`, the deadline never passes, and the object only measures elapsed time.
    """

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
        """Raise `OutOfTime` if the deadline has passed."""
        if self.passed:
            raise OutOfTime

    def part(self, share: float = 1.0, most: float = math.inf) -> Deadline:
        """Return a new deadline with this share of the remaining time, but at most `most`
        seconds.
        """
        return Deadline(min(self.left * share, most))

    def less(self, seconds: float) -> Deadline:
        """Return a new deadline that passes this many seconds before this deadline."""
        return Deadline(max(0.0, self.left - seconds))


NEVER = Deadline()
