"""Search the tidied problem, and keep the record in terms of the one that was given."""

from __future__ import annotations

import math

from ..errors import SolverError
from ..problem.form import Form
from ..rewriting.tidying import Tidied, tidied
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
    tidy = tidied(form)
    facts = structure_of(tidy.form).facts()
    counts = {"row": tidy.fewer_rows, "variable": len(tidy.removed)}
    spared = [f"{n:,} {word}{'s' * (n > 1)}" for word, n in counts.items() if n]
    if spared and not form.stated.products and not form.stated.has_pessimist:  # the user's own
        facts.append(f"{' and '.join(spared)} can be left out")
    return tuple(facts), methods_for(tidy.form)[0].name


def search_tidily(form: Form, record: Record, threads: int) -> None:
    """The points and costs of `form` are the record's."""
    tidy = tidied(form)

    def hear(news: Findings) -> None:
        record.hear(news if tidy.form is form else _untidied(tidy, news))
        if portfolio.known.closed and not record.known.closed:
            record.close()

    portfolio = Portfolio(tidy.form, record.deadline, hear)
    cost, point = record.known.cost, record.known.point
    if point is not None and tidy.form is not form:
        point = tidy.point(point)
        cost = float(tidy.form.cost @ point)
    start = Findings(cost=cost, point=point)
    portfolio.known.absorb(start)
    try:
        hear(start)
        portfolio.search("auto", threads)
    except _NotTheSame as error:
        raise SolverError(f"A solution of the tidied problem failed its check. {error}") from None


def _untidied(tidy: Tidied, news: Findings) -> Findings:
    cost, point = tidy.original_cost(news.cost), news.point
    if point is not None:
        point = tidy.original_point(point)
        if faults := broken_limits(tidy.original, point):
            raise _NotTheSame(faults[0])
    if tidy.original.cost_whole and math.isfinite(cost):
        cost = float(round(cost))
    bound = tidy.original_cost(news.bound)
    return Findings(bound, cost, point, method=news.method, threads=news.threads)
