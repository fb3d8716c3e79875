"""Run the tests' random trials on two cores, and count their outcomes."""

from __future__ import annotations

import multiprocessing
import sys
import time
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from importlib import import_module
from pathlib import Path
from types import ModuleType

from tqdm import tqdm

from benchmarks.common import header, line, script_parser

Trial = Callable[[str, int], Iterable[str]]
"""A function that tests one kind of problem with one seed, and returns the outcomes to count.

The function raises an exception if valuenet's result is wrong.
"""


def from_the_tests(name: str) -> ModuleType:
    """Import a module of tests/support. These modules import each other by their bare names."""
    sys.path.append(str(Path(__file__).parents[1] / "tests" / "support"))
    return import_module(name)


def _events(trial: Trial, kind: str, seed: int) -> list[str]:
    """Return the outcomes of one trial. If the trial raises an exception, print it and count
    "wrong".
    """
    try:
        return ["problems", *trial(kind, seed)]
    except Exception as error:
        print(f"wrong: {kind} {seed}: {error!r}", flush=True)
        return ["problems", "wrong"]


def tally(
    about: str, trial: Trial, kinds: Sequence[str], events: Sequence[str], problems: int
) -> None:
    """Parse a script's options, run its trials, and print how often each of the `events` occurred.

    The trials cycle through the `kinds`, and each kind uses consecutive seeds. `about` is the
    script's help text, and `problems` is the default number of trials.
    """
    parser = script_parser(about)
    parser.add_argument("--problems", type=int, default=problems, help="the number of problems")
    parser.add_argument("--first-seed", type=int, default=20_000, help="each kind's first seed")
    options = parser.parse_args()
    names, seeds, used = [], [], Counter[str]()
    for k in range(options.problems):
        names.append(kinds[k % len(kinds)])
        seeds.append(options.first_seed + used[names[-1]])
        used[names[-1]] += 1

    counts: defaultdict[str, Counter[str]] = defaultdict(Counter)
    start = time.perf_counter()
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        found = pool.map(partial(_events, trial), names, seeds)
        for name, happened in zip(tqdm(names, mininterval=30), found, strict=True):
            counts[name].update(happened)
    counts["all"] = sum(counts.values(), Counter())
    columns = ("problems", *events, "wrong")
    header("kind", *columns)
    for name, counted in counts.items():
        line(name, *(counted[column] for column in columns))
    print(f"\n{time.perf_counter() - start:.0f} s on two cores.")
