"""The last line behind a caller's time limit, for work that has no partial answer to give.

A `Deadline` is passed down, and a phase that meets it winds up with the best that it has. Preparing
a problem, a table or a model cannot wind up, and is reached from everywhere. So its loops call
`heed`, which ends the whole call once that is clearly past its limit.
"""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from contextvars import ContextVar

from .clock import NEVER, Deadline

_GRACE_SECONDS, _GRACE_SHARE = 0.5, 0.01
"""The time for winding up: seconds, and a share of the limit."""

_current: ContextVar[Deadline] = ContextVar("hard limit", default=NEVER)


class Overrun(BaseException):
    """Like Ctrl-C it may leave work half done, so no phase may take it for its own deadline."""


@contextlib.contextmanager
def hard_limit(deadline: Deadline) -> Iterator[None]:
    """If the block overruns the deadline, it ends, and the statement after it runs."""
    outer = _current.set(Deadline(deadline.left * (1 + _GRACE_SHARE) + _GRACE_SECONDS))
    try:
        with contextlib.suppress(Overrun):
            yield
    finally:
        _current.reset(outer)


def heed() -> None:
    """Call this in any loop that may take long and has no `Deadline`."""
    if _current.get().passed:
        raise Overrun
