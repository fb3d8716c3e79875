"""Run a library call in a worker process, to enforce its time limit and to survive a crash."""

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
"""Seconds that a call may run past its time limit before its worker process is killed."""
_POLL_SECONDS = 0.05
"""Seconds between two checks of the deadline and of a request to cancel."""
_call_numbers = itertools.count()
"""A counter that gives each call its own number. On Windows, the clock is too coarse for that."""


class Call(NamedTuple):
    """A function call to run in a worker process.

    `function` also receives `time_limit`, `progress` and `is_stopped`, if it has such parameters.
    """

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
    """Run a call in a worker process, and return its result.

    If the call runs past its time limit or is `cancelled`, the worker is killed. The result is then
    the call's last progress report, or `None` if there was no report. An unfinished `Bound` or
    `Solution` gets the status `time_limit` or `interrupted`.

    `should_stop` kills nothing. It only asks the call to end by itself, through its `is_stopped`.
    """
    Deadline(call.time_limit)  # raises an InputError if the limit is negative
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
    """Return the unfinished result `progress` with this `status`, and with at least `seconds`.

    The time that the result already records may be longer, since it can include earlier calls. A
    result is returned unchanged unless it has an attribute `status` with the value "time_limit".
    """
    if getattr(progress, "status", None) == "time_limit":
        return replace(progress, status=status, seconds=max(seconds, progress.seconds))
    return progress


def _run(channel: Channel, call: Call, number: int, sent: float) -> Any:
    """Run the call inside the worker. The worker's start-up time counts against the time limit."""
    left = call.time_limit and max(0.0, call.time_limit - (time.time() - sent))
    notes: set[int] = set()

    def is_stopped() -> bool:
        """Return whether the parent has asked this call to stop.

        A request may arrive after its call has ended, so each request carries the number of its
        call.
        """
        while not channel.inbox.empty():
            notes.add(channel.inbox.get())
        return number in notes

    control = {"time_limit": left, "progress": channel.send, "is_stopped": is_stopped}
    taken = inspect.signature(call.function).parameters
    options = call.options | {name: value for name, value in control.items() if name in taken}
    return call.function(*call.arguments, **options)
