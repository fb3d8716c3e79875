"""Random problems with several followers, prices and pessimistic ties, and their brute force.

A problem is made as plain data, and given to the product as text. For each x, every follower's best
answers are found among its corner points, in fractions. No code of the product takes part.
"""

import itertools
import random
from fractions import Fraction
from types import SimpleNamespace

from oracle import directed, project

FEATURES = [
    kinds for n in (1, 2, 3) for kinds in itertools.combinations(("several", "prices", "ties"), n)
]
SIGN = {"min": 1, "max": -1}
HALF = Fraction(1, 2)


def variable(name, values, is_continuous=False):
    """A continuous one has its two ends as its values."""
    return SimpleNamespace(name=name, values=values, is_continuous=is_continuous)


class Maker:
    """A sum is a dictionary whose keys are (x, y), with "" for a factor that is missing."""

    def __init__(self, features, seed):
        self.rng = rng = random.Random(f"{features} {seed}")
        self.has_prices = "prices" in features
        count = rng.randint(2, 3) if "several" in features else 1
        self.is_summed = count > 1 and rng.random() < 0.15  # by hand, with enough x to be noticed
        self.x = [
            self.leader_variable(f"x{j}") for j in range(9 if self.is_summed else rng.randint(1, 3))
        ]
        kind = rng.choice(["integer", "integer", "linear", "linear", "mixed"])
        self.followers = [self.follower(f"f{k}", kind, "ties" in features) for k in range(count)]
        if "ties" in features:
            for each in self.followers if self.is_summed else self.followers[:1]:
                each.pessimistic = True
        self.y = [v for each in self.followers for v in each.variables]
        self.sense = rng.choice(["min", "max"])
        self.objective = self.terms(self.x, self.y)
        self.rows = [self.row(self.x, [], self.x) for _ in range(rng.random() < 0.4)]
        self.rows += [self.row(self.x, self.y, self.x + self.y) for _ in range(rng.random() < 0.3)]

    def leader_variable(self, name):
        low = self.rng.randint(-1, 1)
        choices = [[0, 1], [0, 1], list(range(low, low + 3)), [low + k * HALF for k in range(4)]]
        return variable(name, [0, 1] if self.is_summed else self.rng.choice(choices))

    def follower(self, name, kind, may_be_pessimistic):
        rng, variables = self.rng, []
        for j in range(rng.randint(1, 2)):
            low, span = rng.choice([0, 0, 0, -1]), rng.randint(1, 3)
            is_continuous = kind == "linear" or (kind == "mixed" and rng.random() < 0.5)
            values = [low, low + span] if is_continuous else list(range(low, low + span + 1))
            variables.append(variable(f"{name}y{j}", values, is_continuous))
        x = rng.sample(self.x, rng.randint(1, min(4, len(self.x))))
        objective = {key: a for key, a in self.terms(x, variables, most=2).items() if key[1]}
        return SimpleNamespace(
            name=name,
            variables=variables,
            sense="min" if self.is_summed else rng.choice(["min", "max"]),
            objective=objective or {("", variables[0].name): 0},
            rows=[self.row(x, variables, x + variables) for _ in range(rng.randint(0, 2))],
            pessimistic=may_be_pessimistic and rng.random() < 0.6,
        )

    def terms(self, x, y, most=4, share=0.4):
        keys = [(v.name, "") for v in x] + [("", v.name) for v in y]
        if self.has_prices:
            keys += [(a.name, b.name) for a in x[:2] for b in y if self.rng.random() < share]
        scale = self.rng.choice([1, 1, HALF, Fraction(1, 10)])
        found = {key: self.rng.randint(-most, most) * scale for key in keys}
        return {key: a for key, a in found.items() if a}

    def row(self, x, y, variables):
        terms, relation = self.terms(x, y, 3, 0.15), self.rng.choice(["<=", "<=", ">=", ">=", "="])
        inside = {v.name: self.rng.choice(v.values) for v in variables}
        spare = self.rng.randint(0, 6) * HALF * {"<=": 1, ">=": -1, "=": 0}[relation]
        return terms, relation, value_of(terms, inside) + spare

    def text(self):
        lines = [
            "leader",
            f"{self.sense} {written(self.objective)}",
            *rules(self.rows, self.x, self.rng),
        ]
        for each in [summed(self.followers)] if self.is_summed else self.followers:
            lines += [f"follower {each.name}", f"{each.sense} {written(each.objective)}"]
            lines += [*rules(each.rows, each.variables, self.rng), "pessimistic" * each.pessimistic]
        return "\n".join(lines)


def summed(followers):
    parts = {
        key: [part for each in followers for part in getattr(each, key)]
        for key in ("rows", "variables")
    }
    objective = {key: a for each in followers for key, a in each.objective.items()}
    return SimpleNamespace(**{**vars(followers[0]), **parts, "objective": objective})


def written(terms):
    return " + ".join(f"{a} {x} {y}" for (x, y), a in terms.items()) or "0"


def rules(rows, variables, rng):
    """Now and then an upper bound is left to a row."""
    lines = [f"s.t. {written(terms)} {relation} {side}" for terms, relation, side in rows]
    for v in variables:
        low, high = v.values[0], v.values[-1]
        step = "" if v.is_continuous else "integer" if v.values[1] - low == 1 else "step 0.5"
        if rng.random() < 0.15:
            lines.append(f"s.t. 2 {v.name} <= {2 * high}")
            high = "inf"
        lines.append(f"{v.name} in [{low}, {high}] {step}")
    return lines


def value_of(terms, values):
    """A variable without a value counts as 0."""
    values = values | {"": 1}
    return sum(a * values.get(x, 0) * values.get(y, 0) for (x, y), a in terms.items())


def own_part(terms, values):
    """The terms with a y that has a value."""
    return value_of({key: a for key, a in terms.items() if key[1]}, values)


def holds(left, relation, side):
    return {"<=": left <= side, ">=": left >= side, "=": left == side}[relation]


def on_y(terms, x, variables):
    return [own_part(terms, x | {v.name: 1}) for v in variables]


def corners(follower, x):
    """Its feasible y at which the continuous variables, two at most, are at a vertex."""
    free = [v for v in follower.variables if v.is_continuous]
    whole = [v for v in follower.variables if not v.is_continuous]
    for values in itertools.product(*(v.values for v in whole)):
        fixed = {v.name: value for v, value in zip(whole, values, strict=True)}
        lines = [([int(v is w) for w in free], end) for v in free for end in v.values]
        lines += [(on_y(t, x, free), side - value_of(t, x | fixed)) for t, _, side in follower.rows]
        for chosen in itertools.combinations(lines, len(free)):
            if (point := crossing(chosen)) is not None:
                y = fixed | {v.name: value for v, value in zip(free, point, strict=True)}
                is_inside = all(v.values[0] <= y[v.name] <= v.values[1] for v in free)
                if is_inside and all(
                    holds(value_of(t, x | y), *rest) for t, *rest in follower.rows
                ):
                    yield y


def crossing(lines):
    if len(lines) < 2:
        return [Fraction(side) / a for (a,), side in lines] if all(a for (a,), _ in lines) else None
    ((a, b), e), ((c, d), f) = lines
    determinant = Fraction(a * d - b * c)
    return [(e * d - b * f) / determinant, (a * f - e * c) / determinant] if determinant else None


def best_corners(follower, x):
    """Its best value, and the corners that have it."""
    found = [
        (SIGN[follower.sense] * own_part(follower.objective, x | y), y)
        for y in corners(follower, x)
    ]
    best = min((value for value, _ in found), default=None)
    if best is None:
        return None, []
    return SIGN[follower.sense] * best, [y for value, y in found if value == best]


class Truth:
    """`costs` has the leader's objective at each x that is allowed."""

    def __init__(self, made):
        self.made, self.sign, self.costs, self.unanswerable = made, SIGN[made.sense], {}, set()
        self._best = {}
        for values in itertools.product(*(v.values for v in made.x)):
            x = {v.name: value for v, value in zip(made.x, values, strict=True)}
            if not all(self.best(each, x)[1] for each in made.followers):
                self.unanswerable.add(values)
            elif (cost := self._cost(x)) is not None:
                self.costs[values] = self.sign * cost
        self.optimum = min(self.costs.values(), key=lambda cost: self.sign * cost, default=None)

    def best(self, follower, x):
        sums = [follower.objective, *(terms for terms, *_ in follower.rows)]
        key = follower.name, *(x[name] for terms in sums for name, _ in terms if name)
        if key not in self._best:
            self._best[key] = best_corners(follower, x)
        return self._best[key]

    def highest(self, terms, sign, x, followers):
        """Of `sign` times the sum, with these followers at best answers and the others at 0."""
        parts = [
            max(sign * own_part(terms, x | y) for y in self.best(each, x)[1]) for each in followers
        ]
        return sign * value_of(terms, x) + sum(parts)

    def worst(self, x):
        """The objective if all followers break their ties against the leader."""
        return self.sign * self.highest(self.made.objective, self.sign, x, self.made.followers)

    def _cost(self, x):
        """The optimists' y are the leader's to choose, among their best answers."""
        made = self.made
        pessimists = [each for each in made.followers if each.pessimistic]
        optimists = [each for each in made.followers if not each.pessimistic]
        y = [v for each in optimists for v in each.variables]
        rows = []
        for terms, relation, side in made.rows:
            for sign in {"<=": [1], ">=": [-1], "=": [1, -1]}[relation]:
                room = sign * side - self.highest(terms, sign, x, pessimists)
                rows.append(([sign * a for a in on_y(terms, x, y)], "<=", room))
        known = self.highest(made.objective, self.sign, x, pessimists)
        if not any(any(left) for left, _, _ in rows):
            own = -self.highest(made.objective, -self.sign, x, optimists)
            is_allowed = all(room >= 0 for _, _, room in rows)
            return known + own - self.sign * value_of(made.objective, x) if is_allowed else None
        for each in optimists:
            rows += [
                (on_y(t, x, y), relation, side - value_of(t, x)) for t, relation, side in each.rows
            ]
            rows.append((on_y(each.objective, x, y), "=", self.best(each, x)[0]))
        least = least_cost([self.sign * a for a in on_y(made.objective, x, y)], rows, y)
        return None if least is None else known + least


def least_cost(costs, rows, variables):
    left, relations, sides = zip(*rows, strict=True)
    rows = [*directed([[]] * len(left), left, relations, sides), [*(-a for a in costs), 0, 1, 0]]
    kinds = [
        SimpleNamespace(type="continuous" * v.is_continuous, lower=v.values[0], upper=v.values[-1])
        for v in variables
    ]
    rows, found = project(rows, kinds), []
    for y in itertools.product(*([0] if v.is_continuous else v.values for v in variables)):
        rests = [
            (row[-2], sum(a * b for a, b in zip(row, y, strict=False)) + row[-1]) for row in rows
        ]
        if all(weight or rest >= 0 for weight, rest in rests):
            found.append(max(Fraction(-rest, weight) for weight, rest in rests if weight))
    return min(found, default=None)
