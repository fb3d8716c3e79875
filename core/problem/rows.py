"""One player's constraints in the working form: written as ≥, and scaled so that floats represent
them exactly where that is possible.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpq
from scipy.sparse import csr_array, diags_array

from ..arithmetic import tolerances
from ..arithmetic.arrays import Bools, Floats
from ..arithmetic.rational import (
    MAX_EXACT_INTEGER,
    Rational,
    ceiling,
    float_below,
    intended_rational,
)
from ..processes.hard_limit import check_timeout
from ..solvers import LinearModel
from .players import PlayerRows
from .scaling import Scaled, scale_to_integers, to_ordinary_size

_EXACT_FACTOR = 2**50
"""The limit on the numerator and the denominator of an exact scaling factor. A factor with larger
ones comes from a computed float, and not from a typed number.
"""
DIRECTIONS = {">=": (1,), "<=": (-1,), "=": (1, -1)}
"""For each relation, the signs by which a constraint is multiplied to turn it into ≥ constraints.
An equation gives two of them.
"""


class _ScaledRow(NamedTuple):
    """One constraint after it has been multiplied by `factor`."""

    values: Floats
    factor: Rational
    rhs: Rational
    room: float
    """The amount by which the constraint is relaxed to allow for rounding in computed floats."""
    is_integer_valued: bool


class Rows:
    """One player's constraints, as `matrix` v ≥ `rhs` for the vector v of all variables.

    An equation becomes two rows of the matrix.

    Attributes:
        source: For each row, the index of its constraint in the problem.
        factor: For each row, the number by which that constraint was multiplied.
        is_integer_valued: For each row, whether its left-hand side takes only integer values.
        loose: For each row, whether its right-hand side was lowered to allow for rounding. Every
            other row is exactly equivalent to what the user wrote.
    """

    def __init__(self, stated: PlayerRows, integer: Bools):
        matrix = csr_array(stated.matrix, dtype=float, copy=True)
        source, signs, directed = [], [], []
        for i, relation in enumerate(stated.relations):
            check_timeout()
            rhs = float(stated.rhs[i])
            span = slice(matrix.indptr[i], matrix.indptr[i + 1])
            row = _scaled_row(matrix.data[span], rhs, integer[matrix.indices[span]])
            matrix.data[span] = row.values
            for sign in DIRECTIONS[relation]:
                source.append(i)
                signs.append(sign)
                directed.append(row._replace(factor=sign * row.factor, rhs=sign * row.rhs))
        matrix.eliminate_zeros()
        self.source = np.array(source, np.int64)
        self.matrix = csr_array(diags_array(np.array(signs, float)) @ matrix[self.source])
        self.matrix.sort_indices()
        self.factor = np.array([float(row.factor) for row in directed])
        self.is_integer_valued = np.array([row.is_integer_valued for row in directed], bool)
        self.loose = np.array([row.room > 0 for row in directed], bool)
        self.rhs, self._stated = np.zeros(len(directed)), np.zeros(len(directed))
        for i, row in enumerate(directed):
            check_timeout()
            self._set_rhs(i, row.rhs - mpq(row.room))

    def _set_rhs(self, i: int, rhs: Rational) -> None:
        self._stated[i] = float_below(rhs)
        self.rhs[i] = float_below(mpq(ceiling(rhs)) if self.is_integer_valued[i] else rhs)

    def loosen(self, i: int, amount: Rational) -> None:
        self.loose[i] = True
        self._set_rhs(i, mpq(self._stated[i]) - amount)

    def add_to(self, model: LinearModel, chosen: Any = True, rounded: bool = True) -> None:
        """Add the `chosen` constraints to a model.

        If a left-hand side is always an integer, its right-hand side is rounded up. Pass
        `rounded=False` to get the LP relaxation of the constraints as the user stated them.
        """
        rhs = self.rhs if rounded else self._stated
        # The two rows of an equation become one constraint with a lower and an upper limit.
        second = np.append(False, self.source[1:] == self.source[:-1])[: len(rhs)]
        upper = np.where(np.roll(second, -1), -np.roll(rhs, -1), np.inf)
        first = ~second & chosen
        model.add_rows(self.matrix[first], rhs[first], np.maximum(rhs, upper)[first])
        if (rhs > upper)[first].any():  # an equation has no integer solution
            model.add_row([], [], lower=1)


def _scaled_row(values: Floats, rhs: float, integer: Bools) -> _ScaledRow:
    scaled = scale_to_integers(values)
    is_integer_valued = scaled.typed and bool(integer[scaled.values != 0].all())
    typed_rhs = _typed_rhs(rhs, scaled)
    if typed_rhs is not None and not is_integer_valued:
        # The right-hand side must be an exact float too.
        times = int(typed_rhs.denominator)
        if max(abs(typed_rhs), mpq(np.abs(scaled.values).max())) * times <= MAX_EXACT_INTEGER:
            scaled = Scaled(scaled.values * times, scaled.factor * times, typed=True)
            typed_rhs *= times
        else:
            typed_rhs = None
    if typed_rhs is not None and is_integer_valued:
        return _ScaledRow(scaled.values, scaled.factor, typed_rhs, room=0.0, is_integer_valued=True)
    ordinary = scaled if is_integer_valued else to_ordinary_size(scaled)
    if typed_rhs is not None:
        exact = typed_rhs * ordinary.factor / scaled.factor
        return _ScaledRow(
            ordinary.values, ordinary.factor, exact, room=0.0, is_integer_valued=False
        )

    computed = mpq(rhs) * ordinary.factor
    room = tolerances.COMPUTED_ROW * abs(float(computed))
    if not scaled.typed:
        sizes = np.abs(ordinary.values)
        room += min(
            tolerances.COMPUTED_ROW * sizes.sum(),
            tolerances.NEGLIGIBLE * sizes[~integer & (sizes > 0)].min(initial=np.inf),
        )
    return _ScaledRow(
        ordinary.values,
        ordinary.factor,
        computed,
        room=float(room),
        is_integer_valued=is_integer_valued,
    )


def _typed_rhs(rhs: float, scaled: Scaled) -> Rational | None:
    """Return `rhs` times the constraint's scaling factor, as a rational number.

    The result is `None` if the coefficients could not be scaled to integers, or if the scaled `rhs`
    is a float such as √2, which is neither a short decimal nor a simple fraction.
    """
    if not scaled.typed:
        return None
    typed = intended_rational(rhs)
    if (
        typed is not None
        and max(scaled.factor.numerator, scaled.factor.denominator) < _EXACT_FACTOR
    ):
        return typed * scaled.factor
    return intended_rational(float(mpq(rhs) * scaled.factor))
