"""Reads a problem from a CSV or xlsx table.

The table has one column for each variable. Each row holds a constraint, an objective or a property
such as the variables' types, and the column "kind" says which.
"""

from __future__ import annotations

import csv
import io
import math
import re
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from string import ascii_uppercase
from typing import Any

from scipy.sparse import csr_array, vstack

from .. import limits
from ..errors import InputError, TooLargeError
from ..problem.extensions import dependence
from ..problem.players import PlayerRows, row_arguments
from ..problem.problem import Problem
from ..problem.variables import Variable
from . import text as words
from .fences import first_code_block
from .remarks import LEADERS_TERM, FileNote, Remark

_ONCE = ("title", "description", "owner", "type", "lower", "upper", "step")
_OBJECTIVES = ("leader objective", "follower objective")
_KINDS = {
    kind: kind for kind in (*_ONCE, *_OBJECTIVES, "leader row", "follower row", "pessimistic")
}
_OWNERS = {"leader": "leader", "x": "leader", "follower": "follower", "y": "follower"}
_NAMED_OWNER = re.compile(r"follower[ :](.+)", re.IGNORECASE | re.DOTALL)
_NOTES = re.compile(r"(notes?|comments?|remarks?|descriptions?)\b.*", re.IGNORECASE | re.DOTALL)
HEADER = r'(?:^|[,;\t|]) *"?kind"? *([,;\t|])|([,;\t|]) *"?kind"? *$'
"""A regular expression that finds the header cell "kind" and captures the delimiter next to it."""
_HEADER_ROWS = 200
"""The number of rows at the top of an xlsx sheet that are searched for the header.

A sheet with no header in these rows is skipped.
"""

Cell = str | int | float


def read_csv(text: str, name: str, remarks: list[Remark]) -> Problem:
    header = re.search(HEADER, text, re.IGNORECASE | re.MULTILINE)
    if header and re.search(r"^[ \t]*(```|~~~)", text[: header.start()], re.MULTILINE):
        text = first_code_block(text, remarks)  # a fence below the header is part of a description
    delimiter = (header[1] or header[2]) if header else ","
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True)
    try:
        return _ProblemTable(reader, "," if delimiter == ";" else ".").problem(name, remarks)
    except csv.Error as error:
        raise InputError(f"line {reader.line_num}: {error}.") from None


def read_xlsx(data: bytes, name: str, remarks: list[Remark]) -> Problem:
    return _ProblemTable(sheet_rows(data, _is_header), ".").problem(name, remarks)


def sheet_rows(data: bytes, is_header: Callable[[Sequence[Any]], bool]) -> Iterator[list[Cell]]:
    """Yield the rows of the first xlsx sheet that has a header row, as recognised by
    `is_header`.
    """
    import openpyxl

    try:
        with warnings.catch_warnings(action="ignore"):
            values, formulas = (
                openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=computed)
                for computed in (True, False)
            )
        for sheet in values.worksheets:
            pair = (sheet, formulas[sheet.title])
            for each in pair:
                each.reset_dimensions()
            if any(
                is_header(row) for row in sheet.iter_rows(max_row=_HEADER_ROWS, values_only=True)
            ):
                for row, typed in zip(*(each.values for each in pair), strict=True):
                    # A formula that was never calculated must not be read as an empty cell.
                    cells = (f if v is None else v for v, f in zip(row, typed, strict=True))
                    yield [v if type(v) in (int, float) else str(v or "") for v in cells]
                return
    except Exception as error:  # openpyxl passes on whatever its zip and XML readers raise
        raise InputError(f"this is not a readable xlsx file ({str(error)[:80]}).") from None


def _is_header(row: Sequence[Any]) -> bool:
    return {"kind", "name"} <= {str(cell).strip().lower() for cell in row if cell}


class _ProblemTable:
    """A problem's table from a CSV or xlsx file. `problem()` converts it to a `Problem`.

    The attribute `rows` holds the cells below the header, by row number and then by column.
    """

    def __init__(self, rows: Iterable[Sequence[Cell]], usual_mark: str) -> None:
        self.rows: dict[int, list[Cell]] = {}
        self.header: list[str] = []
        self.variables: list[int] = []
        self.indent = cells = 0
        for number, row in enumerate(rows, 1):
            cells += len(row) + 1
            if cells > limits.MAX_TABLE_CELLS:
                raise TooLargeError(
                    f"the table has more cells than the limit of {limits.MAX_TABLE_CELLS:,}."
                )
            filled = [j for j, cell in enumerate(row) if str(cell).strip()]
            if not self.header and _is_header(row):
                self.indent = filled[0]
                self.header = [str(cell) for cell in row[self.indent : filled[-1] + 1]]
            elif self.header and filled and not _is_header(row):
                if filled[0] < self.indent or filled[-1] >= self.indent + len(self.header):
                    raise InputError(
                        f"row {number} has a cell outside the header's columns. "
                        "For comments, add a column with the header notes."
                    )
                padding = [""] * (self.indent + len(self.header) - len(row))
                self.rows[number] = [*row[self.indent :], *padding]
        self._find_columns()
        self.kinds: dict[str, list[int]] = {kind: [] for kind in _KINDS}
        self._find_kinds()
        self.variables = [j for j in self.variables if not self._holds_notes(j)]
        numeric = (*self.variables, self.rhs)
        cells_read = {row[j] for row in self.rows.values() for j in numeric}
        self.mark = words.decimal_mark((c for c in cells_read if isinstance(c, str)), usual_mark)

    def _find_columns(self) -> None:
        """Find the columns "kind", "name", "relation" and "rhs". The others may be variables.

        A variable may have one of these four names too. So the first "kind" and "name" and the last
        "relation" and "rhs" are used, and the variable's column must lie between them.
        """
        titles = [cell.strip().lower() for cell in self.header]
        if missing := [t for t in ("kind", "name", "relation", "rhs") if t not in titles]:
            cause = f"the header has no column {missing[0]}" if titles else "there is no header row"
            raise InputError(
                f"{cause}. The table needs the columns kind, name, relation and rhs, and one "
                "column per variable, in any order. The template file shows the layout."
            )
        self.kind, self.name = titles.index("kind"), titles.index("name")
        last = {title: j for j, title in enumerate(titles)}
        self.relation, self.rhs = last["relation"], last["rhs"]
        fixed = (self.kind, self.name, self.relation, self.rhs)
        self.variables = [j for j in range(len(titles)) if j not in fixed]

    def _find_kinds(self) -> None:
        noted = [j for j in self.variables if _NOTES.fullmatch(self.header[j].strip())]
        for number in self.rows:
            if all(j in noted or self.empty(number, j) for j in range(len(self.header))):
                continue
            kind = self.word(number, self.kind, _KINDS)
            self.kinds[kind].append(number)
            if len(self.kinds[kind]) > 1 and kind in (*_ONCE, "leader objective"):
                raise InputError(
                    f"{self.place(number, self.kind)}: this is a second {kind!r} row, but the "
                    "table may have only one."
                )
        for kind in ("owner", *_OBJECTIVES):
            if not self.kinds[kind]:
                raise InputError(f"the table has no row of the kind {kind!r}.")

    def _holds_notes(self, column: int) -> bool:
        """Return whether a column holds the user's comments, and so is not a variable.

        Such a column names no player in the table row "owner". It either has a title such as
        "notes", or is empty in that row and has no numbers.
        """
        owner = str(self.rows[self.kinds["owner"][0]][column]).strip().lower()
        if owner in _OWNERS or _NAMED_OWNER.search(owner):
            return False
        if _NOTES.fullmatch(self.header[column].strip()):
            return True
        return not owner and not any(
            words.is_number(str(row[column])) for row in self.rows.values()
        )

    def place(self, row: int, column: int) -> str:
        letters, rest = "", self.indent + column + 1
        while rest:
            rest, letter = divmod(rest - 1, len(ascii_uppercase))
            letters = ascii_uppercase[letter] + letters
        return f"cell {letters}{row} (line {row}, column {self.header[column].strip()})"

    def empty(self, row: int | None, column: int) -> bool:
        return row is None or not str(self.rows[row][column]).strip()

    def word(self, row: int, column: int, known: dict[str, str]) -> str:
        return words.parse_word(self.rows[row][column], known, self.place(row, column))

    def number(self, row: int | None, column: int, empty: float | None = 0.0) -> float:
        if row is None or empty is not None and self.empty(row, column):
            return empty or 0.0
        cell = self.rows[row][column]
        if not isinstance(cell, str):
            return cell
        bound = row in self.kinds["lower"] + self.kinds["upper"]
        text = words.from_cell(cell)
        return words.parse_number(text, self.place(row, column), self.mark, infinite=bound)

    def text(self, row: int | None, default: str) -> str:
        if row is None or self.empty(row, self.name):
            return default
        return words.from_cell(str(self.rows[row][self.name]))

    def first(self, kind: str) -> int | None:
        return next(iter(self.kinds[kind]), None)

    def variable(self, column: int) -> Variable:
        types = self.first("type")
        kind = "binary"
        if types is not None and not self.empty(types, column):
            kind = self.word(types, column, words.TYPE_WORDS)
        lower = self.number(self.first("lower"), column)
        upper = self.number(self.first("upper"), column, math.inf)
        steps = self.first("step")
        step = None if self.empty(steps, column) else self.number(steps, column)
        return Variable(words.from_cell(self.header[column]), kind, lower, upper, step)

    def matrix(self, rows: list[int], columns: list[int]) -> csr_array:
        parts = [
            csr_array([[self.number(i, j) if self.rows[i][j] else 0.0 for j in columns]])
            for i in rows
        ]
        return vstack(parts, format="csr") if parts else csr_array((0, len(columns)))

    def player_rows(self, kind: str, letter: str, x: list[int], y: list[int]) -> PlayerRows:
        """Return the constraints in the table rows of this `kind`: "leader row" or "follower row".

        `x` and `y` are the columns of the leader's and the follower's variables. A constraint
        without a name is named by `letter` and a number.
        """
        rows = self.kinds[kind]
        return PlayerRows(
            rhs=[self.number(i, self.rhs, empty=None) for i in rows],
            on_x=self.matrix(rows, x),
            on_y=self.matrix(rows, y),
            relations=[self.word(i, self.relation, words.RELATION_WORDS) for i in rows],
            names=[self.text(i, f"{letter}{k}") for k, i in enumerate(rows, 1)],
        )

    def follower_of(self, column: int) -> str | None:
        """Return the name of the follower that owns the variable in this column.

        The result is "" for a follower without a name, and `None` if the leader owns the variable.
        """
        row = self.kinds["owner"][0]
        if named := _NAMED_OWNER.fullmatch(words.from_cell(str(self.rows[row][column]))):
            return named[1] if str(self.rows[row][column]).startswith("'") else named[1].strip()
        return None if self.word(row, column, _OWNERS) == "leader" else ""

    def objectives(self, followers: set[str]) -> dict[str, int]:
        """Return the row number of each follower's objective, by the follower's name.

        If there are several followers, the column "name" says whose objective each such row is.
        """
        found: dict[str, int] = {}
        for row in self.kinds["follower objective"]:
            name = self.text(row, "") if len(followers) > 1 else min(followers, default="")
            if name in found:
                raise InputError(
                    f"{self.place(row, self.kind)}: this is a second 'follower objective' row for "
                    "the same follower."
                )
            if followers and name not in followers:
                raise InputError(
                    f"{self.place(row, self.name)}: no variable has the owner 'follower {name}'."
                )
            found[name] = row
        if without := followers - set(found):
            raise InputError(f"no row of the kind 'follower objective' is named {min(without)!r}.")
        return found

    def followers(self, owners: dict[int, str | None], objectives: dict[str, int]) -> list[Any]:
        """Return a dictionary for each follower, as the argument `followers` of `Problem` needs.

        A table row of the kind "pessimistic" applies to the follower that it names, or to all
        followers if it names none.
        """
        pessimists = {self.text(row, ""): row for row in self.kinds["pessimistic"]}
        for name, row in pessimists.items():
            if name and name not in objectives:
                raise InputError(
                    f"{self.place(row, self.name)}: no variable has the owner 'follower {name}'."
                )
        found = []
        for name, row in objectives.items():
            for j, owner in owners.items():
                if owner not in (None, name) and self.number(row, j):
                    variable = words.from_cell(self.header[j])
                    reason = dependence("the objective", name, variable, str(owner))
                    raise InputError(f"{self.place(row, j)}: {reason}")
            own = [words.from_cell(self.header[j]) for j in owners if owners[j] == name]
            sense = self.word(row, self.relation, words.SENSE_WORDS)
            is_pessimist = name in pessimists or "" in pessimists
            found.append(
                {
                    "name": name or "follower",
                    "variables": own,
                    "sense": sense,
                    "pessimistic": is_pessimist,
                }
            )
        return found

    def problem(self, name: str, remarks: list[Remark]) -> Problem:
        owners = {j: self.follower_of(j) for j in self.variables}
        x = [j for j, owner in owners.items() if owner is None]
        y = [j for j, owner in owners.items() if owner is not None]
        relation, rhs = self.relation, self.rhs
        leader = self.kinds["leader objective"][0]
        objectives = self.objectives({owners[j] or "" for j in y})
        left_out = [self.number(row, j) for row in objectives.values() for j in (*x, rhs)]
        if any(left_out):
            remarks.append(FileNote(LEADERS_TERM))
        if self.first("type") is None:
            remarks.append(
                FileNote("There is no row of the kind 'type', so all variables are binary.")
            )
        stated = row_arguments(
            follower=self.player_rows("follower row", "f", x, y),
            leader=self.player_rows("leader row", "g", x, y),
        )
        return Problem(
            c=[self.number(leader, j) for j in x],
            p=[self.number(leader, j) for j in y],
            d=[self.number(objectives[owners[j] or ""], j) for j in y],
            constant=self.number(leader, rhs),
            leader_sense=self.word(leader, relation, words.SENSE_WORDS),
            followers=self.followers(owners, objectives),
            x=[self.variable(j) for j in x],
            y=[self.variable(j) for j in y],
            name=self.text(self.first("title"), name),
            description=self.text(self.first("description"), ""),
            **stated,
        )
