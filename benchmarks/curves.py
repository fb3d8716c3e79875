"""Measure the share of the gap that a sweep closes at each budget.

The share is 0 at the high-point bound and 1 at the optimum, or at the best known objective value.
The leader must minimise. The time limit is for all budgets of one file together, and a budget that
is not reached in time repeats the last bound.

The first table shows each file under the first rule. "Optimum from" is the least budget at which
the bound is proved to be the optimum. "Max-min from" is the least listed budget at which max-min
strengthening changed a terminal's value. The second table has each rule's mean over the files, and
counts the files on which nothing is closed even at budget 64.

Caveats of the recorded results:

- The constants of splitting were chosen on the 18 small files and on our generated games. Three of
  the ten harder files took part in choosing the order of the layers. The seven large files took
  part in choosing how the builders share the time.
- On the interdiction files, a single node can give the optimum. There the rule "best" is limited by
  its number of solves and not by width. The rule "split" does not merge nodes again, so it needs
  the width.
- bmilplib_60_1 and bmilplib_160_1 reach the time limit, so their shares depend on the machine's
  speed. bmilplib_160_1 has the lowest share of the harder files, 0.43 at budget 64.

With `--turns 2`, the mean share on the large files is the same as in one turn. Of the 15
application models, 13 reach the optimum by budget 32, and nine of those by budget 2. On power-24-k3
the time runs out at a share of 0.56, and on knock-lactate-k3 nothing is closed:

    python -m benchmarks.curves applications
"""

import time
from argparse import Namespace
from pathlib import Path

import numpy as np

import valuenet.core as vn
from benchmarks.common import header, line, references, script_parser

BUDGETS = (1, 2, 4, 8, 16, 32, 64)
_ROUNDED_REFERENCE = 1e-3
"""A bound this close to a reference optimum counts as equal. Some references have only six
digits.
"""


def options() -> Namespace:
    parser = script_parser(__doc__)
    parser.add_argument("folders", nargs="+", type=Path, help="folders that have a reference.csv")
    parser.add_argument("--skip", nargs="*", default=[], help="skip names with these prefixes")
    parser.add_argument("--only", nargs="*", default=[], help="run only these instances")
    parser.add_argument(
        "--turns", type=int, default=1, help="divide the time limit among this many calls"
    )
    parser.add_argument(
        "--rules",
        nargs="+",
        default=["best"],
        help="the rules to compare; the first is also shown for each file",
    )
    parser.add_argument("--time-limit", type=float, default=30, help="seconds per file and rule")
    return parser.parse_args()


def swept(problem: vn.Problem, rule: str, seconds: float, turns: int) -> vn.Sweep:
    """Return a sweep that is computed in `turns` calls, which share `seconds` equally."""
    result = vn.sweep(problem, BUDGETS, merge=rule, time_limit=seconds / turns)
    for _ in range(turns - 1):
        result = result.continued(time_limit=seconds / turns)
    return result


def shares(result: vn.Sweep, optimum: float) -> list[float]:
    """Return the share of the gap between the high-point bound and `optimum` closed at each
    budget.
    """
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
                max_min_from = next(
                    (point.budget for point in result.points if point.max_min), None
                )
                line(row["name"], *cells, result.optimal_from, max_min_from, f"{seconds[-1]:.1f}")
                if result.flat:
                    reasons.append(f"{row['name']}: {result.flat.reason}")
        means = (f"{mean:.2f}" for mean in np.mean(closed, axis=0))
        flat = sum(max(curve) == 0 for curve in closed)
        summaries.append((rule, *means, flat, f"{np.median(seconds):.1f}"))
    header("rule", *map(str, BUDGETS), "files with nothing closed", "median s")
    for summary in summaries:
        line(*summary)
    print("", *reasons, sep="\n")


if __name__ == "__main__":
    main()
