"""Splitting, which is not in the paper: refine a partition of x where the bound is set.

Algorithm 2 merges before it knows where the leader will go. This works the other way round, as in
the incremental refinement of decision diagrams. It starts from one cell that holds every x. The
least of the cells' bounds is a bound on the optimum, and only the cell that sets it is worked on:

1. It gets φ at its tightest corner as its value, if that is better than the one it inherited.
2. Its relaxed optimum (x, y) is found.
3. The follower answers x. If it can do no better than y, the bound is the optimum.
4. With strengthening, max-min tries to bring the value below d·y.
5. Otherwise the cell is split.

A cell's `value` and its `limit` are one number, as a float and as an exact fraction.

No step lowers the bound. `Refinement.step` is these five, and the methods below it are their parts.
A step may be cut off anywhere, and be taken again later. So it changes the cells in one assignment.
"""

from __future__ import annotations

import heapq
import itertools
import math
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from ...arithmetic.arrays import Floats
from ...arithmetic.rational import Rational, float_below
from ...follower.follower import follower_of
from ...follower.response import Response
from ...network.caps import value_cap
from ...network.layers import Layer
from ...processes.clock import Deadline, OutOfTime
from ...solvers import Outcome
from ..objections import Incumbent, is_as_good, objection
from ..sources import Solvers
from .cell_max_min import CellMaxMin
from .cells import Cell
from .split_choice import Splitter

_CORNER_SHARE = 0.3
"""Of the time left. A cell can do without φ at its corner, but not without its bound."""
_MANY_TIED = 6
"""A run of splits leaves halves that all inherit one bound and value. From so many on, one flow
model over them all is quicker than a model for each, unless those are small."""


class WorstCase(NamedTuple):
    """A limit on φ over all x, as a float and as a fraction."""

    value: float
    limit: Rational
    point: Floats | None
    """The worst x that is known, with the follower's answer."""
    is_tight: bool


@dataclass(order=True, frozen=True)
class Leaf:
    """A cell, and what is known of it. Of two with one bound, the solved one comes first."""

    bound: Rational
    unsolved: bool
    tie_break: int
    """Its own number. Of two leaves that are equal so far, the newer comes first."""
    cell: Cell = field(compare=False)
    relaxed: Outcome | None = field(compare=False)
    """Its relaxed optimum, unless that is yet to be found."""
    valued: bool = field(compare=False)
    """Whether φ at its corner has been tried."""
    rounds: int = field(compare=False)
    """Of max-min, that it has had."""

    def is_like(self, other: Leaf) -> bool:
        return self.unsolved and (self.bound, self.cell.limit) == (other.bound, other.cell.limit)


class Refinement:
    def __init__(
        self, source: Solvers, high_point: Outcome, max_min: CellMaxMin | None, deadline: Deadline
    ) -> None:
        self.form = form = source.form
        self.known, self.max_min = source.known, max_min
        # Remembered answers would break the follower's ties, and so the splits, by chance.
        self.follower = follower_of(form).without_memory()
        self.models = source.cell_models()
        self.tightener = self.models.tightener
        self.splitter = Splitter(self.tightener)
        self.leaves: list[Leaf] = []
        """A heap: the first sets the bound."""
        self.solves = 0
        self.solution: Floats | None = None
        """A bilevel-feasible point whose cost is the bound, once there is one."""
        self.incumbent = Incumbent(self.follower, source.solution)
        self._tie_breaks = itertools.count(0, -1)

        box = self.tightener.all_x()
        if box is None or high_point.status == "infeasible":
            return
        cap = value_cap(form, deadline)
        if cap > -math.inf:
            solved = high_point if high_point.status == "optimal" else None
            self.leaves = [self._leaf(Cell({}, *box, cap, cap), high_point.exact_bound, solved)]

    def start_from(self, worst: WorstCase, work: int) -> None:
        """Give the first cell a value that was found elsewhere, for the price of some solves."""
        (leaf,) = self.leaves
        self.solves += work
        if worst.point is not None:
            self.incumbent = Incumbent(self.follower, worst.point)
        if worst.limit < leaf.cell.limit:
            cell = replace(leaf.cell, value=worst.value, limit=worst.limit, by_max_min=True)
            self._revalue(leaf, cell, self.max_min.rounds if self.max_min and worst.is_tight else 0)

    @property
    def bound(self) -> float:
        return float_below(self.exact_bound)

    @property
    def exact_bound(self) -> Rational:
        return self.leaves[0].bound if self.leaves else math.inf

    @property
    def cells(self) -> list[Cell]:
        return [leaf.cell for leaf in self.leaves]

    @property
    def closed(self) -> bool:
        """Whether the bound is the optimum, or there is no solution."""
        return self.solution is not None or self.bound == math.inf

    @property
    def relaxed(self) -> Outcome | None:
        """The optimum of the relaxation as it stands, if that is known."""
        return self.leaves[0].relaxed if self.leaves else None

    def step(self, deadline: Deadline) -> Layer | None:
        """Do the next thing for the cell that sets the bound. Returns the digit, if it is split."""
        deadline.check()
        leaf = self.leaves[0]
        # A short cut: some x so far, with the follower's own answer, may cost just the bound.
        self.solution = self.incumbent.meeting(leaf.bound, deadline)
        if self.solution is not None:
            return None
        # Step 1: the cell's value.
        if not leaf.valued:
            self._value_corner(leaf, deadline)
            return None
        # Step 2: its relaxed optimum.
        if leaf.relaxed is None:
            self._solve(leaf, deadline)
            return None
        # Step 3: the follower's answer.
        point = leaf.relaxed.points[-1]
        answer = objection(self.follower, leaf.relaxed, deadline)
        if answer is None:
            self.solution = point
            return None
        self.incumbent.offer(leaf.relaxed, answer)
        # Step 4: max-min.
        if self._strengthen(leaf, point, deadline):
            return None
        # Step 5: the split.
        return self._split(leaf, point, answer)

    def _value_corner(self, leaf: Leaf, deadline: Deadline) -> None:
        cell = leaf.cell
        corner = self.tightener.allowed_corner(cell.lower, cell.upper)
        try:
            answer = self.follower.respond(corner, deadline.part(_CORNER_SHARE))
        except OutOfTime:
            answer = None
        if answer is not None and answer.limit < cell.limit:
            cell = cell.valued_by(answer)
        self._revalue(leaf, cell)

    def _solve(self, leaf: Leaf, deadline: Deadline) -> None:
        if not self._solve_tied(leaf, deadline):
            self._note(
                self.models.solve(leaf.cell, deadline), leaves=[leaf], solved={leaf.tie_break}
            )

    def _solve_tied(self, leaf: Leaf, deadline: Deadline) -> bool:
        """A speed-up: one model for all the cells that are like this one. Says if that helped."""
        if self.models.small:
            return False
        tied, before = [other for other in self.leaves if other.is_like(leaf)], leaf.bound
        if len(tied) < _MANY_TIED or before == -math.inf:
            return False
        outcome = self.models.solve_together([other.cell for other in tied], deadline)
        solved = {other.tie_break for other in tied if self._holds(other.cell, outcome)}
        self._note(outcome, leaves=tied, solved=solved)
        return bool(solved) or self.exact_bound > before

    def _note(self, outcome: Outcome, leaves: list[Leaf], solved: set[int]) -> None:
        """The outcome's bound holds for all the `leaves`, and is the optimum of those `solved`."""
        changed = {}
        for leaf in leaves:
            bound = max(leaf.bound, outcome.exact_bound)
            changed[leaf.tie_break] = leaf = replace(leaf, bound=bound)
            if outcome.status != "time_limit" and leaf.tie_break in solved:
                changed[leaf.tie_break] = replace(leaf, relaxed=outcome, unsolved=False)
        heap = [changed.get(leaf.tie_break, leaf) for leaf in self.leaves]
        heapq.heapify(heap)
        self.leaves = heap
        if outcome.status == "time_limit":
            raise OutOfTime
        self.solves += 1
        if outcome.status == "optimal":
            self.known.add(outcome)

    def _strengthen(self, leaf: Leaf, point: Floats, deadline: Deadline) -> bool:
        """Whether max-min had a turn."""
        value, max_min = float(self.form.value @ point), self.max_min
        if max_min is None or leaf.rounds >= max_min.rounds:
            return False
        if not max_min.may_cut_off(leaf.cell, value, self.solves):
            return False
        cell, rounds = max_min.lowered(leaf.cell, value, leaf.rounds, deadline)
        if cell.value == -math.inf:
            self._replace_first([])
        else:
            self._revalue(leaf, cell, rounds)
        return True

    def _split(self, leaf: Leaf, point: Floats, answer: Response) -> Layer | None:
        cell, form = leaf.cell, self.form
        if (answer.needs <= self.tightener.corner(cell.lower, cell.upper)).all():
            # Nothing blocks the answer, so an engine's φ at the corner was not the best.
            self._revalue(leaf, cell.valued_by(answer))
            return None
        worst = self.max_min.witnesses(cell, float(form.value @ point)) if self.max_min else []
        layer = self.splitter.choose(cell, point[form.linking], answer, worst)
        halves = self.splitter.halves(cell, layer)
        self._replace_first([self._leaf(half, leaf.bound, leaf.relaxed) for half in halves])
        return layer

    def _revalue(self, leaf: Leaf, cell: Cell, rounds: int = 0) -> None:
        self._replace_first([self._leaf(cell, leaf.bound, leaf.relaxed, True, rounds)])

    def _replace_first(self, new: list[Leaf]) -> None:
        heap = self.leaves.copy()
        heapq.heappop(heap)
        for leaf in new:
            heapq.heappush(heap, leaf)
        self.leaves = heap

    def _leaf(
        self,
        cell: Cell,
        bound: Rational,
        relaxed: Outcome | None,
        valued: bool = False,
        rounds: int = 0,
    ) -> Leaf:
        """`bound` and `relaxed` are those of a cell that holds this one and has no better value."""
        if relaxed is None or not self._holds(cell, relaxed):
            bound, relaxed = max(bound, self.models.lp_bound(cell)), None
        return Leaf(
            bound=bound,
            unsolved=relaxed is None,
            tie_break=next(self._tie_breaks),
            cell=cell,
            relaxed=relaxed,
            valued=valued,
            rounds=rounds,
        )

    def _holds(self, cell: Cell, relaxed: Outcome) -> bool:
        if relaxed.status != "optimal" or not cell.has(relaxed.points[-1][self.form.linking]):
            return False
        return is_as_good(self.form, relaxed, cell.limit)
