"""The entry of the exact solver: run the search that suits the problem, and report the result."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Mapping
from dataclasses import replace

from ..errors import InputError, choose
from ..problem.form import Form
from ..problem.problem import Problem
from ..processes.callbacks import ignore
from ..processes.clock import Deadline, OutOfTime
from ..processes.hard_limit import hard_limit
from ..results import Solution
from ..rewriting.forms import exact_form_of, form_of, with_own_scales
from .checking.verify import why_infeasible
from .extra_checks import with_extra_checks
from .portfolio.portfolio import Portfolio
from .portfolio.strategies import METHODS
from .routes import form_to_solve, search
from .search.record import SearchRecord
from .search.state import SearchState
from .start import checked_start, use_start

_CAUSE_SECONDS = 30
"""Seconds for finding the cause of infeasibility, after infeasibility has been proved."""


def solve(
    problem: Problem,
    *,
    time_limit: float | None = None,
    method: str = "auto",
    threads: int = 2,
    start: Mapping[str, float] | None = None,
    progress: Callable[[Solution], None] = ignore,
) -> Solution:
    """Solve the problem to proven optimality.

    At the time limit, or on Ctrl-C, the result has the best verified solution and a proven bound.
    This function starts its own worker processes, and your script needs no `__main__` guard.

    Args:
        problem: The bilevel problem. Leader variables that appear in follower constraints must be
            integer or have a grid, unless the follower's problem is a linear program. A price
            may be continuous in most problems in which x appears in no follower constraint.
        time_limit: The time limit in seconds. By default there is no limit.
        method: "auto" chooses a method that suits the problem. "paper" runs the paper's method
            DD+MaxMin+Sep, which works only if a value network can be built for the problem.
        threads: The maximum number of threads. More than two or three help only if all variables
            are integer.
        start: A known leader decision to start from, as values by variable name. A linking
            variable that is not named is 0. A value that violates its variable's bounds, type or
            grid is an error. Any other infeasible start is ignored with a warning.
        progress: A function that is called with the current `Solution` whenever the best solution
            or the bound improves.

    Returns:
        A `Solution`. Its status says whether it is proven optimal.

    Raises:
        InputError: If an option is invalid, the follower's problem is unbounded, or a variable
            needs a grid or finite bounds first.
        SolverError: If a solver crashed, or floating-point errors prevent a reliable result.

    Example:
        >>> import valuenet.core as vn
        >>> solution = vn.solve(vn.read("symmetry"))
        >>> solution.status, solution.objective
        ('optimal', 3.0)
        >>> solution.y
        {'y1': 0, 'y2': 0}
    """
    deadline = Deadline(time_limit)
    choose(METHODS, method, "method")
    if threads < 1:
        raise InputError(f"The number of threads is {threads}; it must be 1 or more.")
    values = None if start is None else checked_start(problem, start)
    record, unfinished_status, cause = None, "time_limit", ""
    try:
        with hard_limit(deadline):
            form = form_to_solve(problem) if method == "auto" else _form_for_the_paper(problem)
            record = SearchRecord(form, deadline, progress)
            with contextlib.suppress(OutOfTime):
                if values is not None:
                    use_start(record, values, lambda trial: search(trial, threads=1))
                _search(record, method, threads)
            if record.solution(unfinished_status).status == "infeasible":
                cause = why_infeasible(form, deadline.part(most=_CAUSE_SECONDS))
    except KeyboardInterrupt:
        unfinished_status = "interrupted"
    if record is None:
        return Solution(problem, unfinished_status, None, None, None, None, None, deadline.elapsed)
    solution = replace(record.solution(unfinished_status), cause=cause)
    with contextlib.suppress(KeyboardInterrupt), hard_limit(deadline):
        if unfinished_status != "interrupted":
            solution = with_extra_checks(solution, record, deadline)
    return replace(solution, seconds=deadline.elapsed)


def _form_for_the_paper(problem: Problem) -> Form:
    """Return the problem rewritten and scaled for `method="paper"`.

    That method needs a value network (a decision diagram of the follower's optimal values). Raise
    `InputError` if the problem has no such network, or if the follower's ties cannot be modelled
    exactly.
    """
    if isinstance(exact := exact_form_of(problem), Form):
        return exact
    form = form_of(problem)
    if not form.origin.is_exact:
        raise InputError(
            "The paper's method cannot break this follower's ties against the leader exactly. "
            'Use the default method, "auto".'
        )
    return with_own_scales(form)


def _search(record: SearchRecord, method: str, threads: int) -> None:
    form = record.form
    if isinstance(form, Form) and method != "auto":  # The paper's method has no presolve.
        record.update(SearchState(method="the paper's DD+MaxMin+Sep"))
        portfolio = Portfolio(form, record.deadline, record.update)
        portfolio.known.update(record.known.incumbent())
        portfolio.search(method, threads)
    else:
        search(record, threads)
