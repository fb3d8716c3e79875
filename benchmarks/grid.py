r"""Summarise the results file of a study on the paper's random instances.

    valuenet study paper n_l=25,50 m=1,10,20 alpha=1,3,5 beta=0.1,0.3,0.5 \
        --methods hpr,dd,solve --budgets 50 -o grid.csv
    python -m benchmarks.grid grid.csv

The study has 54 instances, one for each combination of settings. The method `dd` is the bound with
the paper's merge rule, `hpr` is the high-point bound, and `solve` is the exact solver. Each run had
60 s, and two ran at a time.

The paper finds that its bound is tight if the follower has one constraint, and that the bound gets
weaker with more constraints (m) and with more distinct coefficients in A (alpha). Our results
confirm both findings, and m has the larger effect. One instance for each setting is weak evidence
for the effect of alpha. Our version of the paper's generator gives smaller gaps for the high-point
bound than the paper reports.
"""

from pathlib import Path
from statistics import mean

from benchmarks.common import header, line, script_parser
from valuenet.core.study.rows import ResultRow, read_rows, with_gaps

_NO_GAP = 1e-9
"""A gap below this value is a rounding error, and counts as zero."""


def summary(runs: list[ResultRow]) -> list[str]:
    """Return three table cells: the runs' mean gap, the runs with no gap, and the runs out of
    time.
    """
    gaps = [run["gap"] for run in runs if run["gap"] is not None]
    closed = sum(gap < _NO_GAP for gap in gaps)
    timed_out = sum(run["status"] == "time_limit" for run in runs)
    return [f"{mean(gaps):.1%}", f"{closed} of {len(gaps)}", str(timed_out)]


def main() -> None:
    parser = script_parser(__doc__)
    parser.add_argument("results", type=Path, help="the CSV file that `valuenet study` wrote")
    rows = with_gaps(read_rows(parser.parse_args().results.read_bytes()))
    header("method", "instances", "mean gap", "no gap", "out of time")
    for method in sorted({row["method"] for row in rows}):
        for key in ("m", "alpha"):
            for value in sorted({row[key] for row in rows}):
                runs = [row for row in rows if row["method"] == method and row[key] == value]
                line(method, f"{key} = {value:g}", *summary(runs))


if __name__ == "__main__":
    main()
