"""python-mip solves the flow model of every network that a bound is reported for.

Often the model's optimum is known beforehand, from the table or the cells that chose the network.
That value is then the check on python-mip's, in place of a second run. Where the two differ,
neither is believed, and the model is settled as any other is.
"""

from __future__ import annotations

import hashlib
import logging
import math
from typing import NamedTuple

import numpy as np

from ..arithmetic import tolerances
from ..network.network import Network
from ..processes.clock import Deadline
from ..solvers import Claim, LinearModel, Outcome, ask, exceeds, python_mip, settle

logger = logging.getLogger(__name__)
_SHARE, _LEAST_SECONDS, _LONGEST_LIMIT = 0.1, 2.0, 600.0
"""The models whose optimum is known get this share of the time limit between them, and these
seconds at least. A longer limit, or none, counts as the last number."""
_TURN = 0.5
"""One model may take this share of what is left of that, so that later ones get a turn."""


class Solved(NamedTuple):
    outcome: Outcome
    python_mip: str
    """What became of python-mip's solve: a key of `PYTHON_MIP` in `results/bound.py`."""


class FlowSolver:
    """For the networks of one problem. `solver` is the engine that python-mip drives."""

    def __init__(self, solver: str) -> None:
        self.solver = solver
        self._solved: dict[bytes, Solved] = {}
        """Several budgets often have one network."""
        self._seconds: float | None = None
        """That the models whose optimum is known may still take."""

    def allow_for(self, deadline: Deadline) -> float:
        """Each time limit brings its own share."""
        self._seconds = max(_SHARE * min(deadline.left, _LONGEST_LIMIT), _LEAST_SECONDS)
        return self._seconds

    def solve_model(
        self, model: LinearModel, deadline: Deadline, reachable: float = math.inf
    ) -> Solved:
        """A flow model or its LP, of which nothing is known but a `reachable` cost."""
        claim = ask(model, deadline, self.solver, presolve=False)
        return self._judged(claim, settle(model, claim, deadline, reachable))

    def solve(
        self, model: LinearModel, network: Network, deadline: Deadline, reachable: float = math.inf
    ) -> Solved:
        key = _digest(network)
        if key in self._solved:
            return self._solved[key]
        return self._kept(key, self.solve_model(model, deadline, reachable))

    def solve_known(
        self, model: LinearModel, network: Network, known: Outcome, deadline: Deadline
    ) -> Solved:
        """The outcome is `known` itself, unless the flow model refutes it or says more."""
        if self.solver == "highs" and not python_mip.can_drive("highs"):
            return Solved(known, "not_installed")
        key, turn = _digest(network), self.turn(deadline)
        solved = self._solved.get(key)
        if solved is None and turn.passed:
            return Solved(known, "time_limit")
        if solved is None:
            solved = self._kept(key, self._checked(model, known, turn))
            self._seconds = self._seconds_left(deadline) - turn.elapsed
        return solved._replace(outcome=known) if _agree(solved.outcome, known) else solved

    def turn(self, deadline: Deadline) -> Deadline:
        """The time for the next model whose optimum is known."""
        return deadline.part(most=max(0.0, _TURN * self._seconds_left(deadline)))

    def _seconds_left(self, deadline: Deadline) -> float:
        return self.allow_for(deadline) if self._seconds is None else self._seconds

    def before_its_turn(self, deadline: Deadline) -> Deadline:
        """The time for choosing a network."""
        return deadline.less(min(self.turn(deadline).left, _SHARE * deadline.left))

    def _checked(self, model: LinearModel, known: Outcome, deadline: Deadline) -> Solved:
        """Presolve and a cutoff halve the time. If either misleads, the check shows it."""
        reachable = known.bound if known.status == "optimal" else math.inf
        cutoff = reachable + tolerances.HALF_STEP + tolerances.FAILURE * abs(reachable)
        claim = ask(model, deadline, self.solver, presolve=True, to_beat=cutoff)
        if _agree(claim, known):
            return Solved(known, "solved")
        solved = Solved(Outcome("time_limit", points=claim.points), "time_limit")
        if claim.status != "time_limit":
            logger.warning(
                "python-mip did not confirm a known bound, so it solves the model again."
            )
            solved = self.solve_model(model, deadline, reachable)
        # Without the time to settle it, `known` stands, unless a point of the model costs less.
        cheapest = min(model.cost_of(claim.point), model.cost_of(solved.outcome.point))
        is_refuted = cheapest < known.bound and not is_near(cheapest, known.bound)
        if solved.outcome.status == "time_limit" and not is_refuted:
            return solved._replace(outcome=known)
        return solved

    def _judged(self, claim: Claim, outcome: Outcome) -> Solved:
        if not python_mip.can_drive(self.solver):
            return Solved(outcome, "not_installed")
        if "time_limit" in (claim.status, outcome.status):
            return Solved(outcome, "time_limit")
        stands = claim.status == outcome.status and is_near(claim.bound, outcome.bound)
        return Solved(outcome, "solved" if stands else "overruled")

    def _kept(self, key: bytes, solved: Solved) -> Solved:
        if solved.python_mip != "time_limit" and solved.outcome.status != "time_limit":
            self._solved[key] = solved
        return solved


def _agree(one: Outcome, other: Outcome) -> bool:
    """Whether both are finished, with one result."""
    if one.status != other.status or one.status == "time_limit":
        return False
    return not exceeds(one.bound, other.bound) and not exceeds(other.bound, one.bound)


def is_near(one: float, other: float) -> bool:
    """As near as an engine that has not failed brings a value."""
    return math.isclose(one, other, rel_tol=tolerances.FAILURE, abs_tol=tolerances.FAILURE)


def _digest(network: Network) -> bytes:
    """Of all that its flow model is made from."""
    limits = network.limits(np.arange(len(network.values)))
    digest = hashlib.sha256(repr((network.layers, network.widths, limits)).encode())
    for children in network.children:
        digest.update(children.tobytes())
    return digest.digest()
