"""The direct interface to HiGHS, which starts quickly and reports every new incumbent."""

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
from ..processes.hard_limit import check_timeout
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
"""HiGHS options that turn off sub-MIP heuristics, restarts, and cuts below the root node."""
_FEW_INTEGERS = 30
"""A model with at most this many integer variables is expected to have a small search tree."""
_QUICK_ROWS, _QUICK_NONZEROS = 1_000, 100_000
"""The largest numbers of constraints and nonzeros for an LP that runs in the caller's thread.

Such an LP takes a fraction of a second. With a warm start, it takes less time than starting a
thread.
"""
_PAUSE_SECONDS = 0.01
"""The minimum seconds between two calls of a `Watch` if the bound and incumbent are unchanged.

Each call pauses the solver to switch threads, and HiGHS would otherwise make a call at every node.
"""
IN_ITS_OWN_THREAD = {"threads": 1}
"""The HiGHS options for a run in a new thread.

HiGHS keeps a thread pool for each thread that calls it. Without these options, it would start a new
pool for every run.
"""
OPTIMAL, INFEASIBLE = highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kInfeasible

Watch = Callable[[float, list[Floats]], bool]
"""A callback that gets the dual bound and the latest incumbents, and returns whether to stop."""

if hasattr(os, "register_at_fork"):
    # A forked child would have HiGHS's scheduler without its threads, and wait for them for ever.
    os.register_at_fork(before=partial(highspy.Highs.resetGlobalScheduler, True))


class SolverOptions(NamedTuple):
    """The options for one run of a solver engine."""

    presolve: bool = True
    strict: bool = False
    """If true, highspy uses a much tighter feasibility tolerance than usual."""
    to_beat: float = math.inf
    """An objective cutoff: HiGHS only searches for points that cost less than this.

    If HiGHS finds no such point, its status and its bound are meaningless. The cutoff is ignored
    for an LP, and by the other solvers.
    """
    threads: int = 1
    """The number of threads for CP-SAT. The other solvers ignore this option."""
    nodes: int | None = None
    """A node limit for highspy. It acts like a time limit, but gives the same result on any
    machine.
    """
    light: bool = False
    """If true, highspy does less work at each node, which suits a model that is solved after each
    cut.
    """


def options_for_small_trees(model: LinearModel) -> dict[str, Any]:
    """Return HiGHS options that speed up a model with few integer variables, or none for others.

    Sub-MIP heuristics, restarts and cuts below the root triple the time when the search tree is
    small. Larger models need them: the high-point relaxations of some MIPLIB instances do not
    finish without them.
    """
    return {} if model.integer.sum() > _FEW_INTEGERS else dict(_LIGHT)


def solve(
    model: LinearModel, deadline: Deadline, watch: Watch | None, run: SolverOptions
) -> Outcome:
    """Solve a model with HiGHS, and return the unconfirmed result.

    With a `watch` (a callback that can stop the solver), the outcome lists every incumbent. Without
    one, it lists only the last.
    """
    options = {"time_limit": deadline.left, "presolve": "choose" if run.presolve else "off"}
    # A follower's problem is solved soon after the root node, so a restart adds a third in time.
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
    """Solve the LP that is loaded in `highs`, starting from its current basis."""
    if highs.getNumRow() <= _QUICK_ROWS and highs.getNumNz() <= _QUICK_NONZEROS:
        check_timeout()
        highs.run()
    else:
        EngineThread().run(highs.run, stop=partial(_stop, highs))


def _stop(highs: highspy.Highs) -> None:
    """Stop a running HiGHS by setting its time limit to 0, which HiGHS rereads during the run."""
    highs.setOptionValue("time_limit", 0.0)


def loaded(model: LinearModel, **options: Any) -> highspy.Highs:
    """Return a new HiGHS instance that holds this model and has these options."""
    highs = highspy.Highs()
    statuses = [highs.setOptionValue(name, value) for name, value in (_OPTIONS | options).items()]
    matrix, lower, upper = model.rows()
    shape = (len(model.cost), len(lower), matrix.nnz)
    form = (int(highspy.MatrixFormat.kRowwise), int(highspy.ObjSense.kMinimize), 0.0)
    # HiGHS treats 10²⁰ as infinity, and refuses a constraint whose lower limit is above that.
    lower = np.minimum(lower, tolerances.ENGINE_INFINITY)
    upper = np.maximum(upper, -tolerances.ENGINE_INFINITY)
    sides = (model.cost, model.lower, model.upper, lower, upper)
    entries = (matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32), matrix.data)
    arguments: Any = (*shape, *form, *sides, *entries, model.integer.astype(np.int32))
    if highspy.HighsStatus.kError in (*statuses, highs.passModel(*arguments)):
        raise SolverError("HiGHS refused the model.")
    return highs
