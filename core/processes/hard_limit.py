"""The last line behind a caller's time limit, for work that has no partial answer to give.

A `Deadline` is passed down, and a phase that meets it winds up with the best that it has. Preparing
a problem, a table or a model cannot wind up, and is reached from everywhere. So its loops call
`heed`, which ends the whole call once that is clearly past its limit.
"""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterator
from contextvars import ContextVar

from .callbacks import never
from .clock import NEVER, Deadline

_GRACE_SECONDS, _GRACE_SHARE = 0.5, 0.01
"""The time for winding up: seconds, and a share of the limit."""

_limit: ContextVar[Deadline] = ContextVar("hard limit", default=NEVER)
_is_stopped: ContextVar[Callable[[], bool]] = ContextVar("is stopped", default=never)


class Overrun(BaseException):
    """Like Ctrl-C it may leave work half done, so no phase may take it for its own deadline."""


@contextlib.contextmanager
def hard_limit(deadline: Deadline, is_stopped: Callable[[], bool] | None = None) -> Iterator[None]:
    """If the block overruns the deadline or is stopped, it ends, and the next statement runs.

    Without `is_stopped`, it is stopped by whatever stops the code around it.
    """
    outer = _limit.set(Deadline(deadline.left * (1 + _GRACE_SHARE) + _GRACE_SECONDS))
    try:
        with contextlib.suppress(Overrun), stopped_by(is_stopped or _is_stopped.get()):
            yield
    finally:
        _limit.reset(outer)


@contextlib.contextmanager
def stopped_by(is_stopped: Callable[[], bool]) -> Iterator[None]:
    """Within the block, only this is asked whether to stop. The time limit still holds."""
    outer = _is_stopped.set(is_stopped)
    try:
        yield
    finally:
        _is_stopped.reset(outer)


def heed() -> None:
    """Call this in any loop that may take long and has no `Deadline`."""
    if _limit.get().passed or _is_stopped.get()():
        raise Overrun
