"""The search over a working form: lanes in worker processes share findings until bounds meet."""

from __future__ import annotations

import contextlib
import queue
from collections.abc import Callable, Iterator

from ..clock import Deadline, OutOfTime
from ..errors import InputError, SolverError
from ..form import Form
from ..workers import Channel, Message, Worker
from .findings import Findings
from .lane import Lane
from .strategies import METHODS, Strategy, first_try

_SMALL_NONZEROS = 1_000
_FIRST_TRY_SECONDS = 0.5
_CONFIRMATION_SECONDS = 1.5


class Team:
    """`tell` gets each piece of news. `known` may be given a solution to start from."""

    def __init__(self, form: Form, deadline: Deadline, tell: Callable[[Findings], None]) -> None:
        self.form, self.deadline, self._tell = form, deadline, tell
        self.known = Findings()

    def search(self, method: str, threads: int) -> None:
        if method == "auto" and self.form.rows.matrix.nnz <= _SMALL_NONZEROS:
            self._try_here()
        if not self.known.closed and not self.deadline.passed:
            self._run(METHODS[method](self.form, threads))

    def _hear(self, news: Findings) -> None:
        self.known.absorb(news)
        self._tell(news)

    def _try_here(self) -> None:
        """A small problem is often solved in less time than a worker takes to start."""

        def hear(news: Findings) -> None:
            self._hear(news)
            if self.known.met and lane.deadline is first:  # only the confirmation is left
                lane.deadline = self.deadline.part(most=_CONFIRMATION_SECONDS)

        first = self.deadline.part(most=_FIRST_TRY_SECONDS)
        lane = Lane(self.form, first, hear, list)
        lane.known.absorb(self.known)
        with contextlib.suppress(OutOfTime, SolverError):
            first_try(lane)

    def _run(self, strategies: list[Strategy]) -> None:
        messages: queue.SimpleQueue[Message] = queue.SimpleQueue()
        workers: list[Worker] = []
        try:
            for strategy in strategies:
                workers.append(Worker(messages))
                workers[-1].submit(_work, self.form, strategy, self.known, self.deadline.left)
            running = set(workers)
            while running and not self.known.closed and not self.deadline.passed:
                try:
                    worker, kind, value = messages.get(timeout=min(0.1, self.deadline.left))
                except queue.Empty:
                    continue
                if kind == "progress":
                    self._hear(value)
                    for other in running - {worker}:
                        other.tell(value)
                else:
                    running.discard(worker)
                    if kind == "failed" and (not running or isinstance(value, InputError)):
                        raise value
        finally:
            for worker in workers:
                worker.kill()


def _work(
    channel: Channel, form: Form, strategy: Strategy, known: Findings, seconds: float
) -> None:
    def listen() -> Iterator[Findings]:
        while not channel.inbox.empty():
            yield channel.inbox.get()

    lane = Lane(form, Deadline(seconds), channel.send, listen)
    lane.known.absorb(known)
    with contextlib.suppress(OutOfTime):
        strategy(lane)
