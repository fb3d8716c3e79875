"""The ways to divide a node of the tree, which bounds x, y and the follower's value."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from ...arithmetic.arrays import Floats, Ints
from ...solvers.branching import Box, halves
from ...solvers.safe_lp import Relaxed


def either_side(box: Box, j: int, value: float) -> Iterator[Box]:
    """Variable j above a fractional value, and below it."""
    for half in halves(box.lower, box.upper, j, math.floor(value)):
        yield Box(box.bound, half.lower, half.upper)


class MultiwayBranch:
    """Some steps by which x can leave a point: a variable rises above it, or falls below it.

    They divide a box into the `core`, where no step is taken, and one part for each step.
    """

    def __init__(self, box: Box, point: Floats, rising: Ints, falling: Ints) -> None:
        self.box, self.point = box, point
        self.rising = rising[point[rising] < box.upper[rising]]
        self.falling = falling[point[falling] > box.lower[falling]]

    def core(self) -> Box:
        lower, upper = self.box.lower.copy(), self.box.upper.copy()
        upper[self.rising], lower[self.falling] = self.point[self.rising], self.point[self.falling]
        return Box(self.box.bound, lower, upper)

    def parts(self, relaxed: Relaxed) -> Iterator[Box]:
        """The cheapest step first. Its reduced cost gives each part a bound without an LP."""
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
