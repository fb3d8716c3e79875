"""Solve the presolved problem, and convert its solutions and bounds back to the original."""

from __future__ import annotations

import math
from dataclasses import replace

from gmpy2 import mpq

from ...arithmetic.rational import float_below
from ...errors import SolverError
from ...problem.chain import Step
from ...problem.form import Form
from ...rewriting.presolve import presolved
from ..checking.verify import violations
from ..search.record import SearchRecord
from ..search.state import SearchState
from ..structure.structure import structure_of
from .methods import methods_for
from .portfolio import Portfolio


class _PresolveMismatch(Exception):
    """A solution of the presolved problem is infeasible in the original problem.

    This is not a `SolverError`, because the search would catch that and continue with another
    method.
    """


def plan_for(form: Form) -> tuple[tuple[str, ...], str]:
    """Return phrases that describe the problem's structure, and the name of the first method to
    run.
    """
    smaller, step = presolved(form)
    facts = structure_of(smaller).facts()
    counts = {"row": step.fewer_rows, "variable": len(step.removed)}
    removed = [f"{n:,} {word}{'s' * (n > 1)}" for word, n in counts.items() if n]
    # After a rewriting, these counts would not refer to the user's own constraints and variables.
    if removed and not form.stated.products and not form.stated.has_pessimist:
        facts.append(f"{' and '.join(removed)} can be left out")
    return tuple(facts), methods_for(smaller)[0].name


def solve_presolved(form: Form, record: SearchRecord, threads: int) -> None:
    """Presolve `form`, solve the smaller problem, and store the results in `record`.

    `form` must have the same columns and the same scaling of the leader's cost as `record.form`.
    """
    smaller, step = presolved(form)

    def update(state: SearchState) -> None:
        record.update(state if smaller is form else _converted_back(state, form, smaller, step))
        if portfolio.known.closed and not record.known.closed:
            record.close()

    portfolio = Portfolio(smaller, record.deadline, update)
    start = record.known.incumbent()
    if start.point is not None and smaller is not form:
        point = step.forward(start.point)
        cost = smaller.leader.cost(form.leader.value(start.exact_cost, start.point), point)
        start = SearchState.of_solution(cost, point, start.is_exact)
    portfolio.known.update(start)
    try:
        update(start)
        portfolio.search("auto", threads)
    except _PresolveMismatch as error:
        raise SolverError(
            f"A solution of the presolved problem is infeasible in the original problem. {error}"
        ) from None


def _converted_back(state: SearchState, form: Form, smaller: Form, step: Step) -> SearchState:
    """Convert a solution and bound of the presolved problem `smaller` to `form`, and check the
    solution there.
    """
    found, bound = SearchState(cost=state.cost), state.bound
    if state.point is not None:
        point = step.back(state.point)
        if faults := violations(form, point):
            raise _PresolveMismatch(faults[0])
        cost = form.leader.cost(smaller.leader.value(state.exact_cost, state.point), point)
        if form.cost_is_integer:
            cost = mpq(round(cost))
        found = SearchState.of_solution(cost, point, state.is_exact)
    if not math.isinf(bound):
        bound = float_below(form.leader.cost(smaller.leader.value(bound)))
    return replace(found, bound=bound, method=state.method, threads=state.threads)
