"""The interface to CBC, HiGHS and Gurobi through python-mip, which solves the models for bounds."""

from __future__ import annotations

import contextlib
import math
import os
from functools import cache, partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np

from ..arithmetic import tolerances
from ..errors import InputError, SolverError
from ..processes.clock import Deadline, OutOfTime
from .engine_thread import EngineThread
from .highs import IN_ITS_OWN_THREAD, SolverOptions, options_for_small_trees
from .isolation import isolated
from .model import LinearModel, Outcome

NAMES = {"highs": "HiGHS", "cbc": "CBC", "gurobi": "GUROBI"}
_STATUS = {
    "OPTIMAL": "optimal",
    "INFEASIBLE": "infeasible",
    "INT_INFEASIBLE": "infeasible",
    "UNBOUNDED": "unbounded",
    "INF_OR_UNBD": "unbounded",
    "FEASIBLE": "time_limit",
    "NO_SOLUTION_FOUND": "time_limit",
    "TRUNCATED": "time_limit",
}
_OPTION_TYPES = {bool: "bool", int: "int", float: "double", str: "string"}
_WITH_A_CUTOFF = {"mip_pscost_minreliable": 0, "mip_pool_soft_limit": 1}
"""HiGHS options that limit strong branching and the cut pool, for a run with a cutoff.

On a flow model with an objective cutoff, both features cost more time than they save.
"""


@cache
def can_drive(solver: str) -> bool:
    """Return whether python-mip is installed and, for HiGHS, whether it can load that solver.

    python-mip is not installed on macOS 14 and older, and its HiGHS library is not installed on
    Windows on ARM.
    """
    if find_spec("mip") is None:
        return False
    if solver != "highs":  # the solver starts in a worker, which reports anything that is missing
        return True
    try:
        _started(solver)
    except InputError:
        return False
    return True


def _point_at_highs() -> None:
    """Tell python-mip to use the HiGHS library of highsbox, since it cannot load that of
    highspy.
    """
    import highsbox

    root = Path(highsbox.highs_dist_dir())
    for name in ("lib/libhighs.so", "lib64/libhighs.so", "lib/libhighs.dylib", "bin/highs.dll"):
        if (root / name).exists():
            os.environ.setdefault("PMIP_HIGHS_LIBRARY", str(root / name))


def _disarm_finaliser() -> None:
    """Look up `Highs_destroy` in advance, to prevent a deadlock in python-mip.

    A model's finaliser looks this function up under cffi's lock. If the garbage collector runs the
    finaliser while cffi holds that lock, the process hangs for ever. After the first lookup, the
    lock is no longer needed.
    """
    import mip.highs

    with contextlib.suppress(AttributeError):
        _ = mip.highs.highslib.Highs_destroy


def _set_highs_options(backend: Any, model: LinearModel, run: SolverOptions) -> None:
    """Set HiGHS options through python-mip's private methods, since it has no public way to do so.

    If a later version of python-mip lacks those methods, this function does nothing.
    """
    options = options_for_small_trees(model) | IN_ITS_OWN_THREAD
    options["presolve"] = "choose" if run.presolve else "off"
    if run.to_beat < math.inf and model.integer.any():
        options |= _WITH_A_CUTOFF | {"objective_bound": float(run.to_beat)}
    with contextlib.suppress(AttributeError):
        for name, value in options.items():
            getattr(backend, f"_set_{_OPTION_TYPES[type(value)]}_option_value")(name, value)


def solve(model: LinearModel, deadline: Deadline, solver: str, run: SolverOptions) -> Outcome:
    """Solve a model through python-mip, and return the unconfirmed result.

    CBC and Gurobi run in a worker process, because both print output and CBC aborts its process on
    some models.
    """
    if solver == "highs":
        return _solve_here(model, deadline, solver, run)
    return isolated(_solve_here, deadline, model=model, solver=solver, run=run)


def _solve_here(model: LinearModel, deadline: Deadline, solver: str, run: SolverOptions) -> Outcome:
    engine = _started(solver)
    engine.verbose = 0
    engine.max_mip_gap, engine.max_mip_gap_abs = 0.0, tolerances.GAP
    if solver == "cbc":
        engine.preprocess = 0
    if solver == "highs":
        _set_highs_options(engine.solver, model, run)
    try:
        return _optimised(engine, model, deadline, solver)
    except OutOfTime:
        return Outcome("time_limit")
    except Exception as error:  # python-mip's own errors, and TypeErrors where a value is missing
        raise SolverError(f"{NAMES[solver]} failed: {error}") from None


def _started(solver: str) -> Any:
    try:
        import mip

        if solver == "highs":
            _point_at_highs()
            _disarm_finaliser()
        return mip.Model(solver_name=NAMES[solver])
    except Exception as error:  # each backend has its own way to say "missing" or "unlicensed"
        raise InputError(f"The solver {solver} cannot be started: {error}") from None


def _optimised(engine: Any, model: LinearModel, deadline: Deadline, solver: str) -> Outcome:
    columns = _load(engine, model, deadline)
    work = partial(engine.optimize, max_seconds=deadline.left)
    reported = EngineThread().run(work, stop=partial(setattr, engine, "max_seconds", 0)).name
    if reported not in _STATUS:
        raise SolverError(f"it stopped with the status {reported}.")
    status = _STATUS[reported]
    if status in ("infeasible", "unbounded"):
        if solver == "cbc" and deadline.passed:  # CBC calls an LP that it cut short infeasible
            return Outcome("time_limit")
        return Outcome(status, math.inf if status == "infeasible" else -math.inf)
    points = []
    if reported in ("OPTIMAL", "FEASIBLE"):
        points.append(model.rounded(np.array([float(column.x) for column in columns])))
    if not model.integer.any() or (status == "optimal" and solver == "cbc"):
        bound = engine.objective_value if status == "optimal" else None  # closed with gap 0
    else:
        bound = engine.objective_bound
    if bound is None or abs(bound) >= tolerances.ENGINE_INFINITY:
        bound = -math.inf
    return Outcome(status, float(bound), points)


def _load(engine: Any, model: LinearModel, deadline: Deadline) -> list[Any]:
    import mip

    columns = []
    described = (model.lower, model.upper, model.cost, model.integer)
    for lower, upper, cost, integer in zip(*(v.tolist() for v in described), strict=True):
        deadline.check()
        kind = mip.INTEGER if integer else mip.CONTINUOUS
        columns.append(engine.add_var(lb=lower, ub=upper, obj=cost, var_type=kind))
    matrix, lowers, uppers = model.rows()
    starts, indices, values = matrix.indptr.tolist(), matrix.indices.tolist(), matrix.data.tolist()
    for i, (lower, upper) in enumerate(zip(lowers.tolist(), uppers.tolist(), strict=True)):
        deadline.check()
        span = slice(starts[i], starts[i + 1])
        terms = [columns[j] for j in indices[span]]
        sides = {"=": lower} if lower == upper else {">": lower, "<": upper}
        for sense, side in sides.items():
            if math.isfinite(side):
                engine.add_constr(mip.LinExpr(terms, values[span], -side, sense))
    if not matrix.nnz:  # CBC aborts when every constraint is empty
        engine.add_constr(engine.add_var(ub=1) <= 1)
    return columns
