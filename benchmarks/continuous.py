"""`solve` on a folder's instances with every variable made continuous, so on linear problems."""

import time
from dataclasses import replace

import valuenet.core as vn
from benchmarks.common import folder_options, header, line, references


def relaxed(problem: vn.Problem) -> vn.Problem:
    x, y = ([replace(v, type="continuous") for v in side] for side in (problem.x, problem.y))
    return replace(problem, x=x, y=y)


def main() -> None:
    options = folder_options(__doc__, 30)
    header("instance", "x", "y", "follower rows", "status", "bound", "objective", "s")
    for path, row in references(options):
        problem, start = relaxed(vn.read(path)), time.perf_counter()
        result = vn.solve(problem, time_limit=options.time_limit)
        sizes = len(problem.x), len(problem.y), len(problem.b)
        seconds = f"{time.perf_counter() - start:.1f}"
        line(row["name"], *sizes, result.status, result.bound, result.objective, seconds)


if __name__ == "__main__":
    main()
