"""Run a solver engine in its own thread, so that the caller can react to Ctrl-C and the time limit.

Python can react to neither while its thread is inside the solver, and a solver may check its own
time limit several seconds too late.
"""

from __future__ import annotations

import queue
import threading
from collections.abc import Callable
from typing import Any

from ..processes.hard_limit import check_timeout

_POLL_SECONDS = 0.05
"""Seconds between two checks of the time limit. On Windows, Ctrl-C cannot interrupt a wait."""


class EngineThread:
    """A thread for a single run of a solver engine."""

    def __init__(self) -> None:
        self._events: queue.SimpleQueue[tuple[str, Any]] = queue.SimpleQueue()
        self._replies: queue.SimpleQueue[bool] = queue.SimpleQueue()
        self._abandoned = False

    def run(self, work: Callable[[], Any], stop: Callable[[], object]) -> Any:
        """Run `work` in the thread, and return its result.

        If the wait is interrupted, `stop` is called to end the solver, and the exception is raised
        without waiting for the thread.
        """
        try:
            threading.Thread(target=self._work, args=(work,)).start()
            return self._wait()
        except BaseException:
            self._abandoned = True
            self._replies.put(True)
            stop()
            raise

    def should_stop(self, question: Callable[[], bool]) -> bool:
        """Evaluate `question` in the caller's thread, and return whether the solver should stop.

        The solver's callbacks call this method. The solver waits for the result, so that neither
        our code nor the user's ever runs in two threads at once.
        """
        if self._abandoned:
            return True
        self._events.put(("question", question))
        return self._replies.get()

    def _work(self, work: Callable[[], Any]) -> None:
        try:
            self._events.put(("done", work()))
        except BaseException as error:
            self._events.put(("failed", error))

    def _wait(self) -> Any:
        while True:
            check_timeout()
            try:
                kind, value = self._events.get(timeout=_POLL_SECONDS)
            except queue.Empty:
                continue
            if kind == "done":
                return value
            if kind == "failed":
                raise value
            self._replies.put(value())
