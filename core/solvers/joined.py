"""Rewrite ≥ constraints for an LP: join opposite pairs, and turn each ±v[j] ≥ b into a bound.

An equation that is written as two inequalities makes every vertex degenerate, and a constraint that
repeats a bound has a similar effect. Degeneracy costs the simplex method extra pivots, and can keep
a floating-point check from proving that a vertex is optimal.
"""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_array

from ..arithmetic.arrays import Floats
from ..arithmetic.intervals import Ends
from ..processes.hard_limit import check_timeout


class JoinedRows:
    """The rows of a matrix without duplicates, opposite rows, or rows that are just ± one variable.

    A *term* is a variable or a row of the new `matrix`, and the variables are numbered first. Row i
    of the given matrix is exactly `sign[i]` times the term with the number `term[i]`.
    """

    def __init__(self, given: csr_array) -> None:
        given = given.sorted_indices()
        count, columns = given.shape
        self.term, self.sign = np.zeros(count, np.int64), np.ones(count)
        numbers: dict[tuple[bytes, bytes], int] = {}
        kept: list[int] = []
        for i in range(count):
            check_timeout()
            span = slice(given.indptr[i], given.indptr[i + 1])
            indices, values = given.indices[span], given.data[span]
            if len(values) and values[0] < 0:
                self.sign[i], values = -1, -values
            if len(values) == 1 and values[0] == 1:
                self.term[i] = indices[0]
                continue
            number = numbers.setdefault((indices.tobytes(), values.tobytes()), len(kept))
            if number == len(kept):
                kept.append(i)
            self.term[i] = columns + number
        self.matrix = given[kept]
        self.matrix.data *= np.repeat(self.sign[kept], np.diff(self.matrix.indptr))
        self._rising = self.sign > 0

    def ends(self, sides: Floats, lower: Floats, upper: Floats) -> Ends:
        """Return the range of each variable, and then of each row of `self.matrix`.

        The ranges follow from the variable bounds `lower` and `upper`, and from the constraints M v
        ≥ `sides`, where M is the matrix that was given to the constructor.
        """
        endless, rising = np.full(self.matrix.shape[0], np.inf), self._rising
        least, most = np.concatenate([lower, -endless]), np.concatenate([upper, endless])
        np.maximum.at(least, self.term[rising], sides[rising])
        np.minimum.at(most, self.term[~rising], -sides[~rising])
        return Ends(least, most)

    def least_of_given(self, terms: Ends) -> Floats:
        """Return the lowest value of each row of the matrix that was given to the constructor.

        `terms` holds the range of each variable, and then of each row of `self.matrix`.
        """
        return np.where(self._rising, terms.least[self.term], -terms.most[self.term])
