"""The exact solver's entry: it picks the search that suits the leader's linking variables."""

from __future__ import annotations

import contextlib
from collections.abc import Callable
from dataclasses import replace

from ..clock import Deadline, OutOfTime
from ..errors import InputError, NeedsRange, choose
from ..form import Form, best_form_of, form_of
from ..problem import Problem
from ..results import Solution
from .complementarity import branch_on_complementarity
from .ranges import search_within_ranges
from .record import Record
from .strategies import METHODS
from .team import Team
from .verify import why_infeasible


def solve(
    problem: Problem,
    *,
    time_limit: float | None = None,
    method: str = "auto",
    threads: int = 2,
    progress: Callable[[Solution], None] = lambda solution: None,
) -> Solution:
    """Solve the optimistic bilevel problem.

    At the time limit, or on Ctrl-C, the result is the best verified solution and a proven bound.
    `progress` gets that same result whenever either improves. `method="paper"` is the paper's
    DD+MaxMin+Sep, which needs all that a network needs.
    """
    deadline = Deadline(time_limit)
    choose(METHODS, method, "method")
    if threads < 1:
        raise InputError(f"The number of threads is {threads}; it must be 1 or more.")
    form = best_form_of(problem) if method == "auto" else form_of(problem)
    record = Record(form, deadline, progress)
    try:
        with contextlib.suppress(OutOfTime):
            _search(record, method, threads)
    except KeyboardInterrupt:
        return record.solution("interrupted")
    solution = record.solution("time_limit")
    if solution.status == "infeasible":
        return replace(solution, cause=why_infeasible(form, deadline.part(most=30)))
    return solution


def _search(record: Record, method: str, threads: int) -> None:
    form = record.form
    if isinstance(form, Form):
        Team(form, record.deadline, record.hear).search(method, threads)
    elif form.problem.continuous_linking:
        branch_on_complementarity(record)
    else:
        try:
            search_within_ranges(record, threads)
        except NeedsRange:
            if not form.problem.has_linear_follower:
                raise
            branch_on_complementarity(record)
