"""Describe a leader decision by how far each linking variable is from its "do nothing" value."""

from __future__ import annotations

import math

import numpy as np
from scipy.sparse import csr_array

from ...arithmetic import tolerances
from ...arithmetic.arrays import Floats, Ints, quick_to_multiply
from ...arithmetic.intervals import activity_range, implied_bounds
from ...problem.form import Form
from ...processes.hard_limit import check_timeout


class LeaderActions:
    """The leader's possible actions. An action changes one linking variable by one unit.

    Each linking variable has a default value, `idle`, at one of its bounds, and actions change it
    in its `direction`. The default is the bound that restricts the follower least. If each bound
    tightens some follower constraint, it is the bound that loosens the larger number of leader
    constraints without y.

    `lower`, `upper`, `idle` and `direction` have an entry for every leader variable. All other
    vectors have an entry for each of the `columns`, the linking variables that are not fixed. The
    argument `made` counts the actions taken on each of them, and `most` is an upper limit on that
    count.
    """

    def __init__(self, form: Form) -> None:
        self.form, nx, linking = form, form.nx, form.linking
        rows = csr_array(form.leader_rows.matrix[form.uncoupled][:, :nx])
        sides = form.leader_rows.rhs[form.uncoupled]
        lower, upper = form.lower[:nx].copy(), form.upper[:nx].copy()
        lower[linking], upper[linking] = form.least[linking], form.most[linking]
        self.lower, self.upper = implied_bounds(rows, sides, lower, upper, form.integer[:nx])
        self.columns = columns = linking[self.lower[linking] < self.upper[linking]]
        self.spans = (self.upper - self.lower)[columns]

        loosens, tightens = (
            (form.state_matrix > 0).sum(axis=0) > 0,
            (form.state_matrix < 0).sum(axis=0) > 0,
        )
        falls = np.where(loosens != tightens, loosens, rows.sign().sum(axis=0) > 0)
        self.direction = np.where(falls, -1, 1)
        self.idle = np.zeros(nx)
        self.idle[linking] = np.where(falls, self.upper, self.lower)[linking]
        self.fees = (form.cost[:nx] * self.direction)[columns]
        self.only_restrict_follower = not (loosens & tightens)[columns].any()
        self.have_nonnegative_fees = bool((self.fees >= 0).all())
        self.are_binary = bool((self.spans == 1).all())

        effects = csr_array(form.state_matrix[:, columns].multiply(self.direction[columns][None]))
        self.effects, self.harms = quick_to_multiply(effects), quick_to_multiply(effects.minimum(0))
        """`effects` is the change in the state A x when a variable moves one unit from its default.
        `harms` keeps only the negative entries, which tighten a follower constraint.
        """
        self.have_separate_constraints = bool((np.diff(effects.indptr) <= 1).all())
        self._idle_state = form.state(self.idle)

        # For each constraint separately, the non-linking variables take their most helpful values.
        lower, upper = self.lower.copy(), self.upper.copy()
        lower[linking] = upper[linking] = self.idle[linking]
        self._least_fee = activity_range(csr_array(form.cost[None, :nx]), lower, upper).least[0]
        uses = csr_array(rows[:, columns].multiply(-self.direction[columns][None]))
        room = activity_range(rows, lower, upper).most - sides
        self._room = room + tolerances.LONG_SUM * (np.abs(sides) + abs(uses) @ self.spans)
        self._uses, self._frees = quick_to_multiply(uses), quick_to_multiply(uses.minimum(0))
        self._takes = csr_array(uses.maximum(0))
        self._takes.eliminate_zeros()
        self._taking_rows = self._takes.tocoo().row
        self.most_at_once, self._budget = self._budget_constraint()
        self.have_a_budget = self.most_at_once < len(columns)

    def point(self, made: Floats) -> Floats:
        """Return the point (x, y) whose linking variables are `made` units from their values in
        `idle`.

        `idle` is the decision in which the leader does nothing. All other variables are 0.
        """
        point = np.append(self.idle, np.zeros(len(self.form.d)))
        point[self.columns] += self.direction[self.columns] * made
        return point

    def state(self, made: Floats) -> Ints:
        return np.asarray(self._idle_state + self.effects @ made.astype(np.int64))

    def tightest(self, made: Floats, most: Floats) -> Ints:
        """Return the smallest value of each entry of A x over a range of leader decisions.

        A x is the leader's part of the follower's ≥ constraints. In the range, each linking
        variable is between `made` and `most` units from its "do nothing" value.
        """
        return np.asarray(self.state(made) + self.harms @ (most - made).astype(np.int64))

    def least_fee(self, made: Floats) -> float:
        """Return a lower bound on the leader's cost of x, if each linking variable is at least
        `made` units from its "do nothing" value.

        The bound is valid only if moving a variable away from that value never lowers the cost.
        """
        fee = float(self.fees @ made)
        return float(self._least_fee + fee - tolerances.SHORT_SUM * (fee + abs(self._least_fee)))

    def may_be_feasible(self, made: Floats) -> bool:
        """Return `False` if the decision `made` certainly violates a leader constraint.

        `made` counts the units by which each linking variable differs from its "do nothing" value.
        """
        return bool((self._uses @ made <= self._room).all())

    def reach(self, made: Floats, most: Floats) -> Floats | None:
        """Return the upper limits `most`, tightened by the leader's constraints.

        `made` has the lower limits. Both vectors count units from each linking variable's "do
        nothing" value. Return `None` if one leader constraint without y rules out every decision
        between them.
        """
        room = self._room_left(made, most)
        if (room < 0).any():
            return None
        steps = most - made
        np.minimum.at(steps, self._takes.indices, room[self._taking_rows] / self._takes.data)
        return np.asarray(made + np.floor(steps))

    def is_last(self, made: Floats, most: Floats) -> bool:
        """Return whether the leader's remaining budget lets at most one more variable change."""
        if self._budget is None:
            return False
        row, sizes = self._budget
        return _most_fitting(sizes[made < most], self._room_left(made, most)[row]) <= 1

    def choices(self, limit: int) -> int | None:
        """Return an upper bound on the number of feasible settings of the linking variables.

        Return `None` if that bound exceeds `limit`.
        """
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
        return np.asarray(self._room - self._uses @ made - self._frees @ (most - made))

    def _budget_constraint(self) -> tuple[int, tuple[int, Floats] | None]:
        """Find the leader constraint that lets the fewest linking variables act at the same time.

        A variable acts if it leaves its "do nothing" value. Return that number of variables, and a
        pair: the constraint's index, and how much of its slack one unit of each variable uses. The
        pair is `None` if no constraint limits the number.
        """
        most, tightest = len(self.columns), None
        for i, room in enumerate(self._room_left(0 * self.spans, self.spans).tolist()):
            check_timeout()
            sizes = self._takes.data[slice(*self._takes.indptr[i : i + 2])]
            fitting = len(self.columns) - len(sizes) + _most_fitting(sizes, room)
            if fitting < most:
                most, tightest = fitting, i
        return most, None if tightest is None else (tightest, self._takes[[tightest]].toarray()[0])


def _most_fitting(sizes: Floats, room: float) -> int:
    return int((np.cumsum(np.sort(sizes)) <= room).sum())
