"""The optimality conditions of a follower that is a linear program, written as two LPs.

The follower's inequalities are its constraints in ≥ form and the finite bounds of y. The primal LP
is the high-point relaxation, with a slack column for each follower constraint. The dual LP has a
multiplier for each inequality, and requires the weighted sum of their gradients to equal d. The
dual LP's constraints do not depend on x.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from scipy.sparse import eye_array, hstack, vstack

from ...arithmetic.arrays import Bools, Floats
from ...arithmetic.rational import Rational, as_rational
from ...problem.scaled import ScaledProblem
from ...processes.clock import Deadline
from ...solvers import LinearModel, SafeLp

_LEAST_WEIGHT = 1e-9
"""A nonzero slack is rounded up to at least this value, so that it is never mistaken for 0."""


class ColumnBounds(NamedTuple):
    """Bounds on one column, added by branching. Dual columns are numbered after primal columns."""

    column: int
    lower: float
    upper: float


class PrimalDualBounds(NamedTuple):
    """The bounds at one node: `lower` and `upper` for the primal LP's columns, and `most` as the
    upper bounds of the dual multipliers.
    """

    lower: Floats
    upper: Floats
    most: Floats


class OptimalityConditions:
    """The primal and dual LPs of a linear follower's optimality conditions.

    The follower's inequality k is tight when the primal column `columns[k]` equals `ends[k]`.
    """

    def __init__(self, form: ScaledProblem) -> None:
        nx, count = form.nx, len(form.rows.rhs)
        model = LinearModel(form.cost, form.lower, form.upper, form.integer)
        slack_columns = model.add_columns(count, 0, np.inf, integer=False)
        with_slacks = hstack([form.rows.matrix, -eye_array(count)], format="csr")
        model.add_rows(with_slacks, form.rows.rhs, form.rows.rhs)
        form.leader_rows.add_to(model)
        self.model, self.primal = model, SafeLp(model)
        self.bounded_integer = model.integer & np.isfinite(self.primal.most - self.primal.least)

        lower, upper = form.lower[nx:], form.upper[nx:]
        floored, capped = np.flatnonzero(np.isfinite(lower)), np.flatnonzero(np.isfinite(upper))
        self.columns = np.concatenate([slack_columns, nx + floored, nx + capped])
        self.ends = np.concatenate([np.zeros(count), lower[floored], upper[capped]])
        identity = eye_array(len(form.d), format="csr")
        gradients = vstack([form.B, identity[floored], -identity[capped]])
        zeros = np.zeros(len(self.ends))
        dual = LinearModel(zeros, zeros, zeros + np.inf, zeros.astype(bool))
        dual.add_rows(gradients.T.tocsr(), form.d, form.d)
        self._dual = SafeLp(dual)

    def box(self, limits: Iterable[ColumnBounds]) -> PrimalDualBounds:
        lower = np.append(self.model.lower, np.zeros(len(self.ends)))
        upper = np.append(self.model.upper, np.full(len(self.ends), np.inf))
        for column, least, most in limits:
            lower[column], upper[column] = max(lower[column], least), min(upper[column], most)
        primal = len(self.model.cost)
        return PrimalDualBounds(lower[:primal], upper[:primal], upper[primal:])

    def face(self, multipliers: Floats) -> PrimalDualBounds:
        """Return the bounds that make every inequality with a positive multiplier tight."""
        return self.box(self._tight(k) for k in np.flatnonzero(multipliers > 0).tolist())

    def tight_or_zero(self, k: int) -> list[ColumnBounds]:
        """Return the two branches for inequality k: its multiplier is 0, or it is tight."""
        return [ColumnBounds(len(self.model.cost) + k, 0, 0), self._tight(k)]

    def _tight(self, k: int) -> ColumnBounds:
        return ColumnBounds(int(self.columns[k]), float(self.ends[k]), float(self.ends[k]))

    def model_in(self, box: PrimalDualBounds) -> LinearModel:
        model = self.model.copy()
        model.lower, model.upper = box.lower, box.upper
        return model

    def may_have_slack(self, box: PrimalDualBounds) -> Bools:
        return (box.lower[self.columns] != self.ends) | (box.upper[self.columns] != self.ends)

    def undecided(self, box: PrimalDualBounds) -> Bools:
        return self.may_have_slack(box) & (box.most > 0)

    def slacks(self, point: Floats) -> Floats:
        return np.abs(point[self.columns] - self.ends)

    def exact_slacks(self, point: list[Rational]) -> Floats:
        """Return the slacks at an exact point as floats, which are 0 only if the exact slack is
        0.
        """
        pairs = zip(self.columns.tolist(), self.ends.tolist(), strict=True)
        exact = [abs(point[column] - as_rational(end)) for column, end in pairs]
        return np.array([max(float(slack), _LEAST_WEIGHT) if slack else 0.0 for slack in exact])

    def multipliers(self, box: PrimalDualBounds, slacks: Floats) -> Floats | None:
        """Return dual feasible multipliers that minimise Σ slack × multiplier, in floating point.

        Return `None` if the LP solver finds none.
        """
        self._dual.aim(slacks)
        return self._dual.solve(np.zeros(len(slacks)), box.most).point

    def exact_multipliers(
        self, box: PrimalDualBounds, slacks: Floats, deadline: Deadline
    ) -> list[Rational] | None:
        """Return dual multipliers that minimise Σ slack × multiplier, in exact arithmetic.

        Return `None` if no dual feasible multipliers lie within the bounds `box`. This is fast
        after a call to `multipliers`, because it starts from that call's vertex.
        """
        self._dual.aim(slacks)
        value, point = self._dual.solve_exactly(np.zeros(len(slacks)), box.most, deadline)
        return None if value == np.inf else point
