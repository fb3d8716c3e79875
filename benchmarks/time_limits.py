"""Measure how long the library's `solve`, `bound` and `sweep` take under a short time limit.

Each call runs in a new process. Its time includes preparing the problem and any imports that the
call still needs, but not reading the file. The recorded run had a limit of 1 s, and took the 105
files of the instance folders and four files of tests/data/stalls. Two of those four have no range
for x, so they have no network.

    python -m benchmarks.time_limits --pessimists 3000 --time-limit 4

That command times a problem with 3,000 pessimistic followers. In the recorded run, `solve` returned
after 4.1 s, and `bound` and `sweep` after 4.7 s.
"""

import json
import sys
import tempfile
import time
import warnings
from argparse import Namespace
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

import valuenet.core as vn
from benchmarks.common import header, line, measured, script_parser
from benchmarks.tally import from_the_tests

CALLS: dict[str, Callable[[Any, float], Any]] = {
    "solve": lambda problem, limit: vn.solve(problem, time_limit=limit),
    "bound": lambda problem, limit: vn.bound(problem, time_limit=limit),
    "bound at budget 16": lambda problem, limit: vn.bound(problem, budget=16, time_limit=limit),
    "sweep": lambda problem, limit: vn.sweep(problem, time_limit=limit).points[-1],
}
_ENDINGS = (".json", ".json.gz", ".mps", ".mps.gz", ".bilevel")


def options() -> Namespace:
    parser = script_parser(__doc__)
    parser.add_argument("paths", nargs="*", type=Path, help="files, or folders to search")
    parser.add_argument(
        "--pessimists",
        nargs="+",
        type=int,
        default=[],
        help="add a problem with each of these numbers of pessimistic followers",
    )
    parser.add_argument("--time-limit", type=float, default=1, help="seconds per call")
    parser.add_argument(
        "--call", choices=CALLS, help="make only this call on the first file, and print JSON"
    )
    return parser.parse_args()


def one_call(path: Path, call: str, limit: float) -> dict[str, Any]:
    """Read a file, make one call of `CALLS`, and return its seconds, status and whether it has a
    bound.
    """
    warnings.simplefilter("ignore")
    problem, start = vn.read(path), time.perf_counter()
    try:
        result = CALLS[call](problem, limit)
        status, has_bound = result.status, result.bound is not None
    except vn.InputError as error:
        status, has_bound = type(error).__name__, False
    return {"seconds": time.perf_counter() - start, "status": status, "has_bound": has_bound}


def main() -> None:
    given = options()
    if given.call:
        print(json.dumps(one_call(given.paths[0], given.call, given.time_limit)))
        return
    files = [f for path in given.paths for f in (path, *sorted(path.rglob("*")))]
    with tempfile.TemporaryDirectory() as folder:
        for count in given.pessimists:
            problem = from_the_tests("scales").many_pessimists(count, coupled=True)
            files += map(Path, vn.write(problem, Path(folder) / f"{count}-pessimists.json"))
        measure(files, given.time_limit)


def measure(files: list[Path], limit: float) -> None:
    runs: dict[str, dict[str, Any]] = {call: {} for call in CALLS}
    header("instance", *CALLS)
    for path in (file for file in files if file.name.endswith(_ENDINGS)):
        command = [sys.executable, "-m", __spec__.name, path, "--time-limit", limit]
        found = [measured([*command, "--call", call])[0] for call in CALLS]
        for call, run in zip(CALLS, found, strict=True):
            runs[call][path.name] = run
        line(path.name, *(f"{run['seconds']:.2f} {run['status']}" for run in found))
    header("call", "files", "with a bound", "median s", "slowest s", "slowest file")
    for call, by_name in runs.items():
        seconds = [run["seconds"] for run in by_name.values()]
        with_bound = sum(run["has_bound"] for run in by_name.values())
        slowest = list(by_name)[int(np.argmax(seconds))]
        times = f"{np.median(seconds):.2f}", f"{max(seconds):.2f}"
        line(call, len(seconds), with_bound, *times, slowest)


if __name__ == "__main__":
    main()
