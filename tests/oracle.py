"""Brute force in exact arithmetic, and the random problems to try it on. Shares no solver code."""

import itertools
import random
from fractions import Fraction

from valuenet.core import Problem


def exact(values):
    return [Fraction(float(v)).limit_denominator(10**6) for v in values]


def dot(coefficients, point):
    return sum(a * v for a, v in zip(coefficients, point, strict=True))


def points(variables):
    return list(itertools.product(*(range(int(v.lower), int(v.upper) + 1) for v in variables)))


def row_test(left, right, relations, sides):
    rows = [exact([*a, *b]) for a, b in zip(left.toarray(), right.toarray(), strict=True)]
    limits = list(zip(rows, relations, exact(sides), strict=True))

    def holds(x, y):
        gaps = ((dot(row, x + y) - side, relation) for row, relation, side in limits)
        return all({">=": gap >= 0, "<=": gap <= 0, "=": gap == 0}[r] for gap, r in gaps)

    return holds


class Oracle:
    """For problems whose variables are all bounded integers."""

    def __init__(self, problem):
        follower_ok = row_test(problem.A, problem.B, problem.relations, problem.b)
        self.leader_ok = row_test(problem.Gx, problem.Gy, problem.leader_relations, problem.h)
        d, cost = exact(problem.d), exact([*problem.c, *problem.p])
        self.sign = 1 if problem.leader_sense == "min" else -1
        self.follower_sign = 1 if problem.follower_sense == "min" else -1
        self.phi, self.allowed, self.solutions, relaxed = {}, set(), {}, []
        for x in points(problem.x):
            answers = [y for y in points(problem.y) if follower_ok(x, y)]
            best = min((self.follower_sign * dot(d, y) for y in answers), default=None)
            self.phi[x] = None if best is None else float(self.follower_sign * best)
            for y in filter(lambda y, x=x: self.leader_ok(x, y), answers):
                self.allowed.add(x)
                relaxed.append(float(dot(cost, x + y)) + problem.constant)
                if self.follower_sign * dot(d, y) == best:
                    self.solutions[x, y] = relaxed[-1]
        better = min if self.sign == 1 else max
        self.high_point = better(relaxed, default=None)
        self.optimum = better(self.solutions.values(), default=None)


def random_problem(seed, integers=True):
    """Mixed signs, relations and senses, fractions, coupling rows and integer variables."""
    rng = random.Random(seed)
    scale = rng.choice([1, 1, 2, 3, 10])

    def numbers(count, zeros=0.2):
        return [Fraction(rng.randint(-6, 6), scale) * (rng.random() > zeros) for _ in range(count)]

    def variables(count):
        lows = [
            rng.randint(-2, 1) if integers and rng.random() < 0.25 else None for _ in range(count)
        ]
        return [
            {}
            if low is None
            else {"type": "integer", "lower": low, "upper": low + rng.randint(0, 4)}
            for low in lows
        ]

    x, y = variables(rng.randint(2, 5)), variables(rng.randint(1, 3))
    inside = [rng.randint(v.get("lower", 0), v.get("upper", 1)) for v in x + y]

    def rows(count, y_zeros):
        left, right, relations, sides = [], [], [], []
        for _ in range(count):
            row = numbers(len(x)) + numbers(len(y), y_zeros)
            relation = rng.choice([">=", ">=", "<=", "<=", "="])
            spare = Fraction(rng.randint(-1, 8), 2 * scale) * {">=": -1, "<=": 1, "=": 0}[relation]
            left.append(row[: len(x)])
            right.append(row[len(x) :])
            relations.append(relation)
            sides.append(dot(row, inside) + spare)
        return left, right, relations, sides

    fields = dict(zip(("A", "B", "relations", "b"), rows(rng.randint(1, 3), 0.1), strict=True))
    fields |= zip(("Gx", "Gy", "leader_relations", "h"), rows(rng.randint(0, 2), 0.6), strict=True)
    return Problem(
        c=numbers(len(x)),
        p=numbers(len(y), 0),
        d=numbers(len(y)),
        x=x,
        y=y,
        constant=rng.choice([0, 0, 2.5]),
        leader_sense=rng.choice(["min", "max"]),
        follower_sense=rng.choice(["min", "max"]),
        **fields,
    )
