"""The errors that reach users. Their text is a whole message: cause, place and, if known, cure."""

from collections.abc import Mapping, Sequence
from typing import TypeVar

T = TypeVar("T")
MOST_NAMED = 10
"""Variables or rows in one message. More would bury its cause."""
MOST_QUOTED = 40
"""Characters of a user's text in one message. A damaged file may be one endless word."""


class InputError(ValueError):
    """The problem, a file or an option cannot be used. The text names the cause and the place."""


class TooLargeError(InputError):
    """A limit on size would be passed. The text names it, and `valuenet.core.limits` has all."""


class UnboundedFollower(InputError):
    """It has no best answer to any x."""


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
    """A solver failed or crashed, or floating point allows no reliable answer."""


def choose(table: Mapping[str, T], name: str, what: str) -> T:
    """The entry of that name, or an error that lists the names."""
    if name not in table:
        raise InputError(f"The {what} {name!r} is not known. Use one of: {', '.join(table)}.")
    return table[name]


def some_of(names: Sequence[str], most: int) -> str:
    """The first few, for a message."""
    more = ", …" if len(names) > most else ""
    return ", ".join(names[:most]) + more if names else "none"
