"""Check a solution against the problem as stated, with the follower solved afresh."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np
from gmpy2 import mpq
from scipy.sparse import csr_array

from ..arithmetic.arrays import Floats
from ..arithmetic.intervals import row_extremes
from ..arithmetic.rational import Rational, exact_product, rationals
from ..errors import MOST_NAMED, SolverError
from ..follower.follower import follower_of
from ..follower.response import Response
from ..problem.form import Form
from ..problem.players import rows_by_player
from ..problem.scaled import ScaledProblem, tidy
from ..processes.clock import NEVER, Deadline, OutOfTime
from ..processes.hard_limit import heed
from ..results import report
from ..solvers import LinearModel, optimise

TOLERANCE = 1e-6
"""By so much a value in a solution may be off, since most solutions come from an engine."""
_ROW_TOLERANCE = 3 * TOLERANCE
"""For a row, whose continuous values may each be off."""
_DIGITS = 1e-9
"""The share of itself by which a continuous value in a solution may be off."""
_LAST_DIGIT = 1e-11
"""The same for a value that is written with all of our twelve digits."""
_SUMMED = 4
"""The follower's objective gathers the errors of several rows."""


@dataclass(frozen=True)
class Verdict:
    """`faults` has a sentence for each thing that keeps the point from being bilevel feasible."""

    faults: tuple[str, ...]
    objective: float
    follower_objective: float
    best_follower_objective: float | None
    grid: dict[str, float] = field(default_factory=dict)
    """The steps, if the verdict is for a gridded problem."""

    @property
    def feasible(self) -> bool:
        return not self.faults

    def summary(self) -> str:
        lines = ["Not bilevel feasible.", *self.faults]
        if self.feasible:
            lines = [f"Bilevel feasible, with the objective {self.objective:.12g}."]
        return report(lines, self.grid)


def verify(
    form: ScaledProblem, point: Floats, deadline: Deadline = NEVER, first: Response | None = None
) -> Verdict:
    """`first` is the follower's answer to this x, if that has been found once already."""
    problem, y = form.problem, point[form.nx :]
    faults = out_of_range(form, point, range(len(point)))
    in_range = not faults
    if in_range:
        point = np.where(form.integer, np.round(point), point)
    faults += _broken_rows(form, point)
    best = None
    if in_range:
        found = _best_value(form, point, deadline, first)
        if found is not None:
            value, limit = found
            best = form.follower_objective(value)
            if _falls_short(form, point, limit):
                faults.append(
                    f"The follower would not answer so: this y gives it "
                    f"{tidy(problem.d @ y):.15g}, and it can get {best:.15g}."
                )
        elif not faults:
            faults.append("The follower has no answer to this x: its rows cannot be met exactly.")
    objective = tidy(np.concatenate([form.counted.c, problem.p]) @ point + problem.constant)
    return Verdict(
        faults=tuple(faults),
        objective=objective,
        follower_objective=tidy(problem.d @ y),
        best_follower_objective=best,
        grid=problem.grid,
    )


def insist_on_feasible(
    form: ScaledProblem, point: Floats, deadline: Deadline, first: Response | None = None
) -> None:
    """For a solution that a search is about to keep."""
    verdict = verify(form, point, deadline, first)
    if not verdict.feasible:
        raise SolverError(f"A solver's answer failed its check. {verdict.faults[0]}")


def broken_limits(form: ScaledProblem, point: Floats) -> list[str]:
    """A sentence for each bound and row that the point misses."""
    return out_of_range(form, point, range(len(point))) + _broken_rows(form, point)


def out_of_range(form: ScaledProblem, point: Floats, columns: Iterable[int]) -> list[str]:
    faults: list[str] = []
    variables, values = form.problem.x + form.problem.y, form.in_users_units(point)
    for j in columns:
        variable, value, count = variables[j], values[j], point[j]
        slack = TOLERANCE + (_DIGITS * abs(value) if variable.type == "continuous" else 0)
        is_whole = abs(count - round(count)) <= TOLERANCE
        start = f"{variable.name} = {value:.12g}"
        if not variable.lower - slack <= value <= variable.upper + slack:
            span = f"{variable.lower:g} to {variable.upper:g}"
            faults.append(f"{start} is outside its bounds, {span}.")
        elif variable.step and not is_whole:
            faults.append(f"{start} is not a multiple of its step, {variable.step:g}.")
        elif variable.type != "continuous" and not is_whole:
            faults.append(f"{start} is not a whole number.")
    return faults


def _best_value(
    form: ScaledProblem, point: Floats, deadline: Deadline, first: Response | None
) -> tuple[float, Rational] | None:
    """φ at the point's x, and the most that d·y may be to count as φ; `None` if infeasible."""
    if isinstance(form, Form):
        response = follower_of(form).confirmed(form.state(point), deadline, first)
        return None if response is None else (response.value, response.limit)
    outcome = optimise(follower_at(form, point), deadline)
    if outcome.status == "time_limit":
        raise OutOfTime
    if outcome.status != "optimal":
        return None
    if outcome.exact_point is None:
        return outcome.bound, mpq(outcome.bound)
    value = sum(rationals(form.d) * outcome.exact_point, mpq(0))
    return float(value), form.with_ties(value)


def follower_at(form: ScaledProblem, point: Floats, as_stated: bool = False) -> LinearModel:
    """The follower's problem at the point's x, for a problem that has no states.

    A continuous x such as 8/9 is known to its last digits only. So a row that y meets with
    equality, as far as those digits can tell, is taken to be met exactly so; but not `as_stated`.
    """
    nx, rows = form.nx, form.rows
    model = LinearModel(form.d, form.lower[nx:], form.upper[nx:], form.integer[nx:])
    x, y = point[:nx], np.clip(point[nx:], model.lower, model.upper)
    sides = rationals(rows.sides) - rationals(exact_product(rows.matrix[:, :nx], x[None])[0])
    activities = rationals(exact_product(form.B, y[None])[0])
    may_miss = _allowance(form, rows.matrix, rows.factor, point)
    may_pass = _LAST_DIGIT * (abs(rows.matrix) @ np.where(form.integer, 0, np.abs(point)))
    for i, (side, activity) in enumerate(zip(sides, activities, strict=True)):
        heed()
        is_tight = not as_stated and -may_miss[i] <= activity - side <= may_pass[i]
        span = slice(*form.B.indptr[i : i + 2])
        columns, values = form.B.indices[span], form.B.data[span].tolist()
        model.add_exact_row(columns, values, activity if is_tight else side)
    return model


def _falls_short(form: ScaledProblem, point: Floats, limit: Rational) -> bool:
    objective = csr_array(form.value[None])
    allowed = allowance(form, form.value, form.value_factor, point) * _SUMMED
    return bool(mpq(exact_product(objective, point[None])[0, 0]) > limit + mpq(allowed))


def allowance(form: ScaledProblem, row: Floats, factor: float, point: Floats) -> float:
    """That of one row, or of an objective."""
    return float(_allowance(form, csr_array(row[None]), np.array([factor]), point)[0])


def _allowance(form: ScaledProblem, matrix: csr_array, factors: Floats, point: Floats) -> Floats:
    """By how much each row may be missed: by what the last digits of its continuous values can
    explain. Integers have no last digits, so a row of those alone must hold exactly."""
    sizes = np.abs(matrix.data) * ~form.integer[matrix.indices]
    largest = row_extremes(matrix, sizes).most
    terms = abs(matrix) @ np.where(form.integer, 0, np.abs(point))
    return np.asarray(_ROW_TOLERANCE * np.minimum(largest, np.abs(factors)) + _DIGITS * terms)


def _broken_rows(form: ScaledProblem, point: Floats) -> list[str]:
    """A row is judged in the working form, and named as the user stated it."""
    working, faults = {"leader": form.leader_rows, "follower": form.rows}, []
    for player, stated in rows_by_player(form.counted).items():
        rows = working[player]
        eased = LinearModel(form.cost, form.lower, form.upper, form.integer)
        eased.add_rows(rows.matrix, rows.sides - _allowance(form, rows.matrix, rows.factor, point))
        left = stated.matrix @ point
        for i in np.unique(rows.source[eased.broken_rows(point)]):
            faults.append(
                f"The {player} row {stated.names[i]} is broken: {tidy(left[i]):.15g} is not "
                f"{stated.relations[i]} {stated.sides[i]:.15g}."
            )
    return faults


def why_infeasible(form: ScaledProblem, deadline: Deadline) -> str:
    """For a problem that is known to be infeasible."""
    for leader_rows, cause in (
        (False, "The follower's rows cannot be met, whatever the leader does."),
        (True, "No x and y meet the leader's and the follower's rows together."),
    ):
        status = optimise(form.model(leader_rows).without_cost(), deadline).status
        if status != "optimal":
            return cause if status == "infeasible" else "There was no time left to find the cause."
    coupled = [form.problem.leader_row_names[i] for i in form.leader_rows.source[~form.uncoupled]]
    names = [name for name in dict.fromkeys(coupled) if name in form.stated.leader_row_names]
    which = "for every x, some" if form.stated.has_pessimist else "every"
    return (
        f"The rows can be met, but {which} best response of the follower breaks a leader row "
        f"({', '.join(names[:MOST_NAMED])})."
    )
