"""`Variation`, the optimum and two bounds on it at several values of one number."""

from __future__ import annotations

import os
from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Any

from ..above import call_above
from ..errors import MOST_NAMED, some_of
from ..problem.problem import Problem
from ..problem.words import shown, solution_text
from .fields import assignment, grid_field, input_fields, report, sense_fields, the_optimum

if TYPE_CHECKING:
    import pandas

_DECISION_LETTERS = 80
"""The number of characters for variable names in the table's column of leader decisions.

The JSON output always has all names.
"""
_NO_NUMBER = "-"
"""The placeholder that the table shows where nothing was computed."""


@dataclass(frozen=True)
class VariationPoint:
    """The result at one value of the number that `vary` changes. `Variation` lists the fields."""

    value: float
    status: str
    objective: float | None = None
    x: dict[str, float] | None = None
    hpr: float | None = None
    hpr_status: str | None = None
    bound: float | None = None
    bound_status: str | None = None
    reason: str = ""
    bound_reason: str = ""
    seconds: float = 0.0

    @property
    def optimum(self) -> float | None:
        """Return the objective if it is proven optimal."""
        return self.objective if self.status == "optimal" else None


@dataclass(frozen=True)
class Variation:
    """The optimum and two bounds on it, at several values of one number. `vary` returns one.

    Jupyter displays it as a chart.

    Attributes:
        name: The named number or the constraint that was varied.
        budget: The maximum number of nodes in a layer, for each point's `bound`.
        points: One object for each value, with the following fields.
        value: The value of the number.
        status: The status, as in a `Solution`. It may also be "refused" if the problem cannot be
            read or solved with this value, or "failed" if a solver gave no reliable result.
        objective: The leader's objective at the best solution, or `None` if there is no solution.
            It is the optimum only if the status is "optimal".
        optimum: The objective if the status is "optimal", and otherwise `None`.
        x: The leader's decision in that solution, by name.
        hpr: The high-point bound, or `None` if there is no finite one.
        hpr_status: The status of that bound, as for a `Bound`. It is `None` if none was computed.
        bound: The bound at the budget, or `None` if there is no finite one.
        bound_status: The status of that bound. It is `None` if none was computed.
        reason: Sentences that say why the optimum is missing, if it is.
        bound_reason: Sentences that say why no bound was computed at the budget, if none was.
        seconds: The time that this value took.

    Any other field is internal.
    """

    problem: Problem = field(repr=False)
    name: str
    budget: int
    points: tuple[VariationPoint, ...]
    is_constraint: bool = field(default=False, repr=False)
    warnings: tuple[str, ...] = field(default=(), repr=False)
    """The warnings that reading the problem gave, at any of the values."""

    @property
    def label(self) -> str:
        """The varied quantity in words, such as "right-hand side of f1", for an axis or heading."""
        return f"right-hand side of {self.name}" if self.is_constraint else self.name

    def to_dict(self) -> dict[str, Any]:
        """Return the fields that `valuenet vary --json` prints."""
        return {
            "name": self.name,
            "kind": "constraint" if self.is_constraint else "number",
            "budget": self.budget,
            "points": [asdict(point) for point in self.points],
            **sense_fields(self.problem),
            **grid_field(self.problem.grid),
            **input_fields(self.problem.untyped, self.warnings),
        }

    def records(self) -> list[dict[str, Any]]:
        """Return a row of numbers and text for each value, for a CSV file or a data frame."""
        return [
            asdict(point) | {"x": None if point.x is None else assignment(point.x)}
            for point in self.points
        ]

    def to_dataframe(self) -> pandas.DataFrame:
        """Return a table with a row for each value. The column "x" has the decision as text."""
        return call_above("variation_dataframe", self)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the chart or the table to a file. A file of that name is replaced.

        Args:
            path: The file's extension sets the format. The chart can be .svg, .tex (TikZ) or .html,
                and the table is .csv.

        Raises:
            InputError: If the extension is unknown, or the file cannot be written.
        """
        call_above("save_variation", self, path)

    def table(self) -> list[list[str]]:
        """Return the cells of a table for people. The first row holds the headings."""
        bounds = ["high-point bound", f"bound at budget {self.budget}"]
        headings = [self.label, "optimum", *bounds, "leader's decision"]
        return [headings, *map(_cells, self.points)]

    def notes(self) -> list[str]:
        """Return each reason for a missing optimum or bound once, with the values it applies to."""
        values: dict[str, list[str]] = {}
        for point in self.points:
            for reason in filter(None, [point.reason, point.bound_reason]):
                values.setdefault(reason, []).append(shown(point.value))
        notes = []
        for reason, found in values.items():
            is_general = len(found) == len(self.points) > 1
            where = "every value" if is_general else f"{self.name} = {some_of(found, MOST_NAMED)}"
            notes.append(f"At {where}: {reason}")
        return notes

    def summary(self) -> str:
        """Return readable text: the range of the optimum, the table, and why any are missing."""
        table = self.table()
        widths = [max(len(row[column]) for row in table) for column in range(len(table[0]) - 1)]
        lines = [
            "  ".join([*map(str.rjust, numbers, widths), decision]) for *numbers, decision in table
        ]
        lines = [self._headline(), *lines, self.problem.senses, *self.notes()]
        return report(lines, self.problem.grid, self.problem.untyped, self.warnings)

    def _headline(self) -> str:
        """Return a sentence that gives the smallest and the largest of the optima."""
        varied = f"the {self.label}" if self.is_constraint else self.label
        optima = [point.optimum for point in self.points if point.optimum is not None]
        if not optima:
            return f"No optimum was found at any of the given values of {varied}."
        optimum = the_optimum(self.problem.grid).capitalize()
        least, most = shown(min(optima)), shown(max(optima))
        if len(self.points) == 1:
            return f"{optimum} is {least} when {varied} is {shown(self.points[0].value)}."
        where = f"the {len(self.points):,} values of {varied}"
        if len(optima) < len(self.points):
            where = f"{len(optima):,} of {where}"
        extent = least if least == most else f"between {least} and {most}"
        return f"{optimum} is {extent} for {where}."


def _cells(point: VariationPoint) -> list[str]:
    return [
        shown(point.value),
        _number_or_status(point.optimum, point.status),
        _number_or_status(point.hpr, point.hpr_status),
        _number_or_status(point.bound, point.bound_status),
        _decision(point.x),
    ]


def _decision(x: dict[str, float] | None) -> str:
    if not x:
        return _NO_NUMBER
    return (
        solution_text(x, "x", _DECISION_LETTERS).replace("−", "-") if any(x.values()) else "all 0"
    )


def _number_or_status(number: float | None, status: str | None) -> str:
    if status is None:
        return _NO_NUMBER
    words = status.replace("_", " ")
    if number is None:
        return words
    return shown(number) if status == "optimal" else f"{shown(number)} ({words})"
