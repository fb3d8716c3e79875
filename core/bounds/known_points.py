"""Solutions of earlier relaxations. One that a new network still allows limits its bound."""

from __future__ import annotations

import bisect
import math
from typing import NamedTuple

from scipy.sparse import csr_array

from ..arithmetic.arrays import Floats
from ..arithmetic.intervals import activity_range
from ..arithmetic.rational import Rational
from ..network.network import Network
from ..problem.form import Form
from ..solvers import Outcome


class KnownPoint(NamedTuple):
    cost: float
    value: float
    """d·y, rounded up."""
    point: Floats
    outcome: Outcome
    """That of the model whose optimum this point is."""


class KnownPoints:
    """Each point meets all of the problem's rows."""

    def __init__(self, form: Form) -> None:
        self.form = form
        self._value = csr_array(form.value[None])
        self._points: list[KnownPoint] = []

    def add(self, outcome: Outcome) -> None:
        """Keep the optimum of a model with the leader's cost."""
        own = len(self.form.cost)
        point = outcome.points[-1][:own]
        value = float(activity_range(self._value, point, point).most[0])
        exact_point = outcome.exact_point and outcome.exact_point[:own]
        outcome = Outcome("optimal", outcome.bound, [point], exact_point, fraction=outcome.fraction)
        known = KnownPoint(outcome.bound, value, point, outcome)
        bisect.insort(self._points, known, key=lambda each: each.outcome.exact_bound)

    def cheapest_allowed(self, network: Network, most: Rational = math.inf) -> KnownPoint | None:
        """Among those that cost `most` at most."""
        for known in self._points:
            if known.outcome.exact_bound > most:
                break
            path = network.path_of(known.point)
            if len(path) == len(network.widths) and known.value <= network.values[path[-1]]:
                return known
        return None
