"""Solutions of earlier relaxations. One that a new network still allows limits its bound."""

from __future__ import annotations

import bisect
import math
from typing import NamedTuple

from scipy.sparse import csr_array

from ..arithmetic.arrays import Floats
from ..arithmetic.intervals import activity_range
from ..network.network import Network
from ..problem.form import Form


class KnownPoint(NamedTuple):
    cost: float
    value: float
    """d·y, rounded up."""
    point: Floats


class KnownPoints:
    """Each point meets all of the problem's rows."""

    def __init__(self, form: Form) -> None:
        self.form = form
        self._value = csr_array(form.value[None])
        self._points: list[KnownPoint] = []

    def add(self, cost: float, point: Floats) -> None:
        point = point[: len(self.form.cost)]
        value = float(activity_range(self._value, point, point).most[0])
        bisect.insort(self._points, KnownPoint(cost, value, point), key=lambda known: known.cost)

    def cheapest_allowed(self, network: Network, most: float = math.inf) -> KnownPoint | None:
        """Among those that cost `most` at most."""
        for known in self._points:
            if known.cost > most:
                break
            path = network.path_of(known.point)
            if len(path) == len(network.widths) and known.value <= network.values[path[-1]]:
                return known
        return None
