"""Turn an engine's claim into a status and a bound that may be reported.

A small model is proved in exact arithmetic. An ill-conditioned one is proved too, or nothing is
said. For a large model of ordinary numbers the claim must survive a second, differently set-up run.
"""

from __future__ import annotations

import logging
import math

from ..arithmetic import tolerances
from ..arithmetic.arrays import Floats
from ..errors import SolverError
from ..processes.clock import Deadline
from .claims import Claim, ask, exceeds
from .model import LinearModel, Outcome
from .points import completed
from .proof import prove
from .sizes import is_small, is_tiny

logger = logging.getLogger(__name__)
_TINY_BOXES, _SMALL_BOXES = 5_000, 300
"""How far a proof may go before the engines take over."""
_QUICK_SHARE, _QUICK_SECONDS = 0.5, 5.0
"""The same in time."""
_SHORT_SECONDS, _SHORT_SHARE = 0.1, 0.2
"""The same where a second run would be quicker: seconds, and a share of the first run's."""
_PROOF_SECONDS = 60.0
"""The time for a proof that nothing can replace, when there is no time limit."""
_SECOND_RUN_SECONDS = 0.25
"""The time for the second run, beyond that which the first took."""


def confirm(
    model: LinearModel,
    claim: Claim,
    deadline: Deadline,
    reachable: float = math.inf,
    second_run: bool = True,
) -> Outcome:
    """The outcome's points may still be an engine's. The other arguments are as in `optimise`."""
    if claim.ill_conditioned:
        return insist_on_proof(model, claim.point, deadline)

    seconds = math.inf
    if claim.status == "optimal" and not is_tiny(model):
        seconds = _SHORT_SECONDS + _SHORT_SHARE * claim.seconds
    proof = quick_proof(model, claim.point, deadline.part(most=seconds))
    if proof.status != "time_limit":
        if claim.status not in (proof.status, "time_limit") or exceeds(claim.bound, proof.bound):
            _log_refuted(claim, "an exact proof")
        return proof
    reachable = min(reachable, model.cost_of(proof.point))

    if claim.stands(reachable) and claim.status != "infeasible":
        if claim.status == "time_limit" or not second_run:
            return claim
        reachable = _best_rival(model, claim, deadline)
        if not exceeds(claim.bound, reachable):
            return claim
    if claim.status == "unbounded" and (settled := _point_and_ray(model, deadline)):
        return settled

    # The claim is refuted, or it is "infeasible", which needs two whole runs that agree.
    second = ask(model, deadline, presolve=not claim.presolved)
    if not claim.stands(min(reachable, model.cost_of(second.point))):
        _log_refuted(claim, "a second check")
    if second.stands(reachable) and (second.status != "infeasible" or claim.stands(reachable)):
        return second
    if second.status == "unbounded" and (settled := _point_and_ray(model, deadline)):
        return settled
    return insist_on_proof(model, claim.point, deadline)


def recheck(model: LinearModel, deadline: Deadline, strict: bool = False) -> Outcome:
    """The second way alone, for a claim that came from elsewhere: proof, or no presolve."""
    proof = quick_proof(model, None, deadline)
    if proof.status != "time_limit":
        return proof
    claim = ask(model, deadline, presolve=False, strict=strict)
    if claim.stands(model.cost_of(proof.point)):
        return claim
    _log_refuted(claim, "a second check")
    return insist_on_proof(model, claim.point, deadline)


def _log_refuted(claim: Claim, check: str) -> None:
    if claim.credible:  # A failure has been logged already, and other claims never counted.
        logger.warning("A solver's answer (%s) failed %s, and is not used.", claim.status, check)


def quick_proof(model: LinearModel, hint: Floats | None, deadline: Deadline) -> Outcome:
    """The status is `time_limit` if the model is too large, or turns out too hard."""
    if not is_small(model):
        return Outcome("time_limit")
    boxes = _TINY_BOXES if is_tiny(model) else _SMALL_BOXES
    return prove(model, hint, deadline.part(_QUICK_SHARE, _QUICK_SECONDS), boxes)


def insist_on_proof(model: LinearModel, hint: Floats | None, deadline: Deadline) -> Outcome:
    limited = deadline.left < math.inf
    proof = prove(model, hint, deadline if limited else Deadline(_PROOF_SECONDS))
    if proof.status == "time_limit" and not limited:
        raise SolverError(
            "There is no reliable answer. The numbers are too far apart or too finely balanced "
            "for a floating-point solver, and exact arithmetic did not finish in "
            f"{_PROOF_SECONDS:g} s. Give tight bounds to the variables in big-M rows, lower the "
            "penalties, or set a time limit to get what can be proved within it."
        )
    return proof


def _best_rival(model: LinearModel, claim: Claim, deadline: Deadline) -> float:
    """The cost of the best point that a second run finds in about the first one's time."""
    look = deadline.part(most=claim.seconds + _SECOND_RUN_SECONDS)
    to_beat = claim.bound - tolerances.HALF_STEP if model.whole_cost else claim.bound
    return model.cost_of(ask(model, look, presolve=not claim.presolved, to_beat=to_beat).point)


def _point_and_ray(model: LinearModel, deadline: Deadline) -> Outcome | None:
    """Engines say "unbounded" of infeasible and of badly scaled models too. It takes a point,
    and a direction in which the cost falls and no row or bound ever comes nearer."""
    if not model.cost.any():
        return None
    without_cost = model.without_cost()
    any_point = confirm(without_cost, ask(without_cost, deadline), deadline, second_run=False)
    if any_point.status == "infeasible":
        return any_point
    ray = prove(model.directions(), None, deadline)
    if "time_limit" in (any_point.status, ray.status):
        return Outcome("time_limit")
    if ray.bound >= 0:
        return None
    if (
        not any_point.proved
        and completed(without_cost, any_point.points[-1], deadline).point is None
    ):
        return None
    return Outcome("unbounded", points=any_point.points)
