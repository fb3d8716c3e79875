"""Where the values come from that choose a network: from solvers, or from a table."""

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


class Solvers:
    """Each value costs a solve, so the solutions of earlier ones are kept, and asked first."""

    is_enumerated = False
    """Whether a network's bound costs next to nothing."""

    def __init__(self, form: Form, engine: str = "highspy", lp: bool = False) -> None:
        self.form, self._engine, self._lp = form, engine, lp
        self.known = KnownPoints(form)

    @property
    def solution(self) -> Floats | None:
        """The bilevel optimum, if that is known beforehand."""
        return None

    def high_point(self, deadline: Deadline) -> Outcome:
        model = self.form.model(rounded=not self._lp)
        return optimise(model.relaxed() if self._lp else model, deadline, self._engine)

    def flow_optimum(self, network: Network, high_point: Rational) -> Outcome | None:
        """Of a network's flow model in whole numbers, if that can be told without solving it."""
        known = self.known.cheapest_allowed(network, high_point)
        # No relaxation goes below the high point, and this one reaches it.
        return None if known is None else replace(known.outcome)

    def cannot_beat(self, network: Network, bound: float) -> bool:
        return self.known.cheapest_allowed(network, bound) is not None

    def cell_models(self) -> CellModels | EnumeratedModels:
        return CellModels(Tightener(self.form))


class Table(Solvers):
    """A small problem: every value is read from the list of all its x and y."""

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


def quickest_source(form: Form) -> Solvers:
    enumeration = enumeration_of(form)
    return Solvers(form) if enumeration is None else Table(enumeration)
