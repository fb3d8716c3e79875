"""Solve a problem in which no row bounds some integer linking variable.

A first search in a small range finds a solution. An optimum costs no more than that, and with this
as one more row the variable often has an end. A second search covers all of that range.
"""

from __future__ import annotations

import math
from dataclasses import replace

from ..arithmetic.arrays import Floats
from ..arithmetic.rational import float_above
from ..errors import NeedsRange
from ..problem.extremes import Extremes
from ..problem.form import Form
from ..problem.problem import Problem
from ..problem.scaled import ScaledProblem
from ..processes.clock import OutOfTime
from ..solvers import LinearModel, optimise
from .portfolio.portfolio import Portfolio
from .portfolio.presolved import solve_presolved
from .search.findings import Findings, tolerance
from .search.record import Record

RADII = (8, 128, 2_048, 32_768)
"""How far from a point of the rows the first solution is sought, nearest first."""
_TRIAL_SECONDS = 10.0
"""For each radius. Any solution will do, so the search need not end. It is no share of the time
limit, or a short limit could make a refusal of what a longer one solves."""

Ranges = dict[int, tuple[float, float]]
"""The least and the most of some leader variables, by index, as they stand in a point."""


def search_within_ranges(record: Record, threads: int) -> None:
    """Raises `NeedsRange` if no solution is found, or if its cost leaves a range without an end."""
    form, deadline, known = record.form, record.deadline, record.known
    high_point = optimise(form.model(), deadline)
    if high_point.status == "infeasible":
        return record.close()
    if high_point.point is None:
        raise OutOfTime
    record.hear(Findings(bound=high_point.bound))

    _find_a_solution(record, high_point.point, threads)
    if known.meets(high_point.exact_bound, is_proof=True):
        return record.close()
    deadline.check()

    model = form.model()
    if known.cost < math.inf:
        most = float_above(known.exact_cost) + tolerance(known.cost)
        model.add_row(range(len(form.cost)), form.cost, upper=most)
    ranges = ranges_in(form, model)
    _refuse_endless(record, ranges)
    return solve_presolved(_form_within(form, ranges), record, threads)


def _find_a_solution(record: Record, centre: Floats, threads: int) -> None:
    def hear_solution(news: Findings) -> None:
        """A bound from a part of the range says nothing about the rest."""
        record.hear(news.incumbent())

    form = record.form
    ranges = ranges_in(form, form.model())
    for radius in RADII:
        record.deadline.check()
        trial = _form_within(form, ended(ranges, centre, radius))
        turn = record.deadline.part(most=_TRIAL_SECONDS)
        Portfolio(trial, turn, hear_solution).search("auto", threads)
        if record.known.cost < math.inf:
            return


def ranges_in(form: ScaledProblem, model: LinearModel) -> Ranges:
    """Of each linking variable that lacks a bound: its range in the model's LP relaxation."""
    ranges, extremes = {}, Extremes(model)
    for j in form.linking.tolist():
        if math.isinf(form.upper[j] - form.lower[j]):
            least = extremes.of(j, 1)
            ranges[j] = least, max(least, extremes.of(j, -1))
    return ranges


def ended(ranges: Ranges, centre: Floats, radius: int) -> Ranges:
    """Each end that is missing is put this far from the centre."""
    found = {}
    for j, (least, most) in ranges.items():
        middle = min(max(round(centre[j]), least), most)
        found[j] = (
            middle - radius if math.isinf(least) else least,
            middle + radius if math.isinf(most) else most,
        )
    return found


def within(problem: Problem, ranges: Ranges) -> Problem:
    """The problem with these bounds. They limit the leader alone, so no answer to an x changes."""
    x = list(problem.x)
    for j, (least, most) in ranges.items():
        x[j] = replace(x[j], lower=least, upper=most)
    return replace(problem, x=tuple(x))


def _form_within(form: ScaledProblem, ranges: Ranges) -> Form:
    """Its points and costs are those of `form`."""
    return Form(within(form.counted, ranges), form.origin, form.chain)


def _refuse_endless(record: Record, ranges: Ranges) -> None:
    for j, (least, most) in ranges.items():
        if math.isinf(most - least):
            end = "a lower" if math.isinf(least) else "an upper"
            reason = "No row implies one, and no solution was found whose cost could."
            if record.known.point is not None:
                objective = record.form.objective(record.known.cost)
                reason = (
                    f"There is a solution with the objective {objective:.12g}, but neither that "
                    "nor any row rules out a better one further away."
                )
            raise NeedsRange(
                f"The leader variable {record.form.variables[j].name} stands in a follower row "
                f"and lacks {end} bound. {reason}"
            )
