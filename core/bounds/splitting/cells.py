"""Cells: the boxes of x into which splitting divides the leader decisions."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

from ...arithmetic.arrays import Floats
from ...arithmetic.rational import Rational
from ...follower.response import Response
from ...network.layers import Layer


@dataclass(frozen=True)
class Cell:
    """A box of leader decisions, with an upper limit on the follower's optimal value φ there.

    The box holds the decisions in which certain binary digits of the variables have fixed values.
    """

    digits: Mapping[Layer, int]
    """The value, 0 or 1, of each binary digit that splitting has fixed, in the order of the
    splits.
    """
    lower: Floats
    upper: Floats
    """`lower` and `upper` give the range of each linking variable in the cell.

    Any x that has the cell's digits but lies outside these ranges violates a constraint.
    """
    value: float
    """An upper limit on the follower's optimal value φ for every x in the cell."""
    limit: Rational
    """The cell's value as an exact fraction. The cell's model requires d·y ≤ `limit`."""
    by_max_min: bool = False
    """True if the value comes from max-min strengthening, and not from a tightest corner."""

    def valued_by(self, response: Response) -> Cell:
        """Return a copy of the cell whose value is the follower's objective value of `response`.

        The response must be feasible for every x in the cell.
        """
        return replace(self, value=response.value, limit=response.limit, by_max_min=False)

    def has(self, x: Floats) -> bool:
        """Return whether `x`, which lists only the linking variables, lies in the cell."""
        return bool((self.lower <= x).all() and (x <= self.upper).all())
