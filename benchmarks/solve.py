"""Run `valuenet solve` with its default settings, and compare the results with reference values.

The reference is the optimum or the best known objective value in the folder's reference.csv. MibS's
seconds come from the same file, and are empty where MibS did not finish. Our seconds include up to
half a second for starting Python and loading numpy, SciPy and HiGHS, and up to a second for
checking the follower's ties. The peak memory is that of all processes together.

Notes on the recorded results:

- The constants of the knapsack search and of the tree were chosen on `general`, `interdiction`,
  `wide` and generated problems.
- The times of lseu-0.5, p0201-0.5 and p0548-0.9 vary by up to 20 s between runs.
- On the three p2756 instances, our verified solutions are better than the best known ones. On the
  four unproved l152lav and mod010 instances, they are worse.
- On p0548-0.9 we prove the optimum 48853, while the paper has 48852 and its journal version 48851.
  HiGHS and CP-SAT each reach 48853 alone. At our optimal x, the follower has feasible y that are 1
  and 2 worse than its optimal value, and these give the leader exactly 48852 and 48851. Both are
  within the relative gap of 0.0001 that MIP solvers accept by default, which is the likely cause.
- power-24-k3 is the slowest application model. It has 9,178 leader decisions, and nearly each of
  them needs its own follower response to rule it out.
- guard-10-linearised is written without products, so the general methods solve it.

The last four rows of solve_applications.csv are easy problems that are written in an awkward form:

    python -m benchmarks.solve applications rewritten --time-limit 20
"""

import math
from argparse import Namespace
from pathlib import Path
from statistics import fmean
from typing import Any

from benchmarks.common import VALUENET, header, line, measured, references, script_parser

SHIFT = 1.0
"""Seconds added to each time, so that the smallest problems do not decide the geometric mean."""


def shifted_mean(seconds: list[float]) -> float:
    """Return the geometric mean of the times, with `SHIFT` added to each and taken off the
    result.
    """
    return math.exp(fmean(math.log(each + SHIFT) for each in seconds)) - SHIFT


def contradicts_reference(result: dict[str, Any], known: float, is_proved: bool) -> bool:
    """Return whether a result contradicts the reference objective value `known`.

    A bound must never exclude that value. A solution may be better only if the value is not proved
    optimal.
    """
    sign = 1 if result["leader_sense"] == "min" else -1
    too_high = result["bound"] is not None and sign * (result["bound"] - known) > 1e-3
    too_low = result["objective"] is not None and sign * (result["objective"] - known) < -1e-3
    return too_high or (too_low and is_proved)


def chosen_files(description: str | None) -> tuple[list[tuple[Path, dict[str, str]]], float]:
    """Parse the options. Return the chosen files with their reference rows, and the time limit."""
    parser = script_parser(description)
    parser.add_argument("folder", type=Path, help="a folder of instances with a reference.csv")
    parser.add_argument(
        "more", nargs="*", help="more folders, and the instances to run (default: all)"
    )
    parser.add_argument("--mibs", action="store_true", help="run only the files that MibS proves")
    parser.add_argument("--time-limit", type=float, default=60, help="seconds per instance")
    options = parser.parse_args()
    folders = [options.folder, *(Path(word) for word in options.more if Path(word).is_dir())]
    names = [word for word in options.more if not Path(word).is_dir()]
    files = [
        (path, row)
        for folder in folders
        for path, row in references(Namespace(folder=folder, names=names))
        if row.get("mibs_seconds") or not options.mibs
    ]
    return files, options.time_limit


def main() -> None:
    files, time_limit = chosen_files(__doc__)
    header("instance", "status", "bound", "objective", "reference", "s", "MibS s", "peak MB")
    proved, ours, theirs, wrong = 0, [], [], []
    for path, row in files:
        command = [*VALUENET, "solve", path, "--time-limit", time_limit, "--json"]
        result, seconds, peak = measured(command)
        reference, mibs = row.get("best_known") or row.get("optimum"), row.get("mibs_seconds")
        values = (result[key] for key in ("status", "bound", "objective"))
        line(row["name"], *values, reference, f"{seconds:.2f}", mibs, f"{peak:.0f}")
        proved += result["status"] == "optimal"
        if mibs:
            ours.append(seconds)
            theirs.append(float(mibs))
        if reference and contradicts_reference(
            result, float(reference), row.get("proved_optimal") != "no"
        ):
            wrong.append(row["name"])
    print(f"\nProved: {proved} of {len(files)}.")
    if ours:
        means = f"{shifted_mean(ours):.2f} s against MibS's {shifted_mean(theirs):.2f} s"
        print(f"Shifted geometric mean on the {len(ours)} files that MibS proves: {means}.")
    print(f"Results that contradict the reference: {', '.join(wrong) or 'none'}.")


if __name__ == "__main__":
    main()
