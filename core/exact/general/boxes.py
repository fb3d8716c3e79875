"""Branching rules for the tree of `tree.py`, whose nodes are boxes of bounds on x, y and d·y."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from ...arithmetic.arrays import Floats, Ints
from ...solvers.branching import Box, halves
from ...solvers.safe_lp import Relaxed


def branch_on_variable(box: Box, j: int, value: float) -> Iterator[Box]:
    """Yield the two child nodes in which variable j is above and below the fractional `value`."""
    for half in halves(box.lower, box.upper, j, math.floor(value)):
        yield Box(box.bound, half.lower, half.upper)


class MultiwayBranch:
    """A branching with one child for each given variable that can move away from `point`.

    A variable in `rising` can be above its value in the point, and one in `falling` can be below
    it. One more child, the `core`, holds the part of the node `box` in which none of this happens.
    """

    def __init__(self, box: Box, point: Floats, rising: Ints, falling: Ints) -> None:
        self.box, self.point = box, point
        self.rising = rising[point[rising] < box.upper[rising]]
        self.falling = falling[point[falling] > box.lower[falling]]

    def core(self) -> Box:
        """Return the child in which no variable of `rising` is above its value in `self.point`, and
        no variable of `falling` is below it.
        """
        lower, upper = self.box.lower.copy(), self.box.upper.copy()
        upper[self.rising], lower[self.falling] = self.point[self.rising], self.point[self.falling]
        return Box(self.box.bound, lower, upper)

    def parts(self, relaxed: Relaxed) -> Iterator[Box]:
        """Yield a child for each variable in `rising` and `falling`, in order of increasing bound.

        In that child, the variable is at least one unit above or below its value in `self.point`.
        Its reduced cost gives the child a bound without solving another LP.
        """
        box, point = self.box, self.point
        columns = np.concatenate([self.rising, self.falling])
        signs = np.repeat([1, -1], [len(self.rising), len(self.falling)])
        rises = np.zeros(len(columns))
        if relaxed.reduced is not None:
            rises = np.maximum(signs * relaxed.reduced[columns], 0)
        lower, upper = box.lower.copy(), box.upper.copy()
        for k in np.argsort(rises, kind="stable").tolist():
            j = columns[k]
            bound = max(box.bound, math.nextafter(relaxed.bound + rises[k], -math.inf))
            part = Box(bound, lower.copy(), upper.copy())
            if signs[k] > 0:
                part.lower[j], upper[j] = point[j] + 1, point[j]
            else:
                part.upper[j], lower[j] = point[j] - 1, point[j]
            yield part
