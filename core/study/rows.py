"""Reads and writes a study's results file: a CSV file that gets a row as each run finishes."""

from __future__ import annotations

import csv
import io
import math
import os
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..formats.text import as_cell, decimal_mark, decode, from_cell, parse_number
from ..results import relative_gap

ResultRow = dict[str, Any]
KEY_DIGITS = 16
"""The number of hexadecimal digits in the hash that identifies a run in a results file.

With this length, a million runs almost certainly have distinct hashes.
"""
PARAMETERS = ("seed", "n", "n_l", "n_f", "m", "alpha", "beta", "density", "coupling")
MEASURES = ("budget", "bound", "objective", "seconds", "nodes_before", "nodes", "time_limit")
COLUMNS = (
    *("instance", "method", "status", *MEASURES, "exact", "sense", "family", *PARAMETERS),
    *("error", "versions", "source", "key"),
)
OPTIMUM, BEST_FOUND = "optimum", "best found"
"""The labels for a gap's reference value: a proven optimum, or only the best solution found."""
NO_GAPS = (
    "A gap needs a solution whose objective is not 0, and a bound. No instance has both. "
    'The method "solve" searches for solutions.'
)


def csv_lines(rows: Iterable[Iterable[Any]]) -> bytes:
    """Return the rows as CSV, with one line for each row.

    Text cells are escaped so that a spreadsheet does not run them as formulas.
    """
    output = io.StringIO()
    csv.writer(output, lineterminator="\n").writerows(
        [as_cell(" ".join(cell.splitlines())) if isinstance(cell, str) else cell for cell in row]
        for row in rows
    )
    return output.getvalue().encode(errors="replace")


def table(rows: Iterable[Mapping[str, Any]], header: bool = True) -> bytes:
    lines = [[row.get(column) for column in COLUMNS] for row in rows]
    return csv_lines([COLUMNS, *lines] if header else lines)


class ResultsFile:
    """A study's CSV file of results, to which rows can be appended.

    `key in file` tells whether the run with that `StudyRun.key` had a row when the file was opened.
    The file is created if it does not exist. If an interrupted study left an incomplete last line,
    that line is removed.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        self.keys: set[int] = set()
        try:
            with open(path, "a+b") as stream:
                stream.seek(0)
                header, complete_bytes = table([]), 0
                for number, line in enumerate(stream, 1):
                    if number == 1 and line.strip() != header.strip():
                        raise InputError(
                            f"{path} is not a study's results file. Choose another file name."
                        )
                    if line.endswith(b"\n"):
                        complete_bytes += len(line)
                        self._note(line.strip()[-KEY_DIGITS:].decode(errors="replace"), number)
                stream.truncate(complete_bytes)
                stream.write(b"" if complete_bytes else header)
        except OSError as error:
            raise InputError(f"{path}: cannot be written ({error.strerror}).") from None

    def _note(self, key: str, number: int) -> None:
        try:
            if number > 1 and key:
                self.keys.add(int(key, base=16))
        except ValueError:
            raise InputError(
                f"{self.path}, line {number}: the value in the column key is damaged."
            ) from None

    def __contains__(self, key: str) -> bool:
        return int(key, base=16) in self.keys

    def append(self, row: ResultRow) -> None:
        with open(self.path, "ab") as stream:
            stream.write(table([row], header=False))
            stream.flush()
            os.fsync(stream.fileno())


def read_rows(data: bytes) -> list[ResultRow]:
    text = decode(data)
    first = text.lstrip().partition("\n")[0]
    delimiter = max(",;\t", key=first.count)
    try:
        lines = [line for line in csv.reader(io.StringIO(text), delimiter=delimiter) if any(line)]
    except csv.Error as error:
        raise InputError(f"the file is not valid CSV ({error}).") from None
    header = [name.strip().lower() for name in lines[0]] if lines else []
    if missing := [name for name in COLUMNS if name not in header]:
        raise InputError(f"this is not a study's results file: the column {missing[0]} is missing.")
    mark = decimal_mark((c for line in lines for c in line), "," if delimiter == ";" else ".")
    return list(_typed(header, lines[1:], mark))


def _typed(header: list[str], lines: list[list[str]], mark: str | None) -> Iterator[ResultRow]:
    for number, line in enumerate(lines, 2):
        if len(line) != len(header):
            raise InputError(
                f"row {number} has {len(line)} cells, but the header has {len(header)}."
            )
        row: ResultRow = dict(zip(header, map(from_cell, line), strict=True))
        for name in MEASURES + PARAMETERS:
            where = f"row {number}, column {name}"
            row[name] = parse_number(row[name], where, mark) if row[name] else None
        row["exact"] = {"true": True, "false": False}.get(row["exact"].lower())
        yield _with_follower_count(row)


def _with_follower_count(row: ResultRow) -> ResultRow:
    """Return a saved row with n_f=0 replaced by the actual number of follower variables.

    Some saved studies have n_f=0, which means that the follower has as many variables as the
    leader.
    """
    if row["n_f"] != 0 or row["n_l"] is None:
        return row
    stated = f" n_f={row['n_l']:.0f} "
    texts = {key: row[key].replace(" n_f=0 ", stated) for key in ("instance", "source")}
    return row | texts | {"n_f": row["n_l"]}


def with_gaps(rows: list[ResultRow]) -> list[ResultRow]:
    """Return the rows of a study with the fields `gap`, `reference` and `reference_kind` added.

    The reference is the best objective value in any row for the same instance, and the gap compares
    the row's bound with it. `reference_kind` is "optimum" only if one of those rows proves that
    value optimal.
    """
    best: dict[str, float] = {}
    for row in rows:
        if row.get("objective") is not None:
            better = max if row["sense"] == "max" else min
            objective = float(row["objective"])
            best[row["instance"]] = better(objective, best.get(row["instance"], objective))
    proven = {
        row["instance"]
        for row in rows
        if (row.get("objective") is not None and row["status"] == "optimal")
        or row.get("bound") == best.get(row["instance"], math.nan)
    }

    def gap_fields(row: ResultRow) -> ResultRow:
        reference = best.get(row["instance"])
        kind = OPTIMUM if row["instance"] in proven else None if reference is None else BEST_FOUND
        gap = relative_gap(row.get("bound"), reference)
        return {"gap": gap, "reference": reference, "reference_kind": kind}

    return [row | gap_fields(row) for row in rows]
