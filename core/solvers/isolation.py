"""Run an engine in a worker process, where it can neither abort Python nor print to its output."""

from __future__ import annotations

import math
import os
import queue
from collections.abc import Callable
from typing import Any

from ..processes.clock import Deadline
from ..processes.workers import Channel, Worker
from .model import Outcome

_GRACE_SECONDS = 0.5
"""How long past its limit an engine may take to stop by itself."""
_idle: list[Worker] = []
"""Workers are kept for the next model, since one takes half a second to start."""
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_idle.clear)


def isolated(solve: Callable[..., Outcome], deadline: Deadline, **arguments: Any) -> Outcome:
    """`solve(deadline=deadline, **arguments)`. A crash is a `SolverError`."""
    try:
        worker = _idle.pop()
    except IndexError:
        worker = Worker()
    reusable = False
    try:
        worker.submit(_run, solve, deadline, arguments)
        wait = None if deadline.left == math.inf else deadline.left + _GRACE_SECONDS
        _, kind, value = worker.messages.get(timeout=wait)
        if kind == "failed":
            raise value
        reusable = True
        return value
    except queue.Empty:
        return Outcome("time_limit")
    finally:
        if reusable:
            _idle.append(worker)
        else:
            worker.kill()


def _run(
    channel: Channel, solve: Callable[..., Outcome], deadline: Deadline, arguments: dict[str, Any]
) -> Outcome:
    return solve(deadline=deadline, **arguments)
