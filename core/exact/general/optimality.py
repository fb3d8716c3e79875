"""The conditions under which y is the best answer of a linear follower, as two LPs.

The follower's inequalities are its directed rows and the finite bounds of y. The primal LP is the
high point, with a column for the slack of each follower row. The dual LP has a multiplier for each
inequality, and asks that their gradients add up to d. It does not depend on x.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from scipy.sparse import eye_array, hstack, vstack

from ...arithmetic.arrays import Bools, Floats
from ...arithmetic.rational import Rational, exact_limit
from ...problem.scaled import ScaledProblem
from ...processes.clock import Deadline
from ...solvers import LinearModel, SafeLp

_LEAST_WEIGHT = 1e-9
"""For a slack that is not 0, however small it is."""


class Limit(NamedTuple):
    """The columns of the dual LP are numbered after those of the primal LP."""

    column: int
    lower: float
    upper: float


class Box(NamedTuple):
    """The bounds of the primal LP's columns, and the most that each multiplier may be."""

    lower: Floats
    upper: Floats
    most: Floats


class Conditions:
    """Inequality k is tight where the primal column `columns[k]` is at `ends[k]`."""

    def __init__(self, form: ScaledProblem) -> None:
        nx, count = form.nx, len(form.rows.sides)
        model = LinearModel(form.cost, form.lower, form.upper, form.integer)
        slack_columns = model.add_columns(count, 0, np.inf, integer=False)
        with_slacks = hstack([form.rows.matrix, -eye_array(count)], format="csr")
        model.add_rows(with_slacks, form.rows.sides, form.rows.sides)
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

    def box(self, limits: Iterable[Limit]) -> Box:
        lower = np.append(self.model.lower, np.zeros(len(self.ends)))
        upper = np.append(self.model.upper, np.full(len(self.ends), np.inf))
        for column, least, most in limits:
            lower[column], upper[column] = max(lower[column], least), min(upper[column], most)
        primal = len(self.model.cost)
        return Box(lower[:primal], upper[:primal], upper[primal:])

    def face(self, multipliers: Floats) -> Box:
        """Where each inequality that has a multiplier is tight."""
        return self.box(self._tight(k) for k in np.flatnonzero(multipliers > 0).tolist())

    def tight_or_zero(self, k: int) -> list[Limit]:
        return [Limit(len(self.model.cost) + k, 0, 0), self._tight(k)]

    def _tight(self, k: int) -> Limit:
        return Limit(int(self.columns[k]), float(self.ends[k]), float(self.ends[k]))

    def model_in(self, box: Box) -> LinearModel:
        model = self.model.copy()
        model.lower, model.upper = box.lower, box.upper
        return model

    def may_have_slack(self, box: Box) -> Bools:
        return (box.lower[self.columns] != self.ends) | (box.upper[self.columns] != self.ends)

    def undecided(self, box: Box) -> Bools:
        return self.may_have_slack(box) & (box.most > 0)

    def slacks(self, point: Floats) -> Floats:
        return np.abs(point[self.columns] - self.ends)

    def exact_slacks(self, point: list[Rational]) -> Floats:
        """Rounded, but 0 just where the exact one is."""
        pairs = zip(self.columns.tolist(), self.ends.tolist(), strict=True)
        exact = [abs(point[column] - exact_limit(end)) for column, end in pairs]
        return np.array([max(float(slack), _LEAST_WEIGHT) if slack else 0.0 for slack in exact])

    def multipliers(self, box: Box, slacks: Floats) -> Floats | None:
        """An engine's multipliers with the least Σ slack × multiplier; `None` if it finds none."""
        self._dual.aim(slacks)
        return self._dual.solve(np.zeros(len(slacks)), box.most).point

    def exact_multipliers(
        self, box: Box, slacks: Floats, deadline: Deadline
    ) -> list[Rational] | None:
        """The same in fractions. It is quick after `multipliers`, from whose vertex it starts."""
        self._dual.aim(slacks)
        value, point = self._dual.solve_exactly(np.zeros(len(slacks)), box.most, deadline)
        return None if value == np.inf else point
