"""Ask one engine, and hold what it says as a claim that is yet to be confirmed."""

from __future__ import annotations

import math
from dataclasses import dataclass

from ..arrays import Floats
from ..clock import Deadline
from ..errors import InputError, SolverError
from . import cpsat, highs, python_mip
from .conditioning import Conditioned
from .highs import Run, Watch
from .model import LinearModel, Outcome
from .tightening import tightened

_DELICATE_SHARE, _DELICATE_SECONDS = 0.25, 10.0
"""On a delicate model an engine only looks for points, so most of the time is kept for proof."""
_ROUGHLY = 1e-5
"""Ten times an engine's tolerance. An answer that is further off is a failure."""


@dataclass
class Claim(Outcome):
    """The status is `failed` if the engine gave up, crashed or contradicted itself."""

    delicate: bool = False
    presolved: bool = True
    seconds: float = 0.0

    @property
    def credible(self) -> bool:
        return not self.delicate and self.status != "failed"

    def stands(self, reachable: float) -> bool:
        """Whether nothing speaks against the claim, given a feasible point of that cost."""
        return self.credible and self.status != "unbounded" and not exceeds(self.bound, reachable)


def exceeds(value: float, limit: float) -> bool:
    """Whether `value` is above `limit` by more than an engine's tolerance."""
    return value > limit + 1e-6 + 1e-9 * abs(limit) if math.isfinite(limit) else value > limit


def ask(
    model: LinearModel,
    deadline: Deadline,
    engine: str = "highspy",
    watch: Watch | None = None,
    presolve: bool = True,
    strict: bool = False,
    to_beat: float = math.inf,
) -> Claim:
    """`engine` is `highspy`, a name in `cpsat`, or python-mip's `highs`, `cbc`, `gurobi`.

    A model that CP-SAT cannot take goes to HiGHS. Points are as the engine found them.
    The last three arguments are those of `highs.Run`.
    """
    if engine in (cpsat.WITH_LP, cpsat.WITHOUT_LP) and watch and cpsat.accepts(model):
        try:
            found = cpsat.solve(model, deadline, watch, with_lp=engine == cpsat.WITH_LP)
        except SolverError:
            return Claim("failed")
        return Claim(found.status, found.bound, found.points)

    if engine in python_mip.NAMES and not python_mip.is_installed():
        if engine != "highs":
            raise InputError(f"The solver {engine} needs python-mip, which is not installed.")
        engine = "highspy"
    clock, view = Deadline(), Conditioned(tightened(model), margins=not strict)
    if view.delicate:
        deadline = deadline.part(_DELICATE_SHARE, _DELICATE_SECONDS)
    if deadline.passed:
        return Claim("time_limit", delicate=view.delicate)

    def restored(bound: float, points: list[Floats]) -> tuple[float, list[Floats]]:
        return model.sharpened(view.cost(bound)), [model.rounded(view.outward(u)) for u in points]

    def watching(bound: float, points: list[Floats]) -> bool:
        assert watch
        return watch(*restored(-math.inf if view.delicate else bound, points[-1:]))

    try:
        if engine in python_mip.NAMES:
            found = python_mip.solve(view.model, deadline, engine, presolve)
        else:
            run = Run(presolve, strict, view.inward_cost(to_beat))
            found = highs.solve(view.model, deadline, watching if watch else None, run)
    except SolverError:
        found = Outcome("failed")
    if _contradicts_itself(found, view.model):
        found = Outcome("failed")
    bound, points = restored(found.bound, found.points)
    return Claim(
        found.status,
        bound,
        points,
        delicate=view.delicate,
        presolved=presolve,
        seconds=clock.elapsed,
    )


def _contradicts_itself(found: Outcome, model: LinearModel) -> bool:
    if math.isnan(found.bound) or (found.bound == math.inf) != (found.status == "infeasible"):
        return True
    if found.point is None:
        return found.status == "optimal"
    cost = model.cost_of(found.point)
    margin = _ROUGHLY * (1 + float(abs(model.cost) @ (1 + abs(found.point))))
    if found.bound > cost + margin or (found.status == "optimal" and found.bound < cost - margin):
        return True
    return not model.holds_at(found.point, _ROUGHLY)
