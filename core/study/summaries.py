"""Formats a study's mean results, and remarks on them, as readable text."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from statistics import mean
from typing import Any

from ..problem.words import counted
from . import titles
from .rows import NO_GAPS, OPTIMUM, ResultRow


def summary_of(rows: list[ResultRow]) -> str:
    """Return a text table of a study's mean results, followed by the sentences of `remarks_on`.

    The table has a line for each method and budget (most nodes per network layer).
    """
    groups = defaultdict(list)
    for row in sorted(rows, key=titles.rank):
        groups[titles.with_budget(row)].append(row)
    lines = [["method (budget)", "mean gap", "mean nodes", "mean seconds", "runs with a gap"]]
    styles = {"gap": ".1%", "nodes": ".0f", "seconds": ".2f"}
    for name, group in groups.items():
        means = [cell_text(mean_of(group, column), style) for column, style in styles.items()]
        gaps = sum(row["gap"] is not None for row in group)
        lines.append([name, *means, f"{gaps} of {len(group)}"])
    return "\n".join([aligned(lines), *remarks_on(rows)])


def remarks_on(rows: list[ResultRow]) -> list[str]:
    """Return sentences on what a study's gaps are measured against, and on timeouts and errors."""
    kinds = {row["instance"]: row["reference_kind"] for row in rows}
    proven = list(kinds.values()).count(OPTIMUM)
    lines = [
        "Gaps are measured against the best solution found. That solution is proven optimal for "
        f"{proven} of {counted(len(kinds), 'instance')}."
    ]
    if not any(kinds.values()):
        lines = [NO_GAPS]
    elif any(row["reference"] == 0 and row["bound"] for row in rows):
        lines.append(
            "If the best solution has the value 0 and the bound does not, the relative gap is "
            "undefined and is left out."
        )
    if late := sum(row["status"] == "time_limit" for row in rows):
        lines.append(f"{counted(late, 'run')} reached the time limit. All bounds are still valid.")
    if errors := [row for row in rows if row["error"]]:
        first = f"The first error was on {errors[0]['instance']}: {errors[0]['error']}"
        lines.append(f"{counted(len(errors), 'run')} ended with an error. {first}")
    return lines


def mean_of(rows: list[ResultRow], column: str) -> float | None:
    """Return the mean of the values that this column has, or `None` if it has none."""
    values = [row[column] for row in rows if row[column] is not None]
    return mean(values) if values else None


def cell_text(value: Any, style: str) -> str:
    return "-" if value is None else format(value, style)


def aligned(lines: Sequence[Sequence[str]]) -> str:
    """Return a table as text, with the first column aligned left and the others aligned right."""
    first, *others = (max(map(len, column)) for column in zip(*lines, strict=True))
    return "\n".join(
        "  ".join([line[0].ljust(first), *map(str.rjust, line[1:], others)]).rstrip()
        for line in lines
    )
