"""Measure how a study scales: its time with one and two workers, and its memory over many runs.

    python -m benchmarks.study

In the recorded run, a study of 780 bounds took 125 s with one worker and 58 s with two. In a study
of 10,000 runs, the process that collects the results stayed at 59 MB from run 1,000 to the end.
"""

import tempfile
from pathlib import Path

import psutil

from benchmarks.common import VALUENET, header, line, measured
from valuenet.core.study.batch import run_into_file
from valuenet.core.study.plan import Plan

STUDY = ["study", "game", "m=3", "seed=0..129", "--methods", "dd,guided", "--budgets", "8,32,64"]


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        header("workers", "runs", "s")
        for workers in (1, 2):
            flags = ["--workers", workers, "-o", Path(folder, f"{workers}.csv"), "--json"]
            result, seconds, _ = measured([*VALUENET, *STUDY, *flags])
            line(workers, result["runs"], f"{seconds:.1f}")

        def progress(done: int, total: int) -> None:
            if done in (1_000, 5_000, 10_000):
                line(done, f"{psutil.Process().memory_info().rss / 2**20:.1f}")

        header("runs done", "client MB")
        grid = {"n_l": [2], "n_f": [2], "seed": range(10_000)}
        plan = Plan(["hpr"], [], 60, family="knapsack", grid=grid)
        run_into_file(plan, Path(folder, "many.csv"), progress=progress)


if __name__ == "__main__":
    main()
