"""Shared code of the benchmark scripts: options, reference values, timing and Markdown tables."""

from __future__ import annotations

import contextlib
import csv
import json
import subprocess
import sys
import tempfile
import threading
import time
from argparse import ArgumentParser, Namespace, RawDescriptionHelpFormatter
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import psutil

VALUENET = [sys.executable, "-m", "valuenet.core.cli"]


def script_parser(docstring: str | None) -> ArgumentParser:
    """Return an argument parser whose help shows a script's docstring with its line breaks."""
    return ArgumentParser(description=docstring, formatter_class=RawDescriptionHelpFormatter)


def folder_options(description: str | None, seconds: float) -> Namespace:
    """Parse the options of a script that takes one folder. `seconds` is the default time limit."""
    parser = script_parser(description)
    parser.add_argument("folder", type=Path, help="a folder of instances with a reference.csv")
    parser.add_argument("names", nargs="*", help="the instances to run (default: all)")
    parser.add_argument("--time-limit", type=float, default=seconds, help="seconds per instance")
    return parser.parse_args()


def references(options: Namespace) -> list[tuple[Path, dict[str, str]]]:
    """Return the path of each chosen instance of a folder, with its row of reference.csv."""
    rows = csv.DictReader((options.folder / "reference.csv").read_text().splitlines())
    return [
        (next(options.folder.glob(f"{row['name']}.[bjm]*")), row)
        for row in rows
        if not options.names or row["name"] in options.names
    ]


def tree_memory(process: psutil.Process) -> int:
    """Return the bytes of memory that a process and all its descendants use now."""
    total = 0
    with contextlib.suppress(psutil.Error):
        for member in (process, *process.children(recursive=True)):
            total += member.memory_info().rss
    return total


def measured(command: Iterable[Any]) -> tuple[Any, float, float]:
    """Run a command, and return its JSON output, its elapsed seconds and its peak memory in MB.

    The peak memory is that of all the command's processes together.
    """
    with tempfile.TemporaryFile() as output:
        start, peak = time.perf_counter(), 0
        process = psutil.Popen(list(map(str, command)), stdout=output, stderr=subprocess.DEVNULL)
        # Waiting in a thread detects the end of the process without delay.
        waiter = threading.Thread(target=process.communicate)
        waiter.start()
        while waiter.is_alive():
            peak = max(peak, tree_memory(process))
            waiter.join(0.05)
        seconds = time.perf_counter() - start
        output.seek(0)
        return json.load(output), seconds, peak / 2**20


def line(*cells: Any) -> None:
    """Print one row of a Markdown table."""
    shown = ("" if c is None else f"{c:.7g}" if isinstance(c, float) else str(c) for c in cells)
    print(f"| {' | '.join(shown)} |", flush=True)


def header(*titles: str) -> None:
    """Print the header of a Markdown table."""
    print()
    line(*titles)
    line(*["---"] * len(titles))
