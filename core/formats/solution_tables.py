"""Reads and writes a solution as a table for a spreadsheet, with one row for each variable."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from ..errors import MOST_QUOTED, InputError
from .table_writer import as_csv, as_xlsx
from .tables import Cell, sheet_rows
from .text import as_cell, decimal_mark, exact, from_cell, parse_number

_HEADER: list[Cell] = ["part", "name", "value"]
_NAME_TITLES = ("name", "variable")
_PLAYERS = {"leader": "upper_level_decisions", "follower": "lower_level_decisions"}
_OTHER_PARTS = ("problem", "ties", "status", "step", "warning")
"""The labels in the column "part" of rows that only inform people, and are skipped in reading."""
_HEADER_LINE = re.compile(
    r'(?:^|[,;\t]) *"?value"? *([,;\t])|([,;\t]) *"?value"? *$', re.IGNORECASE | re.MULTILINE
)

Values = dict[str, float]


def _rows(document: Mapping[str, Any]) -> list[list[Cell]]:
    """Return the table rows for a solution that has the JSON layout of the library BOBILib."""
    rows: list[list[Cell]] = [_HEADER, ["problem", as_cell(document["name"]), ""]]
    rows += [["ties", document["bilevel_type"], ""], ["status", document["status"], ""]]
    rows += [["warning", as_cell(text), ""] for text in document.get("warnings", ())]
    rows += [["step", as_cell(name), step] for name, step in document.get("grid", {}).items()]
    if document["objective_value"] is not None:
        rows.append(["objective", "", exact(document["objective_value"])])
    for player, key in _PLAYERS.items():
        rows += [[player, as_cell(name), exact(value)] for name, value in document[key].items()]
    return rows


def write_csv(document: Mapping[str, Any]) -> bytes:
    return as_csv(_rows(document))


def write_tsv(document: Mapping[str, Any]) -> bytes:
    return as_csv(_rows(document), delimiter="\t")


def write_xlsx(document: Mapping[str, Any]) -> bytes:
    return as_xlsx(_rows(document), "solution")


def _titles(row: Sequence[Any]) -> list[str]:
    return [str(cell).strip().lower() for cell in row]


def _is_header(row: Sequence[Any]) -> bool:
    titles = _titles(row)
    return "value" in titles and any(title in titles for title in _NAME_TITLES)


def has_header(text: str) -> bool:
    """Return whether the text has a header line with the columns "value" and "name" or "variable".

    The word "value" alone is not enough: "value<tab>3" gives the value of a variable of that name.
    """
    lines = (line for line in text.split("\n") if _HEADER_LINE.search(line))
    return any(_is_header(re.split(r"[,;\t]", line.replace('"', ""))) for line in lines)


def read_csv(text: str) -> tuple[Values, float | None]:
    """Return a solution table's values by variable name, and its objective value or `None`."""
    header = _HEADER_LINE.search(text)
    delimiter = (header[1] or header[2]) if header else ","
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True)
    try:
        return _read(reader, "," if delimiter == ";" else ".")
    except csv.Error as error:
        raise InputError(f"line {reader.line_num}: {error}.") from None


def read_xlsx(data: bytes) -> tuple[Values, float | None]:
    return _read(sheet_rows(data, _is_header), ".")


def _read(rows: Iterable[Sequence[Cell]], usual_mark: str) -> tuple[Values, float | None]:
    entries = _entries(rows)
    mark = decimal_mark((cell for *_, cell in entries if isinstance(cell, str)), usual_mark)
    values: Values = {}
    objective = None
    for number, part, name, cell in entries:
        where = f"row {number}"
        if part not in ("", "objective", *_PLAYERS):
            raise InputError(
                f"{where}: the part {part[:MOST_QUOTED]!r} is not known. Write leader or follower."
            )
        value = parse_number(cell, where, mark) if isinstance(cell, str) else float(cell)
        if part == "objective":
            objective = value
        elif not name or name in values:
            raise InputError(
                f"{where}: expected a variable's name and its value. Each variable may appear only "
                "once."
            )
        else:
            values[name] = value
    return values, objective


def _entries(rows: Iterable[Sequence[Cell]]) -> list[tuple[int, str, str, Cell]]:
    """Return (row number, part, name, value) for each table row of a variable or the objective.

    The part is the text in the optional column "part", such as "leader", "follower" or "objective".
    """
    header: list[str] = []
    entries = []
    for number, row in enumerate(rows, 1):
        if _is_header(row):
            header = _titles(row)
        elif header and any(_titles(row)):
            if any(_titles(row[len(header) :])):
                raise InputError(f"row {number} has more cells than the header.")
            cells = dict(zip(header, row, strict=False))
            part = str(cells.get("part", "")).strip().lower()
            name = from_cell(str(cells.get("name", cells.get("variable", ""))))
            if part not in _OTHER_PARTS:
                entries.append((number, part, name, cells.get("value", "")))
    if not header:
        raise InputError("the table needs a header with the columns name and value.")
    return entries
