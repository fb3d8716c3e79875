"""Look for an x that the leader's own rows allow, and that leaves the follower no answer.

Such an x is not allowed, which surprises those who meant it to be the leader's best move. The
search takes turns: find an x that blocks each answer known so far, and ask for another.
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
"""Answers to block. It is only a remark, so the search may give up."""
_MOST_FLAGS = 200
"""For one answer. With more, an engine takes seconds before it looks at its clock."""
_WORST_SHARE = 0.5
"""Of the time, for a y that fits the tightest corner of all x."""
_FAR = 1_000
"""How far from the solution an x without a bound is tried."""
_LEAST_BREAK = 1e-3
"""The share of its range by which a row must be missed, if it does not take whole values."""


def without_an_answer(form: ScaledProblem, solution: Floats, deadline: Deadline) -> Floats | None:
    """The x, as the start of a point; `None` if none was found."""
    nx, rows = form.nx, form.rows
    lower, upper = form.lower[:nx], form.upper[:nx]
    lower = np.where(np.isinf(lower), np.floor(solution[:nx]) - _FAR, lower)
    upper = np.where(np.isinf(upper), np.ceil(solution[:nx]) + _FAR, upper)
    A = csr_array(rows.matrix[:, :nx])
    least, most = activity_range(A, lower, upper)
    at_worst = LinearModel(0 * form.d, form.lower[nx:], form.upper[nx:], form.integer[nx:])
    at_worst.add_rows(form.B, rows.sides - least)
    if ask(at_worst, deadline.part(_WORST_SHARE)).point is not None:  # that y answers every x
        return None
    margin = np.where(rows.whole, 1, _LEAST_BREAK * (most - least))
    own = np.flatnonzero(form.uncoupled)
    leader = LinearModel(np.zeros(nx), lower, upper, form.integer[:nx])
    leader.add_rows(csr_array(form.leader_rows.matrix[own][:, :nx]), form.leader_rows.sides[own])
    choices, y = leader.copy(), solution[nx:]

    for _ in range(_ROUNDS):
        limits = rows.sides - form.B @ y - margin
        breakable = np.flatnonzero((least <= limits) & (least < most))
        if not 0 < len(breakable) <= _MOST_FLAGS or deadline.passed:
            return None
        flags = choices.add_columns(len(breakable), 0, 1, integer=True)
        choices.add_row(flags, np.ones(len(flags)), lower=1)
        for i, flag in zip(breakable.tolist(), flags.tolist(), strict=True):
            span = slice(*A.indptr[i : i + 2])  # with its flag, the row's A x is within its limit
            values = np.append(A.data[span], most[i] - limits[i])
            choices.add_row(np.append(A.indices[span], flag), values, upper=most[i])
        choices.cost[:nx] += (1 / (most - least)[breakable]) @ A[breakable]  # as tight as it can be
        found = ask(choices, deadline).point
        if found is None or leader.broken_rows(x := leader.rounded(found[:nx])):
            return None
        point = np.append(x, y)
        answer = optimise(follower_at(form, point, as_stated=True).without_cost(), deadline)
        if answer.status == "infeasible":
            return point
        if answer.point is None:
            return None
        y = answer.point
    return None
