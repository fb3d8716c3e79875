"""The errors that users see. Each message gives the cause, the place and, if known, the fix."""

from collections.abc import Mapping, Sequence
from typing import TypeVar

T = TypeVar("T")
MOST_NAMED = 10
"""The maximum number of variables or constraints that one message lists by name."""
MOST_QUOTED = 40
"""The maximum number of characters of a user's text that one message quotes.

A damaged file may consist of one very long word.
"""


class InputError(ValueError):
    """The problem, a file or an option cannot be used. The message gives the cause and place."""


class TooLargeError(InputError):
    """A size limit would be exceeded. `valuenet.core.limits` lists all such limits."""


class UnboundedFollower(InputError):
    """The follower's problem is unbounded, so no leader decision has a best response."""


class FixableError(InputError):
    """An input error that one change by the user would fix.

    The message is the `cause` followed by the `suggested_fix`, which says what to change. The app
    shows a button in place of the `suggested_fix`.
    """

    suggested_fix = ""

    def __init__(self, cause: str) -> None:
        super().__init__(cause)
        self.cause = cause

    def __str__(self) -> str:
        return f"{self.cause} {self.suggested_fix}"


class NeedsBudget(FixableError, TooLargeError):
    """An exact network would be too large, so the user must set a budget."""

    suggested_fix = "Set a budget of nodes per layer."


class NeedsGrid(FixableError):
    """A leader variable in the follower's problem is continuous, and must be made discrete."""

    suggested_fix = "Use a grid: --grid on the command line, or gridded(problem) in Python."


class NeedsRange(FixableError):
    """A leader variable that appears in the follower's problem has no finite range."""

    suggested_fix = "Give it a lower and an upper bound."


class SolverError(RuntimeError):
    """A solver failed or crashed, or rounding errors make the result unreliable."""


def choose(table: Mapping[str, T], name: str, what: str) -> T:
    """Return `table[name]`, or raise an `InputError` that lists the valid names.

    `what` is the noun for the name in that message, such as "merge rule".
    """
    if name not in table:
        raise InputError(f"The {what} {name!r} is not known. Use one of: {', '.join(table)}.")
    return table[name]


def some_of(names: Sequence[str], most: int) -> str:
    """Return the first `most` names, separated by commas, with "…" if there are more.

    An empty list gives "none".
    """
    more = ", …" if len(names) > most else ""
    return ", ".join(names[:most]) + more if names else "none"
