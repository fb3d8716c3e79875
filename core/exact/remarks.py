"""What a solution says besides its numbers, and what `check` asks of a pessimistic one."""

from __future__ import annotations

import contextlib
import math
from dataclasses import replace

from ..arithmetic.arrays import Floats
from ..errors import InputError, SolverError
from ..problem.problem import Problem
from ..problem.scaled import ScaledProblem, tidy
from ..problem.words import chosen, shown
from ..processes.clock import NEVER, Deadline
from ..results import Solution, Tie, by_name
from ..rewriting.forms import optimistic_form_of
from ..rewriting.products import at_prices
from .no_answer import without_an_answer
from .ties import BestAnswers

_TIE_SECONDS, _NO_ANSWER_SECONDS = 1.0, 0.25
_SHARE = 0.05
"""Each look may take those seconds, and this share of the time that the search took."""


def with_remarks(solution: Solution, deadline: Deadline) -> Solution:
    """As far as the time allows."""
    if solution.x is None or solution.y is None:
        return solution
    problem, extra = solution.problem, _SHARE * solution.seconds
    values = solution.x | solution.y
    with contextlib.suppress(InputError, SolverError):
        if optimists := _variables(problem, pessimistic=False):
            turn = deadline.part(most=_TIE_SECONDS + extra)
            form = optimistic_form_of(at_prices(problem, values))
            answers = BestAnswers(form, form.point_of(values), optimists, turn)
            solution = replace(solution, tie=_tie(answers))
        form, turn = optimistic_form_of(problem), deadline.part(most=_NO_ANSWER_SECONDS + extra)
        found = without_an_answer(form, form.point_of(values), turn)
        solution = replace(solution, x_without_answer=by_name(form, found)[0])
    return solution


def _variables(problem: Problem, pessimistic: bool) -> set[str]:
    """Of the followers of that kind."""
    if not problem.followers or problem.pessimistic:
        return {v.name for v in problem.y if problem.pessimistic == pessimistic}
    own = [each.variables for each in problem.followers if each.pessimistic == pessimistic]
    return {name for names in own for name in names}


def _tie(answers: BestAnswers) -> Tie:
    form = answers.form
    worst = answers.worst(form.cost * answers.may_move, form.cost_factor)
    rows, rows_are_proven = answers.broken_rows()
    is_proven = worst.is_proven and rows_are_proven
    if worst.point is None:
        return Tie(worst.loss, None, None, tuple(rows), is_proven)
    other = answers.point.copy()
    other[answers.may_move] = worst.point[answers.may_move]
    loss = tidy(worst.loss / abs(form.cost_factor))
    return Tie(
        loss,
        form.objective(float(form.cost @ other)),
        by_name(form, other)[1],
        tuple(rows),
        is_proven,
    )


def pessimistic_faults(problem: Problem, form: ScaledProblem, point: Floats) -> list[str]:
    """Of a point at which each follower has a best answer."""
    if not problem.has_pessimist:
        return []
    tie = _tie(BestAnswers(form, point, _variables(problem, pessimistic=True), NEVER))
    if not tie.is_proven:
        raise SolverError("There is no reliable answer on the follower's other best answers.")
    faults = [
        f"The leader row {name} must hold for every best answer of the follower, and one breaks it."
        for name in tie.broken_rows
    ]
    if math.isinf(tie.loss):
        faults.append("The pessimistic follower has best answers that are worse without end.")
    elif tie.y is not None:
        faults.append(
            f"The pessimistic follower would not answer so: {chosen(tie.y, 'y', 80)} is as good "
            f"for it, and gives the leader {shown(tie.objective)}."
        )
    return faults
