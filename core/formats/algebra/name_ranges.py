"""Ranges of numbered names, such as y1, ..., y4."""

from __future__ import annotations

import re
from typing import NamedTuple

_NUMBERED = re.compile(r"(.*?)(\d{1,9})([]}]?)", re.ASCII | re.DOTALL)
_LONGEST = 100
"""The maximum number of characters in a name that can be part of a range such as y1, ..., y4. The
limit keeps the search for the name's number fast.
"""


class Numbered(NamedTuple):
    """A name like x12 or x[12], split into its last number and the text before and after it."""

    before: str
    digits: str
    after: str

    def with_number(self, number: int) -> str:
        """Return this name with another number. Leading zeros are kept, so x08 gives x09 for 9."""
        width = len(self.digits) if self.digits.startswith("0") else 0
        return f"{self.before}{number:0{width}}{self.after}"


def _numbered(name: str) -> Numbered | None:
    found = _NUMBERED.fullmatch(name) if len(name) <= _LONGEST else None
    return Numbered(*found.groups()) if found else None


def distance(first: str, last: str) -> int | None:
    """Return the number in the name `last` minus the number in the name `first`: 3 for y1 and y4.

    Return `None` unless both names end in a number and are otherwise equal.
    """
    start, end = _numbered(first), _numbered(last)
    if start is None or end is None or start.with_number(int(end.digits)) != last:
        return None
    return int(end.digits) - int(start.digits)


def between(first: str, last: str) -> list[str]:
    """Return the names strictly between two numbered names, such as y2 and y3 for y1 and y4."""
    start, steps = _numbered(first), distance(first, last)
    assert start is not None and steps is not None
    return [start.with_number(int(start.digits) + step) for step in range(1, steps)]


def with_number(name: str, number: int) -> str | None:
    """Return the name with another number at its end, or `None` if it ends in no number."""
    numbered = _numbered(name)
    return numbered.with_number(number) if numbered else None
