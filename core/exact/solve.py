"""The exact solver's entry: it runs the search that suits the problem, and reports the result."""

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
from .portfolio.portfolio import Portfolio
from .portfolio.strategies import METHODS
from .remarks import with_remarks
from .routes import form_to_solve, search
from .search.findings import Findings
from .search.record import Record
from .start import begin_at, checked_start

_CAUSE_SECONDS = 30
"""For finding why a problem is infeasible. That it is, is known by then."""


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

    At the time limit, or on Ctrl-C, the result is the best verified solution and a proven bound.
    It starts its own worker processes, and needs no `__main__` guard.

    Args:
        problem: Its leader variables in follower constraints must be integers or gridded, unless
            the follower is a linear program. A price may be continuous in most problems in which
            x appears in the follower's objective only.
        time_limit: Seconds. By default there is no limit.
        method: "auto", or "paper" for the paper's DD+MaxMin+Sep, which needs a network.
        threads: The most to use. More than two or three help on all-integer problems only.
        start: A known decision: the leader's values, by name. One that the follower feels and
            that is not named is 0. A start that is not allowed brings a warning.
        progress: It is called with the `Solution` so far, whenever that or the bound improves.

    Returns:
        A `Solution`. Its status says whether it is proven optimal.

    Raises:
        InputError: For an unknown option, an unbounded follower, or a problem that needs a grid
            or a range first.
        SolverError: If a solver crashed, or floating point allows no reliable answer.
    """
    deadline = Deadline(time_limit)
    choose(METHODS, method, "method")
    if threads < 1:
        raise InputError(f"The number of threads is {threads}; it must be 1 or more.")
    values = None if start is None else checked_start(problem, start)
    record, otherwise, cause = None, "time_limit", ""
    try:
        with hard_limit(deadline):
            form = form_to_solve(problem) if method == "auto" else _form_for_the_paper(problem)
            record = Record(form, deadline, progress)
            with contextlib.suppress(OutOfTime):
                if values is not None:
                    begin_at(record, values, lambda trial: search(trial, threads=1))
                _search(record, method, threads)
            if record.solution(otherwise).status == "infeasible":
                cause = why_infeasible(form, deadline.part(most=_CAUSE_SECONDS))
    except KeyboardInterrupt:
        otherwise = "interrupted"
    if record is None:
        return Solution(problem, otherwise, None, None, None, None, None, deadline.elapsed)
    solution = replace(record.solution(otherwise), cause=cause)
    with contextlib.suppress(KeyboardInterrupt), hard_limit(deadline):
        if otherwise != "interrupted":
            solution = with_remarks(solution, record, deadline)
    return replace(solution, seconds=deadline.elapsed)


def _form_for_the_paper(problem: Problem) -> Form:
    """Its method needs a network, and `form_of` says why there is none."""
    if isinstance(exact := exact_form_of(problem), Form):
        return exact
    form = form_of(problem)
    if not form.origin.is_exact:
        raise InputError("The paper's method cannot break this follower's ties. Use the default.")
    return with_own_scales(form)


def _search(record: Record, method: str, threads: int) -> None:
    form = record.form
    if isinstance(form, Form) and method != "auto":  # it takes the problem as it stands
        record.hear(Findings(method="the paper's DD+MaxMin+Sep"))
        portfolio = Portfolio(form, record.deadline, record.hear)
        portfolio.known.absorb(record.known.incumbent())
        portfolio.search(method, threads)
    else:
        search(record, threads)
