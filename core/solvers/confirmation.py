"""Check a solver's claim, and turn it into a status and a bound that may be reported.

The result of a small model is proved in exact arithmetic, if that is quick. An ill-conditioned
model always needs a proof, and only what is proved is reported. Any other claim of an optimum is
accepted if a second solver run with different settings does not refute it. The caller may turn that
run off.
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
"""The node limits for a quick exact proof of a tiny model and of a small model.

Beyond the limit, a second solver run replaces the proof.
"""
_QUICK_SHARE, _QUICK_SECONDS = 0.5, 5.0
"""The time for a quick exact proof: a share of the remaining time, and a maximum in seconds."""
_SHORT_SECONDS, _SHORT_SHARE = 0.1, 0.2
"""A shorter time for an exact proof, for when a second solver run would be faster.

The time is these seconds plus this share of the first run's time.
"""
_PROOF_SECONDS = 60.0
"""Seconds for an exact proof that no solver run can replace, if there is no time limit."""
_SECOND_RUN_SECONDS = 0.25
"""Seconds that the second solver run gets in addition to the time that the first run took."""


def confirm(
    model: LinearModel,
    claim: Claim,
    deadline: Deadline,
    reachable: float = math.inf,
    second_run: bool = True,
) -> Outcome:
    """Check a solver's result `claim` by an exact proof or a second solve, and fix it if wrong.

    The returned points may still satisfy the constraints only within the solver's tolerance.
    `reachable` is the cost of a known feasible point. If `second_run` is false, the optimum of a
    large model may rest on a single solve.
    """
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

    if claim.is_plausible(reachable) and claim.status != "infeasible":
        if claim.status == "time_limit" or not second_run:
            return claim
        reachable = _best_rival(model, claim, deadline)
        if not exceeds(claim.bound, reachable):
            return claim
    if claim.status == "unbounded" and (settled := _point_and_ray(model, deadline)):
        return settled

    # The claim is refuted or unusable, or it is "infeasible", which needs two runs that agree.
    second = ask(model, deadline, presolve=not claim.presolved)
    if not claim.is_plausible(min(reachable, model.cost_of(second.point))):
        _log_refuted(claim, "a second check")
    if second.is_plausible(reachable) and (
        second.status != "infeasible" or claim.is_plausible(reachable)
    ):
        return second
    if second.status == "unbounded" and (settled := _point_and_ray(model, deadline)):
        return settled
    return insist_on_proof(model, claim.point, deadline)


def recheck(model: LinearModel, deadline: Deadline, strict: bool = False) -> Outcome:
    """Solve a model independently, to check a result that was obtained elsewhere.

    The check is an exact proof if that is quick, and otherwise a solver run without presolve. If
    that run's result is not plausible, a longer exact proof follows.
    """
    proof = quick_proof(model, None, deadline)
    if proof.status != "time_limit":
        return proof
    claim = ask(model, deadline, presolve=False, strict=strict)
    if claim.is_plausible(model.cost_of(proof.point)):
        return claim
    _log_refuted(claim, "a second check")
    return insist_on_proof(model, claim.point, deadline)


def _log_refuted(claim: Claim, check: str) -> None:
    if claim.credible:  # Failures are already logged, and ill-conditioned claims are never used.
        logger.warning(
            "A solver's result (%s) was refuted by %s, and is not used.", claim.status, check
        )


def quick_proof(model: LinearModel, hint: Floats | None, deadline: Deadline) -> Outcome:
    """Try to solve a model in exact arithmetic, with a small amount of work.

    The status is `time_limit` if the model is too large, or turns out to be too hard.
    """
    if not is_small(model):
        return Outcome("time_limit")
    boxes = _TINY_BOXES if is_tiny(model) else _SMALL_BOXES
    return prove(model, hint, deadline.part(_QUICK_SHARE, _QUICK_SECONDS), boxes)


def insist_on_proof(model: LinearModel, hint: Floats | None, deadline: Deadline) -> Outcome:
    """Solve a model in exact arithmetic, whatever its size.

    Without a time limit, raise `SolverError` if the proof takes more than `_PROOF_SECONDS`.
    """
    limited = deadline.left < math.inf
    proof = prove(model, hint, deadline if limited else Deadline(_PROOF_SECONDS))
    if proof.status == "time_limit" and not limited:
        raise SolverError(
            "There is no reliable answer. The problem's numbers are too far apart in size, or need "
            "too much precision, for a floating-point solver. Exact arithmetic did not finish in "
            f"{_PROOF_SECONDS:g} s. Give tight bounds to the variables in big-M constraints, or "
            "reduce very large penalty costs. You can also set a time limit, to get the best "
            "bound that can be proved in that time."
        )
    return proof


def _best_rival(model: LinearModel, claim: Claim, deadline: Deadline) -> float:
    """Solve the model again to try to beat `claim`, and return the cost of the best point found.

    The second solve gets about as much time as the solve that produced `claim`.
    """
    second_deadline = deadline.part(most=claim.seconds + _SECOND_RUN_SECONDS)
    to_beat = claim.bound - tolerances.HALF_STEP if model.has_integer_objective else claim.bound
    return model.cost_of(
        ask(model, second_deadline, presolve=not claim.presolved, to_beat=to_beat).point
    )


def _point_and_ray(model: LinearModel, deadline: Deadline) -> Outcome | None:
    """Check a claim that a model is unbounded, and return `None` if the check cannot decide.

    Solvers also report "unbounded" for infeasible and for badly scaled models. A proof needs a
    feasible point, and a direction in which the cost falls and the point stays feasible. The
    returned status may also be `infeasible` or `time_limit`.
    """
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
