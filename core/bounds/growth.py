"""Grow a partition of x where the bound is set.

The least of the cells' bounds is a bound on the optimum. Only the cell that sets it is worked on:

1. It gets φ at its tightest corner as its value, if that is better than the one it inherited.
2. Its relaxed optimum (x, y) is found.
3. The follower answers x. If it can do no better than y, the bound is the optimum.
4. With strengthening, max-min tries to bring the value below d·y.
5. Otherwise the cell is split.

No step lowers the bound.
"""

from __future__ import annotations

import heapq
import itertools
import math
from dataclasses import dataclass, field, replace

from ..arrays import Floats
from ..clock import Deadline, OutOfTime
from ..follower import follower_of
from ..follower.response import Response
from ..form import Form
from ..network import value_cap
from ..network.cells import Cell, Tightener
from ..network.layers import Layer
from ..network.splitting import Splitter
from ..solvers import Outcome
from .cell_max_min import CellMaxMin
from .cell_models import CellModels
from .known_points import KnownPoints
from .listing import ListedModels, ListedTightener, Listing
from .objections import Incumbent, is_as_good, objection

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
    ticket: int
    cell: Cell = field(compare=False)
    relaxed: Outcome | None = field(compare=False)
    """Its relaxed optimum, unless that is yet to be found."""
    valued: bool = field(compare=False)
    """Whether φ at its corner has been tried."""
    strengthened: bool = field(compare=False)
    """Whether max-min has done what it can."""

    def is_like(self, other: Leaf) -> bool:
        return self.unsolved and (self.bound, self.cell.limit) == (other.bound, other.cell.limit)


class Growth:
    def __init__(
        self,
        form: Form,
        high_point: Outcome,
        known: KnownPoints,
        max_min: CellMaxMin | None,
        listing: Listing | None,
        deadline: Deadline,
    ) -> None:
        self.form, self.known, self.max_min = form, known, max_min
        # Remembered answers would break the follower's ties, and so the splits, by chance.
        self.follower = follower_of(form).without_memory()
        self.tightener = Tightener(form) if listing is None else ListedTightener(listing)
        self.models = CellModels(self.tightener) if listing is None else ListedModels(listing)
        self.splitter = Splitter(self.tightener)
        self.leaves: list[Leaf] = []
        """A heap: the first sets the bound."""
        self.solves = 0
        self.solution: Floats | None = None
        """A bilevel-feasible point whose cost is the bound, once there is one."""
        self.incumbent = Incumbent(self.follower, None if listing is None else listing.solution)
        self._tickets = itertools.count(0, -1)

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
        self.solution = self.incumbent.meeting(leaf.bound, deadline)
        if self.solution is not None:
            return None
        if not leaf.valued:
            self._value_corner(leaf, deadline)
            return None
        if leaf.relaxed is None:
            self._solve(leaf, deadline)
            return None
        point = leaf.relaxed.points[-1]
        answer = objection(self.follower, leaf.relaxed, deadline)
        if answer is None:
            self.solution = point
            return None
        self.incumbent.offer(leaf.relaxed, answer)
        if self._strengthen(leaf, point, deadline):
            return None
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
        if isinstance(self.models, CellModels) and not self.models.small:
            tied = [other for other in self.leaves if other.is_like(leaf)]
            if len(tied) >= _MANY_TIED and leaf.bound > -math.inf:
                before = leaf.bound
                outcome = self.models.solve_together([other.cell for other in tied], deadline)
                solved = [other for other in tied if self._holds(other.cell, outcome)]
                self._note(outcome, tied, solved)
                if solved or self.bound > before:
                    return
        outcome = self.models.solve(leaf.cell, deadline)
        self._note(outcome, [leaf], [leaf])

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
        ticket = next(self._tickets)
        heapq.heappush(
            self.leaves, Leaf(bound, relaxed is None, ticket, cell, relaxed, valued, strengthened)
        )

    def _holds(self, cell: Cell, relaxed: Outcome) -> bool:
        if relaxed.status != "optimal" or not cell.has(relaxed.points[-1][self.form.linking]):
            return False
        return is_as_good(self.form, relaxed, cell.limit)
