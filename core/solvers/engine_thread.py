"""Run an engine in a thread of its own, so that the caller still hears Ctrl-C and its time limit.

Python handles neither while its thread is inside an engine, and an engine may look at its own clock
seconds too late.
"""

from __future__ import annotations

import queue
import threading
from collections.abc import Callable
from typing import Any

from ..processes.hard_limit import heed

_POLL_SECONDS = 0.05
"""Between two looks at the limit. On Windows a wait cannot be ended by Ctrl-C."""


class EngineThread:
    """For one run."""

    def __init__(self) -> None:
        self._events: queue.SimpleQueue[tuple[str, Any]] = queue.SimpleQueue()
        self._answers: queue.SimpleQueue[bool] = queue.SimpleQueue()
        self._abandoned = False

    def run(self, work: Callable[[], Any], stop: Callable[[], object]) -> Any:
        """What `work` returns. If the wait is cut short, `stop` tells the engine to end, and the
        caller goes on without it."""
        try:
            threading.Thread(target=self._work, args=(work,)).start()
            return self._wait()
        except BaseException:
            self._abandoned = True
            self._answers.put(True)
            stop()
            raise

    def should_stop(self, question: Callable[[], bool]) -> bool:
        """For the engine's callbacks. The engine waits while the caller's thread answers, so that
        no code of ours or of the user's runs in two threads."""
        if self._abandoned:
            return True
        self._events.put(("question", question))
        return self._answers.get()

    def _work(self, work: Callable[[], Any]) -> None:
        try:
            self._events.put(("done", work()))
        except BaseException as error:
            self._events.put(("failed", error))

    def _wait(self) -> Any:
        while True:
            heed()
            try:
                kind, value = self._events.get(timeout=_POLL_SECONDS)
            except queue.Empty:
                continue
            if kind == "done":
                return value
            if kind == "failed":
                raise value
            self._answers.put(value())
