"""Changes the values of a problem's named numbers, or the right-hand sides of its constraints.

A named number is one that the problem's algebraic text defines, as in "guards = 2".
"""

from __future__ import annotations

import difflib
from collections.abc import Callable, Collection, Mapping

from ..errors import MOST_NAMED, MOST_QUOTED, InputError, some_of
from ..problem.checks import as_number
from ..problem.problem import Problem
from .remarks import Remark
from .text import exact

_MOST_COMPARED = 2_000
"""The most names that a misspelt name is compared with. More would take too long."""


def named_numbers(problem: Problem) -> Mapping[str, float]:
    """Return the value of each number that the problem's text names, as in "guards = 2"."""
    return problem.source.numbers if problem.source else {}


def right_hand_sides(problem: Problem) -> dict[str, float]:
    """Return each constraint's right-hand side by name, with all variables moved to the left."""
    names = problem.leader_row_names + problem.row_names
    return dict(zip(names, [*problem.h.tolist(), *problem.b.tolist()], strict=True))


def checked_values(values: Mapping[str, float]) -> dict[str, float]:
    """Return the values as plain numbers, or raise an error for one that is not finite."""
    if not isinstance(values, Mapping):
        raise InputError('values must be a dictionary of numbers by name, such as {"guards": 3}.')
    return {
        str(name): exact(as_number(value, f"The value of {name}")) for name, value in values.items()
    }


def with_values(problem: Problem, values: Mapping[str, float], remarks: list[Remark]) -> Problem:
    """Return the problem with new values for its named numbers or right-hand sides.

    A named number is defined in the problem's algebraic text, as in "guards = 2". If it has the
    same name as a constraint, the number is changed. Changing a named number reads the text again,
    and appends the notes and warnings to `remarks`. Changing a right-hand side gives a problem
    without an algebraic text.
    """
    values = checked_values(values)
    numbers = {name: values[name] for name in values if name in named_numbers(problem)}
    sides = {name: values[name] for name in values if name not in numbers}
    if numbers:
        problem = _with_numbers(problem, numbers, remarks)
    return _with_right_hand_sides(problem, sides) if sides else problem


def read_with_values(
    text: str, values: Mapping[str, float], read: Callable[[str], tuple[Problem, list[Remark]]]
) -> tuple[Problem, list[Remark]]:
    """Read a problem's text with `values` in place of its named numbers or right-hand sides.

    A named number is defined in the text, as in "guards = 2". An error that only the replaced
    numbers would cause is ignored.
    """
    from .algebra.edits import with_numbers

    values = checked_values(values)
    try:
        problem, remarks = read(text)
        names = [name for name in values if name in named_numbers(problem)]
    except InputError:
        names = [name for name in values if _defines(text, name)]
        if not names:
            raise
    if names:
        problem, remarks = read(with_numbers(text, {name: values[name] for name in names}))
    sides = {name: values[name] for name in values if name not in names}
    return with_values(problem, sides, remarks), remarks


def _defines(text: str, name: str) -> bool:
    from .algebra.edits import with_numbers

    try:
        with_numbers(text, {name: 0})
    except InputError:
        return False
    return True


def _with_numbers(problem: Problem, numbers: dict[str, float], remarks: list[Remark]) -> Problem:
    # These imports are here because the algebra parser is slow to load.
    from .algebra.edits import with_numbers
    from .algebra.reader import read_algebra

    assert problem.source is not None
    return read_algebra(with_numbers(problem.source.text, numbers), problem.name, remarks)


def _with_right_hand_sides(problem: Problem, sides: dict[str, float]) -> Problem:
    check_names(problem, sides)
    every = list((right_hand_sides(problem) | sides).values())
    leader_count = len(problem.h)
    return problem.with_right_hand_sides(h=every[:leader_count], b=every[leader_count:])


def check_names(problem: Problem, names: Collection[str]) -> None:
    """Raise an error unless each name is that of a constraint or of a number in the problem.

    A number has a name if the problem's algebraic text defines it, as in "guards = 2".
    """
    numbers, constraints = named_numbers(problem), right_hand_sides(problem)
    for name in names:
        if name not in numbers and name not in constraints:
            raise InputError(
                f"The problem has no named number and no constraint called {name[:MOST_QUOTED]!r}. "
                + _advice(problem, name, list(numbers), list(constraints))
            )


def _advice(problem: Problem, name: str, numbers: list[str], constraints: list[str]) -> str:
    known = f"Its constraints are: {some_of(constraints, MOST_NAMED)}."
    if numbers:
        known = f"Its named numbers are: {some_of(numbers, MOST_NAMED)}. {known}"
    if any(variable.name == name for variable in problem.x + problem.y):
        return f"That is the name of a variable. {known}"
    compared = {each.lower(): each for each in reversed((numbers + constraints)[:_MOST_COMPARED])}
    close = difflib.get_close_matches(name[:MOST_QUOTED].lower(), compared, n=1)
    return f"Did you mean {compared[close[0]]!r}?" if close else known
