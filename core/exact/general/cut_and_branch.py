"""A subsolver's main loop: rounds of cuts, with turns in the tree between them."""

from __future__ import annotations

import math
from dataclasses import dataclass

from ...cuts.directions import unit_moves
from ...cuts.master import Master
from ...network.caps import value_cap
from ...processes.clock import Deadline
from ...solvers import cpsat
from ..search.subsolver import Subsolver
from .high_point import HighPoint
from .lp_race import LpRace
from .tree import Tree

_LEAST_WAIT, _WAIT_SHARE = 0.3, 0.5
"""Seconds, and the share of the time so far, that a master gets to move the bound."""
_TREE_TURN = 0.2
"""Seconds for one turn of a tree that has all of the time, and for each part of a longer turn."""


@dataclass(frozen=True)
class CutAndBranch:
    engine: str
    waits_for_bound: bool
    """Whether a master runs long enough to move the bound. If not, it ends at the first point that
    can be cut off, which finds cuts and solutions sooner."""
    tree_share: float = 0
    """Seconds in the tree for each second of a round. With ∞, rounds wait until it is full."""
    threads: int = 1
    """For CP-SAT."""
    solves_high_point: bool = False
    """Whether the high-point relaxation gets turns too. One subsolver is enough for that."""

    def __call__(self, subsolver: Subsolver) -> None:
        form, deadline = subsolver.form, subsolver.deadline
        cap = value_cap(form, deadline)
        if cap == -math.inf:  # the follower can answer no x
            subsolver.close()
            return
        subsolver.known.cuts |= dict.fromkeys(map(subsolver.terms.direction, unit_moves(form)))
        master = Master(subsolver.terms, subsolver.base(cap, whole=self.engine == cpsat.WITH_LP))
        tree = Tree.at_root(subsolver, cap) if self.tree_share else None
        race, tree_only = LpRace(), self.tree_share == math.inf
        high_point = HighPoint(subsolver, self.tree_share)
        while subsolver.catch_up():
            deadline.check()
            if self.solves_high_point:
                high_point.take_turn_if_due()
            start = deadline.elapsed
            if tree is None or tree.full or not tree_only or subsolver.known.met:
                self._round(subsolver, master, race)
            if tree is not None:
                seconds = _TREE_TURN if tree_only else self.tree_share * (deadline.elapsed - start)
                _grow(tree, subsolver, deadline.part(most=seconds))

    def _round(self, subsolver: Subsolver, master: Master, race: LpRace) -> None:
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
    """The turn ends early if the bound meets the incumbent, since only a round can confirm that."""
    while subsolver.catch_up() and not (subsolver.known.met or turn.passed or tree.full):
        tree.grow(turn.part(most=_TREE_TURN))
