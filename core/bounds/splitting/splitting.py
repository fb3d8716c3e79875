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
"""

from __future__ import annotations

import heapq
import itertools
import math
from dataclasses import dataclass, field, replace

from ...arithmetic.arrays import Floats
from ...follower.follower import follower_of
from ...follower.response import Response
from ...network.caps import value_cap
from ...network.layers import Layer
from ...network.tightening import Tightener
from ...problem.form import Form
from ...processes.clock import Deadline, OutOfTime
from ...solvers import Outcome
from ..enumeration import Enumeration
from ..known_points import KnownPoints
from ..objections import Incumbent, is_as_good, objection
from .cell_max_min import CellMaxMin
from .cell_models import CellModels
from .cells import Cell
from .enumerated_cells import EnumeratedModels, EnumeratedTightener
from .split_choice import Splitter

_CORNER_SHARE = 0.3
"""Of the time left. A cell can do without φ at its corner, but not without its bound."""
_MANY_TIED = 6
"""A run of splits leaves halves that all inherit one bound and value. From so many on, one flow
model over them all is quicker than a model for each, unless those are small."""


@dataclass(order=True)
class Leaf:
    """A cell, and what is known of it. Of two with one bound, the solved one comes first."""

    bound: float
    unsolved: bool
    tie_break: int
    """Of two leaves that are equal so far, the newer comes first."""
    cell: Cell = field(compare=False)
    relaxed: Outcome | None = field(compare=False)
    """Its relaxed optimum, unless that is yet to be found."""
    valued: bool = field(compare=False)
    """Whether φ at its corner has been tried."""
    strengthened: bool = field(compare=False)
    """Whether max-min has done what it can."""

    def is_like(self, other: Leaf) -> bool:
        return self.unsolved and (self.bound, self.cell.limit) == (other.bound, other.cell.limit)


class Refinement:
    def __init__(
        self,
        form: Form,
        high_point: Outcome,
        known: KnownPoints,
        max_min: CellMaxMin | None,
        enumeration: Enumeration | None,
        deadline: Deadline,
    ) -> None:
        self.form, self.known, self.max_min = form, known, max_min
        # Remembered answers would break the follower's ties, and so the splits, by chance.
        self.follower = follower_of(form).without_memory()
        self.tightener = (
            Tightener(form) if enumeration is None else EnumeratedTightener(enumeration)
        )
        self.models = (
            CellModels(self.tightener) if enumeration is None else EnumeratedModels(enumeration)
        )
        self.splitter = Splitter(self.tightener)
        self.leaves: list[Leaf] = []
        """A heap: the first sets the bound."""
        self.solves = 0
        self.solution: Floats | None = None
        """A bilevel-feasible point whose cost is the bound, once there is one."""
        self.incumbent = Incumbent(
            self.follower, None if enumeration is None else enumeration.solution
        )
        self._tie_breaks = itertools.count(0, -1)

        box = self.tightener.all_x()
        if box is None or high_point.status == "infeasible":
            return
        cap = value_cap(form, deadline)
        if cap > -math.inf:
            solved = high_point if high_point.status == "optimal" else None
            self._add(Cell({}, *box, value=cap, limit=cap), high_point.bound, solved)

    @property
    def bound(self) -> float:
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
            cell = replace(cell, value=answer.value, limit=answer.limit)
        self._revalue(leaf, cell)

    def _solve(self, leaf: Leaf, deadline: Deadline) -> None:
        if not self._solve_tied(leaf, deadline):
            self._note(self.models.solve(leaf.cell, deadline), leaves=[leaf], solved=[leaf])

    def _solve_tied(self, leaf: Leaf, deadline: Deadline) -> bool:
        """A speed-up: one model for all the cells that are like this one. Says if that helped."""
        if not isinstance(self.models, CellModels) or self.models.small:
            return False
        tied, before = [other for other in self.leaves if other.is_like(leaf)], leaf.bound
        if len(tied) < _MANY_TIED or before == -math.inf:
            return False
        outcome = self.models.solve_together([other.cell for other in tied], deadline)
        solved = [other for other in tied if self._holds(other.cell, outcome)]
        self._note(outcome, leaves=tied, solved=solved)
        return bool(solved) or self.bound > before

    def _note(self, outcome: Outcome, leaves: list[Leaf], solved: list[Leaf]) -> None:
        """The outcome's bound holds for all the `leaves`, and is the optimum of those `solved`."""
        self.solves += 1
        for leaf in leaves:
            leaf.bound = max(leaf.bound, outcome.bound)
        if outcome.status != "time_limit":
            for leaf in solved:
                leaf.relaxed, leaf.unsolved = outcome, False
        heapq.heapify(self.leaves)
        if outcome.status == "time_limit":
            raise OutOfTime
        if outcome.status == "optimal":
            self.known.add(outcome.bound, outcome.points[-1])

    def _strengthen(self, leaf: Leaf, point: Floats, deadline: Deadline) -> bool:
        """Whether max-min had a turn."""
        value = float(self.form.value @ point)
        if not self.max_min or leaf.strengthened or not self.max_min.may_cut_off(leaf.cell, value):
            return False
        cell, unfinished = self.max_min.lowered(leaf.cell, value, deadline)
        if cell.value == -math.inf:
            heapq.heappop(self.leaves)
        else:
            self._revalue(leaf, cell, strengthened=not unfinished)
        return True

    def _split(self, leaf: Leaf, point: Floats, answer: Response) -> Layer | None:
        cell, form = leaf.cell, self.form
        if (answer.needs <= self.tightener.corner(cell.lower, cell.upper)).all():
            # Nothing blocks the answer, so an engine's φ at the corner was not the best.
            self._revalue(leaf, replace(cell, value=answer.value, limit=answer.limit))
            return None
        worst = self.max_min.witnesses(cell, float(form.value @ point)) if self.max_min else []
        layer = self.splitter.choose(cell, point[form.linking], answer, worst)
        heapq.heappop(self.leaves)
        for half in self.splitter.halves(cell, layer):
            self._add(half, leaf.bound, leaf.relaxed)
        return layer

    def _revalue(self, leaf: Leaf, cell: Cell, strengthened: bool = False) -> None:
        heapq.heappop(self.leaves)
        self._add(cell, leaf.bound, leaf.relaxed, valued=True, strengthened=strengthened)

    def _add(
        self,
        cell: Cell,
        bound: float,
        relaxed: Outcome | None,
        valued: bool = False,
        strengthened: bool = False,
    ) -> None:
        """`bound` and `relaxed` are those of a cell that holds this one and has no better value."""
        if relaxed is None or not self._holds(cell, relaxed):
            bound, relaxed = max(bound, self.models.lp_bound(cell)), None
        leaf = Leaf(
            bound=bound,
            unsolved=relaxed is None,
            tie_break=next(self._tie_breaks),
            cell=cell,
            relaxed=relaxed,
            valued=valued,
            strengthened=strengthened,
        )
        heapq.heappush(self.leaves, leaf)

    def _holds(self, cell: Cell, relaxed: Outcome) -> bool:
        if relaxed.status != "optimal" or not cell.has(relaxed.points[-1][self.form.linking]):
            return False
        return is_as_good(self.form, relaxed, cell.limit)
