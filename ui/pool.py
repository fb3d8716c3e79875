"""The server's worker processes, and the cache of their results. Knows nothing of pages."""

from __future__ import annotations

import hashlib
import pickle
import threading
from collections import OrderedDict
from collections.abc import Callable
from typing import Any

import psutil

from core import InputError, Problem, SolverError, TooLargeError, bound, generate, limits
from core.processes.clock import Deadline
from core.processes.supervise import Call, supervise
from core.processes.workers import Worker

_CACHE_BYTES = 2**28
"""Of finished results. Past that, the one that was used longest ago goes."""
_IDLE_BYTES = 2**29
"""A worker that has grown past this is replaced."""


class Busy(TooLargeError):
    """The queue of jobs is full."""


def key_of(call: Call) -> str:
    arguments = [a.fingerprint if isinstance(a, Problem) else a for a in call.arguments]
    text = ascii((call.function.__qualname__, arguments, call.options, call.time_limit))
    return hashlib.sha256(text.encode()).hexdigest()


class Job:
    """`result` is the latest progress until `finished` is set."""

    def __init__(self, key: str, call: Call) -> None:
        self.key, self.call = key, call
        self.result: Any = None
        self.error: Exception | None = None
        self.finished, self.cancelled = threading.Event(), threading.Event()
        self.clock: Deadline | None = None
        """Starts when a worker takes the job."""

    @property
    def running(self) -> bool:
        return not self.finished.is_set()


def _warm_up() -> None:
    bound(generate("knapsack", n_l=1, n_f=1), budget=1)


class Pool:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._slots = threading.Semaphore(limits.MAX_JOBS)
        self._idle: list[Worker] = []
        self._cache: OrderedDict[str, tuple[Any, int]] = OrderedDict()
        self._jobs = 0
        self._spare()

    def start(self, key: str, call: Call, abandoned: Callable[[], bool]) -> Job:
        job = Job(key, call)
        with self._lock:
            if key in self._cache:
                self._cache.move_to_end(key)
                job.result = self._cache[key][0]
                job.finished.set()
                return job
            if self._jobs >= limits.MAX_JOBS + limits.MAX_WAITING_JOBS:
                raise Busy(f"The server is busy with {self._jobs} jobs.")
            self._jobs += 1
        threading.Thread(target=self._run, args=(job, abandoned), daemon=True).start()
        return job

    def forget(self, key: str) -> None:
        with self._lock:
            self._cache.pop(key, None)

    def _run(self, job: Job, abandoned: Callable[[], bool]) -> None:
        def stop() -> bool:
            if abandoned():
                job.cancelled.set()
            return job.cancelled.is_set()

        try:
            while not stop():
                if self._slots.acquire(timeout=0.1):
                    try:
                        return self._supervise(job, stop)
                    finally:
                        self._slots.release()
        except (InputError, SolverError) as error:
            job.error = error
        finally:
            with self._lock:
                self._jobs -= 1
            job.finished.set()
        return None

    def _supervise(self, job: Job, stop: Callable[[], bool]) -> None:
        worker, job.clock = self._take(), Deadline()
        try:
            job.result = supervise(job.call, worker, lambda now: setattr(job, "result", now), stop)
            if worker.alive and not job.cancelled.is_set():
                self._remember(job)
        finally:
            if worker.alive and psutil.Process(worker.process.pid).memory_info().rss > _IDLE_BYTES:
                worker.kill()
            with self._lock:
                self._idle.append(worker)

    def _take(self) -> Worker:
        with self._lock:
            self._idle = [worker for worker in self._idle if worker.alive]
            self._spare()
            worker = self._idle.pop()
            self._spare()
            return worker

    def _spare(self) -> None:
        """Keep one worker ready, since starting one takes longer than most jobs."""
        if not self._idle:
            self._idle.append(Worker())
            self._idle[0].prepare(_warm_up)

    def _remember(self, job: Job) -> None:
        size = len(pickle.dumps(job.result))
        with self._lock:
            self._cache[job.key] = job.result, size
            while sum(size for _, size in self._cache.values()) > _CACHE_BYTES:
                self._cache.popitem(last=False)
