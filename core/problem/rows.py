"""One player's constraints in the working form: written as ≥, and scaled so that floats represent
them exactly.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpq
from scipy.sparse import csr_array, diags_array

from ..arithmetic import tolerances
from ..arithmetic.arrays import Bools, Floats
from ..arithmetic.rational import WHOLE_FLOATS, Rational, ceiling, float_below, meant
from ..processes.hard_limit import heed
from ..solvers import LinearModel
from .players import PlayerRows
from .scaling import Scaled, to_ordinary_size, to_whole_numbers

_EXACT_FACTOR = 2**50
"""The limit on the numerator and the denominator of an exact scaling factor. A factor with larger
ones comes from a computed float, and not from a typed number.
"""
DIRECTIONS = {">=": (1,), "<=": (-1,), "=": (1, -1)}
"""For each relation, the signs by which a constraint is multiplied to turn it into ≥ constraints.
An equation gives two of them.
"""


class _Row(NamedTuple):
    """One constraint after it has been multiplied by `factor`."""

    values: Floats
    factor: Rational
    side: Rational
    room: float
    """The amount by which the constraint is relaxed to allow for rounding in computed floats."""
    whole: bool


class Rows:
    """One player's constraints, as `matrix` v ≥ `sides` for the vector v of all variables.

    An equation becomes two rows of the matrix.

    Attributes:
        source: For each row, the index of its constraint in the problem.
        factor: For each row, the number by which that constraint was multiplied.
        whole: For each row, whether its left-hand side takes only integer values.
        loose: For each row, whether its right-hand side was lowered to allow for rounding. Every
            other row is exactly equivalent to what the user wrote.
    """

    def __init__(self, stated: PlayerRows, integer: Bools):
        matrix = csr_array(stated.matrix, dtype=float, copy=True)
        source, signs, directed = [], [], []
        for i, relation in enumerate(stated.relations):
            heed()
            side = float(stated.sides[i])
            span = slice(matrix.indptr[i], matrix.indptr[i + 1])
            row = _scaled_row(matrix.data[span], side, integer[matrix.indices[span]])
            matrix.data[span] = row.values
            for sign in DIRECTIONS[relation]:
                source.append(i)
                signs.append(sign)
                directed.append(row._replace(factor=sign * row.factor, side=sign * row.side))
        matrix.eliminate_zeros()
        self.source = np.array(source, np.int64)
        self.matrix = csr_array(diags_array(np.array(signs, float)) @ matrix[self.source])
        self.matrix.sort_indices()
        self.factor = np.array([float(row.factor) for row in directed])
        self.whole = np.array([row.whole for row in directed], bool)
        self.loose = np.array([row.room > 0 for row in directed], bool)
        self.sides, self._stated = np.zeros(len(directed)), np.zeros(len(directed))
        for i, row in enumerate(directed):
            heed()
            self._set_side(i, row.side - mpq(row.room))

    def _set_side(self, i: int, side: Rational) -> None:
        self._stated[i] = float_below(side)
        self.sides[i] = float_below(mpq(ceiling(side)) if self.whole[i] else side)

    def loosen(self, i: int, amount: Rational) -> None:
        self.loose[i] = True
        self._set_side(i, mpq(self._stated[i]) - amount)

    def add_to(self, model: LinearModel, chosen: Any = True, rounded: bool = True) -> None:
        """Add the `chosen` constraints to a model.

        If a left-hand side is always an integer, its right-hand side is rounded up. Pass
        `rounded=False` to get the LP relaxation of the constraints as the user stated them.
        """
        sides = self.sides if rounded else self._stated
        # The two rows of an equation become one constraint with a lower and an upper limit.
        second = np.append(False, self.source[1:] == self.source[:-1])[: len(sides)]
        upper = np.where(np.roll(second, -1), -np.roll(sides, -1), np.inf)
        first = ~second & chosen
        model.add_rows(self.matrix[first], sides[first], np.maximum(sides, upper)[first])
        if (sides > upper)[first].any():  # an equation has no integer solution
            model.add_row([], [], lower=1)


def _scaled_row(values: Floats, side: float, integer: Bools) -> _Row:
    scaled = to_whole_numbers(values)
    whole = scaled.typed and bool(integer[scaled.values != 0].all())
    typed_side = _typed_side(side, scaled)
    if typed_side is not None and not whole:  # the right-hand side must be an exact float too
        times = int(typed_side.denominator)
        if max(abs(typed_side), mpq(np.abs(scaled.values).max())) * times <= WHOLE_FLOATS:
            scaled = Scaled(scaled.values * times, scaled.factor * times, typed=True)
            typed_side *= times
        else:
            typed_side = None
    if typed_side is not None and whole:
        return _Row(scaled.values, scaled.factor, typed_side, room=0.0, whole=True)
    ordinary = scaled if whole else to_ordinary_size(scaled)
    if typed_side is not None:
        exact = typed_side * ordinary.factor / scaled.factor
        return _Row(ordinary.values, ordinary.factor, exact, room=0.0, whole=False)

    computed = mpq(side) * ordinary.factor
    room = tolerances.COMPUTED_ROW * abs(float(computed))
    if not scaled.typed:
        sizes = np.abs(ordinary.values)
        room += min(
            tolerances.COMPUTED_ROW * sizes.sum(),
            tolerances.NEGLIGIBLE * sizes[~integer & (sizes > 0)].min(initial=np.inf),
        )
    return _Row(ordinary.values, ordinary.factor, computed, room=float(room), whole=whole)


def _typed_side(side: float, scaled: Scaled) -> Rational | None:
    """Return the scaled right-hand side as a rational number, or `None` if it or a coefficient is a
    computed float and not a typed number.
    """
    if not scaled.typed:
        return None
    typed = meant(side)
    if (
        typed is not None
        and max(scaled.factor.numerator, scaled.factor.denominator) < _EXACT_FACTOR
    ):
        return typed * scaled.factor
    return meant(float(mpq(side) * scaled.factor))
