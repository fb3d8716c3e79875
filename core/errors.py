"""The errors that reach users. Their text is a whole message: cause, place and, if known, cure."""

from collections.abc import Mapping, Sequence
from typing import TypeVar

T = TypeVar("T")


class InputError(ValueError):
    """The problem, a file or an option cannot be used."""


class TooLargeError(InputError):
    """A stated limit would be passed."""


class Curable(InputError):
    """One choice would cure it. The app shows the `cause`, and a button in place of the `cure`."""

    cure = ""

    def __init__(self, cause: str) -> None:
        super().__init__(cause)
        self.cause = cause

    def __str__(self) -> str:
        return f"{self.cause} {self.cure}"


class NeedsBudget(Curable, TooLargeError):
    """An exact network is too large."""

    cure = "Set a budget of nodes per layer."


class NeedsGrid(Curable):
    """A variable that the follower feels is continuous."""

    cure = "Use a grid: --grid on the command line, or gridded(problem) in Python."


class NeedsRange(Curable):
    """A variable that the follower feels has no end."""

    cure = "Give it a lower and an upper bound."


class SolverError(RuntimeError):
    """A solver failed, crashed or returned a point that does not satisfy its model."""


def choose(table: Mapping[str, T], name: str, what: str) -> T:
    """The entry of that name, or an error that lists the names."""
    if name not in table:
        raise InputError(f"The {what} {name!r} is not known. Use one of: {', '.join(table)}.")
    return table[name]


def some_of(names: Sequence[str], most: int) -> str:
    """The first few, for a message."""
    more = ", …" if len(names) > most else ""
    return ", ".join(names[:most]) + more or "none"
