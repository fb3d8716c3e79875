"""Run a solver engine in a worker process, where it cannot crash or print in the user's process."""

from __future__ import annotations

import logging
import os
import queue
from collections.abc import Callable
from typing import Any

from ..processes.clock import Deadline, OutOfTime
from ..processes.workers import Channel, Message, Worker
from .model import Outcome

logger = logging.getLogger(__name__)
_GRACE_SECONDS = 0.5
"""Seconds that a solver may run past its time limit before its process is killed."""
_POLL_SECONDS = 0.05
"""The longest single wait for the worker. On Windows, Ctrl-C takes effect only after a wait."""
_idle: list[Worker] = []
"""Idle workers, which are kept for the next model because a worker takes half a second to start."""
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_idle.clear)


def isolated(solve: Callable[..., Outcome], deadline: Deadline, **arguments: Any) -> Outcome:
    """Return the result of `solve(deadline=deadline, **arguments)`, run in a worker process.

    Raise `SolverError` if the worker crashes.
    """
    try:
        worker = _idle.pop()
    except IndexError:
        worker = Worker()
    reusable = False
    try:
        worker.submit(_run, solve, deadline, arguments)
        _, kind, value = _next_message(worker, Deadline(deadline.left + _GRACE_SECONDS))
        if kind == "failed":
            raise value
        reusable = True
        return value
    except OutOfTime:
        logger.warning("A solver ran past its time limit, so its process is stopped.")
        return Outcome("time_limit")
    finally:
        if reusable:
            _idle.append(worker)
        else:
            worker.kill()


def _next_message(worker: Worker, deadline: Deadline) -> Message:
    """Wait for the worker's message, and raise `OutOfTime` if the deadline passes first."""
    while True:
        try:
            return worker.messages.get(timeout=_POLL_SECONDS)
        except queue.Empty:
            deadline.check()


def _run(
    channel: Channel, solve: Callable[..., Outcome], deadline: Deadline, arguments: dict[str, Any]
) -> Outcome:
    return solve(deadline=deadline, **arguments)
