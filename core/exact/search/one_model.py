"""The loop of the methods that hand an engine one model, whose optimum is a bound.

The model starts with the columns of x and y. Each x that the engine finds is answered by the
follower. If the model's optimum was too good to be true, the method adds to it, and it is solved
again.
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
_LEAST_NEWS = 1e-3
"""The share by which the bound must rise during a solve for the other subsolvers to hear of it."""
_ANSWERING_SHARE = 0.2
"""Of the time, for answering the engine's points while it runs."""
_PROOF_SHARE, _PROOF_SECONDS = 0.25, 10.0
"""For an ill-conditioned model, which only a proof can settle. Then the next method takes over."""


def solve_as_one_model(
    subsolver: Searcher[Any],
    model: LinearModel,
    deadline: Deadline,
    refine: Callable[[Floats], bool] = lambda point: False,
    light: bool = False,
) -> None:
    """`refine` gets a point that has been answered, and says whether it has added to the model.

    `light` is as in `highs.Run`.
    """
    known = subsolver.known
    clock, answering = Deadline(), 0.0

    def watch(bound: float, points: list[Floats]) -> bool:
        nonlocal answering
        subsolver.raise_bound(bound, _LEAST_NEWS)
        is_due = answering < _ANSWERING_SHARE * clock.elapsed
        if points and is_due and model.cost_of(points[-1]) < known.cost:
            start = clock.elapsed
            with contextlib.suppress(OutOfTime), recovering(logger, "A solver's x was skipped."):
                subsolver.answer(points[-1])
            answering += clock.elapsed - start
        return not subsolver.catch_up()

    def is_refined_at(point: Floats | None, bound: float) -> bool:
        if point is None:
            return False
        subsolver.answer(point)
        return not known.meets(bound) and refine(point)

    while subsolver.catch_up() and not deadline.passed:
        # HiGHS's presolve cuts off the optimum of about one flow model in 170.
        presolve = model.own == len(model.cost)
        claim = ask(model, deadline, watch=watch, presolve=presolve, light=light)
        if claim.stands(known.cost):
            subsolver.raise_bound(claim.bound)
        if is_refined_at(claim.point, claim.bound) or not subsolver.catch_up():
            continue
        if claim.point is not None and subsolver.answer(claim.point) is None:
            return  # the model does not know that such an x is not allowed
        outcome = _confirmed(subsolver, model, claim, deadline)
        if outcome.status == "unbounded":
            return
        if is_refined_at(outcome.point, outcome.bound):
            continue
        if outcome.proved:
            is_closed = known.meets(outcome.exact_bound, is_proof=True)
        else:
            is_closed = outcome.status != "time_limit" and known.meets(outcome.bound)
            is_closed &= not deadline.passed  # the second run has had its time
        if is_closed:
            subsolver.close()
        else:
            subsolver.raise_bound(outcome.bound)
        return


def _confirmed(
    subsolver: Searcher[Any], model: LinearModel, claim: Claim, deadline: Deadline
) -> Outcome:
    """A claim that meets a verified solution needs a short second run, and no point of its own."""
    known = subsolver.known
    outcome = confirm(model, claim, deadline.part(most=subsolver.second_run_seconds()), known.cost)
    is_finished = outcome.status != "time_limit"
    if deadline.passed or (is_finished and (outcome.proved or known.meets(outcome.bound))):
        return outcome
    if claim.ill_conditioned:
        deadline = deadline.part(_PROOF_SHARE, _PROOF_SECONDS)
    return settle(model, claim, deadline, known.cost)
