"""The text that a problem was read from. It is kept because matrices lose its sums and data."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass


@dataclass(frozen=True)
class Source:
    """The algebraic text of a problem that uses named data, sums or indices.

    Attributes:
        text: The algebraic text. Reading it gives the problem again.
        numbers: The value of each named number, in the order of the text.
        derived: The names of the numbers that the text computes from other data, as in m = 2 n.
        size: How many numbers and names the sums and index ranges expand to.
    """

    text: str
    numbers: Mapping[str, float]
    derived: frozenset[str] = frozenset()
    size: int = 0
