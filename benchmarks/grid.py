"""Summarise the results file of a study on the paper's grid. docs/benchmarks.md has the study."""

import sys
from pathlib import Path
from statistics import mean

from benchmarks.common import header, line
from valuenet.core.study.rows import read_rows, with_gaps


def main() -> None:
    rows = with_gaps(read_rows(Path(sys.argv[1]).read_bytes()))
    methods = sorted({row["method"] for row in rows})
    header("settings", *(f"{method}: mean gap, closed, limit met" for method in methods))
    for key in ("m", "alpha"):
        for value in sorted({row[key] for row in rows}):
            cells = []
            for method in methods:
                runs = [row for row in rows if (row[key], row["method"]) == (value, method)]
                gaps = [row["gap"] for row in runs if row["gap"] is not None]
                closed, late = (
                    sum(gap < 1e-9 for gap in gaps),
                    sum(r["status"] == "time_limit" for r in runs),
                )
                cells.append(f"{mean(gaps):.1%}, {closed} of {len(gaps)}, {late}")
            line(f"{key} = {value:g}", *cells)


if __name__ == "__main__":
    main()
