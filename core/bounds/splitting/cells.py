"""Cells: the boxes of x into which splitting divides the leader's choices."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

from ...arithmetic.arrays import Floats
from ...arithmetic.rational import Rational
from ...follower.response import Response
from ...network.layers import Layer


@dataclass(frozen=True)
class Cell:
    """The x that have these `digits`, and a value that is no better for the follower than φ."""

    digits: Mapping[Layer, int]
    """In the order in which they were split."""
    lower: Floats
    upper: Floats
    """The range of each linking variable. Any other x with these digits breaks a row."""
    value: float
    limit: Rational
    """The value as a fraction: what d·y may be at most."""
    by_max_min: bool = False
    """Whether the value is from max-min, and not from a corner."""

    def valued_by(self, answer: Response) -> Cell:
        """With the value of an answer that is feasible for each of its x."""
        return replace(self, value=answer.value, limit=answer.limit, by_max_min=False)

    def has(self, x: Floats) -> bool:
        """`x` has the linking variables only."""
        return bool((self.lower <= x).all() and (x <= self.upper).all())
