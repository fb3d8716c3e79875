"""Time `solve` on generated pricing problems, and on interdiction problems written with products.

The methods for prices were developed on these 26 families, so use new seeds to judge them. The
times do not include starting Python or parsing the problem.
"""

from __future__ import annotations

import time
from collections.abc import Callable, Iterable
from functools import partial
from random import Random

import valuenet.core as vn
from benchmarks.common import header, line, script_parser
from valuenet.core.errors import NeedsGrid

Arcs = list[tuple[int, int]]
Graph = Callable[[Random], Arcs]


def total(terms: Iterable[str]) -> str:
    return " + ".join(terms) or "0"


def weighted(rng: Random, name: str, count: int, share: float) -> list[str]:
    """Return the lines for `count` binary variables that may use `share` of their total weight."""
    weights = [rng.randint(3, 30) for _ in range(count)]
    load = total(f"{w} {name}{j}" for j, w in enumerate(weights))
    names = ", ".join(f"{name}{j}" for j in range(count))
    return [f"{load} <= {int(share * sum(weights))}", f"{names} binary"]


def price(name: str, most: int, continuous: bool) -> str:
    """Return the line that declares a price between 0 and `most`."""
    return f"{name} in [0, {most}]" if continuous else f"{name} in 0..{most}"


def grid(size: int) -> Graph:
    """Return a function that lists the arcs of a square grid. The arcs point down and to the
    right.
    """
    down = [(v, v + size) for v in range(size * (size - 1))]
    right = [(v, v + 1) for v in range(size * size) if (v + 1) % size]
    return lambda rng: sorted(down + right)


def sparse(nodes: int) -> Graph:
    """Return a function that lists the arcs of a ring, and short random arcs in both directions."""

    def arcs(rng: Random) -> Arcs:
        ring = {(v, (v + 1) % nodes) for v in range(nodes)}
        others = {(v, v + rng.choice([-4, -2, -1, 2, 3, 5])) for v in [*range(nodes)] * 2}
        return sorted(ring | {(i, j) for i, j in others if 0 <= j < nodes})

    return arcs


def path(flows: list[tuple[str, int, int]], source: int, sink: int) -> list[str]:
    """Return the constraints of a unit flow. Each arc is given by its name, tail and head."""
    lines = []
    for v in sorted({end for _, *ends in flows for end in ends}):
        terms = [f"{(i == v) - (j == v)} {name}" for name, i, j in flows if v in (i, j)]
        lines.append(f"s.t. {total(terms)} = {(v == source) - (v == sink)}")
    return [*lines, ", ".join(name for name, _, _ in flows) + " in [0, 1]"]


def tolls(graph: Graph, drivers: int, continuous: bool, rng: Random) -> list[str]:
    """Return the lines of a problem in which the leader sets tolls on a quarter of the arcs.

    Each driver takes a cheapest path, or an expensive train instead.
    """
    arcs = graph(rng)
    last = max(j for _, j in arcs)
    tolled = sorted(rng.sample(range(len(arcs)), len(arcs) // 4))
    costs = [rng.randint(1, 3 if a in tolled else 9) for a in range(len(arcs))]
    revenue, lines = [], [price(f"t{a}", 12, continuous) for a in tolled]
    for k in range(drivers):
        source, sink, demand = rng.randint(0, 2), last - rng.randint(0, 2), rng.randint(1, 5)
        revenue += [f"{demand} t{a}*f{k}_{a}" for a in tolled]
        paid = [f"{c} f{k}_{a}" for a, c in enumerate(costs)] + [f"t{a}*f{k}_{a}" for a in tolled]
        flows = [(f"f{k}_{a}", i, j) for a, (i, j) in enumerate(arcs)]
        lines += [f"follower driver{k}", f"min {total(paid)} + {rng.randint(50, 80)} train{k}"]
        lines += path([*flows, (f"train{k}", source, sink)], source, sink)
    return [f"max {total(revenue)}", *lines]


def shop(items: int, customers: int, continuous: bool, rng: Random) -> list[str]:
    """Return the lines of a problem in which the leader prices half of a shop's items.

    Each customer then fills a knapsack.
    """
    own, worth = range(items // 2), [rng.randint(10, 40) for _ in range(items)]
    lines = [f"max {total(f'p{j}*buy{k}_{j}' for k in range(customers) for j in own)}"]
    lines += [price(f"p{j}", worth[j], continuous) for j in own]
    for k in range(customers):
        gains = [f"{w - rng.randint(0, 8) * (k > 0)} buy{k}_{j}" for j, w in enumerate(worth)]
        lines += [f"follower customer{k}", f"max {total(gains)}"]
        lines[-1] += "".join(f" - p{j}*buy{k}_{j}" for j in own)
        lines += weighted(rng, f"buy{k}_", items, 0.4)
    return lines


def guard(sites: int, rng: Random) -> list[str]:
    """Return the lines of a critical node game, in which the leader guards sites against an
    attacker.

    A guard reduces both the damage of an attack and the attacker's gain.
    """
    worth, gain = ([rng.randint(8, 48) for _ in range(sites)] for _ in range(2))
    loss = (f"{25 * w} g{j} + {52 * w} h{j} - {37 * w} g{j}*h{j}" for j, w in enumerate(worth))
    loot = (f"{5 * w} h{j} - {3 * w} g{j}*h{j}" for j, w in enumerate(gain))
    leader = [f"min {total(loss)}", *weighted(rng, "g", sites, 0.75)]
    return [*leader, "follower", f"max {total(loot)}", *weighted(rng, "h", sites, 0.3)]


def patrol(sites: int, types: int, rng: Random) -> list[str]:
    """Return the lines of a security game, in which the leader commits to a mixed strategy.

    Each type of intruder then picks one site.
    """

    def payoff(k: int, sign: int) -> str:
        return total(
            f"{sign * (1 if i == j else -1) * rng.randint(1, 9)} g{i}*hit{k}_{j}"
            for i in range(sites)
            for j in range(sites)
        )

    def mix(name: str) -> list[str]:
        names = [f"{name}{j}" for j in range(sites)]
        return [f"{total(names)} = 1", ", ".join(names) + " in [0, 1]"]

    lines = [f"max {total(payoff(k, 1) for k in range(types))}", *mix("g")]
    for k in range(types):
        lines += [f"follower intruder{k}", f"max {payoff(k, -1)}", *mix(f"hit{k}_")]
    return lines


def tariff(hours: int, fleets: int, demand: float, rng: Random) -> list[str]:
    """Return the lines of a problem in which the leader sets hourly prices with a fixed mean.

    Each fleet of vehicles charges at most 3 units in each hour in which it is available.
    """
    costs = [rng.randint(30, 85) for _ in range(hours)]
    profit, lines = [], [f"{total(f'c{h}' for h in range(hours))} = {sum(costs)}"]
    lines += [f"c{h} in [{0.8 * c:g}, {1.2 * c:g}]" for h, c in enumerate(costs)]
    for k in range(fleets):
        used = {h: f"e{k}_{h}" for h in sorted(rng.sample(range(hours), 2 * hours // 3))}
        profit += [f"(c{h} - {costs[h]})*{e}" for h, e in used.items()]
        lines += [f"follower fleet{k}", f"min {total(f'c{h}*{e}' for h, e in used.items())}"]
        lines += [f"{total(used.values())} = {demand}", ", ".join(used.values()) + " in [0, 3]"]
    return [f"max {total(profit)}", *lines]


def diet(foods: int, nutrients: int, rng: Random) -> list[str]:
    """Return the lines of a problem in which the leader prices half of the foods.

    The follower buys the cheapest diet that has enough of each nutrient.
    """
    paid = total(f"p{j}*y{j}" for j in range(foods // 2))
    costs = (f"{rng.randint(1, 4) + 10 * (j >= foods // 2)} y{j}" for j in range(foods))
    lines = [f"max {paid}", *(price(f"p{j}", 20, True) for j in range(foods // 2))]
    lines += ["follower", f"min {total(costs)} + {paid}"]
    for _ in range(nutrients):
        content = [rng.randint(1, 9) for _ in range(foods)]
        lines.append(f"{total(f'{a} y{j}' for j, a in enumerate(content))} >= {sum(content)}")
    return [*lines, ", ".join(f"y{j}" for j in range(foods)) + " in [0, 4]"]


def knapsack_interdiction(items: int, rng: Random) -> list[str]:
    profit = total(f"{rng.randint(5, 60)} (1 - x{j})*y{j}" for j in range(items))
    leader = [f"min {profit}", *weighted(rng, "x", items, 0.25)]
    return [*leader, "follower", f"max {profit}", *weighted(rng, "y", items, 0.4)]


def path_interdiction(graph: Graph, budget: int, rng: Random) -> list[str]:
    flows = [(f"f{a}", i, j) for a, (i, j) in enumerate(graph(rng))]
    x = [f"x{a}" for a in range(len(flows))]
    cost = total(f"({rng.randint(1, 9)} + {rng.randint(3, 15)} {v})*f{a}" for a, v in enumerate(x))
    leader = [f"max {cost}", f"{total(x)} <= {budget}", ", ".join(x) + " binary"]
    return [*leader, "follower", f"min {cost}", *path(flows, 0, max(j for _, _, j in flows))]


FAMILIES: dict[str, Callable[[Random], list[str]]] = {
    "tolls-5x5-1": partial(tolls, grid(5), 1, False),
    "tolls-6x6-3": partial(tolls, grid(6), 3, False),
    "tolls-6x6-3-continuous": partial(tolls, grid(6), 3, True),
    "tolls-8x8-3-continuous": partial(tolls, grid(8), 3, True),
    "tolls-sparse-30-1": partial(tolls, sparse(30), 1, False),
    "tolls-sparse-30-4": partial(tolls, sparse(30), 4, False),
    "tolls-sparse-40-3-continuous": partial(tolls, sparse(40), 3, True),
    "shop-12": partial(shop, 12, 1, False),
    "shop-24": partial(shop, 24, 1, False),
    "shop-16-continuous": partial(shop, 16, 1, True),
    "shop-10-3": partial(shop, 10, 3, False),
    "shop-10-3-continuous": partial(shop, 10, 3, True),
    "guard-20": partial(guard, 20),
    "guard-30": partial(guard, 30),
    "patrol-5-1": partial(patrol, 5, 1),
    "patrol-5-4": partial(patrol, 5, 4),
    "tariff-12-2": partial(tariff, 12, 2, 9),
    "tariff-12-2-remainder": partial(tariff, 12, 2, 10.5),
    "tariff-24-3": partial(tariff, 24, 3, 18),
    "tariff-24-3-remainder": partial(tariff, 24, 3, 17),
    "diet-8-3": partial(diet, 8, 3),
    "diet-16-6": partial(diet, 16, 6),
    "knapsack-interdiction-20": partial(knapsack_interdiction, 20),
    "knapsack-interdiction-40": partial(knapsack_interdiction, 40),
    "path-interdiction-6x6": partial(path_interdiction, grid(6), 4),
    "path-interdiction-sparse-40": partial(path_interdiction, sparse(40), 5),
}


def text(family: str, seed: int = 0) -> str:
    """Return one problem of a family in the algebraic format."""
    return "\n".join(["leader", *FAMILIES[family](Random(f"{family} {seed}")), ""])


def main() -> None:
    parser = script_parser(__doc__)
    parser.add_argument(
        "names", nargs="*", help="run the families with these prefixes (default: all)"
    )
    parser.add_argument("--time-limit", type=float, default=10, help="seconds per problem")
    parser.add_argument("--first-seed", type=int, default=0, help="each family's first seed")
    parser.add_argument("--seeds", type=int, default=1, help="the number of problems per family")
    options = parser.parse_args()
    header("family", "seed", "status", "objective", "bound", "seconds")
    for family in (name for name in FAMILIES if name.startswith(tuple(options.names) or "")):
        for seed in range(options.first_seed, options.first_seed + options.seeds):
            problem, start = vn.parse(text(family, seed)), time.perf_counter()
            try:
                solution = vn.solve(problem, time_limit=options.time_limit)
                found = solution.status, solution.objective, solution.bound
            except NeedsGrid:
                found = "needs a grid", None, None
            line(family, seed, *found, f"{time.perf_counter() - start:.1f}")


if __name__ == "__main__":
    main()
