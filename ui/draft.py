"""A problem as it is being typed into the Problem page's grids (editable tables).

The cells hold text that may not be valid yet.
"""

from __future__ import annotations

import copy
import math
from typing import Any, NamedTuple

from core import InputError, Problem, Variable, limits
from core.formats.link import UNNAMED
from core.formats.pasted import parse_matrix
from core.formats.text import exact, parse_number
from core.problem.players import PlayerRows, follower_rows, leader_rows, row_arguments

Key = tuple[str, str, str]
"""The address of a cell: its grid, row and column. A variable is addressed as x1, y1, …, whatever
its name is.
"""


class PasteTarget(NamedTuple):
    """The part of a grid (an editable table on the Problem page) that a pasted matrix fills.

    `columns` is "x" or "y" for that player's variables, and empty for the right-hand side.
    """

    grid: str
    columns: str = ""


MOST = 50
"""The most variables, and the most constraints, that the grids hold for each player. Larger grids
are slow to draw, and nobody types them.
"""
GRIDS = {
    "f": "Follower constraints",
    "g": "Leader constraints",
    "o": "Objectives",
    "v": "Variables",
}
PASTES = {
    "A": PasteTarget("f", "x"),
    "B": PasteTarget("f", "y"),
    "b": PasteTarget("f"),
    "c": PasteTarget("o", "x"),
    "p": PasteTarget("o", "y"),
    "d": PasteTarget("o", "y"),
    "Gx": PasteTarget("g", "x"),
    "Gy": PasteTarget("g", "y"),
    "h": PasteTarget("g"),
}
_DEFAULTS = {"relation": ">=", "sense": "min", "type": "binary", "upper": "", "step": ""}
_VARIABLE_COLUMNS = ["name", "type", "lower", "upper", "step"]


def fits(problem: Problem) -> bool:
    """Return whether the Problem page's grids (editable tables) can show this problem."""
    if problem.followers or problem.products:
        return False
    sizes = [len(part) for part in (problem.x, problem.y, problem.b, problem.h)]
    return max(sizes) <= MOST and sum(sizes[:2]) * sum(sizes[2:]) <= limits.MAX_GRID_CELLS


def blank() -> Problem:
    """Return a problem whose coefficients are all zero.

    It has two follower constraints, three leader variables and two follower variables.
    """
    A, B = [[0, 0, 0], [0, 0, 0]], [[0, 0], [0, 0]]
    return Problem(A=A, B=B, b=[0, 0], c=[0, 0, 0], p=[0, 0], d=[0, 0], name=UNNAMED)


class GridDraft:
    """The text in every cell of the Problem page's grids (editable tables), valid or not.

    Cells outside the current sizes are kept, so shrinking a grid loses nothing.
    """

    def __init__(self, problem: Problem) -> None:
        self.name, self.description = problem.name, problem.description
        self.pessimistic = problem.pessimistic
        self.sizes = {
            "x": len(problem.x),
            "y": len(problem.y),
            "f": len(problem.b),
            "g": len(problem.h),
        }
        self.cells: dict[Key, str] = {}
        self.has_steps = bool(problem.grid)
        ids = self.variables()
        for key, v in zip(ids, problem.x + problem.y, strict=True):
            bounds = [str(exact(b)) if b < math.inf else "" for b in (v.lower, v.upper)]
            self._fill("v", key, _VARIABLE_COLUMNS, [v.name, v.type, *bounds, v.step or ""])
        leader = [problem.leader_sense, *problem.c, *problem.p, problem.constant]
        self._fill("o", "leader", self.columns("o"), leader)
        self._fill("o", "follower", ["sense", *self.ids("y")], [problem.follower_sense, *problem.d])
        self._fill_rows("f", follower_rows(problem))
        self._fill_rows("g", leader_rows(problem))

    def copy(self) -> GridDraft:
        """Return an independent copy to edit, because the Undo history keeps the old draft."""
        other = copy.copy(self)
        other.sizes, other.cells = dict(self.sizes), dict(self.cells)
        return other

    def _fill(self, grid: str, row: str, columns: list[str], values: list[Any]) -> None:
        for column, value in zip(columns, values, strict=True):
            self.cells[grid, row, column] = value if isinstance(value, str) else str(exact(value))

    def _fill_rows(self, grid: str, rows: PlayerRows) -> None:
        matrix = rows.matrix.toarray()
        for i, row in enumerate(self.ids(grid)):
            values = [rows.names[i], *matrix[i], rows.relations[i], rows.rhs[i]]
            self._fill(grid, row, self.columns(grid), values)

    def ids(self, letter: str) -> list[str]:
        return [f"{letter}{k}" for k in range(1, self.sizes[letter] + 1)]

    def variables(self) -> list[str]:
        return self.ids("x") + self.ids("y")

    def rows(self, grid: str) -> list[str]:
        return {"o": ["leader", "follower"], "v": self.variables()}.get(grid) or self.ids(grid)

    def columns(self, grid: str) -> list[str]:
        if grid == "v":
            return _VARIABLE_COLUMNS if self.has_steps else _VARIABLE_COLUMNS[:-1]
        if grid == "o":
            return ["sense", *self.variables(), "constant"]
        return ["name", *self.variables(), "relation", "rhs"]

    def cell(self, grid: str, row: str, column: str) -> str:
        unused = row == "follower" and column[0] in "xc"
        default = row if column == "name" else _DEFAULTS.get(column, "" if unused else "0")
        return self.cells.get((grid, row, column), default)

    def _number(self, grid: str, row: str, column: str, empty: float = 0.0) -> float:
        text = self.cell(grid, row, column)
        title = self.cell("v", column, "name") if column in self.variables() else column
        where = f"{GRIDS[grid]}, row {self.cell(grid, row, 'name')}, column {title}"
        return parse_number(text, where, infinite=grid == "v") if text.strip() else empty

    def _variable(self, key: str) -> Variable:
        name, kind = self.cell("v", key, "name"), self.cell("v", key, "type")
        return Variable(name, kind, *self._bounds(key), self._step(key))

    def _step(self, key: str) -> float | None:
        return self._number("v", key, "step") if self.cell("v", key, "step").strip() else None

    def _bounds(self, key: str) -> tuple[float, float]:
        return self._number("v", key, "lower", -math.inf), self._number("v", key, "upper", math.inf)

    def fault(self) -> str | None:
        """Return the reason why the cells do not form a valid problem, or `None` if they do."""
        try:
            self.problem()
        except InputError as error:
            return str(error)
        return None

    def bad_cells(self, grid: str) -> list[tuple[str, str]]:
        """Return the row and the column of each invalid cell in this grid."""
        cells = [(row, column) for row in self.rows(grid) for column in self.columns(grid)]
        return [cell for cell in cells if self._is_bad(grid, *cell)]

    def _is_bad(self, grid: str, row: str, column: str) -> bool:
        if column == "name":
            names = [self.cell(grid, other, "name") for other in self.rows(grid)]
            name = self.cell(grid, row, "name")
            return not name.strip() or names.count(name) > 1
        if column in ("relation", "sense", "type"):
            return False
        try:
            self._number(grid, row, column)
        except InputError:
            return True
        return grid == "v" and self._has_bad_bounds(row)

    def _has_bad_bounds(self, key: str) -> bool:
        """Return whether a variable's bounds and step can be read, but `Variable` refuses them.

        For example, they may leave no possible value, or may not suit the variable's type.
        """
        try:
            (lower, upper), step = self._bounds(key), self._step(key)
        except InputError:
            return False
        try:
            Variable(key, self.cell("v", key, "type"), lower, upper, step)
        except InputError:
            return True
        return False

    def follower_has_leaders_term(self) -> bool:
        """Return whether the follower's objective has a leader variable or a constant in it."""
        columns = [*self.ids("x"), "constant"]
        numbers = [self._number("o", "follower", column) for column in columns]
        return any(numbers)

    def _numbers(self, grid: str, row: str, letter: str) -> list[float]:
        return [self._number(grid, row, column) for column in self.ids(letter)]

    def _player_rows(self, grid: str) -> PlayerRows:
        rows = self.ids(grid)
        return PlayerRows(
            on_x=[self._numbers(grid, row, "x") for row in rows],
            on_y=[self._numbers(grid, row, "y") for row in rows],
            rhs=[self._number(grid, row, "rhs") for row in rows],
            relations=[self.cell(grid, row, "relation") for row in rows],
            names=[self.cell(grid, row, "name") for row in rows],
        )

    def problem(self) -> Problem:
        self.follower_has_leaders_term()  # This raises an error if those cells are not numbers.
        stated = row_arguments(follower=self._player_rows("f"), leader=self._player_rows("g"))
        return Problem(
            c=self._numbers("o", "leader", "x"),
            p=self._numbers("o", "leader", "y"),
            d=self._numbers("o", "follower", "y"),
            constant=self._number("o", "leader", "constant"),
            leader_sense=self.cell("o", "leader", "sense"),
            follower_sense=self.cell("o", "follower", "sense"),
            x=[self._variable(key) for key in self.ids("x")],
            y=[self._variable(key) for key in self.ids("y")],
            name=self.name,
            description=self.description,
            pessimistic=self.pessimistic,
            **stated,
        )

    def paste(self, target: str, text: str) -> None:
        """Put the matrix or vector in `text` into the tables, and resize them to fit it.

        `target` is a key of `PASTES`, such as "A" or "b", and says which coefficients are replaced.
        """
        matrix, grid, letter = parse_matrix(text), PASTES[target].grid, PASTES[target].columns
        if target.islower():
            if min(len(matrix), len(matrix[0])) > 1:
                raise InputError(
                    f"{target} must be a vector, but you pasted a {len(matrix)} by "
                    f"{len(matrix[0])} matrix."
                )
            values = [value for row in matrix for value in row]
            matrix = [values] if grid == "o" else [[value] for value in values]
        if max(len(matrix), len(matrix[0])) > MOST:
            raise InputError(
                f"A pasted matrix can have at most {MOST} rows and {MOST} columns. Upload a larger "
                "problem as a file."
            )
        for size, length in ((grid, len(matrix)), (letter, len(matrix[0]))):
            if size in self.sizes:
                self.sizes[size] = length
        rows = ["follower" if target == "d" else "leader"] if grid == "o" else self.ids(grid)
        for row, values in zip(rows, matrix, strict=True):
            self._fill(grid, row, self.ids(letter) if letter else ["rhs"], values)
