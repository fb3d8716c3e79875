"""How far from 0 a search for an optimum must go, where integers have no bounds.

A point of a polyhedron in n variables is a mix of vertices plus n rays at most. If the rows are
whole numbers, and Δ is their largest subdeterminant, then no vertex is further out than Δ, and the
rays are whole and no longer than Δ. Taking whole rays off a point keeps its integers whole. It
raises no cost either, unless the problem is unbounded. So some optimum lies within (n + 1) Δ
(Schrijver, *Theory of Linear and Integer Programming*, §17.1). The same holds on each face.
"""

from __future__ import annotations

import heapq
import math

from gmpy2 import mpq

from ..arithmetic.rational import WHOLE_FLOATS, Rational, exact_limit
from ..processes.hard_limit import heed
from .model import LinearModel


def radius_of_optima(model: LinearModel) -> float:
    """It is infinite if it would be too large to be of use."""
    inequalities = [
        [*row.terms.values(), side]
        for row in model.exact_rows()
        for side in {row.lower, row.upper}
        if not math.isinf(side)
    ]
    bounds = (*model.lower.tolist(), *model.upper.tolist())
    inequalities += [[mpq(1), exact_limit(end)] for end in bounds if not math.isinf(end)]

    # Hadamard: a determinant is at most the product of the lengths of its rows.
    size = len(model.cost) + 1
    squared = size**2
    for squared_length in heapq.nlargest(size, map(_squared_length, inequalities)):
        squared *= squared_length
        if squared > WHOLE_FLOATS**2:
            return math.inf
    return float(math.isqrt(squared) + 1)


def _squared_length(numbers: list[Rational]) -> int:
    """Once they are whole. It is 1 at least, since a determinant may leave the row out."""
    heed()
    factor = math.lcm(*(int(number.denominator) for number in numbers))
    return max(1, int(sum((factor * number) ** 2 for number in numbers)))
