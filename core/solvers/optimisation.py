"""Solve a model reliably: run a solver engine, confirm its claim, and check its solution."""

from __future__ import annotations

import logging
import math

from ..arithmetic.arrays import Floats
from ..processes.clock import NEVER, Deadline
from .claims import Claim, ask
from .confirmation import confirm, insist_on_proof
from .model import LinearModel, Outcome
from .points import with_feasible_point
from .proof import prove
from .sizes import is_small, is_tiny

logger = logging.getLogger(__name__)
_FIRST_BOXES, _FIRST_SECONDS = 300, 5.0
"""The node limit and the seconds for an exact proof of a tiny model, before any solver is run."""


def optimise(
    model: LinearModel,
    deadline: Deadline = NEVER,
    engine: str = "highspy",
    *,
    reachable: float = math.inf,
    cutoff: float = math.inf,
    second_run: bool = True,
) -> Outcome:
    """Solve a model and return the confirmed outcome, with a checked solution if one was found.

    Args:
        reachable: The cost of a point that is known to be feasible. It refutes any higher bound.
        cutoff: A large model may end with the status `cutoff` once its bound reaches this value.
        second_run: If false, the optimum of a large model may rest on a single solver run. The
            statuses "infeasible" and "unbounded" are always checked.
    """
    if engine == "highspy" and is_tiny(model):
        proof = prove(model, None, deadline.part(most=_FIRST_SECONDS), _FIRST_BOXES)
        if proof.status != "time_limit":
            return proof

    def useless(bound: float, points: list[Floats]) -> bool:
        return bound >= cutoff

    may_stop = cutoff < math.inf and not is_small(model)
    # HiGHS's presolve cuts off the optimum of about one flow model in 170.
    presolve = model.own == len(model.cost)
    claim = ask(model, deadline, engine, useless if may_stop else None, presolve)
    if may_stop and cutoff <= claim.bound < math.inf and claim.is_plausible(reachable):
        return Outcome("cutoff", claim.bound)
    return settle(model, claim, deadline, reachable, second_run)


def settle(
    model: LinearModel,
    claim: Claim,
    deadline: Deadline,
    reachable: float = math.inf,
    second_run: bool = True,
) -> Outcome:
    """Confirm a solver's result `claim` and check its solution, as `optimise` does."""
    outcome = confirm(model, claim, deadline, reachable, second_run)
    if outcome.proved or outcome.point is None or outcome.status == "unbounded":
        return outcome

    checked = with_feasible_point(model, outcome, deadline)
    if checked.status == outcome.status or deadline.passed:
        return checked
    return _past_the_tolerance(model, checked, deadline)


def _past_the_tolerance(model: LinearModel, checked: Outcome, deadline: Deadline) -> Outcome:
    """Solve a model again, because the solver's optimum was only feasible within its tolerance.

    A run with a stricter tolerance comes first. If that fails too, an exact proof follows.
    """
    logger.warning("A solver's optimum relied on its tolerance, so the model is solved again.")
    strict = ask(model, deadline, presolve=False, strict=True)
    if strict.status == "optimal" and strict.is_plausible(model.cost_of(checked.point)):
        again = with_feasible_point(model, strict, deadline)
        if again.status == "optimal":
            return again
    proof = insist_on_proof(model, checked.point, deadline)
    return checked if proof.status == "time_limit" else proof
