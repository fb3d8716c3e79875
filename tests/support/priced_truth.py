"""The exact optimum of a problem of `priced.py`, in fractions and with no code of the product.

The discrete leader variables are enumerated. For each of their values, every follower is given a
face of its feasible set. The continuous prices at which that face is optimal form a polyhedron, so
one linear program finds the best prices and the best point of each face. A single vertex is enough
unless a leader constraint holds one of the follower's continuous variables.
"""

import itertools
from collections import defaultdict
from fractions import Fraction

from extended import SIGN, own_part
from polytopes import at, faces, minimum, vertices

SIDES = {">=": [1], "<=": [-1], "=": [1, -1]}


def continuous(variables):
    return {v.name: (v.values[0], v.values[-1]) for v in variables if v.is_continuous}


def assignments(variables):
    """Yield every combination of values of the discrete variables."""
    discrete = {v.name: v.values for v in variables if not v.is_continuous}
    for values in itertools.product(*discrete.values()):
        yield dict(zip(discrete, values, strict=True))


def combined(*weighted):
    """Return the sum of the dictionaries in pairs (weight, dictionary), without its zeros."""
    total = defaultdict(int)
    for weight, terms in weighted:
        for key, a in terms.items():
            total[key] += weight * a
    return {key: a for key, a in total.items() if a}


def nonnegative(rows):
    """Return the constraints as sums that must not be negative."""
    return [
        combined((sign, terms), (-sign * side, {("", ""): 1}))
        for terms, relation, side in rows
        for sign in SIDES[relation]
    ]


def substituted(terms, values):
    total = defaultdict(int)
    for (x, y), a in terms.items():
        key = "" if x in values else x, "" if y in values else y
        total[key] += a * values.get(x, 1) * values.get(y, 1)
    return {key: a for key, a in total.items() if a}


def linear(terms, values):
    """Return the linear form that is left when each product has a factor with a value."""
    left = substituted(terms, values)
    assert not any(x and y for x, y in left)
    return {x or y: a for (x, y), a in left.items()}


def products(terms, xs, ys):
    return {(x, y): a for (x, y), a in terms.items() if a and x in xs and y in ys}


def multiple(terms, of):
    """Return the number m for which `terms` is m times `of`, or `None` if there is none."""
    m = next((Fraction(terms.get(key, 0), a) for key, a in of.items()), 0)
    return None if combined((1, terms), (-m, of)) else m


def names(follower):
    return {v.name for v in follower.variables}


def holds_any(rows, variables):
    return any(x in variables or y in variables for terms, *_ in rows for x, y in terms)


class Truth:
    """`optimum` is the leader's best objective and `x` attains it. Both are `None` if infeasible.

    If `is_exact` is false, the problem is not a union of linear programs. Then `optimum` is only
    the best objective that was found at vertices and on a grid.
    """

    def __init__(self, made):
        self.made, self.sign, self.box = made, SIGN[made.sense], continuous(made.x)
        self.cost, self.rows = combined((self.sign, made.objective)), nonnegative(made.rows)
        self._polytopes = {}
        can_vary = all(map(self._has_fixed_responses, made.followers))
        self.is_exact = can_vary and all(
            self._multiple(each, self.box) is not None
            for each in made.followers
            if holds_any(made.rows, continuous(each.variables))
        )
        tried = list(assignments(made.x)) if can_vary else []
        tried += [] if self.is_exact else self.grid(4)
        found = [result for x in tried for result in self._results(x)]
        cost, self.x = min(found, key=lambda result: result[0], default=(None, None))
        self.optimum = None if cost is None else self.sign * cost

    def grid(self, parts):
        steps = [Fraction(k, parts) for k in range(parts + 1)]
        axes = [[low + k * (high - low) for k in steps] for low, high in self.box.values()]
        return [
            x | dict(zip(self.box, values, strict=True))
            for x in assignments(self.made.x)
            for values in itertools.product(*axes)
        ]

    def objective_at(self, x):
        """Return the leader's objective for a value of every x, or `None` if x is not feasible."""
        costs = [cost for cost, _ in self._results(x)]
        return self.sign * min(costs) if costs else None

    def polytopes(self, follower, x):
        """Return the vertices of the feasible set, for each value of the integer variables."""
        key = follower.name, *(x[name] for t, *_ in follower.rows for name, _ in t if name)
        if key not in self._polytopes:
            rows, box = nonnegative(follower.rows), continuous(follower.variables)
            self._polytopes[key] = [
                [(y | point, mask) for point, mask in found]
                for y in assignments(follower.variables)
                if (found := vertices([linear(row, x | y) for row in rows], box))
            ]
        return self._polytopes[key]

    def corners(self, follower, x):
        return [y for polytope in self.polytopes(follower, x) for y, _ in polytope]

    def regrets(self, follower, x):
        """Return each corner with the amount by which the follower could do better."""
        corners, form = self.corners(follower, x), linear(follower.objective, x)
        costs = [SIGN[follower.sense] * at(form, y) for y in corners]
        least = min(costs, default=0)
        return [(y, cost - least) for y, cost in zip(corners, costs, strict=True)]

    def best(self, follower, x):
        return [y for y, regret in self.regrets(follower, x) if regret == 0]

    def _has_fixed_responses(self, follower):
        """Return whether the continuous x leave its feasible set, and a pessimist's ties, alone."""
        sums = [follower.objective, self.cost, *self.rows] if follower.pessimistic else []
        is_priced = any(products(terms, self.box, names(follower)) for terms in sums)
        return not is_priced and not holds_any(follower.rows, self.box)

    def _multiple(self, follower, free):
        """Return the multiple of its objective that has the leader's nonlinear terms, if any."""
        ys = continuous(follower.variables)
        if any(products(row, free, ys) for row in self.rows):
            return None
        return multiple(products(self.cost, free, ys), products(follower.objective, free, ys))

    def _results(self, x):
        """Yield the least cost, and its x, for each feasible combination of the followers' faces.

        The continuous variables that have no value in `x` are optimised.
        """
        free = {name: ends for name, ends in self.box.items() if name not in x}
        sums = [self.cost, *self.rows]
        own = [linear({key: a for key, a in terms.items() if not key[1]}, x) for terms in sums]
        options = [
            list(self._worst(each, x) if each.pessimistic else self._options(each, x, free))
            for each in self.made.followers
        ]

        def search(depth, forms, conditions, box):
            if depth == len(options):
                if found := minimum(forms[0], forms[1:] + conditions, box):
                    yield found[0], x | {name: found[1][name] for name in free}
            elif depth < 2 or minimum({}, conditions, box):
                for parts, more, weights in options[depth]:
                    added = [combined((1, a), (1, b)) for a, b in zip(forms, parts, strict=True)]
                    yield from search(depth + 1, added, conditions + more, box | weights)

        return search(0, own, [], free)

    def _worst(self, follower, x):
        """Yield a pessimist's one option: its worst part of the cost and of each constraint."""
        if best := self.best(follower, x):
            cost = max(own_part(self.cost, x | y) for y in best)
            slacks = [min(own_part(row, x | y) for y in best) for row in self.rows]
            yield [{"": value} for value in (cost, *slacks)], [], {}

    def _options(self, follower, x, free):
        """Yield each face that is optimal at some prices.

        A face is given by its parts of the leader's cost and constraints, by the conditions under
        which it is optimal, and by the box of the weights of its vertices.
        """
        objective = combined((SIGN[follower.sense], substituted(follower.objective, x)))
        costs = {id(y): linear(objective, y) for y in self.corners(follower, x)}
        cheapest = {}
        for form in costs.values():
            slope = tuple(form.get(name, 0) for name in free)
            cheapest[slope] = min(cheapest.get(slope, form), form, key=lambda f: f.get("", 0))
        regions = {}
        for key, form in costs.items():
            region = [combined((1, other), (-1, form)) for other in cheapest.values()]
            if minimum({}, region, free):
                regions[key] = [condition for condition in region if condition]
        m = self._multiple(follower, free)
        is_held = m is not None and holds_any(self.made.rows, continuous(follower.variables))
        for polytope in self.polytopes(follower, x):
            for face in faces(polytope) if is_held else [[y] for y, _ in polytope]:
                if all(id(y) in regions for y in face):
                    first, *others = (costs[id(y)] for y in face)
                    ties = [combined((1, first), (-1, other)) for other in others]
                    conditions = regions[id(face[0])] + ties
                    if not others or minimum({}, conditions, free):
                        yield self._option(follower, x, face, m or 0, conditions)

    def _option(self, follower, x, face, m, conditions):
        """The follower's objective is constant on an optimal face, so m times it can be left out
        of the change in the leader's cost between two vertices. That change then has no price."""
        ys, (first, *others) = names(follower), face
        sums = [{key: a for key, a in t.items() if key[1] in ys} for t in (self.cost, *self.rows)]
        parts = [linear(terms, x | first) for terms in sums]
        sums[0] = combined((1, sums[0]), (-m, follower.objective))
        weights = {f"{follower.name} weight {k}": y for k, y in enumerate(others)}
        for (weight, y), (terms, part) in itertools.product(
            weights.items(), zip(sums, parts, strict=True)
        ):
            change = combined((1, linear(terms, x | y)), (-1, linear(terms, x | first)))
            assert set(change) <= {""}
            part[weight] = change.get("", 0)
        convex = dict.fromkeys(weights, -1) | {"": 1}
        return parts, [*conditions, convex], dict.fromkeys(weights, (0, 1))
