"""Verify a vertex from an LP solver in floating-point arithmetic, with proven error bounds.

Floats usually cannot satisfy the vertex's equations exactly. So the check proves that an exact
solution lies in a small box around the solver's y (an *enclosure*), and that the other constraints
hold everywhere in that box. A degenerate vertex has more tight constraints than unknowns, and may
need the exact check of `vertex_check.py`.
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
from ..arithmetic.rational import EPSILON, MAX_EXACT_INTEGER
from ..problem.form import Form
from ..solvers.diving import LpVertex
from ..solvers.joined import JoinedRows
from .vertex_check import Checked

_WORK_PER_ENTRY, _MOST_UNKNOWNS = 5_000, 400
"""Two limits on the size n of the system that is inverted. The inverse takes n³ operations, and the
exact check takes about `_WORK_PER_ENTRY` operations for each non-zero of B, so a larger system is
left to the exact check. Also n ≤ `_MOST_UNKNOWNS`, since inverting cannot be interrupted.
"""
_RHS_BITS = 40
"""The number of bits for a constraint's right-hand side and unit, once they are scaled to integers.
The value of B y may use 12 more bits.
"""


class EnclosureCheck:
    """Proves with floats that a feasible y of the follower lies near a solver's vertex.

    `rows` holds the matrix B of the follower's constraints A x + B y ≥ b, and `bounds` must lie
    within the bounds of y.
    """

    def __init__(self, form: Form, rows: JoinedRows, bounds: Ends) -> None:
        self._form, self._rows, self._bounds = form, rows, bounds
        self._integer = form.integer[form.nx :]
        self._most_unknowns = min(_MOST_UNKNOWNS, math.cbrt(_WORK_PER_ENTRY * form.B.nnz))
        matrix = vstack([rows.matrix, csr_array(form.d[None])], format="csr")
        self._matrix = quick_to_multiply(matrix)
        """The matrix of `rows`, with the follower's objective d as an extra last row."""
        self._sizes = abs(self._matrix)
        self._error_share = (np.diff(matrix.indptr) + SPARE_ROUNDINGS) * EPSILON
        self._has_fractions = (matrix != matrix.rint()).sum(axis=1) > 0
        self._states = _States(form)

    def checked(self, vertex: LpVertex, state: Ints) -> Checked | None:
        """Prove that a y near the vertex is feasible at this state A x, or else return `None`.

        The result has an upper bound on the follower's objective d·y, and a state at and above
        which that y is feasible.
        """
        form, terms = self._form, self._enclosed(vertex)
        if terms is None:
            return None
        y = slice(len(form.d))
        within = (terms.least[y] >= self._bounds.least) & (terms.most[y] <= self._bounds.most)
        least, others = self._rows.least_of_given(terms), form.rows_without_x
        if not within.all() or not (least[others] >= form.rows.rhs[others]).all():
            return None
        needs = self._states.needed(least[form.state_rows])
        return Checked(mpq(terms.most[-1]), needs) if (needs <= state).all() else None

    def _enclosed(self, vertex: LpVertex) -> Ends | None:
        """Return intervals proved to contain one exact point near the vertex, or else `None`.

        There is an interval for each variable, for each constraint's left-hand side, and for the
        follower's objective d·y.
        """
        if not np.isfinite(vertex.point).all():
            return None
        columns = len(vertex.point)
        least, most = vertex.ends.least[:columns], vertex.ends.most[:columns]
        # Fix each basic variable that is at a bound, since any error could violate that bound.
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
        rhs = np.where(activity[tight] - low <= high - activity[tight], low, high)
        square = self._matrix[tight][:, unknown]
        distance = distance_to_solution(
            square.toarray() if issparse(square) else square,
            np.abs(rhs - activity[tight]) + error[tight],
        )
        if distance is None:
            return None
        radius = np.zeros(columns)
        radius[unknown] = distance + EPSILON * np.abs(y[unknown])
        error += (1 + self._error_share) * (self._sizes @ radius)
        activity[tight], error[tight] = rhs, 0
        centre, radius = np.concatenate([y, activity]), np.concatenate([radius, error])
        return Ends(centre - radius, centre + radius) if np.isfinite(radius).all() else None

    def _rounding_error(self, y: Floats, has_unknown: Bools) -> Floats:
        """Return a bound on the rounding error of each left-hand side at y. Integer sums are
        exact.
        """
        size = self._sizes @ np.abs(y)
        has_fractions = self._has_fractions | (self._sizes @ (y != np.rint(y)) > 0)
        is_rounded = has_unknown | has_fractions | (size > MAX_EXACT_INTEGER)
        return np.where(is_rounded, self._error_share * size, 0)


class _States:
    """Finds the smallest state A x at which a y is feasible, faster than `Form.states_for`.

    It uses integers in place of rational numbers. That is possible if a power of two scales each
    constraint's right-hand side and its entry of `form.unit` to integers.
    """

    def __init__(self, form: Form) -> None:
        self._form = form
        numbers = np.array([form.rows.rhs[form.state_rows], form.unit])
        self._scale = np.ldexp(1.0, _RHS_BITS - np.frexp(np.abs(numbers).max(axis=0))[1])
        scaled = numbers * self._scale
        self._are_integers = bool((scaled == np.rint(scaled)).all())
        self._rhs, self._unit = scaled.astype(np.int64)

    def needed(self, activity: Floats) -> Ints:
        scaled = np.floor(activity * self._scale)
        if not self._are_integers or (np.abs(scaled) > MAX_EXACT_INTEGER).any():
            return self._form.states_for(activity)
        return np.asarray(-((scaled.astype(np.int64) - self._rhs) // self._unit))
