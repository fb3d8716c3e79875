"""The leader's decision as moves away from doing nothing."""

from __future__ import annotations

import math

import numpy as np
from scipy.sparse import csr_array

from ...arithmetic import tolerances
from ...arithmetic.arrays import Floats, Ints, quick_to_multiply
from ...arithmetic.intervals import activity_range, implied_bounds
from ...problem.form import Form
from ...processes.hard_limit import heed


class Moves:
    """Each linking variable is `idle` at one end of its range, and moves in its `direction`.

    That end is the one that leaves the follower the most room. If each end takes some, it is the
    one that leaves the leader's own rows the most. `lower`, `upper`, `idle` and `direction` are
    over all of x. Everything else is over the `columns` that can move, and counts their steps.
    """

    def __init__(self, form: Form) -> None:
        self.form, nx, linking = form, form.nx, form.linking
        rows = csr_array(form.leader_rows.matrix[form.uncoupled][:, :nx])
        sides = form.leader_rows.sides[form.uncoupled]
        lower, upper = form.lower[:nx].copy(), form.upper[:nx].copy()
        lower[linking], upper[linking] = form.least[linking], form.most[linking]
        self.lower, self.upper = implied_bounds(rows, sides, lower, upper, form.integer[:nx])
        self.columns = columns = linking[self.lower[linking] < self.upper[linking]]
        self.spans = (self.upper - self.lower)[columns]

        loosens, tightens = (form.steps > 0).sum(axis=0) > 0, (form.steps < 0).sum(axis=0) > 0
        falls = np.where(loosens != tightens, loosens, rows.sign().sum(axis=0) > 0)
        self.direction = np.where(falls, -1, 1)
        self.idle = np.zeros(nx)
        self.idle[linking] = np.where(falls, self.upper, self.lower)[linking]
        self.fees = (form.cost[:nx] * self.direction)[columns]
        self.only_take_options = not (loosens & tightens)[columns].any()
        self.never_pay = bool((self.fees >= 0).all())
        self.are_binary = bool((self.spans == 1).all())

        effects = csr_array(form.steps[:, columns].multiply(self.direction[columns][None]))
        self.effects, self.harms = quick_to_multiply(effects), quick_to_multiply(effects.minimum(0))
        """What a step does to the state, and the part of that which tightens a row."""
        self.have_rows_of_their_own = bool((np.diff(effects.indptr) <= 1).all())
        self._idle_state = form.state(self.idle)

        # The variables that are not linking are wherever they help most, row by row.
        lower, upper = self.lower.copy(), self.upper.copy()
        lower[linking] = upper[linking] = self.idle[linking]
        self._least_fee = activity_range(csr_array(form.cost[None, :nx]), lower, upper).least[0]
        uses = csr_array(rows[:, columns].multiply(-self.direction[columns][None]))
        room = activity_range(rows, lower, upper).most - sides
        self._room = room + tolerances.LONG_SUM * (np.abs(sides) + abs(uses) @ self.spans)
        self._uses, self._gifts = quick_to_multiply(uses), quick_to_multiply(uses.minimum(0))
        self._takes = csr_array(uses.maximum(0))
        self._takes.eliminate_zeros()
        self._taking_rows = self._takes.tocoo().row
        self.most_at_once, self._budget = self._tightest_row()
        self.have_a_budget = self.most_at_once < len(columns)

    def point(self, made: Floats) -> Floats:
        """Over x and y. Variables that are not linking are 0."""
        point = np.append(self.idle, np.zeros(len(self.form.d)))
        point[self.columns] += self.direction[self.columns] * made
        return point

    def state(self, made: Floats) -> Ints:
        return np.asarray(self._idle_state + self.effects @ made.astype(np.int64))

    def tightest(self, made: Floats, most: Floats) -> Ints:
        """Each row of the state at the least that it can be between the two."""
        return np.asarray(self.state(made) + self.harms @ (most - made).astype(np.int64))

    def least_fee(self, made: Floats) -> float:
        """What x costs at least after these moves and any more, if moves never pay."""
        fee = float(self.fees @ made)
        return float(self._least_fee + fee - tolerances.SHORT_SUM * (fee + abs(self._least_fee)))

    def allows(self, made: Floats) -> bool:
        """`False` if one of the leader's own rows is sure to be broken."""
        return bool((self._uses @ made <= self._room).all())

    def reach(self, made: Floats, most: Floats) -> Floats | None:
        """`most`, without the steps that those rows rule out; `None` if they rule out all."""
        room = self._room_left(made, most)
        if (room < 0).any():
            return None
        steps = most - made
        np.minimum.at(steps, self._takes.indices, room[self._taking_rows] / self._takes.data)
        return np.asarray(made + np.floor(steps))

    def is_last(self, made: Floats, most: Floats) -> bool:
        """Whether the budget lets one more variable move at most."""
        if self._budget is None:
            return False
        row, sizes = self._budget
        return _most_fitting(sizes[made < most], self._room_left(made, most)[row]) <= 1

    def choices(self, limit: int) -> int | None:
        """The leader has no more than this many that the follower can feel; `None` past `limit`."""
        if not self.are_binary:
            count = math.prod(int(span) + 1 for span in self.spans)
            return count if count <= limit else None
        count = 0
        for moved in range(self.most_at_once + 1):
            count += math.comb(len(self.columns), moved)
            if count > limit:
                return None
        return count

    def _room_left(self, made: Floats, most: Floats) -> Floats:
        return np.asarray(self._room - self._uses @ made - self._gifts @ (most - made))

    def _tightest_row(self) -> tuple[int, tuple[int, Floats] | None]:
        """How many variables it lets move; its number, and what a step of each takes of it."""
        most, tightest = len(self.columns), None
        for i, room in enumerate(self._room_left(0 * self.spans, self.spans).tolist()):
            heed()
            sizes = self._takes.data[slice(*self._takes.indptr[i : i + 2])]
            fitting = len(self.columns) - len(sizes) + _most_fitting(sizes, room)
            if fitting < most:
                most, tightest = fitting, i
        return most, None if tightest is None else (tightest, self._takes[[tightest]].toarray()[0])


def _most_fitting(sizes: Floats, room: float) -> int:
    return int((np.cumsum(np.sort(sizes)) <= room).sum())
