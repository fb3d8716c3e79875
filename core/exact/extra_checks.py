"""Extra checks of a solution: the follower's ties, and leader decisions without a response.

`solve` reports their results in the `Solution`. `check` uses the check of ties to judge the
response of a pessimistic follower.
"""

from __future__ import annotations

import contextlib
import logging
import math
from dataclasses import replace

import numpy as np

from ..arithmetic.arrays import Floats
from ..arithmetic.rounding import rounded
from ..errors import InputError, SolverError
from ..problem.parts import pessimistic_variables
from ..problem.problem import Problem
from ..problem.scaled import ScaledProblem
from ..problem.words import shown, solution_text
from ..processes.clock import NEVER, Deadline, OutOfTime
from ..processes.logs import recovering
from ..results import Solution, Tie, by_name
from ..rewriting.forms import optimistic_form_of
from ..rewriting.products import at_prices
from .checking.accuracy import EXACT, GIVEN
from .checking.no_response import find_x_without_response
from .checking.ties import BestResponseSet
from .prices.pricing import PricingForm
from .search.record import SearchRecord

logger = logging.getLogger(__name__)
_TIE_SECONDS, _NO_RESPONSE_SECONDS = 1.0, 0.25
_SHARE = 0.05
"""After the search, each extra check may take its own number of seconds plus this fraction of the
search's running time.
"""


def with_extra_checks(solution: Solution, record: SearchRecord, deadline: Deadline) -> Solution:
    """Return the solution with its fields `tie` and `x_without_answer` filled in.

    The two checks that compute these fields are skipped or cut short if time runs out.
    """
    if record.known.point is None:
        return solution
    problem, extra = solution.problem, _SHARE * solution.seconds
    values = record.form.chain.back(record.known.point)
    accuracy = EXACT if record.known.is_exact and record.form.is_as_typed else GIVEN
    with (
        contextlib.suppress(InputError),
        recovering(logger, "An extra check of the solution was skipped."),
    ):
        if optimists := {v.name for v in problem.y} - pessimistic_variables(problem):
            turn = deadline.part(most=_TIE_SECONDS + extra)
            form = optimistic_form_of(at_prices(problem, values))
            responses = BestResponseSet(form, form.chain.forward(values), optimists, turn, accuracy)
            solution = replace(solution, tie=_tie(responses))
        if isinstance(record.form, PricingForm):  # Its follower can respond to every x.
            return solution
        form, turn = optimistic_form_of(problem), deadline.part(most=_NO_RESPONSE_SECONDS + extra)
        found = find_x_without_response(form, form.chain.forward(values), turn)
        solution = replace(solution, x_without_answer=by_name(form, found)[0])
    return solution


def _tie(responses: BestResponseSet) -> Tie:
    """Return a `Tie` that says how the follower's other best responses could harm the leader.

    If time runs out or a solver fails, the result holds what was found so far and is not proven.
    """
    form, rows = responses.form, responses.form.leader_rows
    tie = Tie(0.0, None, None, (), is_proven=False)
    with contextlib.suppress(OutOfTime), recovering(logger, "The check of ties is incomplete."):
        worst = responses.worst()
        if worst is not None and worst.point is None:
            tie = replace(tie, loss=math.inf)
        elif worst is not None:
            loss = abs(form.leader.at(worst.changed) - form.leader.at(responses.point))
            objective = rounded(form.leader.at(worst.point))
            y = by_name(form, worst.point.astype(float))[1]
            tie = replace(tie, loss=rounded(loss), objective=objective, y=y)
        for i in np.flatnonzero(~form.uncoupled).tolist():
            responses.deadline.check()
            name = form.problem.leader_row_names[rows.source[i]]
            if name not in tie.broken_rows and responses.can_violate(i):
                tie = replace(tie, broken_rows=(*tie.broken_rows, name))
        return replace(tie, is_proven=worst is None or worst.is_proven)
    return tie


def pessimistic_faults(problem: Problem, form: ScaledProblem, point: Floats) -> list[str]:
    """Return a sentence for each reason why the point is not valid for a pessimistic follower.

    Such a follower takes the best response that is worst for the leader, and all of its best
    responses must satisfy the leader's constraints. The point's y must already be a best response
    of every follower.
    """
    if not problem.has_pessimist:
        return []
    tie = _tie(BestResponseSet(form, point, pessimistic_variables(problem), NEVER))
    if not tie.is_proven:
        raise SolverError("The solver could not reliably compare the follower's best responses.")
    faults = [
        f"The leader constraint {name} must hold for every best response of the pessimistic "
        "follower, but one best response violates it."
        for name in tie.broken_rows
    ]
    if math.isinf(tie.loss):
        faults.append(
            "The pessimistic follower has best responses that are arbitrarily bad for the leader."
        )
    elif tie.y is not None:
        faults.append(
            f"The pessimistic follower would not choose this y. The response "
            f"{solution_text(tie.y, 'y', 80)} is equally good for the follower, and gives the "
            f"leader the worse objective {shown(tie.objective)}."
        )
    return faults
