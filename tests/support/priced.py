"""Small random pricing problems, interdictions written with products, and near misses of both.

A problem is plain data in the form of `extended.py`, and is given to the product as text. A sum is
a dictionary whose keys are (x, y), with "" for a missing factor. `priced_truth.py` has the optimum.
"""

import itertools
import math
import random
from fractions import Fraction
from types import SimpleNamespace

from extended import HALF, SIGN, summed, value_of, written
from priced_truth import combined

THIRD, TENTH = Fraction(1, 3), Fraction(1, 10)
SHAPES = ["binary", "integer", "mixed", "flow", "path", "linear"]
PRICING = [*SHAPES, "blocks", "several", "scaled", "discrete", "decimals"]
PESSIMISTIC = ["pessimistic integer", "pessimistic linear"]
INTERDICTIONS = ["interdiction", "near interdiction"]
KINDS = [*PRICING, *PESSIMISTIC, *INTERDICTIONS, "near pricing"]


def make(kind, seed):
    return (Interdiction if kind in INTERDICTIONS else Pricing)(kind, seed)


def variable(name, values, step=None):
    """A continuous variable has no step, and its two bounds are its values.

    `bounds` are those that the text declares. They may be wider if constraints imply the others.
    """
    bounds = [values[0], values[-1]]
    return SimpleNamespace(
        name=name, values=values, step=step, is_continuous=step is None, bounds=bounds
    )


def follower(name, variables, rows, is_network=False):
    return SimpleNamespace(
        name=name, variables=variables, rows=rows, is_network=is_network, pessimistic=False
    )


def key_of(v):
    return (v.name, "") if v.name[0] in "xz" else ("", v.name)


def conservation(variables, arcs, supplies):
    """Return a flow's equation for each node that has a supply and an arc."""
    rows = []
    for node, supply in supplies.items():
        signs = [(tail == node) - (head == node) for tail, head in arcs]
        if terms := {key_of(v): a for v, a in zip(variables, signs, strict=True) if a}:
            rows.append((terms, "=", supply))
    return rows


class Made:
    """A problem has `x`, `sense`, `objective`, `rows` and `followers`."""

    def __init__(self, kind, seed):
        self.kind, self.rng = kind, random.Random(f"priced {kind} {seed}")

    @property
    def y(self):
        return [v for each in self.followers for v in each.variables]

    def chance(self, probability):
        return self.rng.random() < probability

    def some(self, items, most):
        return self.rng.sample(items, self.rng.randint(1, min(most, len(items))))

    def acyclic_arcs(self, last, count):
        """Return a path from node 0 to the last node, and further arcs that lead forward."""
        arcs = [(node, node + 1) for node in range(last)]
        return arcs + self.rng.choices(
            [*itertools.combinations(range(last + 1), 2)], k=count - last
        )

    def text(self):
        lines = ["leader", *section(self, self.x)]
        for each in self.followers:
            lines += [f"follower {each.name}", *section(each, each.variables)]
            lines += ["pessimistic"] * each.pessimistic
        return "\n".join(lines)


def section(player, variables):
    lines = [f"{player.sense} {written(player.objective)}"]
    lines += [f"s.t. {written(terms)} {relation} {side}" for terms, relation, side in player.rows]
    for v in variables:
        kind = {None: "", 1: " integer"}.get(v.step, f" step {v.step}")
        lines.append(f"{v.name} in [{v.bounds[0]}, {v.bounds[1]}]{kind}")
    return lines


class Pricing(Made):
    """The prices are named x, and the leader's other variables z."""

    def __init__(self, kind, seed):
        super().__init__(kind, seed)
        rng = self.rng
        self.most = rng.choice([1, 2, 2, 4, 9])
        self.units = rng.choice([[1], [1], [1], [1, HALF], [1, TENTH], [1, THIRD]])
        if kind == "decimals":  # The optimal prices are then fractions with long denominators.
            self.most, self.units = 99, rng.choice([[TENTH], [TENTH, TENTH**2], [1, TENTH]])
        self.prices_all = self.chance(0.25)  # Otherwise a mixed follower has prices on integer y.
        share = 0 if kind in (*PESSIMISTIC, "discrete") else rng.choice([1, 1, 0.6, 0.3])
        self.prices = [self.price(f"x{j}", share) for j in range(rng.choice([1, 2, 2, 3]))]
        if kind == "near pricing" and self.chance(0.4):
            self.prices = [self.price(f"x{j}", 0) for j in range(2)]
        self.x = self.prices + [self.price("z", 0.5) for _ in range(self.chance(0.25))]
        self.followers = self.make_followers()
        self.sense = rng.choice(["min", "max"])
        self.objective = self.terms(self.x, 0.5) | self.terms(self.y, rng.choice([0, 0.5, 1]))
        for each in self.followers:
            self.objective |= self.revenue(each)
        self.rows = self.leader_rows()
        if kind in PESSIMISTIC:
            for each in self.some(self.followers, 3):
                each.pessimistic = True
        elif kind == "scaled":
            self.scale(rng.choice(self.followers))
        elif kind == "near pricing":
            self.spoil(rng.choice(self.followers))
        self.move_bounds(self.x, self.rows)
        for each in self.followers:
            if not each.is_network:
                self.move_bounds(each.variables, each.rows)

    def number(self):
        """Return a coefficient that is not 0. Small ones give many ties."""
        rng = self.rng
        return rng.choice([-1, 1]) * rng.randint(1, self.most) * rng.choice(self.units)

    def terms(self, variables, share):
        return {key_of(v): self.number() for v in variables if self.chance(share)}

    def products(self, variables):
        """A variable may have no price or several, and a price may be on several variables."""
        variables = [v for v in variables if self.prices_all or not v.is_continuous] or variables
        pairs = [(x.name, y.name) for x in self.prices for y in self.some(variables, 2)]
        return {pair: self.number() if self.chance(0.6) else 1 for pair in pairs}

    def price(self, name, continuous_share):
        rng = self.rng
        if self.chance(continuous_share):
            low = rng.choice([0, 0, 0, 1, -1, -2, -HALF, THIRD, -7 * TENTH])
            return variable(name, [low, low + rng.choice([1, 2, 3, 5, 3 * HALF, 7 * THIRD])])
        if self.chance(0.3):
            return variable(name, [0, 1], 1)
        step, first = rng.choice([1, 1, 1, HALF, HALF / 2, 3 * TENTH, 2]), rng.randint(-2, 1)
        v = variable(name, [(first + k) * step for k in range(rng.randint(2, 5))], step)
        if self.chance(0.2):
            v.bounds = [v.bounds[0] - step * HALF, v.bounds[1] + step * HALF]
        return v

    def make_followers(self):
        rng, kind = self.rng, self.kind
        shapes = {
            "pessimistic integer": ["binary", "integer"],
            "pessimistic linear": ["linear", "flow", "path"],
        }.get(kind, [kind] if kind in SHAPES else SHAPES)
        if kind == "near pricing":
            shapes = [rng.choice(["binary", "integer", "linear", "path"])]
        count = rng.choice([2, 2, 3] if kind in ("blocks", "several", "scaled") else [1, 1, 1, 2])
        made = []
        for k in range(count):
            each = getattr(self, rng.choice(shapes))(f"f{k}", 4 - count)
            each.sense = made[0].sense if kind == "blocks" and k else rng.choice(["min", "max"])
            each.objective = self.terms(each.variables, 0.85) | self.products(each.variables)
            if each.is_network and self.chance(0.5):
                each.objective = {k: SIGN[each.sense] * abs(a) for k, a in each.objective.items()}
            if self.chance(0.6):
                self.centre(each)
            made.append(each)
        if kind == "blocks":
            joined = summed(made[:2])
            joined.is_network = made[0].is_network and made[1].is_network
            return [joined, *made[2:]]
        return made

    def centre(self, each):
        """Shift the costs so that the follower changes its mind within the range of the prices."""
        prices = self.point(self.prices)
        paid = combined(*((prices[x], {("", y): a}) for (x, y), a in each.objective.items() if x))
        each.objective = combined((1, each.objective), (-1, paid))

    def binary(self, name, size):
        count = self.rng.randint(2, size + 2)
        return self.general(name, [variable(f"{name}y{j}", [0, 1], 1) for j in range(count)])

    def integer(self, name, size):
        count = self.rng.randint(1, max(2, size))
        return self.general(name, [self.integer_y(f"{name}y{j}") for j in range(count)])

    def linear(self, name, size):
        count = self.rng.randint(2, max(2, size))
        return self.general(name, [self.continuous_y(f"{name}y{j}") for j in range(count)])

    def mixed(self, name, size):
        makers = [self.integer_y, self.continuous_y]
        makers += [self.rng.choice(makers)] * (size > 1)
        return self.general(name, [make(f"{name}y{j}") for j, make in enumerate(makers)])

    def integer_y(self, name):
        low = self.rng.choice([0, 0, 1, -1, -2])
        return variable(name, list(range(low, low + self.rng.randint(2, 4))), 1)

    def continuous_y(self, name):
        low = self.rng.choice([0, 0, 0, -1, 1, -HALF])
        return variable(name, [low, low + self.rng.randint(1, 3) * self.rng.choice(self.units)])

    def general(self, name, variables):
        inside = self.point(variables)
        sums = [self.terms(variables, 0.85) for _ in range(self.rng.choice([0, 1, 1, 2, 2, 3]))]
        return follower(name, variables, [self.row(terms, inside) for terms in sums if terms])

    def flow(self, name, size):
        """The graph may have cycles and parallel arcs, and a node may have an inequality."""
        rng, nodes = self.rng, range(self.rng.randint(2, 4 if size > 1 else 3))
        arcs = [rng.sample(nodes, 2) for _ in range(rng.randint(len(nodes), size + 3))]
        variables = [self.continuous_y(f"{name}y{j}") for j in range(len(arcs))]
        inside, rows = self.point(variables), []
        for terms, *_ in conservation(variables, arcs, dict.fromkeys(nodes[self.chance(0.3) :])):
            terms = combined((rng.choice([1, 1, -1]), terms))
            rows.append(self.row(terms, inside, ["=", "=", "=", "<=", ">="]))
        return follower(name, variables, rows, is_network=True)

    def path(self, name, size):
        """One demand crosses an acyclic graph, which implies an upper bound on each arc."""
        last = self.rng.randint(1, size)
        arcs = self.acyclic_arcs(last, last + self.rng.randint(1, 3))
        demand = self.rng.choice([1, 1, 1, 2, 3 * HALF, 2 * THIRD])
        variables = [variable(f"{name}y{j}", [0, demand]) for j in range(len(arcs))]
        if self.chance(0.3):
            for v in variables:
                v.bounds[1] = math.inf
        supplies = dict.fromkeys(range(last), 0) | {0: demand, last: -demand}
        return follower(name, variables, conservation(variables, arcs, supplies), is_network=True)

    def point(self, variables):
        def values(v):
            return [*v.values, sum(v.values) * HALF] if v.is_continuous else v.values

        return {v.name: self.rng.choice(values(v)) for v in variables}

    def row(self, terms, inside, relations=("<=", "<=", "<=", ">=", ">=", ">=", "=")):
        relation = self.rng.choice(relations)
        spare = self.rng.choice([0, 1, 1, 2]) * self.rng.choice(self.units)
        spare *= {"<=": 1, ">=": -1, "=": 0}[relation]
        return terms, relation, value_of(terms, inside) + spare

    def revenue(self, each):
        """Return the leader's products on a follower. Most often it earns what that one pays."""
        if self.chance(0.25):
            return self.products(each.variables)
        factor = self.rng.choice([1, 1, 1, 1, 2, 3, HALF, THIRD, 0, -1, -2])
        paid = {key: a for key, a in each.objective.items() if key[0]}
        earned = combined((-factor * SIGN[each.sense] * SIGN[self.sense], paid))
        if self.chance(0.08):
            return combined((1, earned), (TENTH, {self.rng.choice(list(paid)): 1}))
        return earned

    def leader_rows(self):
        sums = [self.terms(self.x, 0.9) for _ in range(self.rng.choice([0, 0, 1, 1, 2]))]
        for _ in range(self.rng.choice([0, 0, 0, 0, 1, 1, 2])):
            y = self.some(self.y, 3)
            sums.append(self.terms(self.x, 0.4) | self.terms(y, 1))
            if self.chance(0.3):
                sums[-1] |= self.products(y)
        inside = self.point(self.x + self.y)
        return [self.row(terms, inside) for terms in sums if terms]

    def scale(self, each):
        factor = self.rng.choice([10**6, 10**6, Fraction(1, 10**6)])
        each.objective = combined((factor, each.objective))

    def spoil(self, each):
        """Make the follower pessimistic, or put a price or a product into its constraints."""
        x, y = self.rng.choice(self.prices), self.rng.choice(each.variables)
        how = self.rng.choice(["price", "product", "pessimistic"])
        if how == "pessimistic":
            each.pessimistic = True
            return
        terms = self.terms(each.variables, 0.7) | {key_of(y): self.number()}
        terms[x.name, y.name if how == "product" else ""] = self.number()
        each.rows.append(self.row(terms, self.point([x, *each.variables])))
        each.is_network = False

    def move_bounds(self, variables, rows):
        """Now and then only a constraint implies a bound, alone or through another variable."""
        if self.chance(0.2):
            v, end = self.rng.choice(variables), self.rng.choice([0, 1, 1])
            terms, side = {key_of(v): 4}, 4 * v.values[-end]
            if (other := self.rng.choice(variables)) is not v and self.chance(0.5):
                terms[key_of(other)] = 1
                side += other.values[end - 1]
            rows.append((terms, [">=", "<="][end], side))
            v.bounds[end] = [-math.inf, math.inf][end]


class Interdiction(Made):
    """A binary x lowers the profit of a y or raises its cost, and the objectives are opposed."""

    def __init__(self, kind, seed):
        super().__init__(kind, seed)
        rng = self.rng
        self.unit, self.most = rng.choice([1, 1, 1, TENTH, THIRD]), rng.choice([2, 5, 12])
        each = rng.choice([self.knapsack, self.knapsack, self.shortest_path, self.maximum_flow])()
        self.followers = [each]
        self.x = [variable(x, [0, 1], 1) for x in dict.fromkeys(x for x, _ in each.objective if x)]
        self.sense = "min" if each.sense == "max" else "max"
        self.objective = combined((rng.choice([1, 1, 1, 2, HALF]), each.objective))
        if self.chance(0.2):
            self.objective |= {key_of(v): SIGN[self.sense] * self.number() * HALF for v in self.x}
        costs = {key_of(v): rng.randint(1, 3) for v in self.x}
        self.rows = [(costs, "<=", rng.randint(1, max(1, sum(costs.values()) // 2)))]
        each.pessimistic = self.chance(0.1)
        if kind == "near interdiction":
            self.spoil(each)
        for player in (self, each):
            if self.chance(0.25):
                player.sense = "min" if player.sense == "max" else "max"
                player.objective = combined((-1, player.objective))

    def number(self):
        return self.rng.randint(1, self.most) * self.unit

    def targets(self, variables):
        """Return the keys of the products. A few variables cannot be interdicted."""
        chosen = variables[:2] + [v for v in variables[2:] if self.chance(0.8)]
        return [(f"x{j}", v.name) for j, v in enumerate(chosen)]

    def knapsack(self):
        rng = self.rng
        values, step = rng.choice([([0, 1], 1)] * 3 + [([0, 1, 2], 1), ([0, 1], None)])
        y = [variable(f"y{j}", values, step) for j in range(rng.randint(3, 7 - len(values)))]
        weights = [{key_of(v): rng.randint(1, 6) for v in y} for _ in range(rng.choice([1, 1, 2]))]
        each = follower("f", y, [(w, "<=", sum(w.values()) * 3 // 5) for w in weights])
        each.sense, each.objective = "max", {key_of(v): self.number() for v in y}
        each.objective |= {(x, name): -each.objective["", name] for x, name in self.targets(y)}
        return each

    def shortest_path(self):
        last = self.rng.randint(2, 3)
        arcs = self.acyclic_arcs(last, 5) + [(last - 1, 0)] * self.chance(0.3)
        step = self.rng.choice([None, None, 1])
        y = [variable(f"y{j}", [0, 1], step) for j in range(len(arcs))]
        supplies = dict.fromkeys(range(last), 0) | {0: 1, last: -1}
        each = follower("f", y, conservation(y, arcs, supplies))
        each.sense = "min"
        each.objective = {key: self.number() for key in [*map(key_of, y), *self.targets(y)]}
        return each

    def maximum_flow(self):
        """The follower gains the flow that leaves node 0, and pays for each interdicted unit."""
        last = self.rng.randint(2, 3)
        arcs = self.acyclic_arcs(last, 5)
        y = [variable(f"y{j}", [0, self.number()]) for j in range(len(arcs))]
        each = follower("f", y, conservation(y, arcs, dict.fromkeys(range(1, last), 0)))
        each.sense = "max"
        each.objective = {key_of(v): 1 for v, arc in zip(y, arcs, strict=True) if arc[0] == 0}
        each.objective |= dict.fromkeys(self.targets(y), -self.rng.choice([1, 1, 2]))
        return each

    def spoil(self, each):
        """Change one thing that a method for interdiction may rely on."""
        rng = self.rng
        x, y = key = rng.choice([key for key in each.objective if key[0]])
        other_x = rng.choice([v for v in self.x if v.name != x])
        other_y = rng.choice([v for v in each.variables if v.name != y])
        pair, a = {("", y): 1, key_of(other_y): 1}, each.objective[key]
        factor = Fraction(self.objective[key], a)

        def add_to_both(terms):
            each.objective = combined((1, each.objective), (1, terms))
            self.objective = combined((1, self.objective), (factor, terms))

        match rng.randrange(11):
            case 0:  # The objectives are not quite opposed.
                change = {rng.choice([key, ("", y)]): rng.choice([-1, 1]) * self.number()}
                self.objective = combined((1, self.objective), (1, change))
            case 1:  # A covering constraint keeps the follower from dropping a y.
                each.rows.append((pair, ">=", min(1, other_y.values[-1])))
            case 2:  # A profit is removed only in part.
                add_to_both({key: -a * rng.choice([HALF, TENTH])})
            case 3:  # An interdiction removes more than the profit, or helps the follower.
                add_to_both({key: a * rng.choice([1, -2])})
            case 4:  # A leader constraint holds y.
                self.rows.append((pair, rng.choice(["<=", ">="]), 1))
            case 5:  # Two x are on one y.
                add_to_both({(other_x.name, y): a})
            case 6:  # One x is on two y.
                add_to_both({(x, other_y.name): a})
            case 7:  # One y needs another, so an interdicted y may still be worth taking.
                each.rows.append(({("", y): -1, key_of(other_y): 1}, "<=", 0))
            case 8:  # An x is not binary.
                other_x.values = rng.choice([[0, 1, 2], [-1, 0, 1]])
                other_x.bounds = [other_x.values[0], other_x.values[-1]]
            case 9:  # A y can be negative.
                other_y.values = [-1, *other_y.values[other_y.is_continuous :]]
                other_y.bounds[0] = -1
            case 10:  # The players agree.
                self.sense = each.sense
