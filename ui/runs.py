"""Jobs and runs, the two units of the app's background work.

A job is one visitor's request for a result. A run is the computation that serves all jobs with the
same request. A run works in turns, and each turn uses one worker process. Cancel, a time limit or a
crash ends only the turn. A `ContinuedRun` or a `CurveRun` keeps its result, so that its next turn
can continue from there.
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
    """Return a hash that identifies a call by its function, arguments, options and time limit."""
    arguments = [a.fingerprint if isinstance(a, Problem) else a for a in call.arguments]
    text = ascii((call.function.__qualname__, arguments, call.options, call.time_limit))
    return hashlib.sha256(text.encode()).hexdigest()


class Job:
    """One visitor's request for the result of a background computation.

    Until `finished` is set, `result` is the latest partial result.
    """

    def __init__(
        self, call: Call, run: SharedRun, visitor: str | None, is_abandoned: Callable[[], bool]
    ) -> None:
        self.key, self.call = key_of(call), call
        self.visitor, self.is_abandoned = visitor, is_abandoned
        self.age = Deadline()
        self.run = run
        """The run that computes this job's result. If the pool already has a run with the same key,
        it puts that run here instead.
        """
        self.result: Any = None
        self.error: Exception | None = None
        self.finished, self.cancelled = threading.Event(), threading.Event()

    @property
    def running(self) -> bool:
        return not self.finished.is_set()

    @property
    def ended_by_itself(self) -> bool:
        """Return whether the job finished its work or reached its time limit, without an error or a
        cancellation.
        """
        return not self.running and self.error is None and not self.cancelled.is_set()

    @property
    def seconds(self) -> float | None:
        """Return how many seconds of its time limit the job has used, or `None` while it waits for
        a worker.
        """
        return self.run.seconds_of(self)


class SharedRun:
    """A background computation that all jobs with the same request share.

    It works in turns, and a turn is one function call in a worker process. If a turn is stopped,
    the next one starts again from the beginning. `Pool` calls the methods of this class under a
    lock.
    """

    patience = 1.0
    """Seconds that a turn gets to end by itself once no job waits for it. After that, its worker is
    killed.
    """
    can_pause = False
    """True if a turn can end early, to free its worker for another visitor, and lose almost no
    work.
    """

    def __init__(self, key: str) -> None:
        self.key = key
        self.jobs: list[Job] = []
        """The jobs that are waiting for this run's result."""
        self.result: Any = None
        self.clock: Deadline | None = None
        """The clock of the current turn, or `None` between turns."""
        self.is_stopping = False
        """True if the current turn has been asked to end early."""
        self._working_for: str | None = None
        self._answered: str | None = None
        """The key of the job for which `result` is final. `_working_for` is the key of the job that
        the last turn was started for.
        """

    @property
    def visitors(self) -> set[str | None]:
        return {job.visitor for job in self.jobs}

    def is_final_for(self, job: Job) -> bool:
        return job.key == self._answered

    def seconds_of(self, job: Job) -> float | None:
        return self.clock.elapsed if self.clock else None

    def begin_turn(self) -> Call:
        self.forget()
        self.clock, self._working_for = Deadline(), self.jobs[0].key
        return self.jobs[0].call

    def is_turn_wanted(self) -> bool:
        """Return whether any job is waiting for the current turn (the call that a worker
        executes).
        """
        return any(job.key == self._working_for for job in self.jobs)

    def should_stop(self) -> bool:
        """Return whether the worker's current call should end early, so that the next can begin."""
        return False

    def end_turn(self, was_cancelled: bool, was_killed: bool) -> None:
        """Record that the worker's call has ended, and finish the jobs whose result is now final.

        If the worker was killed, the jobs that were waiting get the partial result, but a later job
        makes the computation run again.
        """
        self._answered = None if was_cancelled or self.is_stopping else self._working_for
        self.clock = None
        self.release_jobs()
        if was_killed:
            self.forget()

    @property
    def needs_its_worker(self) -> bool:
        """Return whether the last call left data in its worker's memory that a later call could
        use.
        """
        return False

    def update_result(self, result: Any) -> None:
        """Store a new result, partial or final, and pass it to all waiting jobs."""
        self.result = result
        for job in self.jobs:
            job.result = result

    def release_jobs(self) -> None:
        """Finish and remove each job that has its final result, was cancelled, or has lost its
        visitor.
        """
        for job in list(self.jobs):
            if job.is_abandoned():
                job.cancelled.set()
            if job.cancelled.is_set():
                job.result = as_stopped(job.result, "interrupted", job.seconds or 0.0)
            elif not self.is_final_for(job):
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
        """Discard the result, so that the next job makes the computation run again."""
        self._answered, self.result = None, None


class ContinuedRun(SharedRun):
    """A background computation that continues from its last result after it was stopped.

    Its function receives that result as the argument `earlier`. The `key` that identifies the
    computation depends only on the function and its positional arguments, which say what is
    computed. The options and the time limit only say how much time a call gets.
    """

    def __init__(self, call: Call) -> None:
        super().__init__(key_of(Call(call.function, call.arguments, {})))

    def is_final_for(self, job: Job) -> bool:
        """Return whether the current result is final for this job.

        While a worker executes another job's call, the result is final once that call has lasted
        for this job's own time limit.
        """
        limit = job.call.time_limit
        if self.clock and limit is not None and job.key != self._working_for:
            return self.clock.elapsed >= limit
        return super().is_final_for(job)

    def begin_turn(self) -> Call:
        call = super().begin_turn()
        return call._replace(options=call.options | {"earlier": self.result})

    def should_stop(self) -> bool:
        return not self.is_turn_wanted()

    def forget(self) -> None:
        """Mark the result as not final, so that the next job continues the computation from it."""
        self._answered = None
