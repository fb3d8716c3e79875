"""Solve a problem in which an integer linking variable has no finite range.

A first search finds a solution within a small range. An optimum costs no more than that solution,
and with this limit as an extra constraint the variable often has finite bounds. A second search
then covers the full range between those bounds.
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
from .search.record import SearchRecord
from .search.state import SearchState, tolerance

RADII = (8, 128, 2_048, 32_768)
"""The distances from a point of the high-point relaxation within which a first solution is sought,
in the order in which they are tried.
"""
_TRIAL_SECONDS = 10.0
"""Seconds for seeking a first solution within each radius. Any solution will do, so the search need
not finish. This is not a fraction of the time limit, because a short limit could then cause an
error for a problem that a longer limit solves.
"""

Ranges = dict[int, tuple[float, float]]
"""Lower and upper bounds of some leader variables, by column. A variable on a grid is counted in
grid steps.
"""


def search_within_ranges(record: SearchRecord, threads: int) -> None:
    """Find finite bounds for the linking variables, and solve the problem within those bounds.

    The bounds come from requiring the leader's cost to be at most that of a first solution. Raise
    `NeedsRange` if a bound is still infinite.
    """
    form, deadline, known = record.form, record.deadline, record.known
    relaxation = optimise(form.model(), deadline)
    if relaxation.status == "infeasible":
        return record.close()
    if relaxation.point is None:
        raise OutOfTime
    record.update(SearchState(bound=relaxation.bound))

    _find_a_solution(record, relaxation.point, threads)
    if known.meets(relaxation.exact_bound, is_proof=True):
        return record.close()
    deadline.check()

    model = form.model()
    if known.cost < math.inf:
        most = float_above(known.exact_cost) + tolerance(known.cost)
        model.add_row(range(len(form.cost)), form.cost, upper=most)
    ranges = ranges_in(form, model)
    _require_finite_ranges(record, ranges)
    return solve_presolved(_form_within(form, ranges), record, threads)


def _find_a_solution(record: SearchRecord, centre: Floats, threads: int) -> None:
    """Search ever larger ranges of x around `centre` until a bilevel-feasible point is found."""

    def record_incumbent(state: SearchState) -> None:
        """Record only the incumbent, because a bound for part of the range is not valid overall."""
        record.update(state.incumbent())

    form = record.form
    ranges = ranges_in(form, form.model())
    for radius in RADII:
        record.deadline.check()
        trial = _form_within(form, with_finite_ends(ranges, centre, radius))
        turn = record.deadline.part(most=_TRIAL_SECONDS)
        Portfolio(trial, turn, record_incumbent).search("auto", threads)
        if record.known.cost < math.inf:
            return


def ranges_in(form: ScaledProblem, model: LinearModel) -> Ranges:
    """Return the range in the model's LP relaxation of each linking variable that lacks a bound."""
    ranges, extremes = {}, Extremes(model)
    for j in form.linking.tolist():
        if math.isinf(form.upper[j] - form.lower[j]):
            least = extremes.of(j, 1)
            ranges[j] = least, max(least, extremes.of(j, -1))
    return ranges


def with_finite_ends(ranges: Ranges, centre: Floats, radius: int) -> Ranges:
    """Return the ranges with each infinite end replaced by one at distance `radius` from
    `centre`.
    """
    found = {}
    for j, (least, most) in ranges.items():
        middle = min(max(round(centre[j]), least), most)
        found[j] = (
            middle - radius if math.isinf(least) else least,
            middle + radius if math.isinf(most) else most,
        )
    return found


def within(problem: Problem, ranges: Ranges) -> Problem:
    """Return a copy of the problem in which the leader variables in `ranges` have those bounds.

    The bounds restrict only the leader, so the follower's best responses to an x do not change.
    """
    x = list(problem.x)
    for j, (least, most) in ranges.items():
        x[j] = replace(x[j], lower=least, upper=most)
    return replace(problem, x=tuple(x))


def _form_within(form: ScaledProblem, ranges: Ranges) -> Form:
    """Return the problem of `form` with the bounds `ranges` on its leader variables.

    Its points and costs have the same columns and units as those of `form`.
    """
    return Form(within(form.counted, ranges), form.origin, form.chain)


def _require_finite_ranges(record: SearchRecord, ranges: Ranges) -> None:
    """Raise `NeedsRange` if one of the ranges is still infinite."""
    for j, (least, most) in ranges.items():
        if math.isinf(most - least):
            end = "a lower" if math.isinf(least) else "an upper"
            reason = (
                "The constraints do not imply such a bound, and no solution was found from whose "
                "objective a bound could be derived."
            )
            if record.known.point is not None:
                objective = record.form.objective(record.known.cost)
                reason = (
                    f"There is a solution with the objective {objective:.12g}, but a better "
                    "solution may exist at a more extreme value of this variable."
                )
            raise NeedsRange(
                f"The leader variable {record.form.variables[j].name} appears in a follower "
                f"constraint and lacks {end} bound. {reason}"
            )
