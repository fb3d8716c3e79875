"""Summarise the results file of a study on the paper's grid. docs/benchmarks.md has the study."""

import sys
from pathlib import Path
from statistics import mean

from benchmarks.common import header, line
from valuenet.core.study.rows import ResultRow, read_rows, with_gaps

_NO_GAP = 1e-9
"""A smaller gap is rounding."""


def summary(runs: list[ResultRow]) -> list[str]:
    gaps = [run["gap"] for run in runs if run["gap"] is not None]
    closed = sum(gap < _NO_GAP for gap in gaps)
    timed_out = sum(run["status"] == "time_limit" for run in runs)
    return [f"{mean(gaps):.1%}", f"{closed} of {len(gaps)}", str(timed_out)]


def main() -> None:
    rows = with_gaps(read_rows(Path(sys.argv[1]).read_bytes()))
    header("method", "instances", "mean gap", "no gap", "out of time")
    for method in sorted({row["method"] for row in rows}):
        for key in ("m", "alpha"):
            for value in sorted({row[key] for row in rows}):
                runs = [row for row in rows if row["method"] == method and row[key] == value]
                line(method, f"{key} = {value:g}", *summary(runs))


if __name__ == "__main__":
    main()
