"""The share of the gap between high point and optimum that a sweep closes, at each budget."""

import time
from argparse import ArgumentParser, Namespace
from pathlib import Path

import numpy as np

import valuenet.core as vn
from benchmarks.common import header, line, references

BUDGETS = (1, 2, 4, 8, 16, 32, 64)
_ROUNDED_REFERENCE = 1e-3
"""Some reference optima have six digits only."""


def options() -> Namespace:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="+", type=Path, help="each with a reference.csv")
    parser.add_argument("--skip", nargs="*", default=[], help="the starts of names to leave out")
    parser.add_argument("--only", nargs="*", default=[], help="the names to take")
    parser.add_argument("--turns", type=int, default=1, help="that the time limit is divided into")
    parser.add_argument("--rules", nargs="+", default=["best"], help="the first is shown by file")
    parser.add_argument("--time-limit", type=float, default=30)
    return parser.parse_args()


def swept(problem: vn.Problem, rule: str, seconds: float, turns: int) -> vn.Sweep:
    result = vn.sweep(problem, BUDGETS, merge=rule, time_limit=seconds / turns)
    for _ in range(turns - 1):
        result = result.continued(time_limit=seconds / turns)
    return result


def shares(result: vn.Sweep, optimum: float) -> list[float]:
    assert result.hpr.bound is not None
    gap = optimum - result.hpr.bound
    closed = []
    for point in result.points:
        bound = result.hpr.bound if point.bound is None else point.bound
        at_optimum = abs(bound - optimum) <= _ROUNDED_REFERENCE
        closed.append(1.0 if at_optimum else (bound - result.hpr.bound) / gap)
    assert min(closed) >= 0 and max(closed) <= 1, f"{result.problem.name}: {closed}"
    return closed


def main() -> None:
    given = options()
    instances = [
        (path, row)
        for folder in given.folders
        for path, row in references(Namespace(folder=folder, names=given.only))
        if not row["name"].startswith(tuple(given.skip))
    ]
    header("instance", *map(str, BUDGETS), "optimum from", "max-min from", "s")
    summaries, reasons = [], []
    for rule in given.rules:
        closed, seconds = [], []
        for path, row in instances:
            problem, start = vn.read(path), time.perf_counter()
            result = swept(problem, rule, given.time_limit, given.turns)
            seconds.append(time.perf_counter() - start)
            closed.append(shares(result, float(row.get("optimum") or row["best_known"])))
            if rule == given.rules[0]:
                cells = (f"{abs(share):.2f}" for share in closed[-1])
                turned = next((point.budget for point in result.points if point.max_min), None)
                line(row["name"], *cells, result.optimal_from, turned, f"{seconds[-1]:.1f}")
                if result.flat:
                    reasons.append(f"{row['name']}: {result.flat.reason}")
        means = (f"{mean:.2f}" for mean in np.mean(closed, axis=0))
        flat = sum(max(curve) == 0 for curve in closed)
        summaries.append((rule, *means, flat, f"{np.median(seconds):.1f}"))
    header("rule", *map(str, BUDGETS), "flat", "median s")
    for summary in summaries:
        line(*summary)
    print("", *reasons, sep="\n")


if __name__ == "__main__":
    main()
