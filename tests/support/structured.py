"""Seeded problems with the structures that the table of methods looks for, and their optima.

The small ones are for the oracle in fractions. The medium ones are models of applications, with
about 30 y. They have about 1,000 choices or 1,000 leader variables, and each choice is answered by
an algorithm of networkx or by enumeration, in whole numbers.
"""

import itertools
import math
import random
from fractions import Fraction

import networkx as nx
from families import BINARY, Draft, computed, continuous, decimals, integer, small
from oracle import Oracle

from valuenet.core import Problem


def row(draft, x=(), y=()):
    """From pairs of a variable's number and its coefficient."""
    numbers = [Fraction(0)] * draft.size
    for j, a in [*x, *((len(draft.x) + j, a) for j, a in y)]:
        numbers[j] += a
    return numbers


def opposed(draft):
    """With fees that seldom pay, and a budget. Half of the binaries ban when they are 0."""
    rng, count = draft.rng, len(draft.x)
    factor = rng.choice([1, 1, 3, Fraction(1, 10)]) * (-1 if len(set(draft.senses)) == 1 else 1)
    sign, fee = 1 if draft.senses[0] == "min" else -1, rng.choice([0, 0, 1, Fraction(1, 2)])
    draft.cost = [sign * fee * rng.randint(0, 3) for _ in draft.x] + [factor * a for a in draft.d]
    draft.cost[0] -= sign * (rng.random() < 0.1)
    sizes = [(j, rng.choice([1, 1, 1, 2])) for j in range(count)]
    draft.leader_rows = [[row(draft, sizes), rng.choice(["<=", "<=", "="]), rng.randint(1, 3)]]
    if rng.random() < 0.2:
        draft.leader_rows.append([row(draft, [(0, 1), (count - 1, -1)]), "<=", 0])
    for j in range(count):
        if draft.x[j] is BINARY and rng.random() < 0.3:
            draft.cost[j] *= -1
            for each in draft.rows + draft.leader_rows:
                each[2] -= each[0][j]
                each[0][j] *= -1
    return draft


def flows(rng):
    """Any network matrix: with lower bounds, inequalities, and x in the rows of nodes."""
    kinds = [continuous(0, 2), continuous(0, 1), continuous(-1, 3), continuous(0, Fraction(3, 2))]
    kinds = rng.choice([kinds, kinds[:3], [integer(0, 2), BINARY, integer(-1, 1)]])
    draft = Draft(rng, [BINARY] * rng.randint(2, 5), rng.choices(kinds, k=4), small(rng))
    arcs = [rng.sample(range(4), 2) for _ in draft.y]
    for node in range(1, 4):
        terms = [(j, (tail == node) - (head == node)) for j, (tail, head) in enumerate(arcs)]
        shift = [(rng.randrange(len(draft.x)), rng.choice([0, 0, 1, -1]))]
        relation, side = rng.choice([("=", 0), ("=", 1), ("<=", 1), (">=", -1), (">=", 1)])
        draft.rows.append([row(draft, shift, terms), relation, side])
    for j in range(len(draft.x)):
        sign, size = rng.choice([1, 1, 1, -1]), rng.randint(1, 3)
        draft.rows.append([row(draft, [(j, size)], [(rng.randrange(4), sign)]), "<=", size])
    return opposed(draft)


def delays(rng):
    """Routes with twins, which have room for all of the flow or for less."""
    demand = rng.choice([1, 1, 2])
    y = [integer(0, rng.choice([1, 2, 2])) for _ in range(5)]
    draft = Draft(rng, [BINARY] * rng.randint(2, 4), y, lambda: rng.randint(-1, 9))
    draft.senses[1], draft.d = "min", [rng.randint(-(rng.random() < 0.2), 9) for _ in y]
    arcs = [(1, 2), (1, 2), (2, 3), (2, 3), rng.choice([(1, 3), (2, 1), (1, 2)])]
    for node, supply in rng.sample([(1, demand), (2, 0), (3, -demand)], rng.choice([2, 3])):
        terms = [(j, (tail == node) - (head == node)) for j, (tail, head) in enumerate(arcs)]
        draft.rows.append([row(draft, [], terms), rng.choice(["=", "=", ">="]), supply])
    for j in range(len(draft.x)):
        arc = rng.randrange(5)
        draft.rows.append([row(draft, [(j, 2)], [(arc, 1)]), "<=", rng.choice([2, 2, 3])])
        if arc < 4 and rng.random() < 0.3:  # the twin is open only under the ban
            draft.rows.append([row(draft, [(j, -2)], [(arc ^ 1, 1)]), "<=", 0])
    return opposed(draft)


def packings(rng):
    """A ban may take several items, or only some room."""
    y = rng.choice([[BINARY] * 6, [integer(0, 2)] * 4, [continuous(0, 2)] * 3])
    draft = Draft(rng, [BINARY] * rng.randint(2, 6), y, lambda: rng.randint(-1, 9))
    draft.senses[1] = "max"
    for _ in range(rng.randint(1, 3)):
        sizes = [(j, rng.randint(0, 4)) for j in range(len(y))]
        draft.rows.append([row(draft, [], sizes), "<=", rng.randint(2, 9)])
    for j in range(len(draft.x)):
        bans = [(j, 2), (rng.randrange(len(draft.x)), rng.choice([0, 0, 1]))]
        items = [(k, 1) for k in rng.sample(range(len(y)), rng.choice([1, 1, 2]))]
        draft.rows.append([row(draft, bans, items), "<=", 2 + bans[1][1]])
    return opposed(draft)


def opponents(rng):
    """Any rows, with equations, and moves of several steps."""
    x = rng.choices([BINARY, BINARY, BINARY, integer(0, 2)], k=rng.randint(2, 5))
    mixed = [BINARY, continuous(0, 3), continuous(-1, 2)]
    y = rng.choice([[continuous(-3, 4)] * 3, [integer(-1, 2)] * 3, mixed])
    number = rng.choice([small(rng), decimals(rng, 1, 6), decimals(rng, 3, 6), computed(rng)])
    draft = Draft(rng, x, y, number)
    draft.inside[: len(x)] = [0] * len(x)
    return opposed(draft.add_rows(lambda: 2 * abs(number()), equal=0.3))


def small_case(family, rng):
    problem, numbers = family(rng).finished()
    return problem, Oracle(problem, numbers).optimum


class Interdiction:
    """Each x bans some of the `targets`, which are follower variables."""

    def __init__(self, rng, targets):
        self.rng = rng
        if rng.random() < 0.25:
            self.budget, self.bans = 1, [rng.sample(targets, 3) for _ in range(1000)]
        else:
            self.budget, self.bans = 3, [[j] for j in rng.sample(targets, min(18, len(targets)))]

    def case(self, y, gains, rows, best_gain):
        """The follower maximises. A row is its terms, relation and side. `best_gain` gets the
        banned variables, and gives `None` where the follower has no answer."""
        count, rows = len(self.bans), [({}, *each) for each in rows]
        for k, banned in enumerate(self.bans):
            rows += [({k: y[j]["upper"]}, {j: 1}, "<=", y[j]["upper"]) for j in banned]
        problem = Problem(
            A=[[on_x.get(k, 0) for k in range(count)] for on_x, *_ in rows],
            B=[[on_y.get(j, 0) for j in range(len(y))] for _, on_y, *_ in rows],
            relations=[each[2] for each in rows],
            b=[each[3] for each in rows],
            Gx=[[1] * count],
            leader_relations=["<="],
            h=[self.budget],
            c=[0] * count,
            p=gains,
            d=gains,
            follower_sense="max",
            x=[BINARY] * count,
            y=y,
        )
        choices = (itertools.combinations(self.bans, k) for k in range(self.budget + 1))
        values = (best_gain(set().union(*choice)) for choice in itertools.chain(*choices))
        return problem, min((value for value in values if value is not None), default=None)


def arcs_between(rng, nodes, count):
    forward = [(a, b) for a in range(nodes) for b in range(a + 1, min(a + 4, nodes))]
    return sorted({*itertools.pairwise(range(nodes)), *rng.sample(forward, count - nodes // 2)})


def balance(arcs, node):
    return {j: (tail == node) - (head == node) for j, (tail, head) in enumerate(arcs)}


def paths(rng):
    """Some arcs have a slow twin. The others can be cut, and a path must be left."""
    arcs = arcs_between(rng, 9, 18)
    lengths, targets = [rng.randint(1, 9) for _ in arcs], list(range(len(arcs)))
    for j in rng.sample(targets, rng.choice([0, 8, len(arcs)])):
        arcs.append(arcs[j])
        lengths.append(lengths[j] + rng.randint(1, 9))

    def best_gain(banned):
        graph = nx.MultiDiGraph()
        graph.add_nodes_from(range(9))
        graph.add_weighted_edges_from(
            (*arcs[j], a) for j, a in enumerate(lengths) if j not in banned
        )
        length = nx.single_source_dijkstra_path_length(graph, 0).get(8)
        return None if length is None else -length

    rows = [(balance(arcs, node), "=", (node == 0) - (node == 8)) for node in range(9)]
    y = [rng.choice([BINARY, continuous(0, 1)])] * len(arcs)
    return Interdiction(rng, targets).case(y, [-a for a in lengths], rows, best_gain)


def maximum_flows(rng):
    arcs = [*arcs_between(rng, 10, 22), (0, 5), (0, 6), (3, 9), (4, 9)]
    sizes = [rng.randint(1, 30) for _ in arcs]

    def best_gain(banned):
        graph = nx.DiGraph()
        for j, (arc, size) in enumerate(zip(arcs, sizes, strict=True)):
            graph.add_edge(*arc, capacity=0 if j in banned else size)
        return nx.maximum_flow_value(graph, 0, 9, flow_func=nx.flow.edmonds_karp)

    rows = [(balance(arcs, node), "=", 0) for node in range(1, 9)]
    y, gains = [continuous(0, size) for size in sizes], [int(tail == 0) for tail, _ in arcs]
    return Interdiction(rng, list(range(len(arcs)))).case(y, gains, rows, best_gain)


def cliques(rng):
    graph = nx.gnp_random_graph(30, 0.5, seed=rng.randrange(10**6))
    gains, maximal = [rng.randint(1, 5) for _ in graph], list(nx.find_cliques(graph))

    def best_gain(banned):
        return max(sum(gains[j] for j in clique if j not in banned) for clique in maximal)

    rows = [({a: 1, b: 1}, "<=", 1) for a, b in nx.non_edges(graph)]
    return Interdiction(rng, list(graph)).case([BINARY] * 30, gains, rows, best_gain)


def covers(rng):
    """The follower closes two of 18 sites. It gains each customer who then has none."""
    customers = [set(rng.sample(range(18), rng.choice([1, 2, 2]))) for _ in range(12)]
    worth = [rng.randint(1, 50) for _ in customers]
    attacks = [set(each) for k in range(3) for each in itertools.combinations(range(18), k)]
    pairs = list(zip(customers, worth, strict=True))
    losses = [(sum(a for sites, a in pairs if sites <= each), each) for each in attacks]

    def best_gain(banned):
        return max(loss for loss, closed in losses if not closed & banned)

    rows = [({18 + k: 1, j: -1}, "<=", 0) for k, sites in enumerate(customers) for j in sites]
    rows.append((dict.fromkeys(range(18), 1), "<=", 2))
    return Interdiction(rng, list(range(18))).case([BINARY] * 30, [0] * 18 + worth, rows, best_gain)


def leaky_routes(rng):
    """Each arc passes on a share of what enters it, so no vertex is a float."""
    arcs = arcs_between(rng, 12, 28)
    shares = [Fraction(rng.randint(50, 99), 100) for _ in arcs]

    def best_gain(banned):
        arrives = [Fraction(1)] + [Fraction(0)] * 11
        for j, (tail, head) in enumerate(arcs):
            arrives[head] = max(arrives[head], arrives[tail] * shares[j] * (j not in banned))
        return float(arrives[11])

    def kept(node):
        return {j: (a == node) - (b == node) * shares[j] for j, (a, b) in enumerate(arcs)}

    y, sink = [continuous(0, 1)] * (len(arcs) + 11), len(arcs)
    rows = [(kept(node) | {sink + node: 1}, "=", int(node == 0)) for node in range(11)]
    gains = [-a for a in kept(11).values()] + [0] * 11
    return Interdiction(rng, list(range(len(arcs)))).case(y, gains, rows, best_gain)


SMALL = {each.__name__: each for each in (flows, delays, packings, opponents)}
MEDIUM = {each.__name__: each for each in (paths, maximum_flows, cliques, covers, leaky_routes)}


def case(name, seed):
    """A problem and its optimum, which is `None` if it is infeasible."""
    rng = random.Random(f"{name} {seed}")
    problem, optimum = small_case(SMALL[name], rng) if name in SMALL else MEDIUM[name](rng)
    assert optimum is None or math.isfinite(optimum)
    return problem, optimum
