"""Run several subsolvers on one problem. They share their results until the gap is closed.

The first subsolver, called the *opening*, runs in the caller's process, because it often finishes
before a worker process could start. If it takes longer, workers join it. After the opening, every
subsolver runs in a worker, which can be stopped at any moment.
"""

from __future__ import annotations

import contextlib
import logging
import queue
from collections.abc import Callable, Iterator

from ...errors import InputError
from ...problem.form import Form
from ...processes.clock import Deadline, OutOfTime
from ...processes.workers import Channel, Message, Worker
from ..search.state import SearchState
from ..search.subsolver import Subsolver
from .methods import run_applicable_methods
from .strategies import METHODS, Strategy, seconds_alone, threads_of

logger = logging.getLogger(__name__)
_POLL_SECONDS = 0.1
"""The longest single wait for a worker's message. It is short because Ctrl-C cannot interrupt a
wait on Windows.
"""


class Portfolio:
    """Runs several solution methods (subsolvers) on one problem, and lets them share results.

    Each subsolver's new solutions, bounds and cuts are forwarded to the others and to
    `send_update`. To start from a known solution, put it into `known`.
    """

    def __init__(
        self, form: Form, deadline: Deadline, send_update: Callable[[SearchState], None]
    ) -> None:
        self.form, self.deadline, self._send_update = form, deadline, send_update
        self.known = SearchState()
        self._messages: queue.SimpleQueue[Message] = queue.SimpleQueue()
        self._workers: list[Worker] = []
        self._running: set[Worker] = set()
        self._threads: dict[Worker, int] = {}
        self._waiting: list[Strategy] = []
        self._failure: Exception | None = None
        self._is_opening = False

    def search(self, method: str, threads: int) -> None:
        self._waiting = METHODS[method](self.form, threads)
        try:
            if method == "auto":
                self._open()
            while self._waiting and self._has_work():
                self._start_worker()
            while self._running and self._has_work():
                self._receive(wait=min(_POLL_SECONDS, self.deadline.left))
            for _ in range(self._messages.qsize()):  # These messages arrived in time.
                if not self.known.closed:
                    self._receive(wait=0)
            if self._failure is not None and self._has_work():
                raise self._failure
        finally:
            for worker in self._workers:
                worker.kill()

    def _has_work(self) -> bool:
        return not self.known.closed and not self.deadline.passed

    def _open(self) -> None:
        """Run the methods that suit the problem in this process, and start workers if they are
        slow.
        """
        alone = Deadline(seconds_alone(self.form))

        def pending_updates() -> Iterator[SearchState]:
            if alone.passed and len(self._waiting) > 1:  # The last worker needs this core.
                self._start_worker()
            while not self._messages.empty():
                if (state := self._receive(wait=0)) is not None:
                    yield state

        subsolver = Subsolver(self.form, self.deadline, self._update, pending_updates)
        subsolver.known.update(self.known)
        self._is_opening = True
        with contextlib.suppress(OutOfTime):
            run_applicable_methods(subsolver)
        self._is_opening = False

    def _start_worker(self) -> None:
        worker = Worker(self._messages)
        self._workers.append(worker)
        self._running.add(worker)
        strategy = self._waiting.pop(0)
        logger.info("A worker starts the subsolver %s.", getattr(strategy, "__name__", strategy))
        worker.submit(_work, self.form, strategy, self.known, self.deadline.left)
        self._threads[worker] = threads_of(strategy)
        in_workers = sum(self._threads[each] for each in self._running)
        self._send_update(SearchState(threads=in_workers + self._is_opening))

    def _receive(self, wait: float) -> SearchState | None:
        """Process the next message from a worker process, waiting at most `wait` seconds for one.

        Return the solution, bound or cuts in the message, or `None` if there is no message or the
        worker has ended.
        """
        try:
            worker, kind, value = self._messages.get(timeout=wait)
        except queue.Empty:
            return None
        if kind == "progress":
            self._update(value, source=worker)
            return value
        self._running.discard(worker)
        if kind == "failed" and isinstance(value, InputError):
            raise value
        self._failure = value if kind == "failed" else None
        return None

    def _update(self, state: SearchState, source: Worker | None = None) -> None:
        self.known.update(state)
        self._send_update(state)
        for worker in self._running - {source}:
            worker.tell(state)


def _work(
    channel: Channel, form: Form, strategy: Strategy, known: SearchState, seconds: float
) -> None:
    """Run `strategy` in a worker process, exchanging solutions, bounds and cuts through
    `channel`.
    """

    def pending_updates() -> Iterator[SearchState]:
        while not channel.inbox.empty():
            yield channel.inbox.get()

    subsolver = Subsolver(form, Deadline(seconds), channel.send, pending_updates)
    subsolver.known.update(known)
    with contextlib.suppress(OutOfTime):
        strategy(subsolver)
