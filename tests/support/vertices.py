"""Vertex enumeration in fractions, for a linear follower under a continuous or mixed leader.

The bilevel-feasible set is a union of faces of the polyhedron of all rows, so an optimum is one
of its vertices. A box far outside the problem's numbers gives every face a vertex. This shares
no code with the product, and uses no solver and no duality.
"""

import itertools
import math
import random
from fractions import Fraction

from families import BINARY, Draft, computed, continuous, decimals, integer, small
from oracle import directed, dot, numbers_of, points, typed

FAR, FARTHER = 10**60, 10**200
NUMBERS = {
    "whole": small,
    "degenerate": lambda rng: lambda: Fraction(rng.randint(-1, 1)),
    "decimal": lambda rng: decimals(rng, 2, 6),
    "wide": lambda rng: lambda: rng.randint(-9, 9) * Fraction(10) ** rng.randint(-3, 4),
    "computed": computed,
}
RANGES = [(0, None), (0, 10), (0, 10), (None, None), (None, 4), (Fraction(1, 10), Fraction(23, 10))]


def linear_problem(kind, seed):
    """Up to five variables. Some ranges have no end, and some leaders have an integer too."""
    rng = random.Random(f"linear {kind} {seed}")
    nx = rng.randint(1, 2)
    x, y = (
        [continuous(*rng.choice(RANGES)) for _ in range(n)] for n in (nx, rng.randint(1, 4 - nx))
    )
    x += rng.choice([[], [], [BINARY], [integer(-1, 2)]])
    # A draft keeps continuous x out of the follower's rows, so it is told of integers.
    draft = Draft(rng, [v | {"type": "integer"} for v in x], y, NUMBERS[kind](rng))
    draft.add_rows(equal=0.1).add_rows(equal=0)
    draft.x, draft.leader_rows = x, draft.leader_rows[: rng.randint(0, 2)]
    return draft.finished()


def _solved(rows):
    """The one point at which these rows, each `row · (v, 1) ≥ 0`, are all tight."""
    rows = [list(row) for row in rows]
    for k in range(len(rows)):
        pivot = next((i for i in range(k, len(rows)) if rows[i][k]), None)
        if pivot is None:
            return None
        rows[k], rows[pivot] = rows[pivot], rows[k]
        for i in range(len(rows)):
            if i != k and rows[i][k]:
                rows[i] = [
                    a * rows[k][k] - b * rows[i][k] for a, b in zip(rows[i], rows[k], strict=True)
                ]
    return tuple(Fraction(-row[-1], row[k]) for k, row in enumerate(rows))


def _whole(row):
    scale = math.lcm(*(Fraction(a).denominator for a in row))
    return tuple(int(a * scale) for a in row)


def vertices(rows, variables, fixed, far):
    """`fixed` has the values of some variables, by index. A missing bound is put at `far`."""
    free = [j for j in range(len(variables)) if j not in fixed]
    rows = [
        [*(row[j] for j in free), row[-1] + sum(row[j] * fixed[j] for j in fixed)] for row in rows
    ]
    for j in free:
        for sign, end in ((1, variables[j].lower), (-1, variables[j].upper)):
            side = -sign * typed(end) if math.isfinite(end) else far
            rows.append([*(sign * (k == j) for k in free), side])
    rows = set(map(_whole, rows))
    for point in set(map(_solved, itertools.combinations(rows, len(free)))) - {None}:
        if all(dot(row, point) + row[-1] >= 0 for row in rows):
            values = fixed | dict(zip(free, point, strict=True))
            yield [values[j] for j in range(len(variables))]


class Vertices:
    """`optimum` is `None` if the problem is infeasible, and infinite if it is unbounded."""

    def __init__(self, problem, numbers=None):
        n, self.nx = numbers or numbers_of(problem), len(problem.x)
        self.variables = problem.x + problem.y
        self.sign = 1 if problem.leader_sense == "min" else -1
        self.d = [a if problem.follower_sense == "min" else -a for a in n["d"]]
        self.rows = directed(n["A"], n["B"], problem.relations, n["b"])
        both = self.rows + directed(n["Gx"], n["Gy"], problem.leader_relations, n["h"])
        self.cost = [self.sign * a for a in (*n["c"], *n["p"])]
        self.corners = []
        for x in points(problem.x):
            fixed = {j: x[j] for j, v in enumerate(problem.x) if v.type != "continuous"}
            self.corners += vertices(both, self.variables, fixed, FAR)
        self.corners.sort(key=lambda point: dot(self.cost, point))
        best = next((dot(self.cost, v) for v in self.corners if self.regret(v) == 0), None)
        self.optimum = None
        if best is not None:
            endless = best < -math.isqrt(FAR)
            self.optimum = -self.sign * math.inf if endless else float(self.sign * best)

    def regret(self, point):
        """How much better than the point's y the follower can do."""
        answers = vertices(self.rows, self.variables, dict(enumerate(point[: self.nx])), FARTHER)
        return dot(self.d, point[self.nx :]) - min(dot(self.d, v[self.nx :]) for v in answers)
