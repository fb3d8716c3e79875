"""Turn an engine's claim into an outcome that may be reported.

A small model is proved in exact arithmetic. A delicate one is proved too, or nothing is said. For
a large model of ordinary numbers the claim must survive a second, differently set-up run.
"""

from __future__ import annotations

import math

import numpy as np

from ..arrays import Floats
from ..clock import NEVER, Deadline
from ..errors import SolverError
from ..rational import rationals
from .claims import Claim, ask
from .model import LinearModel, Outcome
from .proof import prove

_TINY_INTEGERS, _TINY_BOXES = 12, 5_000
_SMALL_INTEGERS, _SMALL_BOXES = 30, 300
"""So many boxes for a proof with so many integer variables, before the engines take over."""
_SMALL_CONTINUOUS = 20
_SMALL_NONZEROS = 20_000
_SMALL_SECONDS = 5.0
_LEAST_PROOF, _PROOF_SHARE = 0.1, 0.2
_EXACT_LP_WORK = 300_000
"""Pivots times non-zeros: about a fifth of a second in fractions."""
_PROOF_SECONDS = 60.0
"""The time for a proof that nothing can replace, when there is no time limit."""
_OPTIMAL_WITHIN = 1e-6
"""The share of a large mixed model's cost that its bound may lack at "optimal"."""
_LEAST_SECOND_LOOK = 0.25
"""Seconds for the second run beyond those that the first took."""


def optimise(
    model: LinearModel,
    deadline: Deadline = NEVER,
    engine: str = "highspy",
    *,
    reachable: float = math.inf,
    cutoff: float = math.inf,
    second_look: bool = True,
) -> Outcome:
    """The confirmed outcome, with one checked point if there is any.

    `reachable` is the cost of a point that is known to be feasible. Without `second_look`, the
    optimum of a large model may rest on one run; "infeasible" and "unbounded" never do. A
    large model may end with the status `cutoff`, and no point, once its bound reaches `cutoff`.
    """
    if engine == "highspy" and _is_tiny(model):  # quicker than asking first
        proof = prove(model, None, deadline.part(most=_SMALL_SECONDS), _SMALL_BOXES)
        if proof.status != "time_limit":
            return proof
    may_stop = cutoff < math.inf and not is_small(model)

    def useless(bound: float, points: list[Floats]) -> bool:
        return bound >= cutoff

    # The presolve of python-mip's HiGHS cuts off the optimum of about one flow model in 170.
    presolve = model.own == len(model.cost)
    claim = ask(model, deadline, engine, useless if may_stop else None, presolve)
    if may_stop and cutoff <= claim.bound < math.inf:
        if _stands(claim, reachable):
            return Outcome("cutoff", claim.bound)
        claim.status = "failed"
    outcome = confirm(model, claim, deadline, reachable, second_look)
    if outcome.proved or outcome.point is None or outcome.status == "unbounded":
        return outcome
    return _with_checked_point(model, outcome, deadline)


def confirm(
    model: LinearModel,
    claim: Claim,
    deadline: Deadline,
    reachable: float = math.inf,
    second_look: bool = True,
) -> Outcome:
    """An outcome whose status and bound may be reported. Its points may be an engine's.

    A second run gets about the first one's time to beat an optimum. "Infeasible" must be shown
    in full, however long that takes.
    """
    if claim.delicate:
        return insist_on_proof(model, claim.point, deadline)
    # A proof that takes longer than a second run would is tried on tiny models only.
    hurry = claim.status == "optimal" and not _is_tiny(model)
    seconds = _LEAST_PROOF + _PROOF_SHARE * claim.seconds if hurry else math.inf
    if proof := _quick_proof(model, claim.point, deadline.part(most=seconds)):
        if proof.status != "time_limit":
            return proof
        reachable = min(reachable, _cost(model, proof.point))
    if claim.status == "unbounded" and (unbounded := _unbounded(model, deadline)):
        return unbounded

    stands = _stands(claim, reachable)
    if stands and (claim.status == "time_limit" or (claim.status == "optimal" and not second_look)):
        return claim
    if stands and claim.status == "optimal":
        look, step = (
            deadline.part(most=claim.seconds + _LEAST_SECOND_LOOK),
            0.5 if model.whole_cost else 0,
        )
        second = ask(model, look, presolve=not claim.presolved, to_beat=claim.bound - step)
        if not exceeds(claim.bound, _cost(model, second.point)):
            return claim
        reachable, stands = min(reachable, _cost(model, second.point)), False
    second = ask(model, deadline, presolve=not claim.presolved)
    if _stands(second, reachable) and (stands or second.status != "infeasible"):
        return second
    if second.status == "unbounded" and (unbounded := _unbounded(model, deadline)):
        return unbounded
    return insist_on_proof(model, claim.point, deadline)


def recheck(model: LinearModel, deadline: Deadline, strict: bool = False) -> Outcome:
    """The second way alone, for a claim that came from elsewhere: proof, or no presolve."""
    proof = _quick_proof(model, None, deadline)
    if proof and proof.status != "time_limit":
        return proof
    claim = ask(model, deadline, presolve=False, strict=strict)
    return claim if _stands(claim, math.inf) else insist_on_proof(model, claim.point, deadline)


def insist_on_proof(model: LinearModel, hint: Floats | None, deadline: Deadline) -> Outcome:
    limited = deadline.left < math.inf
    proof = prove(model, hint, deadline if limited else Deadline(_PROOF_SECONDS))
    if proof.status == "time_limit" and not limited:
        raise SolverError(
            "There is no reliable answer. The numbers are too far apart or too finely balanced "
            f"for a floating-point solver, and exact arithmetic did not finish in "
            f"{_PROOF_SECONDS:g} s. Give tight bounds to the variables in big-M rows, lower the "
            "penalties, or set a time limit to get what can be proved within it."
        )
    return proof


def exceeds(value: float, limit: float) -> bool:
    """Whether `value` is above `limit` by more than an engine's tolerance."""
    return value > limit + 1e-6 + 1e-9 * abs(limit) if math.isfinite(limit) else value > limit


def is_small(model: LinearModel) -> bool:
    """Whether exact arithmetic is cheap enough to be used without need."""
    return _boxes_for(model) > 0


def _is_tiny(model: LinearModel) -> bool:
    return _boxes_for(model) == _TINY_BOXES


def _boxes_for(model: LinearModel) -> int:
    free = (model.lower < model.upper)[: model.own]
    integers = int((free & model.integer[: model.own]).sum())
    if free.sum() - integers > _SMALL_CONTINUOUS or model.rows()[0].nnz > _SMALL_NONZEROS:
        return 0
    if integers <= _TINY_INTEGERS:
        return _TINY_BOXES
    return _SMALL_BOXES if integers <= _SMALL_INTEGERS else 0


def _quick_proof(model: LinearModel, hint: Floats | None, deadline: Deadline) -> Outcome | None:
    if not is_small(model):
        return None
    return prove(model, hint, deadline.part(0.5, _SMALL_SECONDS), _boxes_for(model))


def _cost(model: LinearModel, point: Floats | None) -> float:
    return math.inf if point is None else float(model.cost @ point)


def _stands(claim: Claim, reachable: float) -> bool:
    return claim.credible and claim.status != "unbounded" and not exceeds(claim.bound, reachable)


def _unbounded(model: LinearModel, deadline: Deadline) -> Outcome | None:
    """Engines say "unbounded" of infeasible and of badly scaled models too. It takes a point,
    and a direction in which the cost falls and no row or bound ever comes nearer."""
    if not model.cost.any():
        return None
    any_point = optimise(model.without_cost(), deadline)
    if any_point.status == "infeasible":
        return any_point
    ray = prove(model.directions(), None, deadline)
    if "time_limit" in (any_point.status, ray.status):
        return Outcome("time_limit")
    return Outcome("unbounded", points=any_point.points) if ray.bound < 0 else None


def _with_checked_point(model: LinearModel, outcome: Outcome, deadline: Deadline) -> Outcome:
    """An engine's point may owe its cost to a tolerance. Then the optimum is not yet known."""
    checked = _checked(model, outcome, deadline)
    if checked.status == outcome.status or deadline.passed:
        return checked
    strict = ask(model, deadline, presolve=False, strict=True)
    if strict.status == "optimal" and _stands(strict, _cost(model, checked.point)):
        again = _checked(model, strict, deadline)
        if again.status == "optimal":
            return again
    proof = insist_on_proof(model, checked.point, deadline)
    return checked if proof.status == "time_limit" else proof


def _checked(model: LinearModel, outcome: Outcome, deadline: Deadline) -> Outcome:
    """The status is `time_limit` if no true point comes as near to the bound as the engine's."""
    assert outcome.point is not None
    found = _completed(model, outcome.point, deadline)
    cost, status, bound = _cost(model, found.point), outcome.status, outcome.bound
    size = 1 + float(np.abs(model.cost) @ np.abs(outcome.point))
    if not exceeds(cost, bound):
        bound = cost
    elif model.whole_cost or cost > bound + _OPTIMAL_WITHIN * size:
        status = "time_limit"
    return Outcome(status, bound, found.points, found.exact_point)


def _completed(model: LinearModel, point: Floats, deadline: Deadline) -> Outcome:
    """The best point with these integers. It is exact, unless many variables are continuous."""
    whole = np.round(point) + 0.0
    if model.integer[: model.own].all() and not model.broken_rows(whole):
        return Outcome("optimal", points=[whole], exact_point=rationals(whole).tolist())
    fixed = model.relaxed()
    fixed.lower[model.integer] = fixed.upper[model.integer] = whole[model.integer]
    if _exact_lp_is_affordable(fixed, point):
        return prove(fixed, None, deadline)
    polished = ask(fixed, deadline).point if model.integer.any() else point
    if polished is None:
        return Outcome("infeasible")
    touches_continuous = abs(model.rows()[0]) @ ~model.integer > 0
    if not touches_continuous[model.broken_rows(polished)].all():
        return Outcome("infeasible")
    return Outcome("optimal", points=[polished])


def _exact_lp_is_affordable(model: LinearModel, vertex: Floats) -> bool:
    """From the engine's vertex, it takes one pivot for each variable between its bounds."""
    pivots = int(((model.lower < vertex) & (vertex < model.upper)).sum())
    return is_small(model) or (pivots + 5) * model.rows()[0].nnz <= _EXACT_LP_WORK
