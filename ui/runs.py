"""A job is what one visitor asks for. A run is the computation that serves all who ask the same.

A run works in turns, each in one worker. Cancel, a time limit or a crash ends only a turn. The run
keeps its result, so that the next turn of a `ContinuedRun` or a `CurveRun` can go on from there.
"""

from __future__ import annotations

import hashlib
import threading
from collections.abc import Callable
from typing import Any

from core import Problem
from core.processes.clock import Deadline
from core.processes.supervise import Call, as_stopped


def key_of(call: Call) -> str:
    arguments = [a.fingerprint if isinstance(a, Problem) else a for a in call.arguments]
    text = ascii((call.function.__qualname__, arguments, call.options, call.time_limit))
    return hashlib.sha256(text.encode()).hexdigest()


class Job:
    """`result` is the latest progress until `finished` is set."""

    def __init__(
        self, call: Call, run: Run, visitor: str | None, is_abandoned: Callable[[], bool]
    ) -> None:
        self.key, self.call = key_of(call), call
        self.visitor, self.is_abandoned = visitor, is_abandoned
        self.age = Deadline()
        self.run = run
        """The pool puts another in its place if there is one with the same key."""
        self.result: Any = None
        self.error: Exception | None = None
        self.finished, self.cancelled = threading.Event(), threading.Event()

    @property
    def running(self) -> bool:
        return not self.finished.is_set()

    @property
    def ended_by_itself(self) -> bool:
        """Whether it has ended with all its work done, or at its time limit."""
        return not self.running and self.error is None and not self.cancelled.is_set()

    @property
    def seconds(self) -> float | None:
        """That it has had of its time limit; `None` while it waits for a worker."""
        return self.run.seconds_of(self)


class Run:
    """A call that has to start again if it is stopped. The pool calls its methods under a lock."""

    patience = 1.0
    """Seconds that a turn which nobody waits for has to end by itself, and so keep its worker."""
    can_pause = False
    """Whether a turn can end early for another visitor's sake, and lose next to nothing."""

    def __init__(self, key: str) -> None:
        self.key = key
        self.jobs: list[Job] = []
        """Those that wait for it."""
        self.result: Any = None
        self.clock: Deadline | None = None
        """Of the turn that is going on."""
        self.is_stopping = False
        """Whether that turn has been asked to end early."""
        self._working_for: str | None = None
        self._answered: str | None = None
        """These two are keys of jobs: that of the last turn, and that which the result answers."""

    @property
    def visitors(self) -> set[str | None]:
        return {job.visitor for job in self.jobs}

    def has_answered(self, job: Job) -> bool:
        return job.key == self._answered

    def seconds_of(self, job: Job) -> float | None:
        return self.clock.elapsed if self.clock else None

    def begin_turn(self) -> Call:
        self.forget()
        self.clock, self._working_for = Deadline(), self.jobs[0].key
        return self.jobs[0].call

    def is_turn_wanted(self) -> bool:
        """Return whether anyone waits for the turn that is going on."""
        return any(job.key == self._working_for for job in self.jobs)

    def should_stop(self) -> bool:
        """Return whether the turn should end early, for the sake of the next."""
        return False

    def end_turn(self, was_cancelled: bool, was_killed: bool) -> None:
        """A result that had to be cut off answers those who waited, and nobody after them."""
        self._answered = None if was_cancelled or self.is_stopping else self._working_for
        self.clock = None
        self.release_jobs()
        if was_killed:
            self.forget()

    @property
    def needs_its_worker(self) -> bool:
        """Whether a later turn would gain from what the last one has left there."""
        return False

    def hear(self, result: Any) -> None:
        self.result = result
        for job in self.jobs:
            job.result = result

    def release_jobs(self) -> None:
        """Those that are answered, cancelled or abandoned."""
        for job in list(self.jobs):
            if job.is_abandoned():
                job.cancelled.set()
            if job.cancelled.is_set():
                job.result = as_stopped(job.result, "interrupted", job.seconds or 0.0)
            elif not self.has_answered(job):
                continue
            self.jobs.remove(job)
            job.finished.set()

    def fail(self, error: Exception) -> None:
        self.clock = None
        self.forget()
        while self.jobs:
            job = self.jobs.pop()
            job.error, job.result = error, as_stopped(job.result, "interrupted", 0.0)
            job.finished.set()

    def forget(self) -> None:
        """The next job makes it run again."""
        self._answered, self.result = None, None


class ContinuedRun(Run):
    """A call that gets the result of the last turn as `earlier`, and goes on from there.

    The call's arguments say what is computed, so they are the key. Its options and its time limit
    only say how much time a turn gets.
    """

    def __init__(self, call: Call) -> None:
        super().__init__(key_of(Call(call.function, call.arguments, {})))

    def has_answered(self, job: Job) -> bool:
        """A job with a short time limit does not wait for the end of a longer turn."""
        limit = job.call.time_limit
        if self.clock and limit is not None and job.key != self._working_for:
            return self.clock.elapsed >= limit
        return super().has_answered(job)

    def begin_turn(self) -> Call:
        call = super().begin_turn()
        return call._replace(options=call.options | {"earlier": self.result})

    def should_stop(self) -> bool:
        return not self.is_turn_wanted()

    def forget(self) -> None:
        """The next job makes it go on."""
        self._answered = None
