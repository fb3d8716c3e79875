"""Search the presolved problem, and keep the record in terms of the one that was given."""

from __future__ import annotations

from dataclasses import replace

from gmpy2 import mpq

from ..errors import SolverError
from ..problem.form import Form
from ..rewriting.presolve import Presolved, presolved
from .findings import Findings
from .methods import methods_for
from .portfolio import Portfolio
from .record import Record
from .structure.structure import structure_of
from .verify import broken_limits


class _NotTheSame(Exception):
    """It is no `SolverError`, since the search would go on from one of those."""


def plan_for(form: Form) -> tuple[tuple[str, ...], str]:
    """The structure in words, and the first method of the table that applies."""
    tidy = presolved(form)
    facts = structure_of(tidy.form).facts()
    counts = {"row": tidy.fewer_rows, "variable": len(tidy.removed)}
    spared = [f"{n:,} {word}{'s' * (n > 1)}" for word, n in counts.items() if n]
    if spared and not form.stated.products and not form.stated.has_pessimist:  # the user's own
        facts.append(f"{' and '.join(spared)} can be left out")
    return tuple(facts), methods_for(tidy.form)[0].name


def solve_presolved(form: Form, record: Record, threads: int) -> None:
    """The points and costs of `form` are the record's."""
    tidy = presolved(form)

    def hear(news: Findings) -> None:
        record.hear(news if tidy.form is form else _in_original_terms(tidy, news))
        if portfolio.known.closed and not record.known.closed:
            record.close()

    portfolio = Portfolio(tidy.form, record.deadline, hear)
    start = record.known.incumbent()
    if start.point is not None and tidy.form is not form:
        point = tidy.point(start.point)
        cost = tidy.form.leader.cost(form.leader.value(start.exact_cost, start.point), point)
        start = Findings.of_solution(cost, point, start.is_exact)
    portfolio.known.absorb(start)
    try:
        hear(start)
        portfolio.search("auto", threads)
    except _NotTheSame as error:
        raise SolverError(
            f"A solution of the presolved problem failed its check. {error}"
        ) from None


def _in_original_terms(tidy: Presolved, news: Findings) -> Findings:
    found = Findings(cost=news.cost)
    if news.point is not None:
        point = tidy.original_point(news.point)
        if faults := broken_limits(tidy.original, point):
            raise _NotTheSame(faults[0])
        objective = tidy.form.leader.value(news.exact_cost, news.point)
        cost = tidy.original.leader.cost(objective, point)
        if tidy.original.cost_whole:
            cost = mpq(round(cost))
        found = Findings.of_solution(cost, point, news.is_exact)
    bound = tidy.original_bound(news.bound)
    return replace(found, bound=bound, method=news.method, threads=news.threads)
