"""Check that a point is bilevel feasible, by solving the follower's problem again at its x."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
from gmpy2 import mpq

from ...arithmetic import tolerances
from ...arithmetic.arrays import Floats, Ints
from ...arithmetic.rational import exact_dot
from ...arithmetic.rounding import round_result
from ...errors import MOST_NAMED, SolverError, some_of
from ...follower.block_values import block_values_of
from ...follower.response import Response
from ...problem.players import rows_by_player
from ...problem.problem import Problem
from ...problem.rows import Rows
from ...problem.scaled import ScaledProblem
from ...problem.variables import Variable
from ...processes.clock import NEVER, Deadline
from ...results import report
from ...solvers import LinearModel, optimise
from .accuracy import GIVEN, Accuracy
from .best_response import (
    Optimum,
    best_response,
    clearly_worse_blocks,
    depends_on_continuous_x,
    follower_at,
    is_clearly_best,
    optimum_in,
    worse_blocks_nearby,
)
from .rounded_prices import with_near_ties

_WITHOUT_SHARE = GIVEN._replace(share=0)
"""The usual accuracy without its relative part. A constraint that passes the usual check but fails
this one passes only because a variable has a large value, so it needs a closer check.
"""
_NEARBY_SECONDS = 10.0
"""Seconds for finding the follower's best y within the tolerances of a given y."""


@dataclass(frozen=True)
class CheckResult:
    """The result of `check`. `faults` has a sentence for each reason why the point is not bilevel
    feasible.
    """

    faults: tuple[str, ...]
    objective: float
    follower_objective: float
    best_follower_objective: float | None
    grid: dict[str, float] = field(default_factory=dict)
    """The grid step of each leader variable that has one, by name."""

    @property
    def feasible(self) -> bool:
        return not self.faults

    def summary(self) -> str:
        lines = ["This solution is not bilevel feasible.", *self.faults]
        if self.feasible:
            lines = [
                "This solution is bilevel feasible, and the leader's objective is "
                f"{self.objective:.12g}."
            ]
        return report(lines, self.grid)


def verify(form: ScaledProblem, point: Floats, priced: Problem | None = None) -> CheckResult:
    """Check whether a point is bilevel feasible. Its continuous values may have been rounded.

    If `form` was made by substituting the point's x into products x·y, `priced` is the problem that
    still has those products.
    """
    result, best = _within_tolerances(form, point, NEVER, None, priced)
    if best is None or not result.feasible:
        return result
    point = np.where(form.integer, np.round(point), point)
    return replace(result, faults=tuple(_hidden_faults(form, point, best)))


def _within_tolerances(
    form: ScaledProblem,
    point: Floats,
    deadline: Deadline,
    first: Response | None,
    priced: Problem | None = None,
) -> tuple[CheckResult, Optimum | None]:
    """Check the point's bounds, constraints and optimality for the follower, within tolerances.

    Each bound, each constraint and each independent part of the follower's problem has its own
    tolerance.

    Return the result, and a best response to the point's x if one was found.
    """
    problem, y = form.problem, point[form.nx :]
    faults = _out_of_range(form, point)
    in_range = not faults
    if in_range:
        point = np.where(form.integer, np.round(point), point)
    faults += _constraint_faults(form, point)
    best = best_response(form, point, deadline, first) if in_range else None
    if best is not None and priced is not None:
        best = with_near_ties(form, point, best, priced)
    if best is not None:
        worse = np.flatnonzero(clearly_worse_blocks(form, point[form.nx :], best))
        if len(worse):
            faults.append(_better_response_fault(form, y, best, worse[0]))
    elif not faults:
        faults.append(
            "The follower has no feasible response to this x. The given y comes close, but no y "
            "satisfies the follower's constraints exactly."
        )
    result = CheckResult(
        faults=tuple(faults),
        objective=form.leader.rounded_at(point),
        follower_objective=_follower_value(problem.d, y),
        best_follower_objective=None if best is None else _follower_value(problem.d, best.y),
        grid=problem.grid,
    )
    return result, best


def require_bilevel_feasible(
    form: ScaledProblem, point: Floats, deadline: Deadline, first: Response | None = None
) -> None:
    """Raise `SolverError` unless the point is bilevel feasible within tolerances.

    Most searches call this before they accept a new incumbent. `first` is a response to the point's
    x from an earlier solve.
    """
    result, _ = _within_tolerances(form, point, deadline, first)
    if not result.feasible:
        raise SolverError(
            f"A solver returned a solution that is not bilevel feasible. {result.faults[0]}"
        )


def violations(form: ScaledProblem, point: Floats) -> list[str]:
    """Return a sentence for each bound, variable type and constraint that the point violates."""
    return _out_of_range(form, point) + _constraint_faults(form, point)


def _out_of_range(form: ScaledProblem, point: Floats) -> list[str]:
    return out_of_range(form, point, dict(enumerate(form.problem.x + form.problem.y)))


def out_of_range(
    form: ScaledProblem, point: Floats, variables: Mapping[int, Variable]
) -> list[str]:
    """Return a sentence for each of these variables whose value violates its bounds, type or grid.

    The keys of `variables` are columns of the point.
    """
    faults: list[str] = []
    values = form.grid.back(point)
    for j, variable in variables.items():
        value, count = values[j], point[j]
        slack = tolerances.ENGINE + (
            GIVEN.share * abs(value) if variable.type == "continuous" else 0
        )
        is_integer = abs(count - round(count)) <= tolerances.FRACTIONAL
        start = f"{variable.name} = {value:.12g}"
        if not variable.lower - slack <= value <= variable.upper + slack:
            span = f"{variable.lower:g} to {variable.upper:g}"
            faults.append(f"{start} is outside its bounds, {span}.")
        elif variable.step and not is_integer:
            faults.append(f"{start} is not a multiple of its step, {variable.step:g}.")
        elif variable.type != "continuous" and not is_integer:
            faults.append(f"{start} is not an integer.")
    return faults


def _hidden_faults(form: ScaledProblem, point: Floats, best: Optimum) -> list[str]:
    """Return the faults that `_within_tolerances` missed because large values have large
    tolerances.

    To pass, some y within the tolerances of the point must be a best response and satisfy the
    constraints exactly.
    """
    nx, y = form.nx, point[form.nx :]
    if form.integer[nx:].all():
        return []
    doubtful = _constraint_faults(form, point, _WITHOUT_SHARE)
    distance = np.abs(y - np.asarray(best.y, float))
    is_near_best = (distance <= GIVEN.radius(y, form.integer[nx:])).all()
    if not doubtful and (is_near_best or is_clearly_best(form, point, best)):
        return []

    model = GIVEN.near(follower_at(form, point), y)
    _add_doubtful_leader_constraints(model, form, point)
    outcome = optimise(model, Deadline(_NEARBY_SECONDS))
    if outcome.status == "time_limit":  # Accept the point, which has passed the first check.
        return []
    nearby = optimum_in(outcome)
    if nearby is None:
        return doubtful if best.is_exact else []
    worse = np.flatnonzero(worse_blocks_nearby(form, nearby, best))
    if not len(worse):
        return []
    return doubtful or [_better_response_fault(form, y, best, worse[0])]


def _add_doubtful_leader_constraints(
    model: LinearModel, form: ScaledProblem, point: Floats
) -> None:
    """Add the leader constraints that the point violates slightly to a model over y.

    These constraints keep their tolerance for each continuous x, and for each y that a continuous x
    can affect through the follower's constraints.
    """
    nx, rows = form.nx, form.leader_rows
    in_doubt = np.where(np.append(np.ones(nx, bool), depends_on_continuous_x(form)), point, 0)
    allowances = GIVEN.allowance(rows.matrix, rows.factor, in_doubt, form.integer)
    for i in _violated(form, rows, point, _WITHOUT_SHARE).tolist():
        row = rows.matrix[[i]].toarray()[0]
        rhs = mpq(rows.rhs[i]) - mpq(allowances[i]) - exact_dot(row[:nx], point)
        model.add_exact_row(range(len(form.d)), row[nx:].tolist(), lower=rhs)


def _better_response_fault(form: ScaledProblem, y: Floats, best: Optimum, block: int) -> str:
    """Return a sentence saying that a follower has a better response than y.

    `block` is the index of the independent part of the follower's problem in which y is not
    optimal. The sentence gives the objective of that part's follower at y and at `best`, in the
    user's units.
    """
    problem, columns = form.problem, block_values_of(form).blocks[block]
    names = [problem.y[j].name for j in columns.tolist()]
    who, d = "The follower", problem.d
    for each in form.stated.followers:
        if names[0] in each.variables:
            is_its_own = np.isin([v.name for v in problem.y], each.variables)
            who, d = f"The follower {each.name}", (-d if each.sense else d) * is_its_own
    where = ""
    if _follower_value(d, y) == _follower_value(d, best.y):  # Larger blocks hide the difference.
        where = f" in the terms with {some_of(names, MOST_NAMED)}"
        d = d * np.isin(np.arange(len(d)), columns)
    return (
        f"{who} would not choose this y. Its objective{where} is {_follower_value(d, y):.15g} at "
        f"this y, but {_follower_value(d, best.y):.15g} at a best response."
    )


def _follower_value(d: Floats, y: Floats) -> float:
    terms = d * np.asarray(y, float)
    total = math.fsum(terms.tolist())
    return (
        0.0 if abs(total) <= tolerances.INTEGER_SUM * np.abs(terms).max() else round_result(total)
    )


def _violated(form: ScaledProblem, rows: Rows, point: Floats, accuracy: Accuracy) -> Ints:
    """Return the indices of the ≥ constraints that the point violates beyond their tolerance."""
    allowances = accuracy.allowance(rows.matrix, rows.factor, point, form.integer)
    eased = LinearModel(form.cost, form.lower, form.upper, form.integer)
    eased.add_rows(rows.matrix, rows.rhs - allowances)
    return np.array(eased.violated_rows(point), np.int64)


def _constraint_faults(form: ScaledProblem, point: Floats, accuracy: Accuracy = GIVEN) -> list[str]:
    """Return a sentence for each constraint that the point violates.

    Constraints are tested in their scaled ≥ form, but described with the user's names and numbers.
    """
    working, faults = {"leader": form.leader_rows, "follower": form.rows}, []
    for player, stated in rows_by_player(form.counted).items():
        rows, left = working[player], stated.matrix @ point
        for i in np.unique(rows.source[_violated(form, rows, point, accuracy)]):
            faults.append(
                f"The {player} constraint {stated.names[i]} is violated: its left-hand side is "
                f"{round_result(left[i]):.15g}, but must be "
                f"{stated.relations[i]} {stated.rhs[i]:.15g}."
            )
    return faults


def why_infeasible(form: ScaledProblem, deadline: Deadline) -> str:
    """Return a sentence that explains why a problem, already proven infeasible, has no solution."""
    for leader_rows, cause in (
        (False, "The follower's constraints cannot be satisfied for any leader decision."),
        (True, "No x and y satisfy both the leader's and the follower's constraints."),
    ):
        status = optimise(form.model(leader_rows).without_cost(), deadline).status
        if status != "optimal":
            return (
                cause
                if status == "infeasible"
                else "There was no time left to find out why the problem is infeasible."
            )
    coupled = [form.problem.leader_row_names[i] for i in form.leader_rows.source[~form.uncoupled]]
    names = [name for name in dict.fromkeys(coupled) if name in form.stated.leader_row_names]
    which = "for every x, some" if form.stated.has_pessimist else "every"
    return (
        f"Some x and y satisfy all constraints, but {which} best response of the follower "
        f"violates a leader constraint ({', '.join(names[:MOST_NAMED])})."
    )
