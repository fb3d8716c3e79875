"""Converts sweeps, variations and studies to pandas tables, with the gap of each bound.

A gap is |reference − bound| / |reference|. The column `reference_kind` says what the reference is,
so that the best solution found is never mistaken for a proven optimum.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..errors import InputError
from ..exact.solve import solve
from ..problem.checks import as_number
from ..results import Sweep, Variation, relative_gap
from .rows import BEST_FOUND, MEASURES, OPTIMUM, PARAMETERS, ResultRow

if TYPE_CHECKING:
    import pandas

_GAP_COLUMNS = ["bound", "gap", "reference", "reference_kind"]
_SWEEP_COLUMNS = ["method", "budget", *_GAP_COLUMNS, "best_so_far", "status", "reached"]
_SWEEP_COLUMNS += ["seconds", "nodes", "exact"]
_STUDY_COLUMNS = ["instance", "method", "budget", *_GAP_COLUMNS, "objective", "status"]
_STUDY_COLUMNS += ["seconds", "nodes_before", "nodes", "exact", "time_limit", "error"]
_COUNTS = ("budget", "nodes_before", "nodes", "seed", "n", "n_l", "n_f", "m", "alpha", "coupling")


def dataframe(rows: list[ResultRow], columns: list[str]) -> pandas.DataFrame:
    """Return a pandas table with these columns of the rows.

    Each numeric column has a fixed type, whether or not some of its values are missing.
    """
    import pandas  # It takes long to load, and a study that only writes a file does not need it.

    types = dict.fromkeys([*MEASURES, *PARAMETERS, "gap", "reference", "best_so_far"], "float64")
    types |= dict.fromkeys(_COUNTS, "Int64") | {"exact": "boolean"}
    table = pandas.DataFrame(rows, columns=columns)
    return table.astype({name: types[name] for name in columns if name in types})


def study_dataframe(rows: list[ResultRow]) -> pandas.DataFrame:
    parameters = [name for name in PARAMETERS if any(row.get(name) is not None for row in rows)]
    return dataframe(rows, _STUDY_COLUMNS + parameters)


def variation_dataframe(variation: Variation) -> pandas.DataFrame:
    rows = variation.records()
    return dataframe(rows, list(rows[0])).astype({"hpr": "float64"})


def sweep_dataframe(
    sweep: Sweep, objective: float | None, time_limit: float | None
) -> pandas.DataFrame:
    reference, kind = _reference(sweep, objective, time_limit)
    shared = {"method": sweep.label, "reference": reference, "reference_kind": kind}
    rows = [
        point | shared | {"gap": relative_gap(point["bound"], reference)}
        for point in sweep.to_dict()["points"]
    ]
    return dataframe(rows, _SWEEP_COLUMNS)


def _reference(
    sweep: Sweep, objective: float | None, time_limit: float | None
) -> tuple[float | None, str | None]:
    """Return the objective value against which the gaps of a sweep are measured, and its kind.

    A sweep has a bound for each of several network widths. The kind is "given", "optimum" or "best
    found". The problem is solved if no `objective` is given and the sweep has not found the
    optimum.
    """
    if objective is not None:
        return as_number(objective, "objective"), "given"
    if sweep.optimum is not None:
        return sweep.optimum, OPTIMUM
    try:
        solution = solve(sweep.problem, time_limit=time_limit)
    except InputError as error:
        raise InputError(
            f"{error} To get gaps without solving the problem, pass a known objective value as "
            "objective=."
        ) from None
    if solution.status == "interrupted":
        raise KeyboardInterrupt
    if solution.objective is None:
        return None, None
    is_proven = solution.status == "optimal" or solution.objective in sweep.best_so_far
    return solution.objective, OPTIMUM if is_proven else BEST_FOUND
