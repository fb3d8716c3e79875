"""The server's worker processes, and the scheduling of runs on them. This module does not use
Streamlit.

Visitors share the workers fairly. A free worker goes to the waiting visitor who has the fewest
workers. If no worker is free, a curve is paused if every visitor who waits for it has at least two
more workers than the visitor who is next in the queue.
"""

from __future__ import annotations

import contextlib
import pickle
import threading
from collections import Counter, OrderedDict

import psutil

from core import InputError, SolverError, TooLargeError, bound, generate, limits
from core.processes.clock import Deadline
from core.processes.supervise import Call, supervise
from core.processes.workers import Worker

from .runs import Job, SharedRun

_CACHE_BYTES = 2**28
"""The most bytes of results that are kept from past runs. Above this size, the least recently used
result is dropped.
"""
_IDLE_BYTES = 2**29
"""A worker that uses more bytes of memory than this after a turn is replaced by a new one."""
_MOST_PARKED = 2
"""The most workers that may stay idle to keep an unfinished search in memory until it continues."""
_NICENESS = 5
"""The Unix nice value of a worker. When both are busy, a worker gets a third of the processor time
that the server gets.
"""
_POLL_SECONDS = 0.1
"""Seconds between two checks of whether a waiting run is still wanted and can get a worker."""


class Busy(TooLargeError):
    """The error for a job that cannot start because the server's queue of computations is full."""


def _warm_up() -> None:
    import core.figures.screens.frames  # noqa: F401

    bound(generate("knapsack", n_l=1, n_f=1), budget=1)


def _give_way_to_pages(worker: Worker) -> None:
    """Lower the worker's priority, so that the server and a local browser can draw pages without
    delay.
    """
    # Windows has priority classes instead of nice values.
    priority = getattr(psutil, "BELOW_NORMAL_PRIORITY_CLASS", _NICENESS)
    with contextlib.suppress(psutil.Error):
        psutil.Process(worker.process.pid).nice(priority)


class Pool:
    """The server's worker processes, with the queue of runs and a cache of their results.

    A run is a background computation, shared by all visitors who ask for the same result.
    """

    def __init__(self) -> None:
        self._lock = threading.Condition()
        self._idle: list[Worker] = []
        self._starting: list[Worker] = []
        self._working: list[SharedRun] = []
        """The runs that have a worker now, in the order in which their turns began."""
        self._parked: OrderedDict[str, Worker] = OrderedDict()
        self._active: dict[str, SharedRun] = {}
        self._cache: OrderedDict[str, tuple[SharedRun, int]] = OrderedDict()
        """The past runs, each with the size of its result in bytes. This dictionary, `_parked` and
        `_active` are indexed by the run's key.
        """
        with self._lock:
            self._start_workers()

    def start(self, job: Job) -> None:
        with self._lock:
            key = job.run.key
            if key in self._cache:
                self._cache.move_to_end(key)
                job.run = self._cache[key][0]
            job.run = run = self._active.get(key, job.run)
            if run.is_final_for(job):
                job.result = run.result
                job.finished.set()
                return
            if key not in self._active:
                if len(self._active) >= limits.MAX_JOBS + limits.MAX_WAITING_JOBS:
                    raise Busy(f"The server is busy with {len(self._active)} other jobs.")
                self._active[key] = run
                threading.Thread(target=self._serve, args=(run,), daemon=True).start()
            job.result = run.result
            run.jobs.append(job)

    def forget(self, job: Job) -> None:
        with self._lock:
            job.run.forget()

    # Choosing which run gets a worker. These methods are called under the lock.

    def _workers_held(self, runs: list[SharedRun]) -> dict[SharedRun, int]:
        """Return, for each run, the fewest workers that any visitor waiting for it is using now."""
        counts = Counter(visitor for run in self._working for visitor in run.visitors)
        return {run: min((counts[each] for each in run.visitors), default=0) for run in runs}

    def _queue(self) -> list[SharedRun]:
        """Return the runs that wait for a worker, in the order in which they will get one."""
        waiting = [run for run in self._active.values() if run.jobs and run not in self._working]
        return sorted(waiting, key=self._workers_held(waiting).__getitem__)

    def _next_to_pause(self) -> SharedRun | None:
        """Return the computation that should give its worker to a waiting one, or `None`.

        Only one computation is paused at a time.
        """
        if len(self._working) < limits.MAX_JOBS or any(run.is_stopping for run in self._working):
            return None
        queue, pausable = self._queue(), [run for run in self._working if run.can_pause]
        if not queue or not pausable:
            return None
        held = self._workers_held([queue[0], *pausable])
        greediest = max(reversed(pausable), key=held.__getitem__)
        return greediest if held[greediest] > held[queue[0]] + 1 else None

    # These methods execute in the thread that serves one run.

    def _serve(self, run: SharedRun) -> None:
        while turn := self._wait_for_turn(run):
            worker, call = turn
            try:
                self._take_turn(run, worker, call)
            except (InputError, SolverError) as error:
                with self._lock:
                    run.fail(error)
            finally:
                self._put_back(worker, run)

    def _wait_for_turn(self, run: SharedRun) -> tuple[Worker, Call] | None:
        """Wait for a worker, and begin the run's next turn (one function call in that worker).

        Return the worker and the call to make, or `None` if no job is waiting for the run any more.
        """
        with self._lock:
            while True:
                run.release_jobs()
                if not run.jobs:
                    del self._active[run.key]
                    return None
                if len(self._working) < limits.MAX_JOBS and run is self._queue()[0]:
                    worker = self._take(run)
                    self._start_workers()
                    if worker is not None:
                        self._lock.notify_all()
                        return worker, run.begin_turn()
                self._lock.wait(_POLL_SECONDS)

    def _take_turn(self, run: SharedRun, worker: Worker, call: Call) -> None:
        """Execute the call in the worker, and pass each result to the run.

        If the call is asked to pause or no job waits for it, it gets `run.patience` seconds to end.
        After that, its worker is killed.
        """
        patience, was_cancelled, is_paused = Deadline(run.patience), False, False

        def pass_on_result(result: object) -> None:
            with self._lock:
                run.update_result(result)

        def is_cancelled() -> bool:
            nonlocal patience, was_cancelled
            with self._lock:
                run.release_jobs()
                if run.is_turn_wanted() and not is_paused:
                    patience = Deadline(run.patience)
            was_cancelled = patience.passed
            return was_cancelled

        def should_stop() -> bool:
            nonlocal is_paused
            with self._lock:
                is_paused = run is self._next_to_pause()
                run.is_stopping = is_paused or run.should_stop()
                return run.is_stopping

        result = supervise(call, worker, pass_on_result, is_cancelled, should_stop)
        if result is not None and not was_cancelled:
            pass_on_result(result)
        with self._lock:
            run.end_turn(was_cancelled, was_killed=not worker.alive)

    # Starting, lending and stopping workers.

    def _take(self, run: SharedRun) -> Worker | None:
        """Assign a ready worker to the run and return it, or return `None` if no worker is
        ready.
        """
        self._idle = [worker for worker in self._idle if worker.alive]
        worker = self._parked.pop(run.key, None)
        if worker is None or not worker.alive:
            if not self._idle:
                return None
            worker = self._idle.pop()
        self._working.append(run)
        run.is_stopping = False
        return worker

    def _put_back(self, worker: Worker, run: SharedRun) -> None:
        with contextlib.suppress(psutil.NoSuchProcess):
            if worker.alive and psutil.Process(worker.process.pid).memory_info().rss > _IDLE_BYTES:
                worker.kill()
        size = len(pickle.dumps(run.result))
        with self._lock:
            self._working.remove(run)
            self._remember(run, size)
            if worker.alive and run.needs_its_worker:
                self._parked[run.key] = worker
            elif worker.alive:
                self._idle.append(worker)
            if len(self._parked) > _MOST_PARKED:
                self._parked.popitem(last=False)[1].kill()
            if len(self._idle) > limits.MAX_JOBS + 1:
                self._idle.pop(0).kill()
            self._lock.notify_all()

    def _start_workers(self) -> None:
        """Start workers until there is one for each computation that could begin now, or one spare.

        Starting a worker takes longer than most jobs. So a computation does not wait for a
        particular worker, and takes whichever is ready first.
        """
        wanted = max(1, min(len(self._queue()), limits.MAX_JOBS - len(self._working)))
        while len(self._idle) + len(self._starting) < wanted:
            self._starting.append(worker := Worker())
            _give_way_to_pages(worker)
            threading.Thread(target=self._prepare, args=(worker,), daemon=True).start()

    def _prepare(self, worker: Worker) -> None:
        error = None
        try:
            supervise(Call(_warm_up, (), {}), worker)
        except (InputError, SolverError) as failure:
            error = failure
        with self._lock:
            self._starting.remove(worker)
            if error is None:
                self._idle.insert(0, worker)
            elif queue := self._queue():  # If no worker can start, the run must not wait for ever.
                queue[0].fail(error)
            self._lock.notify_all()

    def _remember(self, run: SharedRun, size: int) -> None:
        self._cache[run.key] = run, size
        self._cache.move_to_end(run.key)
        while sum(size for _, size in self._cache.values()) > _CACHE_BYTES:
            self._cache.popitem(last=False)
