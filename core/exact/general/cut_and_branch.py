"""The main loop of a subsolver, which alternates rounds of cuts with branch and bound."""

from __future__ import annotations

import math
from dataclasses import dataclass

from ...cuts.directions import unit_directions
from ...cuts.master import CutMaster
from ...network.caps import value_cap
from ...processes.clock import Deadline
from ...solvers import cpsat
from ..search.subsolver import Subsolver
from .high_point import HighPointSchedule
from .lp_race import LpRace
from .tree import Tree

_LEAST_WAIT, _WAIT_SHARE = 0.3, 0.5
"""How long a master problem runs to improve the bound before it may be stopped early: a minimum in
seconds, and a fraction of the time used so far.
"""
_TREE_TURN = 0.2
"""Seconds for which the tree search runs before the subsolver checks whether a round of cuts is
due.
"""


@dataclass(frozen=True)
class CutAndBranch:
    """A search strategy that alternates rounds of cuts with the branch and bound of `tree.py`.

    A round solves the master problem (the high-point relaxation with all cuts so far) and adds new
    cuts.
    """

    engine: str
    waits_for_bound: bool
    """True if each master problem runs for some time before it may be stopped early, so that the
    bound can improve. Otherwise it stops at the first point that can be cut off, which finds cuts
    and solutions sooner.
    """
    tree_share: float = 0
    """Seconds of tree search for each second spent on a round of cuts. With ∞, rounds start only if
    the tree cannot start or reaches its memory limit, or if the incumbent must be confirmed.
    """
    threads: int = 1
    """The number of threads that CP-SAT may use."""
    solves_high_point: bool = False
    """True if this subsolver also spends time on the high-point relaxation without cuts. Only one
    subsolver needs to do so.
    """

    def __call__(self, subsolver: Subsolver) -> None:
        form, deadline = subsolver.form, subsolver.deadline
        cap = value_cap(form, deadline)
        if cap == -math.inf:  # The follower has no feasible response to any x.
            subsolver.close()
            return
        subsolver.known.cuts |= dict.fromkeys(map(subsolver.terms.direction, unit_directions(form)))
        master = CutMaster(
            subsolver.terms, subsolver.base(cap, as_integer=self.engine == cpsat.WITH_LP)
        )
        tree = Tree.at_root(subsolver, cap) if self.tree_share else None
        race, tree_only = LpRace(), self.tree_share == math.inf
        high_point = HighPointSchedule(subsolver, self.tree_share)
        while subsolver.should_continue():
            deadline.check()
            if self.solves_high_point:
                high_point.take_turn_if_due()
            start = deadline.elapsed
            if tree is None or tree.full or not tree_only or subsolver.known.bound_meets_incumbent:
                self._round(subsolver, master, race)
            if tree is not None:
                seconds = _TREE_TURN if tree_only else self.tree_share * (deadline.elapsed - start)
                _grow(tree, subsolver, deadline.part(most=seconds))

    def _round(self, subsolver: Subsolver, master: CutMaster, race: LpRace) -> None:
        wait = 0.0
        if self.waits_for_bound:
            wait = max(_LEAST_WAIT, _WAIT_SHARE * subsolver.deadline.elapsed)

        def solve(engine: str, limit: float = math.inf) -> float | None:
            return subsolver.round(
                master, engine, limit, wait=wait, moves=True, threads=self.threads
            )

        if self.engine == cpsat.WITH_LP:
            race.next_round(solve)
        else:
            solve(self.engine)


def _grow(tree: Tree, subsolver: Subsolver, turn: Deadline) -> None:
    """Continue the tree search until the deadline `turn`, its memory limit or its end.

    Stop early if the bound reaches the incumbent's cost, so that a solve of the master problem can
    confirm that the incumbent is optimal.
    """
    while subsolver.should_continue() and not (
        subsolver.known.bound_meets_incumbent or turn.passed or tree.full
    ):
        tree.grow(turn.part(most=_TREE_TURN))
