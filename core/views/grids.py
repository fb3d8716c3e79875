"""What the app needs to know before it offers a grid."""

from __future__ import annotations

from ..errors import InputError
from ..exact.routes import form_to_solve
from ..problem.problem import Problem


def can_be_solved_as_it_is(problem: Problem) -> bool:
    """Return whether `solve` takes the problem's continuous variables without a grid."""
    try:
        form_to_solve(problem)
    except InputError:
        return False
    return True
