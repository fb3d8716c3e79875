"""Cuts that remove points which are not bilevel feasible, or whose x was already evaluated.

The blocking cut comes from the paper (Appendix C); the other cuts do not. Each cut is a
disjunction: at least one of several linear terms is at most its threshold. `master.py` turns these
disjunctions into linear constraints.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, diags_array, eye_array, hstack, vstack

from ..arithmetic import tolerances
from ..arithmetic.arrays import Floats
from ..arithmetic.rational import MAX_EXACT_INTEGER, all_integers, float_above
from ..follower.response import Response
from ..problem.form import Form
from ..solvers.conditioning import WIDEST_SPAN

_MOST_STATE_UNITS = 1e10
"""The largest sum of absolute integer coefficients in one component of the state A x, up to which
that component is modelled as an integer. Above it, a MIP solver cannot tell neighbouring values
apart.
"""


class Cut(NamedTuple):
    """A disjunctive cut: at least one of several linear terms is at most its threshold.

    `terms` has their row numbers in `CutTerms.matrix`. A blocking cut says that x makes a known
    response infeasible, or that y is at least as good as that response. Its last term is the
    follower's objective d·y, and each other term stands for a constraint that the leader can make
    the response violate. `repairs` gives the most that the follower loses by satisfying each such
    constraint again (∞ if unknown).
    """

    terms: tuple[int, ...]
    thresholds: tuple[float, ...]
    repairs: tuple[float, ...] = ()


class CutTerms:
    """The numbered linear terms that a cut can refer to, with methods that create the cuts.

    The terms are the rows of `matrix`, in this order: the entries of A x (the leader's part of the
    follower's constraints), the left-hand sides of those constraints, the variables, the negated
    variables, and the follower's objective d·y. That objective has its own column, after x and y.
    """

    def __init__(self, form: Form) -> None:
        self.form = form
        n, states, rows = len(form.cost), len(form.unit), len(form.rows.rhs)
        self.row, self.variable = states, states + rows
        self.negated, self.value = self.variable + n, self.variable + 2 * n
        # A state component with very many values keeps the units of its constraint, because a
        # solver could not tell neighbouring integer values apart.
        fine = abs(form.state_matrix).sum(axis=1) > _MOST_STATE_UNITS
        self.step = np.where(fine, form.unit, 1.0)
        A = hstack([diags_array(self.step) @ form.state_matrix, csr_array((states, n - form.nx))])
        blocks = vstack([A, form.rows.matrix, eye_array(n), -eye_array(n), csr_array((1, n))])
        last = csr_array(([1.0], ([self.value], [0])))
        self.matrix = hstack([blocks, last], format="csr")
        integer_terms = (
            form.rows.is_integer_valued,
            form.integer,
            form.integer,
            [form.value_is_integer],
        )
        self.gap = np.concatenate([~fine, *integer_terms]).astype(float)
        """For each term, the distance from a threshold to the next larger value: 1 if the term
        takes only integer values, and otherwise 0.
        """
        self.has_tiny_steps = bool(np.abs(form.state_matrix.data).max(initial=0) > WIDEST_SPAN)
        """True if a change of the state by one unit is within a MIP solver's tolerance. An x at
        which a response is only just feasible then seems to make that response infeasible.
        """
        self._B = form.B[form.state_rows]
        rising = np.asarray((form.B > 0).sum(axis=0)) > 0
        self._droppable = ~rising & np.isfinite(form.lower[form.nx :])

    def blocking(self, response: Response) -> Cut:
        """Return the cut: x makes `response` infeasible, or y is at least as good for the follower.

        If all follower variables of a constraint can be decreased without violating any constraint,
        the follower can satisfy that constraint again by decreasing them. This limits what the
        follower loses when the leader tightens the constraint. The cut stores these limits as
        `repairs`, from which the master problem derives a stronger inequality.
        """
        form = self.form
        needs = response.needs
        rows = np.flatnonzero(needs > form.floor)
        lowest = np.where(self._droppable, form.lower[form.nx :], 0)
        above = response.y - lowest + rounding_error(response.y, lowest)
        loss = np.where(self._droppable, np.maximum(-form.d, 0) * above, np.inf)
        repairs = (self._B[rows] != 0) @ loss
        repairs += rounding_error(repairs)
        thresholds = (needs[rows] - 1) * self.step[rows]
        return _cut(
            [*rows, self.value], [*thresholds, float_above(response.limit)], repairs.tolist()
        )

    def direction(self, direction: Floats) -> Cut:
        """Return the direction cut: y + `direction` must violate a follower constraint or a bound.

        `direction` improves the follower's objective, so y would otherwise not be a best response.
        A direction that changes only continuous variables can be scaled down freely, so its cut
        requires that a constraint or bound in its way is already tight at y.
        """
        form, nx = self.form, self.form.nx
        change = form.B @ direction
        size = abs(form.B) @ np.abs(direction)
        exact = form.rows.is_integer_valued & (size <= MAX_EXACT_INTEGER)
        error = np.where(exact, 0, tolerances.SHORT_SUM * size)
        rows = np.flatnonzero(change < -error)
        length = float(direction[form.integer[nx:]].any())
        down, up = nx + np.flatnonzero(direction < 0), nx + np.flatnonzero(direction > 0)
        terms = np.concatenate([self.row + rows, self.variable + down, self.negated + up])
        limits = (
            form.rows.rhs[rows] - length * (change - error)[rows],
            form.lower[down] - length * direction[down - nx],
            length * direction[up - nx] - form.upper[up],
        )
        thresholds = np.concatenate(limits) - self.gap[terms]
        return _cut(terms[np.isfinite(thresholds)], thresholds[np.isfinite(thresholds)])

    def exclusion(self, point: Floats) -> Cut:
        """Return the no-good cut: at least one linking variable differs from its value in `point`.

        The cut is valid only after the best solution at that leader decision has been evaluated.
        """
        j = self.form.linking
        terms = [*(self.variable + j), *(self.negated + j)]
        return _cut(terms, [*(point[j] - 1), *(-point[j] - 1)])


def rounding_error(*numbers: Floats, share: float = tolerances.SHORT_SUM) -> Floats:
    """Return an upper bound on the floating-point error in a sum of these numbers.

    The bound is 0 if all numbers are integers that floats can add exactly.
    """
    size = sum(np.abs(np.nan_to_num(n, posinf=0, neginf=0)) for n in numbers)
    exact = all(map(all_integers, numbers)) and np.all(size <= MAX_EXACT_INTEGER)
    return np.asarray(size * (0 if exact else share))


def _cut(terms: Iterable[int], thresholds: Iterable[float], repairs: Iterable[float] = ()) -> Cut:
    return Cut(tuple(map(int, terms)), tuple(map(float, thresholds)), tuple(repairs))
