"""A job is what one visitor asks for. A run is the computation that serves all who ask the same."""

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

    def __init__(self, call: Call, run: Run, is_abandoned: Callable[[], bool]) -> None:
        self.key, self.call, self.is_abandoned = key_of(call), call, is_abandoned
        self.run = run
        """The pool puts another in its place if there is one with the same key."""
        self.result: Any = None
        self.error: Exception | None = None
        self.finished, self.cancelled = threading.Event(), threading.Event()

    @property
    def running(self) -> bool:
        return not self.finished.is_set()

    @property
    def seconds(self) -> float | None:
        """That it has had of its time limit; `None` while it waits for a worker."""
        return self.run.seconds_of(self)


class Run:
    """Of one call, which takes one turn in a worker. The pool calls these methods under a lock."""

    patience = 0.0
    """Seconds that a turn which nobody waits for has to end by itself, and so keep its worker."""

    def __init__(self, key: str) -> None:
        self.key = key
        self.jobs: list[Job] = []
        """Those that wait for it."""
        self.result: Any = None
        self.clock: Deadline | None = None
        """Of the turn that is going on."""
        self._is_done = False

    def has_answered(self, job: Job) -> bool:
        return self._is_done

    def seconds_of(self, job: Job) -> float | None:
        return self.clock.elapsed if self.clock else None

    def begin_turn(self) -> Call:
        self.clock, self.result = Deadline(), None
        return self.jobs[0].call

    def should_stop(self) -> bool:
        """Whether the turn should end early, for the sake of another."""
        return False

    def end_turn(self, was_cancelled: bool, was_killed: bool) -> None:
        """A result that had to be cut off goes to those who waited, and to nobody after them."""
        self.clock, self._is_done = None, True
        while self.jobs and not was_cancelled:
            self.jobs.pop().finished.set()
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
            job.error = error
            job.finished.set()

    def forget(self) -> None:
        """The next job makes it run again."""
        self._is_done, self.result = False, None
