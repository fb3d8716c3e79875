"""Brute force in fractions. It shares no code with the product, and uses no solver.

Integer variables are enumerated. Continuous ones are projected out of the rows by Fourier-Motzkin
elimination, once for the follower's problem and once for the leader's.
"""

import itertools
import math
import operator
from fractions import Fraction

NUMBERS = ("A", "B", "b", "c", "p", "d", "Gx", "Gy", "h")


def typed(value):
    """A third for 0.333…, and otherwise the decimal as it is written."""
    simple = Fraction(value).limit_denominator(100)
    if abs(value) < 1e6 and float(simple) == value:
        return simple
    return Fraction(repr(float(value)))


def numbers_of(problem):
    def exact(values):
        return [exact(v) for v in values] if isinstance(values, list) else typed(values)

    fields = {key: getattr(problem, key) for key in NUMBERS}
    return {k: exact((v.toarray() if v.ndim == 2 else v).tolist()) for k, v in fields.items()}


def dot(coefficients, point):
    return sum(map(operator.mul, coefficients, point))


def points(variables):
    """Every setting of the integer variables, with 0 in place of each continuous one."""
    ranges = [
        [0] if v.type == "continuous" else range(int(v.lower), int(v.upper) + 1) for v in variables
    ]
    return list(itertools.product(*ranges))


def coprime(row):
    """The same inequality in whole numbers. A row says: row · (x, y, value, cost, 1) ≥ 0."""
    scale = math.lcm(*(Fraction(a).denominator for a in row))
    whole = [int(a * scale) for a in row]
    divisor = math.gcd(*whole) or 1
    return tuple(a // divisor for a in whole)


def directed(left, right, relations, sides):
    signs = {">=": [1], "<=": [-1], "=": [1, -1]}
    return [
        [sign * a for a in (*on_x, *on_y, 0, 0, -side)]
        for on_x, on_y, relation, side in zip(left, right, relations, sides, strict=True)
        for sign in signs[relation]
    ]


def project(rows, variables):
    """Rows without continuous variables that hold just where some values of those would do."""
    rows = list(rows)
    continuous = [j for j, v in enumerate(variables) if v.type == "continuous"]
    for j in continuous:
        for sign, end in ((1, variables[j].lower), (-1, variables[j].upper)):
            if math.isfinite(end):
                unit = [sign * (k == j) for k in range(len(variables))]
                rows.append([*unit, 0, 0, -sign * typed(end)])
    current = {(coprime(row), frozenset([k])) for k, row in enumerate(rows)}
    for gone, j in enumerate(continuous, 1):
        rising = [entry for entry in current if entry[0][j] > 0]
        falling = [entry for entry in current if entry[0][j] < 0]
        current = {entry for entry in current if entry[0][j] == 0}
        for (up, up_from), (down, down_from) in itertools.product(rising, falling):
            if len(up_from | down_from) <= gone + 1:  # Chernikov: any other sum is redundant
                row = [a * -down[j] + b * up[j] for a, b in zip(up, down, strict=True)]
                current.add((coprime(row), up_from | down_from))
    return {row for row, _ in current}


class Projection:
    """The least value that one unknown, `value` or `cost`, can take at given integers."""

    def __init__(self, rows, problem, unknown):
        self.nx, variables = len(problem.x), problem.x + problem.y
        self.rows = sorted(project(rows, variables), key=lambda row: row[unknown])
        self.weights = [row[unknown] for row in self.rows]
        self.on_y = [[dot(row[self.nx :], y) for row in self.rows] for y in points(problem.y)]

    def least(self, x, value=0):
        """For each y in the order of `points`; +∞ where it is infeasible."""
        on_x = [dot(row, x) + row[-3] * value + row[-1] for row in self.rows]
        return [self._least(on_x, on_y) for on_y in self.on_y]

    def _least(self, on_x, on_y):
        least = -math.inf
        for first, second, weight in zip(on_x, on_y, self.weights, strict=True):
            if weight:
                least = max(least, Fraction(-first - second, weight))
            elif first + second < 0:
                return math.inf
        return least


class Oracle:
    """For problems whose integer variables are bounded. `numbers` are the fractions that the
    problem's floats stand for, if they are not simply as typed.

    `optimum` and `high_point` are `None` if infeasible, and infinite if unbounded.
    """

    def __init__(self, problem, numbers=None):
        n = numbers or numbers_of(problem)
        self.sign = 1 if problem.leader_sense == "min" else -1
        self.follower_sign = 1 if problem.follower_sense == "min" else -1
        rows = directed(n["A"], n["B"], problem.relations, n["b"])
        value = [*[0] * len(problem.x), *(-self.follower_sign * a for a in n["d"]), 1, 0, 0]
        cost = [*(-self.sign * a for a in (*n["c"], *n["p"])), 0, 1, 0]
        both = [*rows, cost, *directed(n["Gx"], n["Gy"], problem.leader_relations, n["h"])]
        follower = Projection([*rows, value], problem, unknown=-3)
        relaxed = Projection(both, problem, unknown=-2)
        leader = Projection([*both, value], problem, unknown=-2)

        self.phi, self.allowed, costs, high_point = {}, set(), {}, math.inf
        for x in points(problem.x):
            best = min(follower.least(x))
            self.phi[x] = None if best == math.inf else float(self.follower_sign * best)
            if best == math.inf:
                continue
            if (least := min(relaxed.least(x))) < math.inf:
                self.allowed.add(x)
                high_point = min(high_point, least)
            for y, least in zip(points(problem.y), leader.least(x, best), strict=True):
                if least < math.inf:
                    costs[x, y] = least

        def stated(cost):
            return None if cost == math.inf else float(self.sign * cost + typed(problem.constant))

        self.solutions = {point: stated(cost) for point, cost in costs.items()}
        self.high_point = stated(high_point)
        self.optimum = stated(min(costs.values(), default=math.inf))
