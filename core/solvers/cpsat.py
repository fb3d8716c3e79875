"""The interface to CP-SAT from OR-Tools, for models whose variables and coefficients are all
integer.

OR-Tools cannot be imported into a process that has loaded python-mip's CBC, as the user's program
may have. So only the exact solver's own worker processes call `solve`.
"""

from __future__ import annotations

import math
from importlib.util import find_spec
from typing import Any

import numpy as np

from ..arithmetic.arrays import Floats
from ..errors import SolverError
from ..processes.clock import Deadline
from .highs import Watch
from .model import LinearModel, Outcome

WITH_LP, WITHOUT_LP = "cpsat", "cpsat without LP"
"""The engine names that select CP-SAT with and without its LP relaxation."""
_INFINITE = 2**62
"""The number that stands for infinity in CP-SAT, which uses 64-bit integers."""
_LARGEST_VALUE, _LARGEST_SUM = 2**40, 2**50
"""The limits on the size of a variable and of a linear expression in a model for CP-SAT.

Floats hold numbers of this size exactly, and CP-SAT's sums cannot overflow.
"""
_POLL_SECONDS = 0.02
"""Seconds between two checks of a running CP-SAT search. A stop can be delayed by this long."""
_PARAMETERS = {
    "cut_level": 0,  # on a master problem, CP-SAT's own cuts cost more time than they save
    "absolute_gap_limit": 0,
    "catch_sigint_signal": False,
}


def is_installed() -> bool:
    """Return whether OR-Tools is installed. On systems that have no wheel for it, HiGHS is used."""
    return find_spec("ortools") is not None


def accepts(model: LinearModel) -> bool:
    """Return whether CP-SAT can take the model, which must be all-integer with bounded numbers."""
    matrix = model.rows().matrix
    reach = np.maximum(np.abs(model.lower), np.abs(model.upper))
    numbers = np.concatenate([matrix.data, model.cost])
    return bool(
        model.integer.all()
        and reach.max() < _LARGEST_VALUE
        and (numbers == np.round(numbers)).all()
        and max((abs(matrix) @ reach).max(initial=0), np.abs(model.cost) @ reach) < _LARGEST_SUM
    )


def solve(
    model: LinearModel, deadline: Deadline, watch: Watch, with_lp: bool, threads: int = 1
) -> Outcome:
    from concurrent.futures import ThreadPoolExecutor, wait

    from ortools.sat.python import cp_model

    engine = cp_model.CpModel()
    _load(engine.proto, model)
    points: list[Floats] = []
    bounds = [-math.inf]

    class Collector(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self) -> None:
            points.append(np.array(list(self.response_proto.solution), float)[: len(model.cost)])

    solver = cp_model.CpSolver()
    settings = {"max_time_in_seconds": deadline.left, "linearization_level": 2 if with_lp else 0}
    for name, value in (_PARAMETERS | settings | {"num_workers": threads}).items():
        setattr(solver.parameters, name, value)
    solver.best_bound_callback = bounds.append
    with ThreadPoolExecutor(1) as thread:
        running = thread.submit(solver.solve, engine, Collector())
        try:
            while wait([running], _POLL_SECONDS).not_done:
                if watch(model.sharpened(bounds[-1]), points):
                    break
        finally:
            while not running.done():
                solver.stop_search()
                wait([running], _POLL_SECONDS)
    status = solver.status_name(running.result())
    if status == "INFEASIBLE":
        return Outcome("infeasible", math.inf)
    if status == "MODEL_INVALID" or (points and model.violated_rows(points[-1])):
        raise SolverError(
            f"CP-SAT rejected the model or gave an infeasible point: {solver.solution_info()}"
        )
    if status == "OPTIMAL":
        points.append(np.array(list(solver.response_proto.solution), float)[: len(model.cost)])
        return Outcome("optimal", float(model.cost @ points[-1]), points)
    return Outcome("time_limit", model.sharpened(bounds[-1]), points)


def _domain(lower: float, upper: float) -> list[int]:
    low = math.ceil(max(lower, -_INFINITE))
    high = math.floor(min(upper, _INFINITE))
    return [low, high] if low <= high else []


def _load(proto: Any, model: LinearModel) -> None:
    def linear(columns: Any, values: Any, lower: float, upper: float) -> Any:
        constraint = proto.constraints.add()
        constraint.linear.vars.extend(columns.tolist())
        constraint.linear.coeffs.extend(values.astype(np.int64).tolist())
        constraint.linear.domain.extend(_domain(lower, upper))
        return constraint

    for lower, upper in zip(model.lower, model.upper, strict=True):
        proto.variables.add().domain.extend(_domain(lower, upper))
    matrix, lowers, uppers = model.rows()
    for i, (lower, upper) in enumerate(zip(lowers, uppers, strict=True)):
        span = slice(matrix.indptr[i], matrix.indptr[i + 1])
        linear(matrix.indices[span], matrix.data[span], lower, upper)
    for columns, values, thresholds, flags in model.ladders:
        if len(columns) > 1 and len(flags) > 1:
            ends = values * model.lower[columns], values * model.upper[columns]
            total = np.array([len(proto.variables)])
            reach = np.minimum(*ends).sum(), np.maximum(*ends).sum()
            proto.variables.add().domain.extend(_domain(*reach))
            linear(np.append(columns, total), np.append(values, -1), 0, 0)
            columns, values = total, np.ones(1)
        for threshold, flag in zip(thresholds, flags.tolist(), strict=True):
            linear(columns, values, -math.inf, threshold).enforcement_literal.append(flag)
            linear(columns, values, threshold + 1, math.inf).enforcement_literal.append(~flag)
    used = np.flatnonzero(model.cost)
    proto.objective.vars.extend(used.tolist())
    proto.objective.coeffs.extend(model.cost[used].astype(np.int64).tolist())
