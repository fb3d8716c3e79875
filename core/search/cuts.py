"""Cuts that every bilevel-feasible point satisfies, and their place in a master model.

A cut is a disjunction: at least one of some fixed linear terms is at most its threshold. One
binary flag per (term, threshold) is shared by all cuts, and the flags of a term form a ladder.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, diags_array, eye_array, hstack, vstack

from ..arrays import Floats, Ints
from ..follower.response import Response
from ..form import Form
from ..intervals import activity_range
from ..rational import EPSILON, WHOLE_FLOATS, as_upper_bound, float_above, is_whole
from ..solvers import Ladder, LinearModel
from ..solvers.conditioning import WIDEST_SPAN

_ROUNDING = 1e-13
"""The share of its terms by which a number that was summed in floats may be off."""
_COARSE_VALUE = 1e5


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
        fine = abs(form.steps).sum(axis=1) > 1e10
        self.step = np.where(fine, form.unit, 1.0)
        A = hstack([diags_array(self.step) @ form.steps, csr_array((states, n - form.nx))])
        blocks = vstack([A, form.rows.matrix, eye_array(n), -eye_array(n), csr_array((1, n))])
        last = csr_array(([1.0], ([self.value], [0])))
        self.matrix = hstack([blocks, last], format="csr")
        wholes = (form.rows.whole, form.integer, form.integer, [form.value_whole])
        self.gap = np.concatenate([~fine, *wholes]).astype(float)
        """How far above a threshold the next value of each term lies."""
        self.blurred = bool(np.abs(form.steps.data).max(initial=0) > WIDEST_SPAN)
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
        above = response.y - lowest + _rounding(response.y, lowest)
        loss = np.where(self._droppable, np.maximum(-form.d, 0) * above, np.inf)
        repairs = (self._B[rows] != 0) @ loss
        repairs += _rounding(repairs)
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
        error = np.where(exact, 0, _ROUNDING * size)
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


def _rounding(*numbers: Floats, share: float = _ROUNDING) -> Floats:
    """A limit on the error in a sum of these numbers. Whole ones of moderate size have none."""
    size = sum(np.abs(np.nan_to_num(n, posinf=0, neginf=0)) for n in numbers)
    exact = all(map(is_whole, numbers)) and np.all(size <= WHOLE_FLOATS)
    return np.asarray(size * (0 if exact else share))


def _cut(terms: Iterable[int], thresholds: Iterable[float], repairs: Iterable[float] = ()) -> Cut:
    return Cut(tuple(map(int, terms)), tuple(map(float, thresholds)), tuple(repairs))


class Master:
    """A model over x, y and the value column, to which cuts are added afresh for each solve."""

    def __init__(self, terms: Terms, base: LinearModel) -> None:
        self.terms, self.base = terms, base
        form = terms.form
        least, most = bound_integers(base, form)
        self.low, self.high = activity_range(terms.matrix, least, most)
        states, rows = slice(terms.row), slice(terms.row, terms.variable)
        self.low[states] = np.maximum(self.low[states], form.floor * terms.step)
        self.low[rows] = np.maximum(self.low[rows], form.rows.sides)
        twins = np.flatnonzero(np.diff(form.rows.source) == 0)
        for one, other in ((twins, twins + 1), (twins + 1, twins)):
            self.high[terms.row + one] = -form.rows.sides[other]

    def model(self, cuts: Iterable[Cut]) -> LinearModel:
        model = self.base.copy()
        clauses = [clause for cut in cuts if (clause := self._open_parts(cut)) is not None]
        wanted: defaultdict[int, set[float]] = defaultdict(set)
        for clause in clauses:
            for term, threshold, _ in clause:
                wanted[term].add(threshold)
        columns = model.add_columns(sum(map(len, wanted.values())), 0, 1, integer=True)
        flag: dict[tuple[int, float], int] = {}
        for term, levels in wanted.items():
            flags = columns[len(flag) : len(flag) + len(levels)]
            self._add_ladder(model, term, np.array(sorted(levels)), flags)
            flag |= {(term, t): f for t, f in zip(sorted(levels), flags.tolist(), strict=True)}
        value, cap = self.terms.matrix.shape[1] - 1, self.high[self.terms.value]
        for clause in clauses:
            ways = [flag[term, threshold] for term, threshold, _ in clause]
            model.add_row(ways, [1] * len(ways), lower=1)
            if clause and clause[-1][0] == self.terms.value:
                level = clause[-1][1]
                repairs = [min(repair, cap - level) for *_, repair in clause[:-1]]
                if min(repairs, default=math.inf) < cap - level:
                    side = -level - float(_rounding(np.array([level, cap])).sum())
                    model.add_row([*ways[:-1], value], [*repairs, -1], lower=side)
        return model

    def _open_parts(self, cut: Cut) -> list[tuple[int, float, float]] | None:
        """The parts that can hold; `None` if one always does or has no finite big-M."""
        parts = []
        for k, (term, threshold) in enumerate(zip(cut.terms, cut.thresholds, strict=True)):
            if threshold >= self.high[term] or self.high[term] == math.inf:
                return None
            if (
                threshold >= self.low[term] - 1e-7 - _ROUNDING * abs(threshold)
                or term == self.terms.value
            ):
                parts.append(
                    (term, threshold, cut.repairs[k] if k < len(cut.repairs) else math.inf)
                )
        return parts

    def _add_ladder(self, model: LinearModel, term: int, levels: Floats, flags: Ints) -> None:
        matrix, gap = self.terms.matrix, self.terms.gap[term]
        span = slice(matrix.indptr[term], matrix.indptr[term + 1])
        columns, values = matrix.indices[span], matrix.data[span]
        both, low, high = np.append(columns, flags), self.low[term], self.high[term]
        ends = np.append(levels, [high, low if gap and math.isfinite(low) else 0])
        error = float(_rounding(ends, share=8 * EPSILON).max())  # of the differences below
        model.add_row(both, np.append(values, np.diff(levels, append=high)), upper=high + error)
        if gap and math.isfinite(low):
            rises = np.diff(levels + gap, prepend=low)
            model.add_row(both, np.append(values, rises), lower=levels[-1] + gap - error)
        for tight, loose in zip(flags[:-1].tolist(), flags[1:].tolist(), strict=True):
            model.add_row((tight, loose), (1, -1), upper=0)
        if gap:
            model.ladders.append(Ladder(columns, values, levels, flags))


def bound_integers(model: LinearModel, form: Form) -> tuple[Floats, Floats]:
    """Give the integer variables the bounds that the rows imply. Returns those of all variables."""
    linking = form.linking
    model.lower[linking], model.upper[linking] = form.least[linking], form.most[linking]
    least, most = model.implied_bounds()
    model.lower = np.where(model.integer, least, model.lower)
    model.upper = np.where(model.integer, most, model.upper)
    return least, most


def add_value_column(
    model: LinearModel, form: Form, cap: float, equal: bool, whole: bool = False
) -> int:
    """A column that equals d·y, or is at most d·y. It must be the first that the model gains.

    An integer column cannot be rescaled, so for large values it is one only if `whole` asks.
    """
    least = form.value_range[0]
    integer = form.value_whole and (whole or np.abs(form.value).max() <= _COARSE_VALUE)
    lower, upper = -as_upper_bound(-float(min(least, cap))), as_upper_bound(float(cap))
    column = int(model.add_columns(1, lower, upper, bool(integer))[0])
    model.own += 1
    model.add_row(np.arange(column + 1), np.append(form.value, -1), 0, 0 if equal else math.inf)
    return column
