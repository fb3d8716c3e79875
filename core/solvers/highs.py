"""HiGHS through its own interface: quick to start, and it reports every improving point."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import highspy
import numpy as np

from ..arrays import Floats, Ints
from ..clock import Deadline
from ..errors import SolverError
from .model import LinearModel, Outcome

_STATUS = {
    "kOptimal": "optimal",
    "kInfeasible": "infeasible",
    "kUnbounded": "unbounded",
    "kUnboundedOrInfeasible": "unbounded",
    "kTimeLimit": "time_limit",
    "kInterrupt": "time_limit",
}
_OPTIONS = {
    "output_flag": False,
    "mip_rel_gap": 0.0,
    "mip_abs_gap": 1e-7,
    "mip_heuristic_run_feasibility_jump": False,
    "large_matrix_value": 1e19,
}
_CAREFUL = {"mip_feasibility_tolerance": 1e-9, "presolve": "off"}

Watch = Callable[[float, list[Floats]], bool]
"""Gets the dual bound and the improving points so far; returns whether to stop."""


def solve(model: LinearModel, deadline: Deadline, watch: Watch | None = None) -> Outcome:
    """With a `watch`, points are as HiGHS found them. Without, the one point is exact."""
    for options in ({}, _CAREFUL):
        outcome = _run(model, deadline, options, watch)
        if outcome is None:
            continue
        point = outcome.point
        if point is None or model.holds_at(point, 1e-5 if watch else 1e-12):
            return outcome
    raise SolverError(
        "HiGHS gave no reliable answer. The coefficients may span too many orders of magnitude."
    )


def _run(
    model: LinearModel, deadline: Deadline, options: dict[str, Any], watch: Watch | None
) -> Outcome | None:
    if deadline.passed:
        return Outcome("time_limit")
    highs = _loaded(model, _OPTIONS | options | {"time_limit": deadline.left})
    points: list[Floats] = []
    if watch:

        def found(event: Any) -> None:
            points.append(model.rounded(np.array(event.data_out.mip_solution)))

        def running(event: Any) -> None:
            if watch(model.sharpened(event.data_out.mip_dual_bound), points):
                event.interrupt()

        highs.cbMipImprovingSolution.subscribe(found)
        highs.cbMipInterrupt.subscribe(running)
    highs.run()
    status = _STATUS.get(highs.getModelStatus().name)
    if status in ("infeasible", "unbounded"):
        return Outcome(status, math.inf if status == "infeasible" else -math.inf)
    if status is None:
        return None
    info = highs.getInfo()
    if info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible:
        points.append(model.rounded(np.array(highs.getSolution().col_value)))
    elif status == "optimal":
        return None
    if not model.integer.any():
        proven = info.objective_function_value if status == "optimal" else -math.inf
        return Outcome(status, proven, points)
    if points and not watch and not model.integer.all():
        points = _polished(model, points[-1], deadline)
    return Outcome(status, model.sharpened(info.mip_dual_bound), points)


def _polished(model: LinearModel, point: Floats, deadline: Deadline) -> list[Floats]:
    """The continuous part solved again, free of the branch-and-bound's looser tolerance."""
    fixed = model.relaxed()
    fixed.lower[model.integer] = fixed.upper[model.integer] = point[model.integer]
    outcome = _run(fixed, deadline, {}, None)
    return outcome.points if outcome and outcome.status == "optimal" else [point]


def _loaded(model: LinearModel, options: dict[str, Any]) -> highspy.Highs:
    highs = highspy.Highs()
    statuses = [highs.setOptionValue(name, value) for name, value in options.items()]
    matrix, lower, upper = model.rows()
    shape = (len(model.cost), len(lower), matrix.nnz)
    form = (int(highspy.MatrixFormat.kRowwise), int(highspy.ObjSense.kMinimize), 0.0)
    sides = (model.cost, model.lower, model.upper, np.array(lower), np.array(upper))
    entries = (matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32), matrix.data)
    arguments: Any = (*shape, *form, *sides, *entries, model.integer.astype(np.int32))
    if highspy.HighsStatus.kError in (*statuses, highs.passModel(*arguments)):
        raise SolverError("HiGHS refused the model.")
    return highs


class WarmLp:
    """A model's LP relaxation, solved again and again under changing bounds."""

    def __init__(self, model: LinearModel) -> None:
        self._highs = _loaded(model.relaxed(), _OPTIONS | {"presolve": "off"})

    def solve(
        self, columns: Ints, lower: Floats, upper: Floats
    ) -> tuple[float, Floats, Floats] | None:
        """The optimum, its point and its reduced costs; `None` if the LP is infeasible."""
        highs = self._highs
        if (lower > upper).any():
            return None
        changed = highs.changeColsBounds(len(columns), columns.astype(np.int32), lower, upper)
        for _ in range(2 * (changed != highspy.HighsStatus.kError)):
            highs.run()
            status = highs.getModelStatus().name
            if status == "kInfeasible":
                return None
            if status == "kOptimal":
                found = highs.getSolution()
                return (
                    highs.getObjectiveValue(),
                    np.array(found.col_value),
                    np.array(found.col_dual),
                )
            highs.clearSolver()
        raise SolverError("HiGHS could not solve an LP relaxation.")
