"""Time and memory of building networks, and the share of the gap that each rule closes."""

import json
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

import valuenet.core as vn
from benchmarks.common import header, line, measured
from valuenet.core.bounds.settings import NETWORK_RULES
from valuenet.core.network.algorithm1_reduction import reduction
from valuenet.core.network.merge_rules import RULES
from valuenet.core.network.orders import layers_of
from valuenet.core.network.top_down import TopDown
from valuenet.core.processes.clock import NEVER
from valuenet.core.rewriting.forms import form_of

GAMES = sorted((Path(__file__).parents[1] / "tests" / "data" / "games").glob("*.json"))
BUDGETS = (2, 4, 8, 16, 32, 64)


def timed(work: Callable[[], Any]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def million_nodes(path: str) -> tuple[str, float]:
    rng = np.random.default_rng(0)
    A, B = rng.integers(1, 1000, (3, 19)), rng.integers(500, 3000, (3, 8))
    costs: dict[str, Any] = {"c": np.ones(19), "p": np.ones(8), "d": -rng.integers(1, 40, 8)}
    problem = vn.Problem(A=A, B=B, b=A.sum(axis=1), relations=["<="] * 3, **costs)
    start, network = time.perf_counter(), vn.state_network(problem)
    reduction(network)
    return f"{network.nodes:,} nodes, built, valued and reduced", time.perf_counter() - start


def large_layers(path: str, merge: str) -> tuple[str, float]:
    form, rule = form_of(vn.read(path)), RULES[merge]
    layers = layers_of(form, rule.order)
    extras = not rule.as_published

    def build() -> None:
        """Algorithm 2 without the terminals' values, which are a solver's work."""
        select = rule.start(form, layers, 50, NEVER)
        top_down = TopDown(form, layers, join_loose_states=extras, prune_by_leader=extras)
        for depth in range(1, len(layers) + 1):
            top_down.expand()
            top_down.prune()
            top_down.merge(select(top_down.nodes, depth))

    seconds = timed(build)
    return f"the layers of {form.problem.name} at budget 50, {merge}", seconds


def slowest_game(verb: Callable[[vn.Problem], Any], what: str) -> tuple[str, float]:
    verb(vn.read("climb"))  # so that all is imported
    return f"{what}, slowest game", max(timed(lambda: verb(vn.read(game))) for game in GAMES)  # noqa: B023


CASES: dict[str, Callable[[str], tuple[str, float]]] = {
    "reduced": lambda path: slowest_game(vn.reduced_network, "exact reduced network"),
    "sweep": lambda path: slowest_game(vn.sweep, "sweep of budgets 1 to 64"),
    "million": million_nodes,
    "paper": lambda path: large_layers(path, "paper"),
    "guided": lambda path: large_layers(path, "guided"),
}


def gap_closed() -> None:
    header("games", "rule", *map(str, BUDGETS))
    fresh = [vn.generate("game", seed, m=2 + seed % 2) for seed in range(100, 120)]
    for name, games in (("10 shipped", [*map(vn.read, GAMES)]), ("20 fresh", fresh)):
        optima = np.array([[vn.bound(game).bound] for game in games], float)
        for merge in NETWORK_RULES:
            sweeps = [vn.sweep(game, BUDGETS, merge=merge) for game in games]
            floors = np.array([[result.hpr.bound] for result in sweeps], float)
            bounds = np.array(
                [[point.bound for point in result.points] for result in sweeps], float
            )
            line(
                name, merge, *(f"{v:.3f}" for v in ((bounds - floors) / (optima - floors)).mean(0))
            )


def main() -> None:
    """Takes the path of p2756-0.1.mps.gz. Each case runs in a process of its own."""
    if len(sys.argv) == 3:
        print(json.dumps(CASES[sys.argv[2]](sys.argv[1])))
        return
    header("case", "s", "peak MB")
    for case in CASES:
        (what, seconds), _, peak = measured(
            [sys.executable, "-m", __spec__.name, sys.argv[1], case]
        )
        line(what, f"{seconds:.2f}", f"{peak:.0f}")
    gap_closed()


if __name__ == "__main__":
    main()
