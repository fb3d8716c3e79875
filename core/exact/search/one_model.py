"""The loop shared by the methods that give one MILP to a solver and use its optimum as a bound.

The first columns of the model are x and y. The follower's problem is solved at the leader decisions
that the solver finds. If the model's optimum is lower than the true cost of its x, the method adds
constraints and the model is solved again.
"""

from __future__ import annotations

import contextlib
import logging
from collections.abc import Callable
from typing import Any

from ...arithmetic.arrays import Floats
from ...processes.clock import Deadline, OutOfTime
from ...processes.logs import recovering
from ...solvers import Claim, LinearModel, Outcome, ask, confirm, settle
from .searcher import Searcher

logger = logging.getLogger(__name__)
_LEAST_REPORTED_RISE = 1e-3
"""The relative increase that the bound needs during a solve before it is sent to the other
subsolvers.
"""
_EVALUATION_SHARE = 0.2
"""The fraction of the time that may be spent on solving the follower's problem at the points that
the MIP solver finds while it runs.
"""
_PROOF_SHARE, _PROOF_SECONDS = 0.25, 10.0
"""The time for proving the optimum of an ill-conditioned model, on which MIP solvers are not
trusted: a fraction of the remaining time, and a maximum in seconds. After that the next method
takes over.
"""


def solve_as_one_model(
    subsolver: Searcher[Any],
    model: LinearModel,
    deadline: Deadline,
    refine: Callable[[Floats], bool] = lambda point: False,
    light: bool = False,
) -> None:
    """Solve the model repeatedly, and pass its solutions and bounds to the subsolver.

    `refine` is called with a point whose x has been evaluated, and returns whether it added
    constraints to the model. If it did, the model is solved again. With `light`, HiGHS spends less
    effort on each node.
    """
    known = subsolver.known
    clock, evaluation_seconds = Deadline(), 0.0

    def watch(bound: float, points: list[Floats]) -> bool:
        nonlocal evaluation_seconds
        subsolver.raise_bound(bound, _LEAST_REPORTED_RISE)
        is_due = evaluation_seconds < _EVALUATION_SHARE * clock.elapsed
        if points and is_due and model.cost_of(points[-1]) < known.cost:
            start = clock.elapsed
            with (
                contextlib.suppress(OutOfTime),
                recovering(logger, "A leader decision could not be evaluated."),
            ):
                subsolver.evaluate_point(points[-1])
            evaluation_seconds += clock.elapsed - start
        return not subsolver.should_continue()

    def is_refined_at(point: Floats | None, bound: float) -> bool:
        if point is None:
            return False
        subsolver.evaluate_point(point)
        return not known.meets(bound) and refine(point)

    while subsolver.should_continue() and not deadline.passed:
        # HiGHS's presolve cuts off the optimum of about one flow model in 170.
        presolve = model.own == len(model.cost)
        claim = ask(model, deadline, watch=watch, presolve=presolve, light=light)
        if claim.is_plausible(known.cost):
            subsolver.raise_bound(claim.bound)
        if is_refined_at(claim.point, claim.bound) or not subsolver.should_continue():
            continue
        if claim.point is not None and subsolver.evaluate_point(claim.point) is None:
            return  # The follower has no response to this x, which the model cannot express.
        outcome = _confirmed(subsolver, model, claim, deadline)
        if outcome.status == "unbounded":
            return
        if is_refined_at(outcome.point, outcome.bound):
            continue
        if outcome.proved:
            is_closed = known.meets(outcome.exact_bound, is_proof=True)
        else:
            is_closed = outcome.status != "time_limit" and known.meets(outcome.bound)
            is_closed &= not deadline.passed  # Otherwise the confirming run was cut short.
        if is_closed:
            subsolver.close()
        else:
            subsolver.raise_bound(outcome.bound)
        return


def _confirmed(
    subsolver: Searcher[Any], model: LinearModel, claim: Claim, deadline: Deadline
) -> Outcome:
    """Check a MIP solver's claimed result, and return the confirmed outcome.

    If the claimed bound reaches the incumbent's cost, a short second run of a solver is enough.
    Otherwise the model is solved to a confirmed optimum, including its optimal point.
    """
    known = subsolver.known
    outcome = confirm(model, claim, deadline.part(most=subsolver.second_run_seconds()), known.cost)
    is_finished = outcome.status != "time_limit"
    if deadline.passed or (is_finished and (outcome.proved or known.meets(outcome.bound))):
        return outcome
    if claim.ill_conditioned:
        deadline = deadline.part(_PROOF_SHARE, _PROOF_SECONDS)
    return settle(model, claim, deadline, known.cost)
