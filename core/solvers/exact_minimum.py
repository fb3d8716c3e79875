"""Solve a model that is given in rational numbers, and return its solution in rational numbers."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ..arithmetic.arrays import Bools
from ..arithmetic.rational import Rational, common_measure
from ..errors import SolverError
from ..processes.clock import Deadline, OutOfTime
from .claims import ask
from .model import ExactRow, LinearModel, Outcome
from .optimisation import optimise
from .points import completed, with_integers_fixed
from .proof import prove
from .simplex import Basis, Tableau, Vertex
from .vertex import Terms, activity

_FEW_ENTRIES = 100
"""The largest size, in constraints times variables, of an LP that is solved without a solver.

The exact simplex method finishes such an LP before a solver could even load it.
"""
_LARGEST_COST = 10**9
"""An objective is scaled to integer coefficients if none of them would exceed this."""


def exact_minimum(
    cost: Terms,
    rows: Sequence[ExactRow],
    ends: Sequence[tuple[Rational, Rational]],
    integer: Bools,
    deadline: Deadline,
    confirmed: bool = True,
) -> Vertex:
    """Minimise `cost` subject to `rows`, with each variable between its two bounds in `ends`.

    The optimum of an LP is proved. The optimum of a model with integer variables is confirmed as in
    `optimise`. If `confirmed` is false, the point still satisfies all constraints exactly, but its
    optimality rests on a single solver run. Raise `OutOfTime` if the deadline passes.
    """
    lower, upper = [end for end, _ in ends], [end for _, end in ends]
    if len(rows) * len(ends) <= _FEW_ENTRIES:
        wants_more = {j for j, coefficient in cost.items() if coefficient < 0}
        relaxed = Tableau(cost, rows, lower, upper, Basis(set(), wants_more), deadline).minimise()
        fractional = [j for j, value in enumerate(relaxed.point) if value.denominator != 1]
        if not integer.any() or (relaxed.value > -math.inf and not integer[fractional].any()):
            return relaxed

    model = LinearModel(np.zeros(len(ends)), np.array(lower), np.array(upper), integer)
    for terms, least, most in rows:
        model.add_exact_row(terms, list(terms.values()), least, most)
    _set_cost(model, cost)
    outcome = Outcome("failed")
    if (
        integer.any()
        and not confirmed
        and (guess := ask(model, deadline, light=True).point) is not None
    ):
        outcome = completed(model, guess, deadline)
    if outcome.status != "optimal":
        outcome = optimise(model, deadline) if integer.any() else prove(model, None, deadline)
    if outcome.status == "optimal" and outcome.exact_point is None:
        outcome = prove(with_integers_fixed(model, outcome.points[-1]), None, deadline)
        if outcome.status == "infeasible":
            raise SolverError(
                "There is no reliable answer: "
                "a solver's solution is infeasible in exact arithmetic."
            )
    if outcome.status == "time_limit":
        raise OutOfTime
    if outcome.status != "optimal" or outcome.exact_point is None:
        return Vertex(math.inf if outcome.status == "infeasible" else -math.inf, [])
    point = outcome.exact_point[: len(ends)]
    return Vertex(activity(cost, point), point)


def _set_cost(model: LinearModel, cost: Terms) -> None:
    """Set the model's objective to a positive multiple of the rational `cost`.

    A model's objective consists of floats. If the coefficients cannot be scaled to integers of at
    most `_LARGEST_COST`, the objective becomes a new variable that an exact constraint defines.
    """
    if not cost:
        return
    unit, largest = common_measure(list(cost.values())), max(map(abs, cost.values()))
    if largest / unit <= _LARGEST_COST:
        model.cost[list(cost)] = [float(coefficient / unit) for coefficient in cost.values()]
        return
    (total,) = model.add_columns(1, -math.inf, math.inf, integer=False).tolist()
    model.cost[total], model.own = 1, len(model.cost)
    unit = sorted(map(abs, cost.values()))[len(cost) // 2]
    model.add_exact_row([*cost, total], [*(a / unit for a in cost.values()), -1], upper=0)
