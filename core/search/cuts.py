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
from ..form import Form
from ..scaling import activity_range, implied_bounds
from ..solvers import Ladder, LinearModel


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
        self._B = form.B[form.state_rows]
        rising = np.asarray((form.B > 0).sum(axis=0)) > 0
        self._droppable = ~rising & np.isfinite(form.lower[form.nx :])

    def blocking(self, response: Floats) -> Cut:
        """Unless x makes `response` infeasible, the follower does at least as well.

        A row whose variables can all be lowered without harm to any row is mended by lowering
        them, which bounds what blocking it can cost. That gives the interdiction cut.
        """
        form = self.form
        needs = form.needs(form.B @ response)
        rows = np.flatnonzero(needs > form.floor)
        above = response - np.where(self._droppable, form.lower[form.nx :], 0)
        loss = np.where(self._droppable, np.maximum(-form.d, 0) * above, np.inf)
        repairs = (self._B[rows] != 0) @ loss
        thresholds = (needs[rows] - 1) * self.step[rows]
        return _cut([*rows, self.value], [*thresholds, float(form.d @ response)], repairs.tolist())

    def direction(self, move: Floats) -> Cut:
        """`move` improves the follower's value, so y + move must break a row or a bound.

        A move of continuous variables alone can be made as short as one likes, so something in
        its way must be tight already.
        """
        form, nx = self.form, self.form.nx
        change = form.B @ move
        rows = np.flatnonzero(change < -1e-10)
        length = float(move[form.integer[nx:]].any())
        down, up = nx + np.flatnonzero(move < 0), nx + np.flatnonzero(move > 0)
        terms = np.concatenate([self.row + rows, self.variable + down, self.negated + up])
        limits = (
            form.rows.sides[rows] - length * change[rows],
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


def _cut(terms: Iterable[int], thresholds: Iterable[float], repairs: Iterable[float] = ()) -> Cut:
    return Cut(tuple(map(int, terms)), tuple(map(float, thresholds)), tuple(repairs))


class Master:
    """A model over x, y and the value column, to which cuts are added afresh for each solve."""

    def __init__(self, terms: Terms, base: LinearModel) -> None:
        self.terms, self.base = terms, base
        matrix, lower, upper = base.rows()
        sides = np.concatenate([lower, -upper])
        directed = vstack([matrix, -matrix], format="csr")[np.isfinite(sides)]
        bounds = (base.lower, base.upper, base.integer)
        least, most = implied_bounds(directed, sides[np.isfinite(sides)], *bounds)
        base.lower = np.where(base.integer, least, base.lower)
        base.upper = np.where(base.integer, most, base.upper)
        form = terms.form
        least[form.linking] = np.maximum(least, base.lower)[form.linking]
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
                    model.add_row([*ways[:-1], value], [*repairs, -1], lower=-level)
        return model

    def _open_parts(self, cut: Cut) -> list[tuple[int, float, float]] | None:
        """The parts that can hold; `None` if one always does or has no finite big-M."""
        parts = []
        for k, (term, threshold) in enumerate(zip(cut.terms, cut.thresholds, strict=True)):
            if threshold >= self.high[term] or self.high[term] == math.inf:
                return None
            if threshold >= self.low[term] - 1e-7 or term == self.terms.value:
                parts.append(
                    (term, threshold, cut.repairs[k] if k < len(cut.repairs) else math.inf)
                )
        return parts

    def _add_ladder(self, model: LinearModel, term: int, levels: Floats, flags: Ints) -> None:
        matrix, gap = self.terms.matrix, self.terms.gap[term]
        span = slice(matrix.indptr[term], matrix.indptr[term + 1])
        columns, values = matrix.indices[span], matrix.data[span]
        both, low, high = np.append(columns, flags), self.low[term], self.high[term]
        model.add_row(both, np.append(values, np.diff(levels, append=high)), upper=high)
        if gap and math.isfinite(low):
            rises = np.diff(levels + gap, prepend=low)
            model.add_row(both, np.append(values, rises), lower=levels[-1] + gap)
        for tight, loose in zip(flags[:-1].tolist(), flags[1:].tolist(), strict=True):
            model.add_row((tight, loose), (1, -1), upper=0)
        if gap:
            model.ladders.append(Ladder(columns, values, levels, flags))


def add_value_column(model: LinearModel, form: Form, cap: float, equal: bool) -> int:
    """A column that equals d·y, or is at most d·y. It must be the first that the model gains."""
    least = activity_range(csr_array(form.value[None]), form.least, form.most)[0][0]
    column = int(model.add_columns(1, min(least, cap), cap, integer=form.value_whole)[0])
    upper = 0 if equal else math.inf
    model.add_row(np.arange(column + 1), np.append(form.value, -1), 0, upper)
    return column
