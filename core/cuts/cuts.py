"""Cuts that every bilevel-feasible point satisfies.

The blocking cut is the paper's (Appendix C), and the others are not. Each is a disjunction: at
least one of some fixed linear terms is at most its threshold. `master.py` writes that as rows.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, diags_array, eye_array, hstack, vstack

from ..arithmetic import tolerances
from ..arithmetic.arrays import Floats
from ..arithmetic.rational import WHOLE_FLOATS, float_above, is_whole
from ..follower.response import Response
from ..problem.form import Form
from ..solvers.conditioning import WIDEST_SPAN

_MOST_STEPS = 1e10
"""In one row of the state. An engine could not tell finer steps apart."""


class Cut(NamedTuple):
    """For a blocking cut the last term is the follower's value, and `repairs` says what each
    other term can cost the follower at most (∞ if unknown)."""

    terms: tuple[int, ...]
    thresholds: tuple[float, ...]
    repairs: tuple[float, ...] = ()


class Terms:
    """The terms, in order: states, follower rows, variables, negated variables, the value.

    The value is a column of its own, after x and y.
    """

    def __init__(self, form: Form) -> None:
        self.form = form
        n, states, rows = len(form.cost), len(form.unit), len(form.rows.sides)
        self.row, self.variable = states, states + rows
        self.negated, self.value = self.variable + n, self.variable + 2 * n
        # States on a very fine grid keep their row's units: a solver could not tell the steps.
        fine = abs(form.steps).sum(axis=1) > _MOST_STEPS
        self.step = np.where(fine, form.unit, 1.0)
        A = hstack([diags_array(self.step) @ form.steps, csr_array((states, n - form.nx))])
        blocks = vstack([A, form.rows.matrix, eye_array(n), -eye_array(n), csr_array((1, n))])
        last = csr_array(([1.0], ([self.value], [0])))
        self.matrix = hstack([blocks, last], format="csr")
        wholes = (form.rows.whole, form.integer, form.integer, [form.value_whole])
        self.gap = np.concatenate([~fine, *wholes]).astype(float)
        """How far above a threshold the next value of each term lies."""
        self.has_tiny_steps = bool(np.abs(form.steps.data).max(initial=0) > WIDEST_SPAN)
        """Whether one step of a state is within an engine's tolerance, so that an x which just
        allows a response seems to block it."""
        self._B = form.B[form.state_rows]
        rising = np.asarray((form.B > 0).sum(axis=0)) > 0
        self._droppable = ~rising & np.isfinite(form.lower[form.nx :])

    def blocking(self, response: Response) -> Cut:
        """Unless x makes `response` infeasible, the follower does at least as well.

        A row whose variables can all be lowered without harm to any row is mended by lowering
        them, which bounds what blocking it can cost. That gives the interdiction cut.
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

    def direction(self, move: Floats) -> Cut:
        """`move` improves the follower's value, so y + move must break a row or a bound.

        A move of continuous variables alone can be made as short as one likes, so something in
        its way must be tight already.
        """
        form, nx = self.form, self.form.nx
        change = form.B @ move
        size = abs(form.B) @ np.abs(move)
        exact = form.rows.whole & (size <= WHOLE_FLOATS)
        error = np.where(exact, 0, tolerances.SHORT_SUM * size)
        rows = np.flatnonzero(change < -error)
        length = float(move[form.integer[nx:]].any())
        down, up = nx + np.flatnonzero(move < 0), nx + np.flatnonzero(move > 0)
        terms = np.concatenate([self.row + rows, self.variable + down, self.negated + up])
        limits = (
            form.rows.sides[rows] - length * (change - error)[rows],
            form.lower[down] - length * move[down - nx],
            length * move[up - nx] - form.upper[up],
        )
        thresholds = np.concatenate(limits) - self.gap[terms]
        return _cut(terms[np.isfinite(thresholds)], thresholds[np.isfinite(thresholds)])

    def exclusion(self, point: Floats) -> Cut:
        """Some linking variable differs from `point`. Valid once that x has been dealt with."""
        j = self.form.linking
        terms = [*(self.variable + j), *(self.negated + j)]
        return _cut(terms, [*(point[j] - 1), *(-point[j] - 1)])


def rounding_error(*numbers: Floats, share: float = tolerances.SHORT_SUM) -> Floats:
    """A limit on the error in a sum of these numbers. Whole ones of moderate size have none."""
    size = sum(np.abs(np.nan_to_num(n, posinf=0, neginf=0)) for n in numbers)
    exact = all(map(is_whole, numbers)) and np.all(size <= WHOLE_FLOATS)
    return np.asarray(size * (0 if exact else share))


def _cut(terms: Iterable[int], thresholds: Iterable[float], repairs: Iterable[float] = ()) -> Cut:
    return Cut(tuple(map(int, terms)), tuple(map(float, thresholds)), tuple(repairs))
