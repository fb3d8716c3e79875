"""Seeded problems of each family against the exact oracle: `solve`, three bounds, one subsolver."""

from __future__ import annotations

import multiprocessing
import time
from argparse import ArgumentParser
from collections import Counter, defaultdict
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from typing import Any

from tqdm import tqdm

from benchmarks.common import header, line
from tests.support import trials
from tests.support.families import FAMILIES, make
from tests.support.oracle import Oracle
from valuenet.core import InputError, SolverError
from valuenet.core.processes.clock import OutOfTime
from valuenet.core.solvers import sizes

_SLOW_SECONDS = 10


def examine(case: tuple[str, int]) -> tuple[str, Counter[str]]:
    """What became of one problem. Anything but a right answer is printed."""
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
    sizes._SMALL_NONZEROS = -1


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("families", nargs="*", help="default: all")
    parser.add_argument("--problems", type=int, default=10_000)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument(
        "--as-large",
        action="store_true",
        help="prove only ill-conditioned models, as on large problems",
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
