"""Run one solver engine on a model, and return its result as a claim that is not yet confirmed."""

from __future__ import annotations

import logging
import math
from dataclasses import dataclass

from ..arithmetic import tolerances
from ..arithmetic.arrays import Floats
from ..errors import InputError, SolverError
from ..processes.clock import Deadline
from . import cpsat, highs, python_mip
from .conditioning import Conditioned
from .endless import boxed, may_never_end
from .highs import SolverOptions, Watch
from .model import LinearModel, Outcome
from .tightening import tightened

logger = logging.getLogger(__name__)
_POINTS_SHARE, _POINTS_SECONDS = 0.25, 10.0
"""The solver's time on an ill-conditioned model: a share of the limit, and a maximum in seconds.

There the solver only supplies feasible points, so most of the time is kept for the exact proof.
"""
_ENDLESS_SECONDS, _BOXED_SECONDS = 0.5, 10.0
"""Seconds for two attempts at a small model that has unbounded integer variables.

The first attempt solves the model as it is. The second adds bounds, and its limit only applies if
the caller has set no time limit.
"""


@dataclass
class Claim(Outcome):
    """A solver's result that has not been confirmed.

    The status is `failed` if the solver gave up, crashed or contradicted itself.
    """

    ill_conditioned: bool = False
    presolved: bool = True
    seconds: float = 0.0

    @property
    def credible(self) -> bool:
        """Return whether the solver did not fail and the model is not ill-conditioned.

        A model is ill-conditioned if its numbers are too large, or too far apart in size, for the
        solver.
        """
        return not self.ill_conditioned and self.status != "failed"

    def is_plausible(self, reachable: float) -> bool:
        """Return whether this result is `credible`, not "unbounded", and not above `reachable`.

        `reachable` is the cost of a known feasible point, so any higher bound must be wrong.
        """
        return self.credible and self.status != "unbounded" and not exceeds(self.bound, reachable)


def exceeds(value: float, limit: float) -> bool:
    """Return whether `value` is above `limit` by more than the solver's tolerance."""
    if not math.isfinite(limit):
        return value > limit
    return value > limit + tolerances.ENGINE + tolerances.ENGINE_SHARE * abs(limit)


def ask(
    model: LinearModel,
    deadline: Deadline,
    engine: str = "highspy",
    watch: Watch | None = None,
    presolve: bool = True,
    strict: bool = False,
    to_beat: float = math.inf,
    threads: int = 1,
    nodes: int | None = None,
    light: bool = False,
) -> Claim:
    """Solve a model with one solver engine, and return the result without confirming it.

    `engine` is `highspy`, one of the two names in `cpsat.py`, or one of python-mip's solvers
    `highs`, `cbc` and `gurobi`. `watch` is a callback that gets the bound and at least the latest
    incumbent, and can stop the solver. python-mip ignores it. HiGHS replaces CP-SAT if there is no
    `watch`, or if CP-SAT cannot take the model. The returned points satisfy the constraints only
    within the solver's tolerance. The last six arguments are the fields of `SolverOptions` in
    `highs.py`.
    """
    run = SolverOptions(presolve, strict, to_beat, threads, nodes, light)
    if not may_never_end(model):
        return _ask(model, deadline, engine, watch, run)

    turn = deadline.part(most=_ENDLESS_SECONDS)
    claim = _ask(model, turn, engine, watch, run)
    if claim.status != "time_limit" or not turn.passed or deadline.passed:
        return claim
    if deadline.left < math.inf:
        return _ask(boxed(model), deadline, engine, watch, run)
    turn = Deadline(_BOXED_SECONDS)
    claim = _ask(boxed(model), turn, engine, watch, run)
    if claim.status == "time_limit" and turn.passed:
        raise InputError(
            "The search was stopped because it may never end. Some integer variables lack a "
            "bound, and no constraint implies one. Give each integer variable a lower and an "
            "upper bound, or set a time limit."
        )
    return claim


def _ask(
    model: LinearModel, deadline: Deadline, engine: str, watch: Watch | None, run: SolverOptions
) -> Claim:
    if engine in (cpsat.WITH_LP, cpsat.WITHOUT_LP) and watch and cpsat.accepts(model):
        try:
            found = cpsat.solve(model, deadline, watch, engine == cpsat.WITH_LP, run.threads)
        except SolverError as error:
            logger.warning("The solver %s failed. %s", engine, error)
            return Claim("failed")
        return Claim(found.status, found.bound, found.points)

    if engine in python_mip.NAMES and not python_mip.can_drive(engine):
        if engine != "highs":
            raise InputError(f"The solver {engine} needs python-mip, which is not installed.")
        engine = "highspy"
    clock, view = Deadline(), Conditioned(tightened(model), margins=not run.strict)
    if view.ill_conditioned:
        deadline = deadline.part(_POINTS_SHARE, _POINTS_SECONDS)
    if deadline.passed:
        return Claim("time_limit", ill_conditioned=view.ill_conditioned)

    def restored(bound: float, points: list[Floats]) -> tuple[float, list[Floats]]:
        return model.sharpened(view.cost(bound)), [model.rounded(view.outward(u)) for u in points]

    def watching(bound: float, points: list[Floats]) -> bool:
        assert watch
        return watch(*restored(-math.inf if view.ill_conditioned else bound, points[-1:]))

    run = run._replace(to_beat=view.inward_cost(run.to_beat))
    try:
        if engine in python_mip.NAMES:
            found = python_mip.solve(view.model, deadline, engine, run)
        else:
            found = highs.solve(view.model, deadline, watching if watch else None, run)
    except SolverError as error:
        logger.warning("The solver %s failed. %s", engine, error)
        found = Outcome("failed")
    if _contradicts_itself(found, view.model):
        logger.warning("The result of the solver %s contradicts itself, and is not used.", engine)
        found = Outcome("failed")
    bound, points = restored(found.bound, found.points)
    return Claim(
        found.status,
        bound,
        points,
        ill_conditioned=view.ill_conditioned,
        presolved=run.presolve,
        seconds=clock.elapsed,
    )


def _contradicts_itself(found: Outcome, model: LinearModel) -> bool:
    """Return whether a solver's status, bound and point conflict with each other or with the
    model.
    """
    if math.isnan(found.bound) or (found.bound == math.inf) != (found.status == "infeasible"):
        return True
    if found.point is None:
        return found.status == "optimal"
    cost = model.cost_of(found.point)
    margin = tolerances.FAILURE * (1 + float(abs(model.cost) @ (1 + abs(found.point))))
    if found.bound > cost + margin or (found.status == "optimal" and found.bound < cost - margin):
        return True
    return not model.holds_at(found.point, tolerances.FAILURE)
