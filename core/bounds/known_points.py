"""The optimal solutions of earlier relaxations.

If such a solution is feasible in a new network's flow model, that network's bound cannot exceed the
solution's cost.
"""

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
    """The optimal solution (x, y) of an earlier relaxation, with its cost to the leader."""

    cost: float
    value: float
    """The follower's objective value d·y at the point, rounded up."""
    point: Floats
    outcome: Outcome
    """The result of the model whose optimal solution this point is."""


class KnownPoints:
    """The optimal solutions of earlier relaxations, sorted by their cost to the leader.

    Each solution satisfies the constraints of both players.
    """

    def __init__(self, form: Form) -> None:
        self.form = form
        self._value = csr_array(form.value[None])
        self._points: list[KnownPoint] = []

    def add(self, outcome: Outcome) -> None:
        """Store the optimal solution of a model whose objective is the leader's cost."""
        own = len(self.form.cost)
        point = outcome.points[-1][:own]
        value = float(activity_range(self._value, point, point).most[0])
        exact_point = outcome.exact_point and outcome.exact_point[:own]
        outcome = Outcome("optimal", outcome.bound, [point], exact_point, fraction=outcome.fraction)
        known = KnownPoint(outcome.bound, value, point, outcome)
        bisect.insort(self._points, known, key=lambda each: each.outcome.exact_bound)

    def cheapest_feasible(self, network: Network, most: Rational = math.inf) -> KnownPoint | None:
        """Return the cheapest stored solution (x, y) that is feasible in the network's flow model.

        Return `None` if no such solution costs the leader `most` or less.
        """
        for known in self._points:
            if known.outcome.exact_bound > most:
                break
            path = network.path_of(known.point)
            if len(path) == len(network.widths) and known.value <= network.values[path[-1]]:
                return known
        return None
