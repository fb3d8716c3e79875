"""The server's worker processes, and the runs that they serve. Knows nothing of pages.

Visitors share the workers fairly. A free worker goes to the visitor who has the fewest. If none is
free, a visitor who has at least two more than one who waits has to pause a curve.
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

from .runs import Job, Run

_CACHE_BYTES = 2**28
"""Of the results of runs that are not going on. Past that, the one used longest ago goes."""
_IDLE_BYTES = 2**29
"""A worker that has grown past this is replaced."""
_MOST_PARKED = 2
"""Workers that hold an unfinished search, and do nothing else until it goes on."""
_NICENESS = 5
"""A worker then gets a third of the processor time that the server gets, if both want it."""
_POLL_SECONDS = 0.1
"""Between two looks at the jobs of a run that waits for a worker."""


class Busy(TooLargeError):
    """The queue of runs is full."""


def _warm_up() -> None:
    import core.figures.screens.frames  # noqa: F401

    bound(generate("knapsack", n_l=1, n_f=1), budget=1)


def _give_way_to_pages(worker: Worker) -> None:
    """Lower the worker's priority, so that the server and a local browser can draw at once."""
    priority = getattr(psutil, "BELOW_NORMAL_PRIORITY_CLASS", _NICENESS)  # Windows has classes.
    with contextlib.suppress(psutil.Error):
        psutil.Process(worker.process.pid).nice(priority)


class Pool:
    def __init__(self) -> None:
        self._lock = threading.Condition()
        self._idle: list[Worker] = []
        self._starting: list[Worker] = []
        self._working: list[Run] = []
        """The runs that have a turn, in the order in which those began."""
        self._parked: OrderedDict[str, Worker] = OrderedDict()
        self._active: dict[str, Run] = {}
        self._cache: OrderedDict[str, tuple[Run, int]] = OrderedDict()
        """With the bytes of each result. All three are by the key of a run."""
        with self._lock:
            self._start_workers()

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

    # Whose turn it is. These methods are called under the lock.

    def _workers_held(self, runs: list[Run]) -> dict[Run, int]:
        """Return for each run the fewest workers that any of its visitors has."""
        counts = Counter(visitor for run in self._working for visitor in run.visitors)
        return {run: min((counts[each] for each in run.visitors), default=0) for run in runs}

    def _queue(self) -> list[Run]:
        """Return the runs that wait for a worker, in the order in which they will get one."""
        waiting = [run for run in self._active.values() if run.jobs and run not in self._working]
        return sorted(waiting, key=self._workers_held(waiting).__getitem__)

    def _next_to_pause(self) -> Run | None:
        """Return the run that should give up its worker. Only one does so at a time."""
        if len(self._working) < limits.MAX_JOBS or any(run.is_stopping for run in self._working):
            return None
        queue, pausable = self._queue(), [run for run in self._working if run.can_pause]
        if not queue or not pausable:
            return None
        held = self._workers_held([queue[0], *pausable])
        greediest = max(reversed(pausable), key=held.__getitem__)
        return greediest if held[greediest] > held[queue[0]] + 1 else None

    # A run's own thread.

    def _serve(self, run: Run) -> None:
        while turn := self._wait_for_turn(run):
            worker, call = turn
            try:
                self._take_turn(run, worker, call)
            except (InputError, SolverError) as error:
                with self._lock:
                    run.fail(error)
            finally:
                self._put_back(worker, run)

    def _wait_for_turn(self, run: Run) -> tuple[Worker, Call] | None:
        """Begin the run's next turn, or return `None` once no job waits for it."""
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

    def _take_turn(self, run: Run, worker: Worker, call: Call) -> None:
        """A turn that is paused, or that nobody waits for, is killed when its patience ends."""
        patience, was_cancelled, is_paused = Deadline(run.patience), False, False

        def hear(result: object) -> None:
            with self._lock:
                run.hear(result)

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

        result = supervise(call, worker, hear, is_cancelled, should_stop)
        if result is not None and not was_cancelled:
            hear(result)
        with self._lock:
            run.end_turn(was_cancelled, was_killed=not worker.alive)

    # The workers.

    def _take(self, run: Run) -> Worker | None:
        """Give the run a worker that is ready, if there is one."""
        self._idle = [worker for worker in self._idle if worker.alive]
        worker = self._parked.pop(run.key, None)
        if worker is None or not worker.alive:
            if not self._idle:
                return None
            worker = self._idle.pop()
        self._working.append(run)
        run.is_stopping = False
        return worker

    def _put_back(self, worker: Worker, run: Run) -> None:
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
        """Start one for each run that could have a turn now. If there is none, keep one spare.

        Starting takes longer than most jobs. So a run is never tied to a worker that is starting,
        and takes whichever is ready first.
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
            elif queue := self._queue():  # or else it would wait for ever, if no worker can start
                queue[0].fail(error)
            self._lock.notify_all()

    def _remember(self, run: Run, size: int) -> None:
        self._cache[run.key] = run, size
        self._cache.move_to_end(run.key)
        while sum(size for _, size in self._cache.values()) > _CACHE_BYTES:
            self._cache.popitem(last=False)
