"""A master model with its cuts, written as rows.

Each part "term ≤ threshold" of a cut gets a binary flag, and the cut says that one of its flags is
1. The paper's blocking cuts (Appendix C) have a flag for each response and row. Here all cuts share
one flag for each term and threshold, and the flags of a term form a ladder: each implies the next.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ..arithmetic import tolerances
from ..arithmetic.arrays import Floats, Ints
from ..arithmetic.intervals import activity_range
from ..arithmetic.rational import EPSILON, as_upper_bound
from ..problem.form import Form
from ..processes.hard_limit import heed
from ..solvers import Ladder, LinearModel
from .cuts import Cut, Terms, rounding_error

_LADDER_ROUNDING = 8 * EPSILON
"""The share of its ends by which a ladder's row may be off, since it is made of differences."""
_COARSE_VALUE = 1e5
"""With a larger coefficient in d, an engine does better if the value's column is continuous."""


class _Part(NamedTuple):
    """One way to satisfy a cut: the term is at most the threshold."""

    term: int
    threshold: float
    repair: float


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
        # The two halves of an equality limit each other.
        twins = np.flatnonzero(np.diff(form.rows.source) == 0)
        for one, other in ((twins, twins + 1), (twins + 1, twins)):
            self.high[terms.row + one] = -form.rows.sides[other]

    def model(self, cuts: Iterable[Cut]) -> LinearModel:
        model = self.base.copy()
        clauses = [clause for cut in cuts if (clause := self._open_parts(cut)) is not None]
        flag_of = self._add_flags(model, clauses)
        for clause in clauses:
            flags = [flag_of[part.term, part.threshold] for part in clause]
            model.add_row(flags, np.ones(len(flags)), lower=1)
            if clause and clause[-1].term == self.terms.value:
                self._add_interdiction_row(model, clause, flags)
        return model

    def _open_parts(self, cut: Cut) -> list[_Part] | None:
        """The parts that can hold; `None` if one always does or has no finite big-M."""
        parts = []
        for k, (term, threshold) in enumerate(zip(cut.terms, cut.thresholds, strict=True)):
            if threshold >= self.high[term] or self.high[term] == math.inf:
                return None
            least = self.low[term] - tolerances.LP_ROW - tolerances.SHORT_SUM * abs(threshold)
            if threshold >= least or term == self.terms.value:
                repair = cut.repairs[k] if k < len(cut.repairs) else math.inf
                parts.append(_Part(term, threshold, repair))
        return parts

    def _add_flags(
        self, model: LinearModel, clauses: list[list[_Part]]
    ) -> dict[tuple[int, float], int]:
        """Returns the column of the flag for each term and threshold."""
        thresholds: defaultdict[int, set[float]] = defaultdict(set)
        for clause in clauses:
            for part in clause:
                thresholds[part.term].add(part.threshold)
        columns = model.add_columns(sum(map(len, thresholds.values())), 0, 1, integer=True)
        flag_of: dict[tuple[int, float], int] = {}
        for term in thresholds:
            heed()
            levels = sorted(thresholds[term])
            flags = columns[len(flag_of) : len(flag_of) + len(levels)]
            self._add_ladder(model, term, np.array(levels), flags)
            for level, flag in zip(levels, flags.tolist(), strict=True):
                flag_of[term, level] = flag
        return flag_of

    def _add_interdiction_row(
        self, model: LinearModel, clause: list[_Part], flags: list[int]
    ) -> None:
        """For a blocking cut: d·y is at most the response's value, plus the repair of each row
        that is blocked. It is added only where it says more than the cut does."""
        *rows, response = clause
        value_column, cap = self.terms.matrix.shape[1] - 1, self.high[self.terms.value]
        big_m = cap - response.threshold
        repairs = [min(row.repair, big_m) for row in rows]
        if min(repairs, default=math.inf) < big_m:
            error = float(rounding_error(np.array([response.threshold, cap])).sum())
            side = -response.threshold - error
            model.add_row([*flags[:-1], value_column], [*repairs, -1], lower=side)

    def _add_ladder(self, model: LinearModel, term: int, levels: Floats, flags: Ints) -> None:
        """Flag k says that the term is at most level k. For a whole term, 0 says that it is not."""
        matrix, gap = self.terms.matrix, self.terms.gap[term]
        span = slice(matrix.indptr[term], matrix.indptr[term + 1])
        columns, values = matrix.indices[span], matrix.data[span]
        both, low, high = np.append(columns, flags), self.low[term], self.high[term]
        ends = np.append(levels, [high, low if gap and math.isfinite(low) else 0])
        error = float(rounding_error(ends, share=_LADDER_ROUNDING).max())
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
    least = form.least_value
    integer = form.value_whole and (whole or np.abs(form.value).max() <= _COARSE_VALUE)
    lower, upper = -as_upper_bound(-float(min(least, cap))), as_upper_bound(float(cap))
    column = int(model.add_columns(1, lower, upper, bool(integer))[0])
    model.own += 1
    model.add_row(np.arange(column + 1), np.append(form.value, -1), 0, 0 if equal else math.inf)
    return column
