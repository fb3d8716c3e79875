"""The check that the app makes before it offers to put continuous variables on a grid."""

from __future__ import annotations

from ..errors import InputError
from ..exact.routes import form_to_solve
from ..problem.problem import Problem


def can_be_solved_as_it_is(problem: Problem) -> bool:
    """Return whether `solve` accepts the problem without discretising its continuous variables."""
    try:
        form_to_solve(problem)
    except InputError:
        return False
    return True
