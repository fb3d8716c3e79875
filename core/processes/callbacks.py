"""The callbacks of a caller who gave none."""

from __future__ import annotations


def ignore(*_: object) -> None:
    """Does nothing with a result, a report or a model."""


def never(*_: object) -> bool:
    """Answers no: the run is not cancelled, and need not stop."""
    return False
