"""Solve the flow model with python-mip, for every network whose bound is reported.

The model's optimum is often known beforehand, from the enumeration table or from the cells that the
network was built from. python-mip's result is then checked against that optimum, and no second
solver run is needed. If the two differ, neither is trusted. The model is then solved again and
confirmed like any other model.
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
"""The total time for solves that only verify a known optimum.

They get `_SHARE` of the time limit, but at least `_LEAST_SECONDS`. A time limit above
`_LONGEST_LIMIT` seconds, or no limit, counts as `_LONGEST_LIMIT` seconds.
"""
_SHARE_OF_ONE_MODEL = 0.5
"""The share of the remaining verification time that one flow model may use.

The rest is kept for later models.
"""


class Solved(NamedTuple):
    """The result of a flow model, together with the status of python-mip's solve."""

    outcome: Outcome
    python_mip: str
    """The status of python-mip's solve: a key of `PYTHON_MIP` in `results/bound.py`."""


class FlowSolver:
    """Solves the flow models of one problem's networks, and caches the results.

    `solver` names the MIP solver that python-mip calls.
    """

    def __init__(self, solver: str) -> None:
        self.solver = solver
        self._solved: dict[bytes, Solved] = {}
        """The results so far, by network digest. Several budgets often give the same network."""
        self._seconds: float | None = None
        """Seconds left for solves that only verify a known optimum."""

    def reset_verification_time(self, deadline: Deadline) -> float:
        """Reset the time for verifying known optima to a share of a new time limit.

        Return that time in seconds.
        """
        self._seconds = max(_SHARE * min(deadline.left, _LONGEST_LIMIT), _LEAST_SECONDS)
        return self._seconds

    def solve_model(
        self, model: LinearModel, deadline: Deadline, reachable: float = math.inf
    ) -> Solved:
        """Solve and confirm a flow model, or its LP relaxation, whose optimum is not known.

        `reachable` is the cost of a known feasible solution. It refutes any higher bound.
        """
        claim = ask(model, deadline, self.solver, presolve=False)
        return self._with_status(claim, settle(model, claim, deadline, reachable))

    def solve(
        self, model: LinearModel, network: Network, deadline: Deadline, reachable: float = math.inf
    ) -> Solved:
        """Solve a network's flow model, or return the cached result for an identical network."""
        key = _digest(network)
        if key in self._solved:
            return self._solved[key]
        return self._cached(key, self.solve_model(model, deadline, reachable))

    def solve_known(
        self, model: LinearModel, network: Network, known: Outcome, deadline: Deadline
    ) -> Solved:
        """Verify the `known` optimum of a network's flow model with python-mip.

        The returned outcome is the object `known` itself, unless the solve refutes it or completes
        a result that was unfinished.
        """
        if self.solver == "highs" and not python_mip.can_drive("highs"):
            return Solved(known, "not_installed")
        key, turn = _digest(network), self.turn(deadline)
        solved = self._solved.get(key)
        if solved is None and turn.passed:
            return Solved(known, "time_limit")
        if solved is None:
            solved = self._cached(key, self._checked(model, known, turn))
            self._seconds = self._seconds_left(deadline) - turn.elapsed
        return solved._replace(outcome=known) if _agree(solved.outcome, known) else solved

    def turn(self, deadline: Deadline) -> Deadline:
        """Return the deadline for the next solve that verifies a flow model's known optimum."""
        return deadline.part(most=max(0.0, _SHARE_OF_ONE_MODEL * self._seconds_left(deadline)))

    def _seconds_left(self, deadline: Deadline) -> float:
        return self.reset_verification_time(deadline) if self._seconds is None else self._seconds

    def deadline_for_building(self, deadline: Deadline) -> Deadline:
        """Return an earlier deadline for choosing a network, which leaves time for its flow
        model.
        """
        return deadline.less(min(self.turn(deadline).left, _SHARE * deadline.left))

    def _checked(self, model: LinearModel, known: Outcome, deadline: Deadline) -> Solved:
        """Solve a flow model, and solve it again if the result differs from the `known` optimum.

        The first solve uses presolve and an objective cutoff, which halve its time. If either
        causes a wrong result, the comparison reveals it.
        """
        reachable = known.bound if known.status == "optimal" else math.inf
        cutoff = reachable + tolerances.HALF_STEP + tolerances.FAILURE * abs(reachable)
        claim = ask(model, deadline, self.solver, presolve=True, to_beat=cutoff)
        if _agree(claim, known):
            return Solved(known, "solved")
        solved = Solved(Outcome("time_limit", points=claim.points), "time_limit")
        if claim.status != "time_limit":
            logger.warning(
                "python-mip did not confirm the expected bound, so the flow model is solved again."
            )
            solved = self.solve_model(model, deadline, reachable)
        # If time ran out, keep `known`, unless the solver found a solution that costs less.
        cheapest = min(model.cost_of(claim.point), model.cost_of(solved.outcome.point))
        is_refuted = cheapest < known.bound and not is_near(cheapest, known.bound)
        if solved.outcome.status == "time_limit" and not is_refuted:
            return solved._replace(outcome=known)
        return solved

    def _with_status(self, claim: Claim, outcome: Outcome) -> Solved:
        """Return the confirmed `outcome`, with a status that says whether it agrees with `claim`.

        `claim` is python-mip's result before it was checked.
        """
        if not python_mip.can_drive(self.solver):
            return Solved(outcome, "not_installed")
        if "time_limit" in (claim.status, outcome.status):
            return Solved(outcome, "time_limit")
        is_confirmed = claim.status == outcome.status and is_near(claim.bound, outcome.bound)
        return Solved(outcome, "solved" if is_confirmed else "overruled")

    def _cached(self, key: bytes, solved: Solved) -> Solved:
        """Cache a result unless time ran out on it, and return the result."""
        if solved.python_mip != "time_limit" and solved.outcome.status != "time_limit":
            self._solved[key] = solved
        return solved


def _agree(one: Outcome, other: Outcome) -> bool:
    """Return whether two solves both finished, with the same status and the same bound."""
    if one.status != other.status or one.status == "time_limit":
        return False
    return not exceeds(one.bound, other.bound) and not exceeds(other.bound, one.bound)


def is_near(one: float, other: float) -> bool:
    """Return whether two values are equal, up to the largest error that a working solver makes."""
    return math.isclose(one, other, rel_tol=tolerances.FAILURE, abs_tol=tolerances.FAILURE)


def _digest(network: Network) -> bytes:
    """Return a hash of all the data of a network that its flow model depends on."""
    limits = network.limits(np.arange(len(network.values)))
    digest = hashlib.sha256(repr((network.layers, network.widths, limits)).encode())
    for children in network.children:
        digest.update(children.tobytes())
    return digest.digest()
