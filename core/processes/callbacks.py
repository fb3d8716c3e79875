"""Default callbacks for callers who give none, and a callback that stores the last result."""

from __future__ import annotations

from collections.abc import Callable
from typing import Generic, TypeVar

T = TypeVar("T")


def ignore(*_: object) -> None:
    """Do nothing. This is the default for a callback that receives a result or a model."""


def never(*_: object) -> bool:
    """Return `False`. This is the default for a callback that says whether to stop."""
    return False


class Latest(Generic[T]):
    """A callback that passes each result on to `report`, and stores the last result.

    The stored result can be returned if the computation is interrupted.
    """

    def __init__(self, first: T, report: Callable[[T], None]) -> None:
        self.result, self._report = first, report

    def __call__(self, result: T) -> None:
        self.result = result
        self._report(result)
