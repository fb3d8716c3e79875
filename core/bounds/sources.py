"""Two sources for the optima that are needed to choose a network: solvers, or an enumeration
table.
"""

from __future__ import annotations

from dataclasses import replace

from ..arithmetic.arrays import Floats
from ..arithmetic.rational import Rational
from ..network.network import Network
from ..network.tightening import Tightener
from ..problem.form import Form
from ..processes.clock import Deadline
from ..solvers import Outcome, optimise
from .enumeration import Enumeration, enumeration_of
from .known_points import KnownPoints
from .splitting.cell_models import CellModels
from .splitting.enumerated_cells import EnumeratedModels


class SolverSource:
    """Computes the optima of a problem's relaxations with a solver.

    Solves are expensive, so earlier solutions are stored and checked first.
    """

    is_enumerated = False
    """True if bounds are read from an enumeration table, which takes almost no time."""

    def __init__(self, form: Form, engine: str = "highspy", lp: bool = False) -> None:
        self.form, self._engine, self._lp = form, engine, lp
        self.known = KnownPoints(form)

    @property
    def solution(self) -> Floats | None:
        """Return an optimal solution of the bilevel problem if one is known beforehand, or
        `None`.
        """
        return None

    def high_point(self, deadline: Deadline) -> Outcome:
        """Solve the high-point relaxation, or its LP relaxation if `lp` was set."""
        model = self.form.model(rounded=not self._lp)
        return optimise(model.relaxed() if self._lp else model, deadline, self._engine)

    def flow_optimum(self, network: Network, high_point: Rational) -> Outcome | None:
        """Return the optimum of a network's integer flow model, or `None` if that needs a solve.

        `high_point` is the high-point bound.
        """
        known = self.known.cheapest_feasible(network, high_point)
        # No flow model costs less than the high-point bound, so a point with that cost is optimal.
        return None if known is None else replace(known.outcome)

    def cannot_beat(self, network: Network, bound: float) -> bool:
        """Return whether it is known, without a solve, that the network's bound is at most
        `bound`.
        """
        return self.known.cheapest_feasible(network, bound) is not None

    def cell_models(self) -> CellModels | EnumeratedModels:
        return CellModels(Tightener(self.form))


class EnumerationSource(SolverSource):
    """Reads the optima of a small problem's relaxations from a table of all x and y."""

    is_enumerated = True

    def __init__(self, enumeration: Enumeration) -> None:
        super().__init__(enumeration.form)
        self._enumeration = enumeration

    @property
    def solution(self) -> Floats | None:
        return self._enumeration.solution

    def high_point(self, deadline: Deadline) -> Outcome:
        return Outcome("time_limit") if deadline.passed else self._enumeration.high_point()

    def flow_optimum(self, network: Network, high_point: Rational) -> Outcome:
        return self._enumeration.flow_optimum(network)

    def cannot_beat(self, network: Network, bound: float) -> bool:
        return self._enumeration.flow_optimum(network).bound <= bound

    def cell_models(self) -> EnumeratedModels:
        return EnumeratedModels(self._enumeration)


def quickest_source(form: Form) -> SolverSource:
    """Return the fastest way to get the optima of the problem's relaxations.

    That is a table of all x and y if the problem can be enumerated, and otherwise a solver.
    """
    enumeration = enumeration_of(form)
    return SolverSource(form) if enumeration is None else EnumerationSource(enumeration)
