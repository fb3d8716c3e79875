"""What the benchmark scripts share: reference tables, measured runs, and Markdown output."""

from __future__ import annotations

import contextlib
import csv
import json
import subprocess
import sys
import tempfile
import threading
import time
from argparse import ArgumentParser, Namespace
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import psutil

VALUENET = [sys.executable, "-m", "valuenet.core.cli"]


def folder_options(description: str | None, seconds: float) -> Namespace:
    parser = ArgumentParser(description=description)
    parser.add_argument("folder", type=Path, help="instances with a reference.csv")
    parser.add_argument("names", nargs="*", help="default: all")
    parser.add_argument("--time-limit", type=float, default=seconds)
    return parser.parse_args()


def references(options: Namespace) -> list[tuple[Path, dict[str, str]]]:
    rows = csv.DictReader((options.folder / "reference.csv").read_text().splitlines())
    return [
        (next(options.folder.glob(f"{row['name']}.[bjm]*")), row)
        for row in rows
        if not options.names or row["name"] in options.names
    ]


def tree_memory(process: psutil.Process) -> int:
    total = 0
    with contextlib.suppress(psutil.Error):
        for member in (process, *process.children(recursive=True)):
            total += member.memory_info().rss
    return total


def measured(command: Iterable[Any]) -> tuple[Any, float, float]:
    """A command's JSON output, its wall seconds, and the peak MB of all its processes together."""
    with tempfile.TemporaryFile() as output:
        start, peak = time.perf_counter(), 0
        process = psutil.Popen(list(map(str, command)), stdout=output, stderr=subprocess.DEVNULL)
        waiter = threading.Thread(target=process.communicate)  # it sees the end at once
        waiter.start()
        while waiter.is_alive():
            peak = max(peak, tree_memory(process))
            waiter.join(0.05)
        seconds = time.perf_counter() - start
        output.seek(0)
        return json.load(output), seconds, peak / 2**20


def line(*cells: Any) -> None:
    shown = ("" if c is None else f"{c:.7g}" if isinstance(c, float) else str(c) for c in cells)
    print(f"| {' | '.join(shown)} |", flush=True)


def header(*titles: str) -> None:
    print()
    line(*titles)
    line(*["---"] * len(titles))
