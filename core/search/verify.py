"""Check a solution against the problem as stated, with the follower solved afresh."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from gmpy2 import mpq
from scipy.sparse import csr_array, hstack

from ..arrays import Floats
from ..clock import NEVER, Deadline
from ..follower import follower_of
from ..follower.response import Response
from ..form import Form, tidy
from ..intervals import row_extremes
from ..rational import exact_product
from ..solvers import LinearModel, optimise

TOLERANCE = 1e-6
_DIGITS = 1e-9
"""The share of itself by which a continuous value in a solution may be off."""
_SUMMED = 4
"""The follower's objective gathers the errors of several rows."""


@dataclass(frozen=True)
class Verdict:
    """`faults` has a sentence for each thing that keeps the point from being bilevel feasible."""

    faults: tuple[str, ...]
    objective: float
    follower_objective: float
    best_follower_objective: float | None

    @property
    def feasible(self) -> bool:
        return not self.faults

    def summary(self) -> str:
        if self.feasible:
            return f"Bilevel feasible, with the objective {self.objective:.12g}."
        return "\n".join(["Not bilevel feasible.", *self.faults])


def verify(
    form: Form, point: Floats, deadline: Deadline = NEVER, first: Response | None = None
) -> Verdict:
    """`first` is the follower's answer to this x, if that has been found once already."""
    problem, y = form.problem, point[form.nx :]
    faults = []
    for variable, value in zip(form.variables, point, strict=True):
        slack = TOLERANCE + (_DIGITS * abs(value) if variable.type == "continuous" else 0)
        if not variable.lower - slack <= value <= variable.upper + slack:
            span = f"{variable.lower:g} to {variable.upper:g}"
            faults.append(f"{variable.name} = {value:.12g} is outside its bounds, {span}.")
        elif variable.type != "continuous" and abs(value - round(value)) > TOLERANCE:
            faults.append(f"{variable.name} = {value:.12g} is not a whole number.")
    in_range = not faults
    if in_range:
        point = np.where(form.integer, np.round(point), point)
    faults += _broken_rows(form, point)
    best = None
    if in_range:
        response = follower_of(form).confirmed(form.state(point), deadline, first)
        if response is not None:
            best = form.follower_objective(response.value)
            if _falls_short(form, point, response):
                faults.append(
                    f"The follower would not answer so: this y gives it "
                    f"{tidy(problem.d @ y):.15g}, and it can get {best:.15g}."
                )
        elif not faults:
            faults.append("The follower has no answer to this x: its rows cannot be met exactly.")
    objective = tidy(np.concatenate([problem.c, problem.p]) @ point + problem.constant)
    return Verdict(tuple(faults), objective, tidy(problem.d @ y), best)


def _falls_short(form: Form, point: Floats, best: Response) -> bool:
    objective = csr_array(form.value[None])
    allowed = _allowance(form, objective, np.array([form.value_factor]), point)[0] * _SUMMED
    return bool(mpq(exact_product(objective, point[None])[0, 0]) > best.limit + mpq(allowed))


def _allowance(form: Form, matrix: csr_array, factors: Floats, point: Floats) -> Floats:
    """By how much each row may be missed: by what the last digits of its continuous values can
    explain. Integers have no last digits, so a row of those alone must hold exactly."""
    sizes = np.abs(matrix.data) * ~form.integer[matrix.indices]
    largest = row_extremes(matrix, sizes)[1]
    terms = abs(matrix) @ np.where(form.integer, 0, np.abs(point))
    return np.asarray(3 * TOLERANCE * np.minimum(largest, np.abs(factors)) + _DIGITS * terms)


def _broken_rows(form: Form, point: Floats) -> list[str]:
    problem, faults = form.problem, []
    for owner, prefix, rows, blocks, sides in (
        ("leader", "leader_", form.leader_rows, [problem.Gx, problem.Gy], problem.h),
        ("follower", "", form.rows, [problem.A, problem.B], problem.b),
    ):
        eased = LinearModel(form.cost, form.lower, form.upper, form.integer)
        eased.add_rows(rows.matrix, rows.sides - _allowance(form, rows.matrix, rows.factor, point))
        broken = np.unique(rows.source[eased.broken_rows(point)])
        left = hstack(blocks, format="csr") @ point
        names, relations = (getattr(problem, prefix + key) for key in ("row_names", "relations"))
        faults += [
            f"The {owner} row {names[i]} is broken: {tidy(left[i]):.15g} is not "
            f"{relations[i]} {sides[i]:.15g}."
            for i in broken
        ]
    return faults


def why_infeasible(form: Form, deadline: Deadline) -> str:
    """For a problem that is known to be infeasible."""
    for leader_rows, cause in (
        (False, "The follower's rows cannot be met, whatever the leader does."),
        (True, "No x and y meet the leader's and the follower's rows together."),
    ):
        status = optimise(form.model(leader_rows).without_cost(), deadline).status
        if status != "optimal":
            return cause if status == "infeasible" else "There was no time left to find the cause."
    names = np.unique(form.leader_rows.source[~form.uncoupled])[:10]
    return (
        "The rows can be met, but every best response of the follower breaks a leader row "
        f"({', '.join(form.problem.leader_row_names[i] for i in names)})."
    )
