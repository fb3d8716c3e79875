"""Write disjunctive cuts as linear constraints of a master problem.

Each alternative "term ≤ threshold" of a cut gets a binary indicator variable, called a flag, and
the cut requires one of its flags to be 1. The paper's blocking cuts (Appendix C) have a flag for
each response and constraint. Here all cuts share one flag for each term and threshold. The flags of
one term form a *ladder*: the flag of a threshold implies the flag of the next larger one.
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
from ..processes.hard_limit import check_timeout
from ..solvers import Ladder, LinearModel
from .cuts import Cut, CutTerms, rounding_error

_LADDER_ROUNDING = 8 * EPSILON
"""The relative rounding error of a constraint that links a term to its indicator variables. The
error arises because the coefficients are differences of thresholds.
"""
_COARSE_VALUE = 1e5
"""If d has a coefficient larger than this, a MIP solver does better when the column for the
follower's objective d·y is continuous.
"""


class _Alternative(NamedTuple):
    """One alternative of a disjunctive cut: row `term` of `CutTerms.matrix` is at most
    `threshold`.
    """

    term: int
    threshold: float
    repair: float


class CutMaster:
    """The master problem of the cutting-plane method, over x, y and the follower's objective.

    For each solve, `model` adds the current cuts to a fresh copy of the model `base`.
    """

    def __init__(self, terms: CutTerms, base: LinearModel) -> None:
        self.terms, self.base = terms, base
        form = terms.form
        least, most = bound_integers(base, form)
        self.low, self.high = activity_range(terms.matrix, least, most)
        states, rows = slice(terms.row), slice(terms.row, terms.variable)
        self.low[states] = np.maximum(self.low[states], form.floor * terms.step)
        self.low[rows] = np.maximum(self.low[rows], form.rows.rhs)
        # An equation is stored as two ≥ constraints, and each gives an upper bound on the other.
        equations = np.flatnonzero(np.diff(form.rows.source) == 0)
        for one, other in ((equations, equations + 1), (equations + 1, equations)):
            self.high[terms.row + one] = -form.rows.rhs[other]

    def model(self, cuts: Iterable[Cut]) -> LinearModel:
        model = self.base.copy()
        clauses = [
            clause for cut in cuts if (clause := self._possible_alternatives(cut)) is not None
        ]
        flag_of = self._add_flags(model, clauses)
        for clause in clauses:
            flags = [flag_of[alternative.term, alternative.threshold] for alternative in clause]
            model.add_row(flags, np.ones(len(flags)), lower=1)
            if clause and clause[-1].term == self.terms.value:
                self._add_interdiction_cut(model, clause, flags)
        return model

    def _possible_alternatives(self, cut: Cut) -> list[_Alternative] | None:
        """Return the cut's alternatives that the bounds do not rule out, or `None` to omit the cut.

        An alternative on the follower's objective is never ruled out. A cut is omitted if one of
        its alternatives always holds or has no finite big-M.
        """
        alternatives = []
        for k, (term, threshold) in enumerate(zip(cut.terms, cut.thresholds, strict=True)):
            if threshold >= self.high[term] or self.high[term] == math.inf:
                return None
            least = self.low[term] - tolerances.LP_ROW - tolerances.SHORT_SUM * abs(threshold)
            if threshold >= least or term == self.terms.value:
                repair = cut.repairs[k] if k < len(cut.repairs) else math.inf
                alternatives.append(_Alternative(term, threshold, repair))
        return alternatives

    def _add_flags(
        self, model: LinearModel, clauses: list[list[_Alternative]]
    ) -> dict[tuple[int, float], int]:
        """Add a binary indicator for each distinct alternative "term ≤ threshold" of the cuts.

        Return their columns, by term and threshold.
        """
        thresholds: defaultdict[int, set[float]] = defaultdict(set)
        for clause in clauses:
            for alternative in clause:
                thresholds[alternative.term].add(alternative.threshold)
        columns = model.add_columns(sum(map(len, thresholds.values())), 0, 1, integer=True)
        flag_of: dict[tuple[int, float], int] = {}
        for term in thresholds:
            check_timeout()
            levels = sorted(thresholds[term])
            flags = columns[len(flag_of) : len(flag_of) + len(levels)]
            self._add_ladder(model, term, np.array(levels), flags)
            for level, flag in zip(levels, flags.tolist(), strict=True):
                flag_of[term, level] = flag
        return flag_of

    def _add_interdiction_cut(
        self, model: LinearModel, clause: list[_Alternative], flags: list[int]
    ) -> None:
        """Add a stronger inequality for the cut "a known response is infeasible, or y is as good".

        The inequality limits the follower's objective to that response's value, plus the follower's
        largest loss from each constraint that the leader makes the response violate. Nothing is
        added if this is no stronger than the cut `clause` itself.
        """
        *rows, response = clause
        value_column, cap = self.terms.matrix.shape[1] - 1, self.high[self.terms.value]
        big_m = cap - response.threshold
        repairs = [min(row.repair, big_m) for row in rows]
        if min(repairs, default=math.inf) < big_m:
            error = float(rounding_error(np.array([response.threshold, cap])).sum())
            rhs = -response.threshold - error
            model.add_row([*flags[:-1], value_column], [*repairs, -1], lower=rhs)

    def _add_ladder(self, model: LinearModel, term: int, levels: Floats, flags: Ints) -> None:
        """Add constraints so that `flags[k]` = 1 forces a cut's linear `term` to be at most
        `levels[k]`.

        If the term takes only integer values and has a finite lower bound, `flags[k]` = 0 also
        forces it above `levels[k]`.
        """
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
    """Tighten the bounds of the model's integer variables to those that the constraints imply.

    Return the implied lower and upper bounds of all variables, including the continuous ones.
    """
    linking = form.linking
    model.lower[linking], model.upper[linking] = form.least[linking], form.most[linking]
    least, most = model.implied_bounds()
    model.lower = np.where(model.integer, least, model.lower)
    model.upper = np.where(model.integer, most, model.upper)
    return least, most


def add_value_column(
    model: LinearModel, form: Form, cap: float, equal: bool, as_integer: bool = False
) -> int:
    """Add a column for the follower's objective d·y with the upper bound `cap`; return its index.

    The column equals d·y if `equal` is true, and is otherwise at most d·y. It must be the first
    column added after x and y. An integer column cannot be rescaled, so if d has large
    coefficients, the column is declared integer only when `as_integer` is true.
    """
    least = form.least_value
    integer = form.value_is_integer and (as_integer or np.abs(form.value).max() <= _COARSE_VALUE)
    lower, upper = -as_upper_bound(-float(min(least, cap))), as_upper_bound(float(cap))
    column = int(model.add_columns(1, lower, upper, bool(integer))[0])
    model.own += 1
    model.add_row(np.arange(column + 1), np.append(form.value, -1), 0, 0 if equal else math.inf)
    return column
