"""The library's function that reads a problem from a string."""

from __future__ import annotations

import warnings
from collections.abc import Mapping

from ..errors import InputError
from ..problem.problem import Problem
from .algebra.reader import read_algebra
from .remarks import Remark
from .values import read_with_values


def parse(
    text: str, name: str = "problem", *, values: Mapping[str, float] | None = None
) -> Problem:
    """Read a problem from a string of algebra, written as in a .bilevel file.

    If the text can be read but may have been misunderstood, a `UserWarning` is issued.

    Args:
        text: Each player's objective, constraints and variables. Definitions of named data, such
            as "guards = 2", may come before them.
        name: The name of the problem. A line "title:" in the text overrides it.
        values: New values for numbers that the text defines by name, such as {"guards": 3}. A key
            may also be a constraint's name, to set its right-hand side.

    Returns:
        The `Problem`.

    Raises:
        InputError: If the text has a mistake, or `values` has a name that the problem does not
            have. For a mistake, the message gives the line, the column and the likely fix.
        TooLargeError: If the text or the problem exceeds a limit on size.

    Example:
        >>> import valuenet.core as vn
        >>> problem = vn.parse('''
        ... leader
        ...   max 3 x - 2 y
        ...   x in 0..3
        ... follower
        ...   max y
        ...   s.t. x + 2 y <= 4
        ...   y binary
        ... ''')
        >>> problem.leader_sense, problem.x[0].type, problem.y[0].type
        ('max', 'integer', 'binary')
    """
    if not isinstance(text, str):
        raise InputError(f"parse takes text, not {type(text).__name__}. For a file, call read.")

    def read(algebra: str) -> tuple[Problem, list[Remark]]:
        found: list[Remark] = []
        return read_algebra(algebra, name, found), found

    problem, remarks = read(text) if values is None else read_with_values(text, values, read)
    for remark in remarks:
        warnings.warn(remark, stacklevel=2)
    return problem
