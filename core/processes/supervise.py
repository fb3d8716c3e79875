"""Run a library call in a worker, so that its time limit holds and a crash stays there."""

from __future__ import annotations

import inspect
import itertools
import queue
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

from ..errors import SolverError
from .callbacks import ignore, never
from .clock import Deadline
from .workers import Channel, Worker

GRACE_SECONDS = 1.0
"""How long past its limit a call may take to stop by itself."""
_POLL_SECONDS = 0.05
"""Between two looks at the deadline and at Cancel."""
_call_numbers = itertools.count()
"""Each call gets a number. The time cannot identify a call, since Windows's clock is too coarse."""


class Call(NamedTuple):
    """`function` also gets `time_limit`, `progress` and `is_stopped`, if it has such parameters."""

    function: Callable[..., Any]
    arguments: tuple[Any, ...]
    options: dict[str, Any]
    time_limit: float | None = None


def supervise(
    call: Call,
    worker: Worker,
    progress: Callable[[Any], None] = ignore,
    cancelled: Callable[[], bool] = never,
    should_stop: Callable[[], bool] = never,
) -> Any:
    """The call's result. If it has to be stopped, the worker is killed, and the result is its
    last progress marked `time_limit` or `interrupted`, or `None` if there was none.

    `should_stop` only asks the call to end by itself, through its `is_stopped`.
    """
    Deadline(call.time_limit)  # it refuses a negative limit
    deadline = Deadline(None if call.time_limit is None else call.time_limit + GRACE_SECONDS)
    number = next(_call_numbers)
    worker.submit(_run, call, number, time.time())
    last, status, was_asked = None, "interrupted", False
    try:
        while not cancelled():
            if deadline.passed:
                status = "time_limit"
                break
            if not was_asked and should_stop():
                worker.tell(number)
                was_asked = True
            try:
                _, kind, value = worker.messages.get(timeout=_POLL_SECONDS)
            except queue.Empty:
                continue
            if kind == "done":
                return value
            if kind == "failed":
                if isinstance(value, SolverError):
                    worker.kill()
                raise value
            last = value
            progress(value)
    except KeyboardInterrupt:
        pass
    worker.kill()
    return as_stopped(last, status, deadline.elapsed)


def as_stopped(progress: Any, status: str, seconds: float) -> Any:
    """Mark an unfinished result. Its own seconds may include those of earlier calls."""
    if getattr(progress, "status", None) == "time_limit":
        return replace(progress, status=status, seconds=max(seconds, progress.seconds))
    return progress


def _run(channel: Channel, call: Call, number: int, sent: float) -> Any:
    """The time that the worker took to start counts against the limit."""
    left = call.time_limit and max(0.0, call.time_limit - (time.time() - sent))
    notes: set[int] = set()

    def is_stopped() -> bool:
        """A note may come too late for its call, so it says which call it is for."""
        while not channel.inbox.empty():
            notes.add(channel.inbox.get())
        return number in notes

    control = {"time_limit": left, "progress": channel.send, "is_stopped": is_stopped}
    taken = inspect.signature(call.function).parameters
    options = call.options | {name: value for name, value in control.items() if name in taken}
    return call.function(*call.arguments, **options)
