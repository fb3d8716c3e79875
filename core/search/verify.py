"""Check a solution against the problem as stated, with the follower solved afresh."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.sparse import hstack

from ..arrays import Floats
from ..clock import NEVER, Deadline, OutOfTime
from ..follower import follower_of
from ..form import Form, tidy
from ..solvers import optimise

TOLERANCE = 1e-6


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


def verify(form: Form, point: Floats, deadline: Deadline = NEVER) -> Verdict:
    problem, y = form.problem, point[form.nx :]
    faults = []
    for variable, value in zip(form.variables, point, strict=True):
        if not variable.lower - TOLERANCE <= value <= variable.upper + TOLERANCE:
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
        outcome = optimise(follower_of(form).model(form.state(point)), deadline)
        if outcome.status == "time_limit":
            raise OutOfTime
        if outcome.point is not None:
            least = float(form.d @ outcome.point)
            best = form.follower_objective(least)
            allowed = 0.5 if form.value_whole else TOLERANCE * (10 + 0.01 * abs(least))
            if form.value @ point > least + allowed:
                faults.append(
                    f"The follower would not answer so: this y gives it "
                    f"{tidy(problem.d @ y):.12g}, and it can get {best:.12g}."
                )
    objective = tidy(np.concatenate([problem.c, problem.p]) @ point + problem.constant)
    return Verdict(tuple(faults), objective, tidy(problem.d @ y), best)


def _broken_rows(form: Form, point: Floats) -> list[str]:
    problem, faults = form.problem, []
    for owner, prefix, rows, blocks, sides in (
        ("leader", "leader_", form.leader_rows, [problem.Gx, problem.Gy], problem.h),
        ("follower", "", form.rows, [problem.A, problem.B], problem.b),
    ):
        size = abs(rows.matrix) @ np.abs(point)
        allowed = np.where(rows.whole, TOLERANCE, 3 * TOLERANCE + 1e-9 * size)
        broken = np.unique(rows.source[rows.matrix @ point < rows.sides - allowed])
        left = hstack(blocks, format="csr") @ point
        names, relations = (getattr(problem, prefix + key) for key in ("row_names", "relations"))
        faults += [
            f"The {owner} row {names[i]} is broken: {tidy(left[i]):.12g} is not "
            f"{relations[i]} {sides[i]:.12g}."
            for i in broken
        ]
    return faults


def why_infeasible(form: Form, deadline: Deadline) -> str:
    """For a problem that is known to be infeasible."""
    for leader_rows, cause in (
        (False, "The follower's rows cannot be met, whatever the leader does."),
        (True, "No x and y meet the leader's and the follower's rows together."),
    ):
        model = form.model(leader_rows)
        model.cost[:] = 0
        status = optimise(model, deadline).status
        if status != "optimal":
            return cause if status == "infeasible" else "There was no time left to find the cause."
    names = np.unique(form.leader_rows.source[~form.uncoupled])[:10]
    return (
        "The rows can be met, but every best response of the follower breaks a leader row "
        f"({', '.join(form.problem.leader_row_names[i] for i in names)})."
    )
