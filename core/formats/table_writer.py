"""Writes a problem as a CSV or xlsx table, in the layout that `tables.py` reads."""

from __future__ import annotations

import csv
import io
import math
from collections.abc import Iterable, Iterator

from .. import limits
from ..errors import InputError, TooLargeError
from ..problem.parts import take_apart
from ..problem.players import rows_by_player
from ..problem.problem import Problem
from ..rewriting.products import without_products
from . import text as words
from .tables import Cell

_XLSX_COLUMNS, _XLSX_CELL = 16_384, 32_767
"""Excel's limits on the number of columns in a sheet and on the number of characters in a cell."""
_OTHER_COLUMNS, _OTHER_ROWS = 5, 10
"""The columns and rows that a problem's table is assumed to need besides variables and
constraints.
"""


def fits(problem: Problem) -> bool:
    """Return whether the problem is small enough to be written as a CSV or xlsx table.

    The variables and constraints that replace products of variables in a table are not counted.
    """
    columns = len(problem.x + problem.y) + _OTHER_COLUMNS
    rows = len(problem.b) + len(problem.h) + _OTHER_ROWS
    return columns <= _XLSX_COLUMNS and columns * rows <= limits.MAX_TABLE_CELLS


def _rows(problem: Problem) -> Iterator[list[Cell]]:
    problem = without_products(problem)
    variables = problem.x + problem.y
    if not fits(problem):
        raise TooLargeError(
            f"As a table this problem has more than {limits.MAX_TABLE_CELLS:,} cells or "
            f"{_XLSX_COLUMNS:,} columns. Write it as JSON or MPS instead, which store large "
            "matrices without their zeros."
        )

    def row(kind: str, cells: Iterable[Cell], name: str = "", *end: Cell) -> list[Cell]:
        return [kind, words.as_cell(name), *cells, *(end or ("", ""))]

    def numbers(values: Iterable[float], blank: float = 0.0) -> list[Cell]:
        return ["" if v == blank else words.exact(v) if v > -math.inf else "-inf" for v in values]

    yield row("kind", (words.as_cell(v.name) for v in variables), "name", "relation", "rhs")
    yield row("title", [""] * len(variables), problem.name)
    yield row("description", [""] * len(variables), problem.description)
    followers = take_apart(problem)[1]
    titles = {each.name: each.name if problem.followers else "" for each in followers}
    owners = {
        name: f"follower {each.name}" for each in problem.followers for name in each.variables
    }
    cells = [words.as_cell(owners.get(v.name, "follower")) for v in problem.y]
    yield row("owner", ["leader"] * len(problem.x) + cells)
    yield row("type", (v.type for v in variables))
    yield row("lower", numbers((v.lower for v in variables), math.inf))
    yield row("upper", numbers((v.upper for v in variables), math.inf))
    if problem.grid:
        yield row("step", numbers(v.step or 0 for v in variables))
    costs, constant = numbers([*problem.c, *problem.p]), words.exact(problem.constant)
    yield row("leader objective", costs, "", problem.leader_sense, constant)
    for each in followers:
        costs = numbers(each.objective.get(v.name, 0) for v in variables)
        yield row("follower objective", costs, titles[each.name], each.sense, "")
        if each.pessimistic:
            yield row("pessimistic", [""] * len(variables), titles[each.name])
    for player, rows in rows_by_player(problem).items():
        matrix = rows.matrix
        for i, side in enumerate(rows.rhs):
            entries = numbers(matrix[[i]].toarray()[0].tolist())
            yield row(f"{player} row", entries, rows.names[i], rows.relations[i], words.exact(side))


def write_csv(problem: Problem) -> bytes:
    return as_csv(_rows(problem))


def write_xlsx(problem: Problem) -> bytes:
    if len(problem.description) > _XLSX_CELL:
        raise TooLargeError(
            "The description is too long for an xlsx cell. Write the problem as JSON or MPS "
            "instead."
        )
    return as_xlsx(_rows(problem), "problem")


def as_csv(rows: Iterable[list[Cell]], delimiter: str = ",") -> bytes:
    output = io.StringIO()
    csv.writer(output, delimiter=delimiter).writerows(rows)
    return output.getvalue().encode("utf-8-sig", errors="replace")


def as_xlsx(rows: Iterable[list[Cell]], title: str) -> bytes:
    import openpyxl
    from openpyxl.utils.exceptions import IllegalCharacterError

    book = openpyxl.Workbook()
    sheet = book.worksheets[0]
    sheet.title, sheet.freeze_panes = title, "C2"
    sheet.column_dimensions["A"].width = 20
    try:
        for row in rows:
            sheet.append({j: _xlsx_value(v) for j, v in enumerate(row, 1) if v != ""})
    except IllegalCharacterError:
        raise InputError("A name holds a control character, which xlsx cannot store.") from None
    output = io.BytesIO()
    book.save(output)
    return output.getvalue()


def _xlsx_value(cell: Cell) -> Cell:
    """Return the cell's value for an xlsx file: as text if it is a number with over 16 digits.

    A numeric xlsx cell keeps only 16 significant digits.
    """
    return repr(cell) if isinstance(cell, float) and float(f"{cell:.16g}") != cell else cell
