"""Check an engine's vertex in floats, with all rounding accounted for.

No floats meet the vertex's equations exactly. So the check proves that a point which does meet them
lies in a small box around the engine's y, and that the other constraints hold in all of that box.
A degenerate vertex has more tight constraints than unknowns, and may need the check in fractions.
"""

from __future__ import annotations

import math

import numpy as np
from gmpy2 import mpq
from scipy.sparse import csr_array, issparse, vstack

from ..arithmetic import tolerances
from ..arithmetic.arrays import Bools, Floats, Ints, quick_to_multiply
from ..arithmetic.enclosure import distance_to_solution
from ..arithmetic.intervals import SPARE_ROUNDINGS, Ends
from ..arithmetic.rational import EPSILON, WHOLE_FLOATS
from ..problem.form import Form
from ..solvers.diving import LpVertex
from ..solvers.joined import JoinedRows
from .vertex_check import Checked

_WORK_PER_ENTRY, _MOST_UNKNOWNS = 5_000, 400
"""A dense inverse takes the cube of its size in work. Fractions take as long for each entry of B as
so much of that work does. An inverse cannot be interrupted, so its size has a limit too."""
_SIDE_BITS = 40
"""The binary digits for a row's right-hand side and unit. The row's activity may have 12 more."""


class EnclosureCheck:
    """`rows` are those of B, and `bounds` lie within those of y."""

    def __init__(self, form: Form, rows: JoinedRows, bounds: Ends) -> None:
        self._form, self._rows, self._bounds = form, rows, bounds
        self._integer = form.integer[form.nx :]
        self._most_unknowns = min(_MOST_UNKNOWNS, math.cbrt(_WORK_PER_ENTRY * form.B.nnz))
        matrix = vstack([rows.matrix, csr_array(form.d[None])], format="csr")
        self._matrix = quick_to_multiply(matrix)
        """The joined rows, and then d."""
        self._sizes = abs(self._matrix)
        self._error_share = (np.diff(matrix.indptr) + SPARE_ROUNDINGS) * EPSILON
        self._has_fractions = (matrix != matrix.rint()).sum(axis=1) > 0
        self._states = _States(form)

    def checked(self, vertex: LpVertex, state: Ints) -> Checked | None:
        """Return `None` unless it is proved that the follower may choose a y near the vertex."""
        form, terms = self._form, self._enclosed(vertex)
        if terms is None:
            return None
        y = slice(len(form.d))
        within = (terms.least[y] >= self._bounds.least) & (terms.most[y] <= self._bounds.most)
        least, others = self._rows.least_of_given(terms), form.rows_without_x
        if not within.all() or not (least[others] >= form.rows.sides[others]).all():
            return None
        needs = self._states.needed(least[form.state_rows])
        return Checked(mpq(terms.most[-1]), needs) if (needs <= state).all() else None

    def _enclosed(self, vertex: LpVertex) -> Ends | None:
        """Return ranges that hold the variables, the joined rows and d·y of one exact point."""
        if not np.isfinite(vertex.point).all():
            return None
        columns = len(vertex.point)
        least, most = vertex.ends.least[:columns], vertex.ends.most[:columns]
        # A basic variable that is at a bound has no room for an error, so it stays there.
        at_least = vertex.point <= least + tolerances.LP_ZERO
        at_most = vertex.point >= most - tolerances.LP_ZERO
        y = np.where(at_least, least, np.where(at_most, most, vertex.point))
        y = np.minimum(np.maximum(y, self._bounds.least), self._bounds.most)
        y = np.where(self._integer, np.rint(y), y)
        unknown = vertex.is_basic[:columns] & ~(at_least | at_most | self._integer)
        has_unknown = self._sizes @ unknown > 0
        tight = np.flatnonzero(~vertex.is_basic[columns:] & has_unknown[:-1])
        if len(tight) != np.count_nonzero(unknown) or len(tight) > self._most_unknowns:
            return None

        activity, error = self._matrix @ y, self._rounding_error(y, has_unknown)
        low, high = vertex.ends.least[columns + tight], vertex.ends.most[columns + tight]
        sides = np.where(activity[tight] - low <= high - activity[tight], low, high)
        square = self._matrix[tight][:, unknown]
        distance = distance_to_solution(
            square.toarray() if issparse(square) else square,
            np.abs(sides - activity[tight]) + error[tight],
        )
        if distance is None:
            return None
        radius = np.zeros(columns)
        radius[unknown] = distance + EPSILON * np.abs(y[unknown])
        error += (1 + self._error_share) * (self._sizes @ radius)
        activity[tight], error[tight] = sides, 0
        centre, radius = np.concatenate([y, activity]), np.concatenate([radius, error])
        return Ends(centre - radius, centre + radius) if np.isfinite(radius).all() else None

    def _rounding_error(self, y: Floats, has_unknown: Bools) -> Floats:
        """Return a limit on the error of each row at y. Sums of integers have none."""
        size = self._sizes @ np.abs(y)
        has_fractions = self._has_fractions | (self._sizes @ (y != np.rint(y)) > 0)
        is_rounded = has_unknown | has_fractions | (size > WHOLE_FLOATS)
        return np.where(is_rounded, self._error_share * size, 0)


class _States:
    """`Form.states_for`, without fractions wherever a power of two makes a row's numbers whole."""

    def __init__(self, form: Form) -> None:
        self._form = form
        numbers = np.array([form.rows.sides[form.state_rows], form.unit])
        self._scale = np.ldexp(1.0, _SIDE_BITS - np.frexp(np.abs(numbers).max(axis=0))[1])
        scaled = numbers * self._scale
        self._are_whole = bool((scaled == np.rint(scaled)).all())
        self._sides, self._unit = scaled.astype(np.int64)

    def needed(self, activity: Floats) -> Ints:
        scaled = np.floor(activity * self._scale)
        if not self._are_whole or (np.abs(scaled) > WHOLE_FLOATS).any():
            return self._form.states_for(activity)
        return np.asarray(-((scaled.astype(np.int64) - self._sides) // self._unit))
