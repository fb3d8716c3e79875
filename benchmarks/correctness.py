"""Compare valuenet's results with brute force on small problems with difficult numbers.

The problems come from the 24 families in tests/support/families.py. Most families are hard for
floating-point arithmetic: they have big-Ms, prices in cents, near ties or badly scaled constraints.
An oracle that shares no code with the product solves them by enumeration in exact arithmetic.

Each problem gets five calls: `solve`, a bound with a budget, a bound without a budget, the default
rule with max-min strengthening as on a large problem, and one subsolver alone. The rule, the order,
the strengthening, the MIP solver and the subsolver change with the seed. So do settings that only
larger problems would reach: the tree and half of the budget-limited bounds also run without their
tables of known responses, the knapsack search runs on very coarse networks, and CP-SAT runs without
its LP.

A result is right if its status matches, an optimum agrees to ten digits, no bound passes the
optimum, and each terminal's value is valid for every x that ends there. Of the 1,920 problems from
seed 1200000, 1,717 have an optimum, 166 are infeasible and 37 are unbounded.

valuenet proves small models in exact arithmetic, but confirms most large models only by a second
run. `--as-large` tests that second path on the same kind of problems.

Continuous leaders have their own oracle, which lists all vertices in exact arithmetic. The command
below compares `solve` and `check` with it on 3,200 problems of up to five variables. No result was
wrong.

    VALUENET_SEEDS=40 pytest -n 2 tests/exact/test_continuous_leaders.py -k vertex
"""

from __future__ import annotations

import multiprocessing
import time
from collections import Counter, defaultdict
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from typing import Any

from tqdm import tqdm

from benchmarks.common import header, line, script_parser
from tests.support import trials
from tests.support.families import FAMILIES, make
from tests.support.oracle import Oracle
from valuenet.core import InputError, SolverError
from valuenet.core.processes.clock import OutOfTime
from valuenet.core.solvers import sizes

_SLOW_SECONDS = 10


def examine(case: tuple[str, int]) -> tuple[str, Counter[str]]:
    """Run all calls on the problem with this family and seed. Return the family and the outcomes.

    Each call that is wrong, gives up or is slow is also printed.
    """
    name, seed = case
    problem, numbers = make(name, seed)
    oracle = Oracle(problem, numbers)
    runs: list[tuple[Callable[..., list[str]], dict[str, Any]]] = [
        (trials.try_solve, trials.SOLVES[seed % len(trials.SOLVES)]),
        *((trials.try_bound, options) for options in trials.bound_options(seed)),
        (trials.try_subsolver, {"name": list(trials.SUBSOLVERS)[seed % len(trials.SUBSOLVERS)]}),
    ]
    events = {"problems", trials.status_of(oracle.optimum)}
    for trial, options in runs:
        start, notes = time.perf_counter(), []
        try:
            notes = [("wrong", fault) for fault in trial(problem, oracle, **options)]
        except (trials.GaveUp, OutOfTime, SolverError, InputError) as error:
            notes = [("gave up", repr(error))]
        except Exception as error:
            notes = [("wrong", f"crashed: {error!r}")]
        if (seconds := time.perf_counter() - start) > _SLOW_SECONDS:
            notes.append(("slow", f"{seconds:.0f} s"))
        for event, text in notes:
            events.add(event)
            print(f"{event}: {name} {seed} {trial.__name__} {options}: {text}", flush=True)
    return name, Counter(events)


def treat_all_as_large() -> None:
    """Make valuenet check every model in this process as it checks a large model."""
    sizes._SMALL_NONZEROS = -1


def main() -> None:
    parser = script_parser(__doc__)
    parser.add_argument("families", nargs="*", help="the families to run (default: all)")
    parser.add_argument("--problems", type=int, default=10_000, help="the number of problems")
    parser.add_argument("--first-seed", type=int, default=0, help="each family's first seed")
    parser.add_argument(
        "--as-large",
        action="store_true",
        help="use exact arithmetic only for ill-conditioned models, as valuenet does on large ones",
    )
    options = parser.parse_args()
    names = options.families or list(FAMILIES)
    cases = [
        (names[k % len(names)], options.first_seed + k // len(names))
        for k in range(options.problems)
    ]
    counts: defaultdict[str, Counter[str]] = defaultdict(Counter)
    start, prepare = time.perf_counter(), treat_all_as_large if options.as_large else None
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn"), prepare) as pool:
        for name, events in tqdm(pool.map(examine, cases), total=len(cases), mininterval=10):
            counts[name] += events
    counts["all"] = sum(counts.values(), Counter())
    columns = ("problems", "optimal", "infeasible", "unbounded", "wrong", "gave up")
    header("family", *columns)
    for name, events in counts.items():
        line(name, *(events[column] for column in columns))
    print(f"\n{time.perf_counter() - start:.0f} s on two cores.")


if __name__ == "__main__":
    main()
