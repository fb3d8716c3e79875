"""Search for an x that satisfies the leader's constraints but leaves the follower no response.

Such an x is infeasible by definition, which surprises users who meant it to be the leader's best
decision. The search alternates between two steps: find an x that makes all known responses
infeasible, and find a new feasible response to that x.
"""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_array

from ...arithmetic.arrays import Floats
from ...arithmetic.intervals import activity_range
from ...problem.scaled import ScaledProblem
from ...processes.clock import Deadline
from ...solvers import LinearModel, ask, optimise
from .best_response import follower_at

_ROUNDS = 30
"""The maximum number of responses that the search tries to make infeasible. Its result is only a
note for the user, so the search may give up.
"""
_MOST_FLAGS = 200
"""The maximum number of binary indicator variables added for one response. With more, a MIP solver
runs for seconds before it checks its time limit.
"""
_WORST_SHARE = 0.5
"""The fraction of the time for seeking one y that is feasible for every leader decision."""
_FAR = 1_000
"""How far from its value in the solution an unbounded leader variable is varied. An x that goes
this far is not reported: the user has left it to the follower's constraints to bound the variable.
"""
_LEAST_VIOLATION = 1e-3
"""The least violation that counts for a constraint with non-integer values, as a fraction of the
range of its A x.
"""


def find_x_without_response(
    form: ScaledProblem, solution: Floats, deadline: Deadline
) -> Floats | None:
    """Return a point whose x leaves the follower no feasible response, or `None` if none is found.

    Only the x part of the point is meaningful. `None` does not prove that no such x exists.
    """
    nx, rows = form.nx, form.rows
    lower, upper = form.lower[:nx], form.upper[:nx]
    has_lower, has_upper = np.isfinite(lower), np.isfinite(upper)
    lower = np.where(has_lower, lower, np.floor(solution[:nx]) - _FAR)
    upper = np.where(has_upper, upper, np.ceil(solution[:nx]) + _FAR)
    A = csr_array(rows.matrix[:, :nx])
    least, most = activity_range(A, lower, upper)
    at_worst = LinearModel(0 * form.d, form.lower[nx:], form.upper[nx:], form.integer[nx:])
    at_worst.add_rows(form.B, rows.rhs - least)
    if ask(at_worst, deadline.part(_WORST_SHARE)).point is not None:  # One y is feasible for all x.
        return None
    margin = np.where(rows.is_integer_valued, 1, _LEAST_VIOLATION * (most - least))
    own = np.flatnonzero(form.uncoupled)
    leader = LinearModel(np.zeros(nx), lower, upper, form.integer[:nx])
    leader.add_rows(csr_array(form.leader_rows.matrix[own][:, :nx]), form.leader_rows.rhs[own])
    choices, y = leader.copy(), solution[nx:]

    for _ in range(_ROUNDS):
        limits = rows.rhs - form.B @ y - margin
        violable = np.flatnonzero((least <= limits) & (least < most))
        if not 0 < len(violable) <= _MOST_FLAGS or deadline.passed:
            return None
        flags = choices.add_columns(len(violable), 0, 1, integer=True)
        choices.add_row(flags, np.ones(len(flags)), lower=1)
        for i, flag in zip(violable.tolist(), flags.tolist(), strict=True):
            span = slice(*A.indptr[i : i + 2])  # If the flag is 1, y violates constraint i.
            values = np.append(A.data[span], most[i] - limits[i])
            choices.add_row([*A.indices[span], flag], values, upper=most[i])
        choices.cost[:nx] += (1 / (most - least)[violable]) @ A[violable]  # Prefer a small A x.
        found = ask(choices, deadline).point
        if found is None or leader.violated_rows(x := leader.rounded(found[:nx])):
            return None
        point = np.append(x, y)
        outcome = optimise(follower_at(form, point, as_stated=True).without_cost(), deadline)
        if outcome.status == "infeasible":
            is_far = ((x == lower) & ~has_lower) | ((x == upper) & ~has_upper)
            return None if is_far.any() else point
        if outcome.point is None:
            return None
        y = outcome.point
    return None
