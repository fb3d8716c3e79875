"""The paper's table of benchmark instances (§7.2): their sizes, and two bounds on each."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..problem.problem import Problem
from .plan import Instance
from .rows import BEST_FOUND, ResultRow
from .summaries import cell_text, mean_of

_COLUMNS = {
    "instance": ("instance", "s"),
    "n_l": ("n_l", "d"),
    "n_f": ("n_f", "d"),
    "m": ("m", "d"),
    "alpha": ("α", "d"),
    "tau": ("τ", ".1%"),
    "budget": ("budget", "d"),
    "reference": ("best solution", ".9g"),
    "hpr_seconds": ("HPR seconds", ".1f"),
    "hpr_bound": ("bound", ".9g"),
    "hpr_gap": ("gap", ".1%"),
    "maxmin_seconds": ("DD+MaxMin seconds", ".1f"),
    "maxmin_bound": ("bound", ".9g"),
    "maxmin_gap": ("gap", ".1%"),
}
"""The heading and the number format of each column in the printed benchmark table."""
FOOTNOTE = "A * marks a solution that is not proven optimal, or a run that reached the time limit."


def benchmark_rows(instances: Sequence[Instance], runs: list[ResultRow]) -> list[ResultRow]:
    """Return a table row for each instance, with its size and the results of two bounds.

    The bounds come from the high-point relaxation ("hpr") and from the paper's value network with
    max-min strengthening ("dd-maxmin").
    """
    by_name = {(run["instance"], run["method"]): run for run in runs}
    rows = []
    for instance in instances:
        row: ResultRow = dict.fromkeys(_COLUMNS) | {
            "instance": instance.name,
            "budget": instance.budget,
        }
        if isinstance(instance.problem, Problem):
            row |= _sizes(instance.problem)
        for prefix, method in (("hpr", "hpr"), ("maxmin", "dd-maxmin")):
            run = by_name[instance.name, method]
            row |= {f"{prefix}_{key}": run[key] for key in ("seconds", "bound", "gap", "status")}
            row |= {key: run[key] for key in ("reference", "reference_kind")}
        rows.append(row)
    return rows


def _sizes(problem: Problem) -> ResultRow:
    """Return the size measures of a problem that the paper's benchmark table lists.

    `n_l` and `n_f` count the leader's and the follower's variables. `m` counts the follower's
    constraints when all are written as A x + B y ≥ b, so an equation counts twice. `alpha` is the
    number of distinct nonzero values in that matrix A, and `tau` is the fraction of its entries
    that are nonzero.
    """
    relations = np.array(problem.relations, str)
    at_least, at_most = (problem.A[np.flatnonzero(relations != other)] for other in ("<=", ">="))
    values = np.concatenate([at_least.data, -at_most.data])
    n_l, m = len(problem.x), at_least.shape[0] + at_most.shape[0]
    sizes = {"n_l": n_l, "n_f": len(problem.y), "m": m}
    return sizes | {"alpha": len(np.unique(values)), "tau": len(values) / max(1, n_l * m)}


def printed_table(rows: list[ResultRow]) -> list[list[str]]:
    """Return the benchmark table as text cells, with a row of headings first and of means last."""
    means = [
        cell_text(mean_of(rows, column), style) if column.endswith(("_seconds", "_gap")) else ""
        for column, (_, style) in _COLUMNS.items()
    ]
    cells = [[_cell(row, column) for column in _COLUMNS] for row in rows]
    return [[heading for heading, _ in _COLUMNS.values()], *cells, ["mean", *means[1:]]]


def _cell(row: ResultRow, column: str) -> str:
    is_unproven = column == "reference" and row["reference_kind"] == BEST_FOUND
    is_late = (
        column.endswith("_seconds") and row[column.replace("seconds", "status")] == "time_limit"
    )
    return cell_text(row[column], _COLUMNS[column][1]) + "*" * (is_unproven or is_late)
