"""`valuenet solve` with default settings on some folders, beside their reference values."""

import math
from argparse import ArgumentParser, Namespace
from pathlib import Path
from statistics import fmean
from typing import Any

from benchmarks.common import VALUENET, header, line, measured, references

SHIFT = 1.0
"""Seconds. Without it, the smallest problems would decide the geometric mean."""


def shifted_mean(seconds: list[float]) -> float:
    return math.exp(fmean(math.log(each + SHIFT) for each in seconds)) - SHIFT


def is_at_odds(result: dict[str, Any], known: float, is_proved: bool) -> bool:
    sign = 1 if result["leader_sense"] == "min" else -1
    too_high = result["bound"] is not None and sign * (result["bound"] - known) > 1e-3
    too_low = result["objective"] is not None and sign * (result["objective"] - known) < -1e-3
    return too_high or (too_low and is_proved)


def chosen_files() -> tuple[list[tuple[Path, dict[str, str]]], float]:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="instances with a reference.csv")
    parser.add_argument("more", nargs="*", help="further folders, and names; default: all")
    parser.add_argument("--mibs", action="store_true", help="only the files that MibS proves")
    parser.add_argument("--time-limit", type=float, default=60)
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
    files, time_limit = chosen_files()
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
        if reference and is_at_odds(result, float(reference), row.get("proved_optimal") != "no"):
            wrong.append(row["name"])
    print(f"\nProved: {proved} of {len(files)}.")
    if ours:
        means = f"{shifted_mean(ours):.2f} s against its {shifted_mean(theirs):.2f} s"
        print(f"Shifted geometric mean on the {len(ours)} that MibS proves: {means}.")
    print(f"At odds with the reference: {', '.join(wrong) or 'none'}.")


if __name__ == "__main__":
    main()
