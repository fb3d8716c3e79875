"""The reductions of presolve.

They remove constraints that are implied by other constraints or by the bounds. They also remove
fixed, unused and slack variables, and a variable that only stands for an objective. The remaining
constraint coefficients never change. Right-hand sides and objective coefficients are updated in
exact arithmetic, and a reduction is skipped unless floats can represent its result.
"""

from __future__ import annotations

import itertools
import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, vstack

from ..arithmetic.arrays import Floats, Ints
from ..arithmetic.intervals import activity_range
from ..arithmetic.rational import Rational, intended_rational
from ..problem.form import Form
from ..problem.players import PlayerRows, follower_rows, leader_rows, row_arguments
from ..problem.problem import Problem
from ..problem.variables import Variable
from ..processes.hard_limit import check_timeout

_DIGITS_ALIKE = 9
"""The number of decimals to which two normalised constraints must agree before they are compared in
exact arithmetic.
"""


class Removed(NamedTuple):
    """A variable that presolve removed. Its value is `constant` plus the sum of `terms`, which maps
    other columns to their coefficients.
    """

    column: int
    constant: Rational
    terms: dict[int, Rational]


class _Inexact(Exception):
    """Raised to skip a reduction in which a float does not stand for an exact rational number."""


def _typed(value: float) -> Rational:
    found = value if math.isinf(value) else intended_rational(float(value))
    if found is None:
        raise _Inexact
    return found


def _as_float(value: Rational) -> float:
    if _typed(float(value)) != value:
        raise _Inexact
    return float(value)


class Presolver:
    """Applies the reductions of presolve to the constraints `low` ≤ `matrix` v ≤ `high`.

    The follower's constraints come first, and then the leader's.
    """

    def __init__(self, form: Form) -> None:
        self.form, problem = form, form.counted
        players = follower_rows(problem), leader_rows(problem)
        self.matrix = csr_array(vstack([rows.matrix for rows in players], format="csr"))
        self.matrix.sort_indices()
        relations = np.array([*problem.relations, *problem.leader_relations], str)
        rhs = np.append(problem.b, problem.h)
        self.low = np.where(relations == "<=", -math.inf, rhs)
        self.high = np.where(relations == ">=", math.inf, rhs)
        self.is_leaders = np.arange(len(rhs)) >= len(problem.b)
        self.is_loose = np.zeros(len(rhs), bool)
        """For each constraint, whether it was relaxed to allow for rounding. Presolve leaves such a
        constraint unchanged, because the amount of relaxation depends on all its coefficients.
        """
        self.is_loose[form.rows.source[form.rows.loose]] = True
        self.is_loose[len(problem.b) + form.leader_rows.source[form.leader_rows.loose]] = True

        self.costs = np.append(problem.c, problem.p)
        self.values = np.append(np.zeros(form.nx), problem.d)
        self.kept = np.ones(len(self.costs), bool)
        self.removed: list[Removed] = []
        self.constant = 0.0
        """The constant that the removed variables add to the leader's objective."""

    def size(self) -> int:
        return int(self.kept.sum() + np.isfinite([self.low, self.high]).sum())

    def rows_in_use(self) -> np.ndarray:
        return np.isfinite(self.low) | np.isfinite(self.high)

    def _entries(self, i: int) -> dict[int, Rational]:
        span = slice(*self.matrix.indptr[i : i + 2])
        pairs = zip(self.matrix.indices[span].tolist(), self.matrix.data[span], strict=True)
        return {j: _typed(a) for j, a in pairs if self.kept[j]}

    # Constraints

    def drop_implied_inequalities(self) -> None:
        """Remove each inequality that holds for all values within the variables' bounds, unless it
        was relaxed to allow for rounding.
        """
        form = self.form
        for rows, first in ((form.rows, 0), (form.leader_rows, len(form.problem.b))):
            least = activity_range(rows.matrix, form.lower, form.upper).least
            implied = (least >= rows.rhs) & ~self.is_loose[first + rows.source]
            self.low[first + rows.source[implied & (rows.factor > 0)]] = -math.inf
            self.high[first + rows.source[implied & (rows.factor < 0)]] = math.inf

    def drop_parallel_inequalities(self) -> None:
        """Keep only the tightest of a player's inequalities that have proportional coefficients."""
        matrix, alike = self.matrix, defaultdict(list)
        for i in np.flatnonzero(self.rows_in_use() & ~self.is_loose).tolist():
            check_timeout()
            span = slice(*matrix.indptr[i : i + 2])
            if span.start < span.stop:
                shape = np.round(matrix.data[span] / matrix.data[span.start], _DIGITS_ALIKE)
                alike[self.is_leaders[i], matrix.indices[span].tobytes(), shape.tobytes()].append(i)
        for rows in alike.values():
            if len(rows) > 1:
                self._keep_the_tightest(rows)

    def _keep_the_tightest(self, rows: list[int]) -> None:
        tightest: dict[tuple[Rational, ...], tuple[Rational, Floats, int, float]] = {}
        for i, (all_rhs, sign) in itertools.product(rows, ((self.low, 1), (self.high, -1))):
            try:
                entries, rhs = list(self._entries(i).values()), _typed(all_rhs[i])
            except _Inexact:
                continue
            if math.isinf(rhs):
                continue
            scale = sign / abs(entries[0])
            key, new = (
                tuple(a * scale for a in entries),
                (rhs * scale, all_rhs, i, -sign * math.inf),
            )
            if key in tightest:
                new, weaker = sorted([tightest[key], new], key=lambda each: -each[0])
                _, its_rhs, row, no_limit = weaker
                its_rhs[row] = no_limit
            tightest[key] = new

    # Variables

    def remove_variables(self) -> None:
        """Remove, where possible, the variables that are fixed or appear in at most one constraint.

        Each player keeps at least one variable.
        """
        form, in_use = self.form, np.flatnonzero(self.rows_in_use())
        columns = self.matrix[in_use].tocsc()
        counts = np.diff(columns.indptr)
        left = [int(self.kept[: form.nx].sum()), int(self.kept[form.nx :].sum())]
        for j in np.flatnonzero(self.kept & ((counts <= 1) | (form.lower == form.upper))).tolist():
            check_timeout()
            rows, is_y = in_use[columns.indices[slice(*columns.indptr[j : j + 2])]], j >= form.nx
            if left[is_y] == 1 or self.is_loose[rows].any() or (is_y and not form.value_typed):
                continue
            try:
                if form.lower[j] == form.upper[j] or not len(rows):
                    self._fix(j, rows.tolist())
                else:
                    self._solve_for(j, int(rows[0]))
            except _Inexact:
                continue
            left[is_y] -= not self.kept[j]
        self.matrix.data[~self.kept[self.matrix.indices]] = 0
        self.matrix.eliminate_zeros()

    def _preference(self, j: int) -> float:
        """Return variable j's coefficient in its owner's objective, signed so that it is positive
        if the owner prefers a large value.
        """
        problem = self.form.problem
        if j < self.form.nx:
            return float(self.costs[j] if problem.leader_sense == "max" else -self.costs[j])
        return float(self.values[j] if problem.follower_sense == "max" else -self.values[j])

    def _fix(self, j: int, rows: list[int]) -> None:
        """Remove variable j, which is either fixed by its bounds or appears in no constraint.

        It gets the value that its owner prefers. If the owner is indifferent, the leader chooses.
        The variable stays if that value is infinite, or if its bounds contradict each other.
        """
        lower, upper = self.form.lower[j], self.form.upper[j]
        leaders_preference = self.costs[j] * (1 if self.form.problem.leader_sense == "max" else -1)
        preference = self._preference(j) or leaders_preference
        value = _typed(
            upper if preference > 0 else lower if preference < 0 else np.clip(0, lower, upper)
        )
        if math.isinf(value) or lower > upper:
            return
        all_rhs = {}
        for i in rows if value else []:
            share = _typed(self.matrix[i, j]) * value
            all_rhs[i] = [_as_float(_typed(rhs[i]) - share) for rhs in (self.low, self.high)]
        self._remove(Removed(j, value, {}), all_rhs)

    def _solve_for(self, j: int, i: int) -> None:
        """Eliminate variable j by solving constraint i for it, if that is valid and useful.

        Constraint i must be the only one that contains the variable.
        """
        form, is_x = self.form, j < self.form.nx
        is_equation, preference = self.low[i] == self.high[i], self._preference(j)
        if (
            is_x != self.is_leaders[i]
            or not (is_equation or preference)
            or form.lower[j] > form.upper[j]
        ):
            return
        is_slack = not self.costs[j] and not self.values[j]
        is_objective = (
            preference != 0 and np.count_nonzero(self.costs if is_x else self.values) == 1
        )
        if not (is_slack or is_objective or is_x):
            return
        rate = _typed(self.matrix[i, j])
        rhs = _typed(self.high[i] if preference * rate > 0 else self.low[i])
        if math.isinf(rhs):
            return
        terms = {k: -a / rate for k, a in self._entries(i).items() if k != j}
        constant = rhs / rate
        are_integers = all(a.denominator == 1 for a in [constant, *terms.values()])
        if form.integer[j] and not (are_integers and form.integer[list(terms)].all()):
            return

        lower, upper = _typed(form.lower[j]), _typed(form.upper[j])
        least, most = self._range(constant, terms)
        if not is_equation and (most > upper if preference > 0 else least < lower):
            return  # the variable may reach its bound before the constraint is tight
        if not (is_slack or is_objective) and (least < lower or most > upper):
            return  # the constraint would have to stay, so nothing is gained
        ends = [-math.inf if least >= lower else lower, math.inf if most <= upper else upper]
        all_rhs = sorted(_as_float(rhs - rate * end) for end in ends)
        self._remove(Removed(j, constant, terms), {i: all_rhs})

    def _range(self, constant: Rational, terms: dict[int, Rational]) -> tuple[Rational, Rational]:
        least = most = constant
        for k, a in terms.items():
            ends = a * _typed(self.form.lower[k]), a * _typed(self.form.upper[k])
            least, most = least + min(ends), most + max(ends)
        return least, most

    def _remove(self, removed: Removed, rhs: dict[int, list[float]]) -> None:
        """Substitute the removed variable into both objectives, and set the new right-hand sides.

        If any new number is inexact, `_Inexact` is raised and nothing changes. Terms in x are left
        out of the follower's objective, because they do not affect its best response.
        """
        j, cost, value = removed.column, self.costs[removed.column], self.values[removed.column]
        costs, values = {}, {}
        for k, a in removed.terms.items():
            if cost:
                costs[k] = _as_float(_typed(self.costs[k]) + _typed(cost) * a)
            if value and k >= self.form.nx:
                values[k] = _as_float(_typed(self.values[k]) + _typed(value) * a)
        self.constant = _as_float(_typed(self.constant) + _typed(cost) * removed.constant)
        self.costs[list(costs)], self.values[list(values)] = [*costs.values()], [*values.values()]
        self.costs[j] = self.values[j] = self.kept[j] = False
        for i, (low, high) in rhs.items():
            self.low[i], self.high[i] = low, high
        self.removed.append(removed)

    # The result

    def columns(self) -> tuple[Ints, Ints]:
        """Return the indices of the x and of the y that remain.

        A non-zero `constant` adds one column to x, whose index is after those of all variables.
        """
        nx, one = self.form.nx, [len(self.kept)] * (self.constant != 0)
        x = np.array([*np.flatnonzero(self.kept[:nx]), *one], np.int64)
        return x, nx + np.flatnonzero(self.kept[nx:])

    def problem(self) -> Problem:
        given, (x, y) = self.form.counted, self.columns()
        name = self.form.variables[self.removed[0].column].name if self.removed else "unused"
        variables = [*self.form.variables, Variable(name, "integer", 1, 1)]
        rows = row_arguments(
            leader=self._rows(self.is_leaders, "g", x, y),
            follower=self._rows(~self.is_leaders, "f", x, y),
        )
        return Problem(
            x=[variables[j] for j in x.tolist()],
            y=[variables[j] for j in y.tolist()],
            c=np.append(self.costs, self.constant)[x],
            p=self.costs[y],
            constant=given.constant,
            d=self.values[y],
            leader_sense=given.leader_sense,
            follower_sense=given.follower_sense,
            name=given.name,
            **rows,
        )

    def _rows(self, chosen: np.ndarray, letter: str, x: Ints, y: Ints) -> PlayerRows:
        places, relations, all_rhs = [], [], []
        for i in np.flatnonzero(chosen).tolist():
            low, high = self.low[i], self.high[i]
            for relation, rhs in ({"=": low} if low == high else {">=": low, "<=": high}).items():
                if math.isfinite(rhs):
                    places.append(i)
                    relations.append(relation)
                    all_rhs.append(rhs)
        matrix = self.matrix[np.array(places, np.int64)]
        matrix.resize((len(places), len(self.kept) + 1))
        names = [f"{letter}{number}" for number in range(1, len(places) + 1)]
        return PlayerRows(matrix[:, x], matrix[:, y], relations, all_rhs, names)
