"""Recompute, in rational arithmetic, the vertex at which a floating-point solver stopped.

The tight constraints are equations in the basic variables, and sparse Gaussian elimination solves
them. That is much faster than pivoting a full simplex tableau to the same vertex.
"""

from __future__ import annotations

import heapq
from collections import defaultdict
from collections.abc import Collection, Sequence

from gmpy2 import mpq

from ..arithmetic.rational import Rational
from ..processes.hard_limit import check_timeout
from .model import ExactRow
from .simplex import Basis, Vertex

Terms = dict[int, Rational]
_SHORT_ROW = 8
"""A pivot on a row with at most this many entries is too quick to need a check of the time
limit.
"""


def optimal_vertex(
    cost: Terms,
    rows: Sequence[ExactRow],
    lower: Sequence[Rational],
    upper: Sequence[Rational],
    guess: Basis,
) -> Vertex | None:
    """Return the vertex of the guessed basis if it is exactly feasible and optimal, or else
    `None`.
    """
    columns = len(lower)
    lower, upper = [*lower, *(row.lower for row in rows)], [*upper, *(row.upper for row in rows)]
    resting = {j: guess.place(j, lower[j], upper[j]) for j in range(len(lower))}
    basic = {j for j in guess.basic if j < columns}
    tight = [i for i in range(columns, len(lower)) if i not in guess.basic]
    equations = [(rows[i - columns].terms, resting[i]) for i in tight]
    point = with_basic_values([resting[j] for j in range(columns)], basic, equations)
    if point is None:
        return None
    values = [*point, *(activity(row.terms, point) for row in rows)]
    if not all(low <= v <= high for low, v, high in zip(lower, values, upper, strict=True)):
        return None

    by_column: dict[int, Terms] = {j: {} for j in range(columns)}
    for i in tight:
        for j, a in rows[i - columns].terms.items():
            by_column[j][i] = a
    multipliers = solve_equations(
        [dict(by_column[j]) for j in basic], [cost.get(j, mpq(0)) for j in basic]
    )
    if multipliers is None:
        return None
    reduced = {
        j: cost.get(j, 0) - sum(a * multipliers[i] for i, a in by_column[j].items())
        for j in range(columns)
        if j not in basic
    }
    for j, rate in (reduced | multipliers).items():
        if (rate > 0 and values[j] > lower[j]) or (rate < 0 and values[j] < upper[j]):
            return None
    return Vertex(activity(cost, point), point)


def activity(terms: Terms, point: Sequence[Rational]) -> Rational:
    """Return the value of a linear expression at a point, in exact arithmetic."""
    return sum([a * point[j] for j, a in terms.items()], mpq(0))


def with_basic_values(
    point: list[Rational], basic: Collection[int], equations: list[tuple[Terms, Rational]]
) -> list[Rational] | None:
    """Return the point with its `basic` variables set so that they solve the equations.

    Return `None` unless the system is square and has a unique solution.
    """
    rows, sides = [], []
    for terms, side in equations:
        row = {}
        for j, a in terms.items():
            if j in basic:
                row[j] = a
            elif point[j]:
                side -= a * point[j]
        rows.append(row)
        sides.append(side)
    solved = solve_equations(rows, sides) if len(rows) == len(basic) else None
    return None if solved is None else [solved.get(j, value) for j, value in enumerate(point)]


def solve_equations(rows: list[Terms], sides: list[Rational]) -> dict[int, Rational] | None:
    """Solve a square system of linear equations exactly. Return `None` if it is singular.

    The function overwrites `rows` and `sides`.
    """
    rows_of: defaultdict[int, set[int]] = defaultdict(set)
    for i, row in enumerate(rows):
        for j in row:
            rows_of[j].add(i)
    if len(rows_of) != len(rows):
        return None

    pivots, waiting = [], set(range(len(rows)))
    by_length = sorted((len(row), i) for i, row in enumerate(rows))
    while waiting:
        length, i = heapq.heappop(by_length)  # a short row causes the least fill-in
        row = rows[i]
        if i not in waiting or length != len(row):
            continue
        if not row:
            return None
        waiting.remove(i)
        for column in row:
            rows_of[column].remove(i)
        j = min(row, key=lambda column: len(rows_of[column]))
        rate = row.pop(j)
        pivots.append((i, j, rate))
        if length > _SHORT_ROW:
            check_timeout()
        for k in rows_of[j]:
            other = rows[k]
            times = other.pop(j) / rate
            sides[k] -= times * sides[i]
            for column, value in row.items():
                if left := other.get(column, 0) - times * value:
                    other[column] = left
                    rows_of[column].add(k)
                else:
                    del other[column]
                    rows_of[column].remove(k)
            heapq.heappush(by_length, (len(other), k))

    values: dict[int, Rational] = {}
    for i, j, rate in reversed(pivots):
        side = sides[i]
        for column, a in rows[i].items():
            side -= a * values[column]
        values[j] = side / rate
    return values
