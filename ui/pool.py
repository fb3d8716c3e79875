"""The server's worker processes, and the runs that they serve. Knows nothing of pages."""

from __future__ import annotations

import pickle
import threading
from collections import OrderedDict

import psutil

from core import InputError, SolverError, TooLargeError, bound, generate, limits
from core.processes.clock import Deadline
from core.processes.supervise import supervise
from core.processes.workers import Worker

from .runs import Job, Run

_CACHE_BYTES = 2**28
"""Of the results of runs that are not going on. Past that, the one used longest ago goes."""
_IDLE_BYTES = 2**29
"""A worker that has grown past this is replaced."""
_MOST_PARKED = 2
"""Workers that hold an unfinished search, and do nothing else until it goes on."""
_POLL_SECONDS = 0.1
"""Between two looks at the jobs of a run that waits for a worker."""


class Busy(TooLargeError):
    """The queue of runs is full."""


def _warm_up() -> None:
    import core.figures.screens.frames  # noqa: F401

    bound(generate("knapsack", n_l=1, n_f=1), budget=1)


class Pool:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._slots = threading.Semaphore(limits.MAX_JOBS)
        self._idle: list[Worker] = []
        self._parked: OrderedDict[str, Worker] = OrderedDict()
        self._active: dict[str, Run] = {}
        self._cache: OrderedDict[str, tuple[Run, int]] = OrderedDict()
        """With the bytes of each result. All three are by the key of a run."""
        self._spare()

    def start(self, job: Job) -> None:
        with self._lock:
            key = job.run.key
            if key in self._cache:
                self._cache.move_to_end(key)
                job.run = self._cache[key][0]
            job.run = run = self._active.get(key, job.run)
            if run.has_answered(job):
                job.result = run.result
                job.finished.set()
                return
            if key not in self._active:
                if len(self._active) >= limits.MAX_JOBS + limits.MAX_WAITING_JOBS:
                    raise Busy(f"The server is busy with {len(self._active)} jobs.")
                self._active[key] = run
                threading.Thread(target=self._serve, args=(run,), daemon=True).start()
            job.result = run.result
            run.jobs.append(job)

    def forget(self, job: Job) -> None:
        with self._lock:
            job.run.forget()

    def _serve(self, run: Run) -> None:
        while self._is_wanted(run):
            if self._slots.acquire(timeout=_POLL_SECONDS):
                try:
                    self._take_turn(run)
                except (InputError, SolverError) as error:
                    with self._lock:
                        run.fail(error)
                finally:
                    self._slots.release()

    def _is_wanted(self, run: Run) -> bool:
        with self._lock:
            run.release_jobs()
            if not run.jobs:
                del self._active[run.key]
            return bool(run.jobs)

    def _take_turn(self, run: Run) -> None:
        patience, was_cancelled = Deadline(run.patience), False

        def hear(result: object) -> None:
            with self._lock:
                run.hear(result)

        def is_cancelled() -> bool:
            nonlocal patience, was_cancelled
            with self._lock:
                run.release_jobs()
                if run.jobs:
                    patience = Deadline(run.patience)
                was_cancelled = not run.jobs and patience.passed
            return was_cancelled

        def should_stop() -> bool:
            with self._lock:
                return run.should_stop()

        with self._lock:
            run.release_jobs()
            if not run.jobs:
                return
            worker, call = self._take(run), run.begin_turn()
        try:
            result = supervise(call, worker, hear, is_cancelled, should_stop)
            if result is not None and not was_cancelled:
                hear(result)
            size = len(pickle.dumps(run.result))
            with self._lock:
                run.end_turn(was_cancelled, was_killed=not worker.alive)
                self._remember(run, size)
        finally:
            self._put_back(worker, run)

    def _take(self, run: Run) -> Worker:
        parked = self._parked.pop(run.key, None)
        if parked is not None and parked.alive:
            return parked
        self._idle = [worker for worker in self._idle if worker.alive]
        self._spare()
        worker = self._idle.pop()
        self._spare()
        return worker

    def _put_back(self, worker: Worker, run: Run) -> None:
        if worker.alive and psutil.Process(worker.process.pid).memory_info().rss > _IDLE_BYTES:
            worker.kill()
        with self._lock:
            if worker.alive and run.needs_its_worker:
                self._parked[run.key] = worker
            else:
                self._idle.append(worker)
            if len(self._parked) > _MOST_PARKED:
                self._parked.popitem(last=False)[1].kill()
            if len(self._idle) > limits.MAX_JOBS + 1:
                self._idle.pop(0).kill()

    def _spare(self) -> None:
        """Keep one worker ready, since starting one takes longer than most jobs."""
        if not self._idle:
            self._idle.append(Worker())
            self._idle[0].prepare(_warm_up)

    def _remember(self, run: Run, size: int) -> None:
        self._cache[run.key] = run, size
        self._cache.move_to_end(run.key)
        while sum(size for _, size in self._cache.values()) > _CACHE_BYTES:
            self._cache.popitem(last=False)
