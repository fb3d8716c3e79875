"""Time `solve` on a folder's instances after making every variable continuous.

Both players then have linear programs. No optima are published for these versions of the instances,
so the results are not compared with reference values.
"""

import time
from dataclasses import replace

import valuenet.core as vn
from benchmarks.common import folder_options, header, line, references


def relaxed(problem: vn.Problem) -> vn.Problem:
    """Return the problem with all variables of both players made continuous."""
    x, y = (
        [replace(v, type="continuous") for v in variables] for variables in (problem.x, problem.y)
    )
    return replace(problem, x=x, y=y)


def main() -> None:
    options = folder_options(__doc__, 30)
    header("instance", "x", "y", "follower constraints", "status", "bound", "objective", "s")
    for path, row in references(options):
        problem, start = relaxed(vn.read(path)), time.perf_counter()
        result = vn.solve(problem, time_limit=options.time_limit)
        sizes = len(problem.x), len(problem.y), len(problem.b)
        seconds = f"{time.perf_counter() - start:.1f}"
        line(row["name"], *sizes, result.status, result.bound, result.objective, seconds)


if __name__ == "__main__":
    main()
