"""Splitting, which is not in the paper: refine a partition of x around the relaxed solution.

Algorithm 2 merges nodes before it knows which leader decisions matter. Splitting works in the
opposite direction, like the incremental refinement of decision diagrams. It starts from one cell
that holds every x. The lowest of the cells' bounds is a bound on the optimum. Only the cell with
that lowest bound is worked on, in these steps:

1. The cell's value becomes φ at its tightest corner, if that is lower than its parent's value.
2. The cell's model is solved, which gives the relaxed solution (x, y).
3. The follower's best response to x is computed. If that response is no better for the follower
   than y, the bound is the optimum.
4. If strengthening is on, max-min tries to bring the cell's value below d·y.
5. Otherwise the cell is split in two.

A cell's `value` and its `limit` are the same number, as a float and as an exact fraction.

No step lowers the bound. `Refinement.step` carries out these steps with the methods that follow it.
The time limit may interrupt a step at any point, and the step may be repeated later. So each step
changes the list of cells in a single assignment.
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
from ..better_responses import Incumbent, find_better_response, is_as_good
from ..sources import SolverSource
from .cell_max_min import CellMaxMin
from .cells import Cell
from .split_choice import Splitter

_CORNER_SHARE = 0.3
"""The share of the remaining time for computing φ at a cell's tightest corner.

The rest is kept for the cell's bound, which is essential, while φ at the corner is not.
"""
_MANY_TIED = 6
"""The number of cells with equal bound and value from which they are solved in one model.

Successive splits leave many cells that inherit the same bound and value. One flow model over all of
them is then faster than one model for each, unless those models are small.
"""


class WorstCase(NamedTuple):
    """An upper limit on the follower's optimal value φ over all x.

    `value` holds it as a float, and `limit` holds it as a fraction.
    """

    value: float
    limit: Rational
    point: Floats | None
    """The known x with the largest φ, followed by the follower's best response to it."""
    is_tight: bool
    """True if some x has a φ equal to the limit, so that max-min cannot lower it further."""


@dataclass(order=True, frozen=True)
class Leaf:
    """A cell (a box of x) that has not been split, with its bound and the work done on it.

    The bound is a lower bound on the leader's cost in the cell. Leaves are ordered by bound. At
    equal bounds, a leaf whose model is solved comes first.
    """

    bound: Rational
    unsolved: bool
    tie_break: int
    """A unique number for the leaf, which sorts the newer of two otherwise equal leaves first."""
    cell: Cell = field(compare=False)
    relaxed: Outcome | None = field(compare=False)
    """The result of the cell's model, or `None` if that model is not yet solved."""
    valued: bool = field(compare=False)
    """True once there has been an attempt to compute φ at the cell's tightest corner."""
    rounds: int = field(compare=False)
    """The number of max-min rounds that the cell has had."""

    def is_tied_with(self, other: Leaf) -> bool:
        """Return whether this leaf is unsolved, and has the `bound` and `cell.limit` of `other`."""
        return self.unsolved and (self.bound, self.cell.limit) == (other.bound, other.cell.limit)


class Refinement:
    """The state of splitting: a partition of the leader decisions into boxes, called cells.

    Each cell has a value, which is an upper limit on the follower's optimal value φ in the cell,
    and a lower bound on the leader's cost. `step` refines the partition.
    """

    def __init__(
        self,
        source: SolverSource,
        high_point: Outcome,
        max_min: CellMaxMin | None,
        deadline: Deadline,
    ) -> None:
        self.form = form = source.form
        self.known, self.max_min = source.known, max_min
        # With cached responses, earlier calls would decide the follower's ties, and so the splits.
        self.follower = follower_of(form).without_memory()
        self.models = source.cell_models()
        self.tightener = self.models.tightener
        self.splitter = Splitter(self.tightener)
        self.leaves: list[Leaf] = []
        """The cells, as a heap of leaves. The first leaf has the lowest bound, which is the overall
        bound.
        """
        self.solves = 0
        self.solution: Floats | None = None
        """A bilevel-feasible solution whose cost equals the bound, or `None` until one is found."""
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
        """Lower the initial cell's limit on the follower's value to `worst`, if that is lower.

        The initial cell holds all x. Another method has found `worst`, and its effort is counted as
        `work` solves.
        """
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
        """Return whether the bound is proved to be the optimum, or the problem to be infeasible."""
        return self.solution is not None or self.bound == math.inf

    @property
    def relaxed(self) -> Outcome | None:
        """Return the relaxed solution of the cell (a box of x) that has the lowest bound.

        Return `None` if that cell's model is not yet solved.
        """
        return self.leaves[0].relaxed if self.leaves else None

    def step(self, deadline: Deadline) -> Layer | None:
        """Take the next of the module's five steps on the cell (a box of x) with the lowest bound.

        Return the binary digit on which the cell was split, or `None` if this step was not a split.
        """
        deadline.check()
        leaf = self.leaves[0]
        # A shortcut: if the incumbent costs no more than the bound, it is optimal.
        self.solution = self.incumbent.costing_at_most(leaf.bound, deadline)
        if self.solution is not None:
            return None
        # Step 1: compute the cell's value.
        if not leaf.valued:
            self._value_corner(leaf, deadline)
            return None
        # Step 2: find the relaxed solution.
        if leaf.relaxed is None:
            self._solve(leaf, deadline)
            return None
        # Step 3: compute the follower's best response.
        point = leaf.relaxed.points[-1]
        response = find_better_response(self.follower, leaf.relaxed, deadline)
        if response is None:
            self.solution = point
            return None
        self.incumbent.offer(leaf.relaxed, response)
        # Step 4: try max-min strengthening.
        if self._strengthen(leaf, point, deadline):
            return None
        # Step 5: split the cell.
        return self._split(leaf, point, response)

    def _value_corner(self, leaf: Leaf, deadline: Deadline) -> None:
        """Lower the value of the leaf's cell to the follower's optimum at its tightest corner.

        That corner is the state that leaves the follower the least room. The value stays as it is
        if that optimum is not found in time, or is not lower.
        """
        cell = leaf.cell
        corner = self.tightener.feasible_corner(cell.lower, cell.upper)
        try:
            response = self.follower.respond(corner, deadline.part(_CORNER_SHARE))
        except OutOfTime:
            response = None
        if response is not None and response.limit < cell.limit:
            cell = cell.valued_by(response)
        self._revalue(leaf, cell)

    def _solve(self, leaf: Leaf, deadline: Deadline) -> None:
        if not self._solve_tied(leaf, deadline):
            self._note(
                self.models.solve(leaf.cell, deadline), leaves=[leaf], solved={leaf.tie_break}
            )

    def _solve_tied(self, leaf: Leaf, deadline: Deadline) -> bool:
        """Solve one model for all unsolved leaves that are tied with `leaf`, as a speed-up.

        Tied leaves have the same bound, and the same limit on the follower's objective. Nothing is
        solved if they are few, if their models are small, or if their bound is -∞. Return whether a
        solve found the optimum of some leaf or raised the overall bound.
        """
        if self.models.small:
            return False
        tied, before = [other for other in self.leaves if other.is_tied_with(leaf)], leaf.bound
        if len(tied) < _MANY_TIED or before == -math.inf:
            return False
        outcome = self.models.solve_together([other.cell for other in tied], deadline)
        solved = {other.tie_break for other in tied if self._holds(other.cell, outcome)}
        self._note(outcome, leaves=tied, solved=solved)
        return bool(solved) or self.exact_bound > before

    def _note(self, outcome: Outcome, leaves: list[Leaf], solved: set[int]) -> None:
        """Record the result of a solve, and raise `OutOfTime` if the solve did not finish.

        The outcome's bound is valid for all `leaves`. The outcome is also the optimum of each leaf
        whose `tie_break` is in `solved`.
        """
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
        """Try to cut off the relaxed solution `point` by max-min strengthening of the leaf's cell.

        Return whether strengthening was run.
        """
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

    def _split(self, leaf: Leaf, point: Floats, response: Response) -> Layer | None:
        """Split the leaf's cell (a box of x) in two, and return the binary digit that was split.

        `point` is the relaxed solution, and `response` is the best response to its x. If that
        response is feasible for every x in the cell, lower the cell's limit on the follower's
        objective instead, and return `None`.
        """
        cell, form = leaf.cell, self.form
        if (response.needs <= self.tightener.corner(cell.lower, cell.upper)).all():
            # The response is feasible at the corner, so φ there was missed or was not optimal.
            self._revalue(leaf, cell.valued_by(response))
            return None
        worst = self.max_min.witnesses(cell, float(form.value @ point)) if self.max_min else []
        layer = self.splitter.choose(cell, point[form.linking], response, worst)
        halves = self.splitter.halves(cell, layer)
        self._replace_first([self._leaf(half, leaf.bound, leaf.relaxed) for half in halves])
        return layer

    def _revalue(self, leaf: Leaf, cell: Cell, rounds: int = 0) -> None:
        """Replace `leaf`, which has the lowest bound, by a leaf for `cell`.

        `cell` is the same box of x, with an updated limit on the follower's objective.
        """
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
        """Return a new leaf for a cell (a box of x), which keeps `relaxed` if it is still feasible.

        `bound` and the solution `relaxed` belong to a parent cell. The parent contains this cell,
        and its limit on the follower's objective is at least as high.
        """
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
        """Return whether the solution of `relaxed` is feasible in the cell's model.

        Its x must lie in the cell's box, and the follower's objective d·y must be at most
        `cell.limit`.
        """
        if relaxed.status != "optimal" or not cell.has(relaxed.points[-1][self.form.linking]):
            return False
        return is_as_good(self.form, relaxed, cell.limit)
