"""HiGHS through its own interface: quick to start, and it reports every improving point."""

from __future__ import annotations

import math
import os
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import highspy
import numpy as np

from ..arithmetic import tolerances
from ..arithmetic.arrays import Floats
from ..errors import SolverError
from ..processes.clock import Deadline
from ..processes.hard_limit import heed
from .engine_thread import EngineThread
from .model import LinearModel, Outcome

_STATUS = {
    "kOptimal": "optimal",
    "kInfeasible": "infeasible",
    "kUnbounded": "unbounded",
    "kUnboundedOrInfeasible": "unbounded",
    "kTimeLimit": "time_limit",
    "kInterrupt": "time_limit",
    "kSolutionLimit": "time_limit",
}
_OPTIONS = {
    "output_flag": False,
    "mip_rel_gap": 0.0,
    "mip_abs_gap": tolerances.GAP,
    "mip_heuristic_run_feasibility_jump": False,
    "large_matrix_value": tolerances.ENGINE_INFINITY,
}
_LIGHT = {
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_allow_restart": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_pscost_minreliable": 1,
}
"""No sub-MIP heuristics, no restarts and no cuts below the root."""
_FEW_INTEGERS = 30
"""With no more, the tree is small."""
_QUICK_ROWS, _QUICK_NONZEROS = 1_000, 100_000
"""An LP with no more takes a fraction of a second, and when warm less than a thread's start."""
_PAUSE_SECONDS = 0.01
"""Between two calls of a watch that has no news. Each call stops the engine for a change of
threads, and HiGHS would make one at every node."""
IN_ITS_OWN_THREAD = {"threads": 1}
"""HiGHS has a pool of threads for each thread that calls it, and would start one for every run."""
OPTIMAL, INFEASIBLE = highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kInfeasible

Watch = Callable[[float, list[Floats]], bool]
"""Gets the dual bound and the improving points so far; returns whether to stop."""

if hasattr(os, "register_at_fork"):
    # A forked child would have HiGHS's scheduler without its threads, and wait for them for good.
    os.register_at_fork(before=partial(highspy.Highs.resetGlobalScheduler, True))


class Run(NamedTuple):
    """The ways in which a second run can differ from the first."""

    presolve: bool = True
    strict: bool = False
    """With the tightest tolerance that HiGHS works with."""
    to_beat: float = math.inf
    """Only points that cost less are sought. The status and the bound mean nothing without one."""
    threads: int = 1
    """Only CP-SAT uses more."""
    nodes: int | None = None
    """highspy stops after so many, as at a time limit, but at the same place on any machine."""
    light: bool = False
    """highspy spends less on each node. That suits a model that is solved again after each cut."""


def options_for_small_trees(model: LinearModel) -> dict[str, Any]:
    """Sub-MIP heuristics, restarts and cuts below the root triple the time when the tree is small.
    Larger models need them: some MIPLIB high points do not finish without."""
    return {} if model.integer.sum() > _FEW_INTEGERS else dict(_LIGHT)


def solve(model: LinearModel, deadline: Deadline, watch: Watch | None, run: Run) -> Outcome:
    """With a `watch`, the outcome has every improving point; without, the last."""
    options = {"time_limit": deadline.left, "presolve": "choose" if run.presolve else "off"}
    # A follower's problem is closed soon after its root, where a restart costs a third more.
    options["mip_allow_restart"] = model.own < len(model.cost)
    if run.nodes is not None:
        options["mip_max_nodes"] = min(run.nodes, highspy.kHighsIInf)
    if run.light:
        options |= _LIGHT
    if run.strict:
        options["mip_feasibility_tolerance"] = tolerances.STRICT_ROW
    if run.to_beat < math.inf and model.integer.any():
        options["objective_bound"] = run.to_beat
        options |= options_for_small_trees(model)
    highs, thread = loaded(model, **options, **IN_ITS_OWN_THREAD), EngineThread()
    points: list[Floats] = []
    if watch:
        told, pause = None, Deadline(0)

        def found(event: Any) -> None:
            points.append(model.rounded(np.array(event.data_out.mip_solution)))

        def running(event: Any) -> None:
            nonlocal told, pause
            bound = event.data_out.mip_dual_bound
            if (bound, len(points)) == told and not pause.passed:
                return
            told, pause = (bound, len(points)), Deadline(_PAUSE_SECONDS)
            if thread.should_stop(partial(watch, bound, points)):
                event.interrupt()

        highs.cbMipImprovingSolution.subscribe(found)
        highs.cbMipInterrupt.subscribe(running)
    thread.run(highs.run, stop=partial(_stop, highs))
    reported = highs.getModelStatus().name
    if reported not in _STATUS:
        raise SolverError(f"HiGHS stopped with the status {reported[1:]}.")
    status, info = _STATUS[reported], highs.getInfo()
    if status in ("infeasible", "unbounded"):
        return Outcome(status, math.inf if status == "infeasible" else -math.inf)
    if info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible:
        points.append(model.rounded(np.array(highs.getSolution().col_value)))
    if model.integer.any():
        return Outcome(status, info.mip_dual_bound, points)
    bound = info.objective_function_value if status == "optimal" else -math.inf
    return Outcome(status, bound, points)


def run_lp(highs: highspy.Highs) -> None:
    """Solve an LP that stays loaded, from the basis that it has."""
    if highs.getNumRow() <= _QUICK_ROWS and highs.getNumNz() <= _QUICK_NONZEROS:
        heed()
        highs.run()
    else:
        EngineThread().run(highs.run, stop=partial(_stop, highs))


def _stop(highs: highspy.Highs) -> None:
    """A run reads its time limit afresh each time that it looks at the clock."""
    highs.setOptionValue("time_limit", 0.0)


def loaded(model: LinearModel, **options: Any) -> highspy.Highs:
    highs = highspy.Highs()
    statuses = [highs.setOptionValue(name, value) for name, value in (_OPTIONS | options).items()]
    matrix, lower, upper = model.rows()
    shape = (len(model.cost), len(lower), matrix.nnz)
    form = (int(highspy.MatrixFormat.kRowwise), int(highspy.ObjSense.kMinimize), 0.0)
    # HiGHS takes 10²⁰ for infinity, and refuses a row that must be more than that.
    lower = np.minimum(lower, tolerances.ENGINE_INFINITY)
    upper = np.maximum(upper, -tolerances.ENGINE_INFINITY)
    sides = (model.cost, model.lower, model.upper, lower, upper)
    entries = (matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32), matrix.data)
    arguments: Any = (*shape, *form, *sides, *entries, model.integer.astype(np.int32))
    if highspy.HighsStatus.kError in (*statuses, highs.passModel(*arguments)):
        raise SolverError("HiGHS refused the model.")
    return highs
