"""Chooses the function that writes a problem in each file format."""

from __future__ import annotations

import re
from collections.abc import Callable

from ..problem.problem import Problem
from . import archives, json_format, mps_writer, table_writer

WRITERS: dict[str, Callable[[Problem], dict[str, bytes]]] = {
    "bilevel": lambda problem: {"bilevel": _as_algebra(problem)},
    "json": lambda problem: {"json": json_format.write_json(problem)},
    "csv": lambda problem: {"csv": table_writer.write_csv(problem)},
    "xlsx": lambda problem: {"xlsx": table_writer.write_xlsx(problem)},
    "mps": mps_writer.mps_and_aux,
    "lp": mps_writer.lp_and_aux,
    "zip": lambda problem: {"zip": _zipped(problem)},
}
"""The function that writes each format, by file ending.

Each function takes a problem, and returns the bytes of one or two files by their endings.
"""


def _as_algebra(problem: Problem) -> bytes:
    from .algebra.writer import write_algebra  # imported late because it is slow to load

    return write_algebra(problem)


def _zipped(problem: Problem) -> bytes:
    files = WRITERS["mps"](problem).items()
    return archives.pack({f"{file_stem(problem)}.{ending}": data for ending, data in files})


def file_stem(problem: Problem) -> str:
    """Return the problem's title with only characters that are safe in a file name."""
    return re.sub(r"[^\w.-]+", "-", problem.title).strip(".-")[:80] or "problem"
