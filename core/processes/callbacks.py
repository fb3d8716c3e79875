"""Callbacks: those of a caller who gave none, and one that remembers."""

from __future__ import annotations

from collections.abc import Callable
from typing import Generic, TypeVar

T = TypeVar("T")


def ignore(*_: object) -> None:
    """Does nothing with a result, a report or a model."""


def never(*_: object) -> bool:
    """Answers no: the run is not cancelled, and need not stop."""
    return False


class Latest(Generic[T]):
    """A callback that passes each result on, and keeps the last for a call that is cut off."""

    def __init__(self, first: T, report: Callable[[T], None]) -> None:
        self.result, self._report = first, report

    def __call__(self, result: T) -> None:
        self.result = result
        self._report(result)
