"""Several followers, prices and pessimistic ties, alone and together, against brute force."""

from __future__ import annotations

import multiprocessing
import sys
import time
from argparse import ArgumentParser
from collections import Counter, defaultdict
from concurrent.futures import ProcessPoolExecutor
from importlib import import_module
from pathlib import Path

from tqdm import tqdm

from benchmarks.common import header, line

sys.path.append(str(Path(__file__).parents[1] / "tests"))  # its modules import each other by name
FEATURES = import_module("extended").FEATURES
trial = import_module("extended_trials").trial


def examine(case: tuple[tuple[str, ...], int]) -> str:
    try:
        return str(trial(*case))
    except Exception as error:
        print(f"wrong: {case}: {error!r}", flush=True)
        return "wrong"


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--problems", type=int, default=5_000)
    parser.add_argument("--first-seed", type=int, default=20_000)
    options = parser.parse_args()
    cases = [
        (FEATURES[k % len(FEATURES)], options.first_seed + k // len(FEATURES))
        for k in range(options.problems)
    ]
    counts: defaultdict[str, Counter[str]] = defaultdict(Counter)
    start = time.perf_counter()
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        for (features, _), event in zip(
            tqdm(cases, mininterval=30), pool.map(examine, cases), strict=True
        ):
            counts[", ".join(features)].update([event, "problems"])
    counts["all"] = sum(counts.values(), Counter())
    columns = ("problems", "optimal", "infeasible", "refused", "wrong")
    header("features", *columns)
    for name, events in counts.items():
        line(name, *(events[column] for column in columns))
    print(f"\n{time.perf_counter() - start:.0f} s on two cores.")


if __name__ == "__main__":
    main()
