"""Compute how far from 0 a search for an optimum must go, if integer variables have no bounds.

A point of a polyhedron in n variables is a convex combination of vertices plus multiples of at most
n rays. Let the constraints have integer data, and let Δ be their largest subdeterminant. Then no
entry of a vertex exceeds Δ, and the rays can be chosen as integer vectors with entries of at most
Δ. Subtracting integer multiples of rays from a point keeps its integer variables integer. It does
not raise the cost either, unless the problem is unbounded. So some optimum lies within (n + 1) Δ of
0 (Schrijver, *Theory of Linear and Integer Programming*, §17.1). The same holds on each face of the
polyhedron.
"""

from __future__ import annotations

import heapq
import math

from gmpy2 import mpq

from ..arithmetic.rational import MAX_EXACT_INTEGER, Rational, as_rational
from ..processes.hard_limit import check_timeout
from .model import LinearModel


def radius_of_optima(model: LinearModel) -> float:
    """Return a number r such that, if there is an optimum, some optimum has all entries in [-r, r].

    Return infinity if r would be too large to be useful.
    """
    inequalities = [
        [*row.terms.values(), side]
        for row in model.exact_rows()
        for side in {row.lower, row.upper}
        if not math.isinf(side)
    ]
    bounds = (*model.lower.tolist(), *model.upper.tolist())
    inequalities += [[mpq(1), as_rational(end)] for end in bounds if not math.isinf(end)]

    # Hadamard: a determinant is at most the product of the lengths of its rows.
    size = len(model.cost) + 1
    squared = size**2
    for squared_length in heapq.nlargest(size, map(_squared_length, inequalities)):
        squared *= squared_length
        if squared > MAX_EXACT_INTEGER**2:
            return math.inf
    return float(math.isqrt(squared) + 1)


def _squared_length(numbers: list[Rational]) -> int:
    """Return the squared length of a vector after it is scaled to integers, but at least 1.

    The vector is a row of a matrix, and the product of such lengths bounds every subdeterminant.
    The minimum of 1 is needed because a subdeterminant may omit the row.
    """
    check_timeout()
    factor = math.lcm(*(int(number.denominator) for number in numbers))
    return max(1, int(sum((factor * number) ** 2 for number in numbers)))
