"""Solve the high-point relaxation separately when the master problems do not reach its bound.

A round of cuts stops at a point that can be cut off, and the next round starts again on a harder
master problem. So if the relaxation is a hard integer program, no round may ever get far beyond the
LP bound.
"""

from __future__ import annotations

from ...arithmetic.arrays import Floats
from ...solvers import ask
from ..search.subsolver import Subsolver

_FIRST_AFTER, _GROWTH = 4.0, 5
"""The seconds before the first attempt to solve the high-point relaxation, so that short searches
are not slowed; and the factor by which the elapsed time must grow before the next attempt.
"""
_TURN_FACTOR = 2
"""An attempt to solve the high-point relaxation may take this multiple of the time spent on rounds
of cuts. It is generous because an interrupted attempt cannot be resumed.
"""
_LEAST_REPORTED_RISE = 1e-3
"""The relative increase that the bound needs during a solve before it is sent to the other
subsolvers.
"""


class HighPointSchedule:
    """Schedules occasional attempts to solve the high-point relaxation between rounds of cuts."""

    def __init__(self, subsolver: Subsolver, tree_share: float) -> None:
        self._subsolver, self._due = subsolver, _FIRST_AFTER
        self._factor = _TURN_FACTOR / (1 + tree_share)
        self._may_raise_bound = True

    def take_turn_if_due(self) -> None:
        subsolver, known = self._subsolver, self._subsolver.known
        elapsed = subsolver.deadline.elapsed
        is_needless = (
            subsolver.has_solved_a_master
            or subsolver.unbounded_master
            or known.bound_meets_incumbent
        )
        if elapsed < self._due or is_needless or not self._may_raise_bound:
            return
        turn = subsolver.deadline.part(most=self._factor * elapsed)
        claim = ask(subsolver.form.best_response_model(), turn, watch=self._watch)
        self._due = _GROWTH * subsolver.deadline.elapsed
        self._may_raise_bound &= claim.credible and claim.status == "time_limit"
        if claim.is_plausible(known.cost):
            subsolver.raise_bound(claim.bound)
            if (
                claim.status == "optimal"
                and claim.point is not None
                and not known.bound_meets_incumbent
            ):
                subsolver.separate(claim.point, moves=True, optimum=False)

    def _watch(self, bound: float, points: list[Floats]) -> bool:
        """Record the running solver's bound, and return whether to stop the solver.

        The solver is stopped once it has a point that costs no more than the search's lower bound,
        because the high-point relaxation then cannot improve that bound. It is also stopped when
        the gap is closed.
        """
        subsolver = self._subsolver
        subsolver.raise_bound(bound, _LEAST_REPORTED_RISE)
        if points and subsolver.form.cost @ points[-1] <= subsolver.known.bound:
            self._may_raise_bound = False
        return (
            not (subsolver.should_continue() and self._may_raise_bound)
            or subsolver.known.bound_meets_incumbent
        )
