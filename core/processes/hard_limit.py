"""Enforce the caller's time limit on work that has no partial result to return.

Most phases receive a `Deadline`, and return their best result when it passes. Preparing a problem,
a table or a model has no partial result, and such code is called from many places. So its loops
call `check_timeout`, which ends the entire library call shortly after the time limit.
"""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterator
from contextvars import ContextVar

from .callbacks import never
from .clock import NEVER, Deadline

_GRACE_SECONDS, _GRACE_SHARE = 0.5, 0.01
"""The extra time that a call gets to finish after its limit: seconds, plus a share of the limit."""

_limit: ContextVar[Deadline] = ContextVar("hard limit", default=NEVER)
_is_stopped: ContextVar[Callable[[], bool]] = ContextVar("is stopped", default=never)


class Overrun(BaseException):
    """Raised to end a library call that is past its time limit, or that was asked to stop.

    Like Ctrl-C, this exception may leave work half done. It is a `BaseException`, so that code
    which handles its own `OutOfTime` does not catch it by mistake.
    """


@contextlib.contextmanager
def hard_limit(deadline: Deadline, is_stopped: Callable[[], bool] | None = None) -> Iterator[None]:
    """Abort the `with` block shortly after the deadline, or as soon as `is_stopped` returns true.

    The block is aborted at its next call of `check_timeout`, and execution continues after the
    block. If `is_stopped` is not given, the stop condition of the enclosing block applies.
    """
    outer = _limit.set(Deadline(deadline.left * (1 + _GRACE_SHARE) + _GRACE_SECONDS))
    try:
        with contextlib.suppress(Overrun), stopped_by(is_stopped or _is_stopped.get()):
            yield
    finally:
        _limit.reset(outer)


@contextlib.contextmanager
def stopped_by(is_stopped: Callable[[], bool]) -> Iterator[None]:
    """Make `is_stopped` the only stop condition inside the `with` block. The time limit still
    holds.
    """
    outer = _is_stopped.set(is_stopped)
    try:
        yield
    finally:
        _is_stopped.reset(outer)


def check_timeout() -> None:
    """Raise `Overrun` if the current call is past its hard time limit, or was asked to stop.

    Call this function in any loop that may take long and has no `Deadline`.
    """
    if _limit.get().passed or _is_stopped.get()():
        raise Overrun
