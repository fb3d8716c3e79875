"""Measure the time and memory for building networks, and compare the rules on generated games.

    python -m benchmarks.networks miplib/p2756-0.1.mps.gz

Each timed case runs in its own process. About half of a sweep's time goes to python-mip's flow
models. The last two cases run the paper's Algorithm 2 on the given file, without computing the
terminal values.

A game is a problem of the generator `game`, with 12 leader and 8 follower variables. The second
table has the mean share of the gap that each rule closes at each budget, without strengthening. The
rules' constants were chosen on the ten "shipped" games in tests/data/games and on 20 others. The 20
"fresh" games took no part in tuning.
"""

import json
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

import valuenet.core as vn
from benchmarks.common import header, line, measured, script_parser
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
    """Build and reduce a network of a million nodes. Return a label and the seconds taken."""
    rng = np.random.default_rng(0)
    A, B = rng.integers(1, 1000, (3, 19)), rng.integers(500, 3000, (3, 8))
    costs: dict[str, Any] = {"c": np.ones(19), "p": np.ones(8), "d": -rng.integers(1, 40, 8)}
    problem = vn.Problem(A=A, B=B, b=A.sum(axis=1), relations=["<="] * 3, **costs)
    start, network = time.perf_counter(), vn.state_network(problem)
    reduction(network)
    return f"{network.nodes:,} nodes, built, valued and reduced", time.perf_counter() - start


def large_layers(path: str, merge: str) -> tuple[str, float]:
    """Build a file's layers at budget 50 with a merge rule. Return a label and the seconds
    taken.
    """
    form, rule = form_of(vn.read(path)), RULES[merge]
    layers = layers_of(form, rule.order)
    extras = not rule.as_published

    def build() -> None:
        """Run Algorithm 2 without the terminal values, which would measure a MIP solver's speed."""
        select = rule.start(form, layers, 50, NEVER)
        top_down = TopDown(form, layers, join_loose_states=extras, prune_by_leader=extras)
        for depth in range(1, len(layers) + 1):
            top_down.expand()
            top_down.prune()
            top_down.merge(select(top_down.nodes, depth))

    seconds = timed(build)
    return f"the layers of {form.problem.name} at budget 50, {merge}", seconds


def slowest_game(call: Callable[[vn.Problem], Any], what: str) -> tuple[str, float]:
    """Run `call` on each shipped game. Return a label and the longest time in seconds."""
    call(vn.read("climb"))  # so that the imports are not timed
    return f"{what}, slowest game", max(timed(lambda: call(vn.read(game))) for game in GAMES)  # noqa: B023


CASES: dict[str, Callable[[str], tuple[str, float]]] = {
    "reduced": lambda path: slowest_game(vn.reduced_network, "exact reduced network"),
    "sweep": lambda path: slowest_game(vn.sweep, "sweep of budgets 1 to 64"),
    "million": million_nodes,
    "paper": lambda path: large_layers(path, "paper"),
    "guided": lambda path: large_layers(path, "guided"),
}


def gap_closed() -> None:
    """Print the mean share of the gap that each rule closes on the games, at each budget."""
    header("games", "rule", *map(str, BUDGETS))
    fresh = [vn.generate("game", seed, m=2 + seed % 2) for seed in range(100, 120)]
    for name, games in (("10 shipped", [*map(vn.read, GAMES)]), ("20 fresh", fresh)):
        optima = np.array([[vn.bound(game).bound] for game in games], float)
        for merge in NETWORK_RULES:
            sweeps = [vn.sweep(game, BUDGETS, merge=merge) for game in games]
            hpr_bounds = np.array([[result.hpr.bound] for result in sweeps], float)
            bounds = np.array(
                [[point.bound for point in result.points] for result in sweeps], float
            )
            line(
                name,
                merge,
                *(f"{v:.3f}" for v in ((bounds - hpr_bounds) / (optima - hpr_bounds)).mean(0)),
            )


def main() -> None:
    parser = script_parser(__doc__)
    parser.add_argument("file", help="a large instance, such as p2756-0.1.mps.gz")
    parser.add_argument("case", nargs="?", choices=CASES, help="time only this case; print JSON")
    options = parser.parse_args()
    if options.case:
        print(json.dumps(CASES[options.case](options.file)))
        return
    header("case", "s", "peak MB")
    for case in CASES:
        (what, seconds), _, peak = measured(
            [sys.executable, "-m", __spec__.name, options.file, case]
        )
        line(what, f"{seconds:.2f}", f"{peak:.0f}")
    gap_closed()


if __name__ == "__main__":
    main()
