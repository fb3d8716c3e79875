"""Turn a leader decision that the user supplies into the first incumbent of the search."""

from __future__ import annotations

import contextlib
import warnings
from collections.abc import Callable, Mapping

import numpy as np

from ..arithmetic import tolerances
from ..arithmetic.arrays import Floats
from ..errors import InputError
from ..problem.checks import as_number
from ..problem.form import Form
from ..problem.problem import Problem
from ..processes.callbacks import ignore
from ..processes.clock import Deadline, OutOfTime
from .checking.verify import out_of_range
from .ranges import within
from .search.record import SearchRecord

_SECOND_TRY_SHARE, _SECOND_TRY_SECONDS = 0.1, 1.0
"""The time for a second search close to a start whose values may have been rounded: a fraction of
the remaining time, and a maximum in seconds.
"""


def checked_start(problem: Problem, start: Mapping[str, float]) -> dict[str, float]:
    """Validate the user's starting x, and return it with 0 for each linking variable that it
    omits.
    """
    if not isinstance(start, Mapping):
        raise InputError(
            "The start solution must be a dictionary from leader variable names to values."
        )
    if unknown := set(start) - {variable.name for variable in problem.x}:
        raise InputError(
            f"The start solution names {min(map(str, unknown))}, which is not a leader variable."
        )
    values = {problem.x[j].name: 0.0 for j in problem.linking.tolist()}
    return values | {
        name: as_number(v, f"The start solution's value for {name}") for name, v in start.items()
    }


def use_start(
    record: SearchRecord, values: dict[str, float], search: Callable[[SearchRecord], None]
) -> None:
    """Solve the problem with leader variables fixed at `values`, and record the solution found.

    Warn if these values are infeasible. The bound of this restricted search is not recorded,
    because it does not hold for other leader decisions.
    """
    form = record.form
    given = [j for j, variable in enumerate(form.stated.x) if variable.name in values]
    point = form.grid.forward([values.get(v.name, 0) for v in form.variables])
    if faults := out_of_range(form, point, {j: form.stated.x[j] for j in given}):
        raise InputError(f"In the start solution, {faults[0]}")
    wanted = np.where(form.integer, np.round(point), point)
    point = np.clip(wanted, form.lower, form.upper)
    if not np.allclose(point[given], wanted[given], tolerances.ENGINE, tolerances.ENGINE):
        return _warn_of_the_start()  # The start violates a bound that the constraints imply.

    def is_infeasible_within(room: Floats, deadline: Deadline) -> bool:
        least, most = np.maximum(point - room, form.lower), np.minimum(point + room, form.upper)
        fixed = within(form.counted, {j: (least[j], most[j]) for j in given})
        there = type(form)(fixed, form.origin, form.chain)
        if not isinstance(there, Form):
            there.allow_for_inexact_responses()
        trial = SearchRecord(there, deadline, ignore)
        try:
            search(trial)
        finally:
            record.update(trial.known.incumbent())
        return trial.solution("time_limit").status == "infeasible"

    if not is_infeasible_within(np.zeros(len(point)), record.deadline):
        return
    # A continuous value that was rounded to twelve digits may violate a constraint very slightly.
    room = np.where(point == np.round(point), 0, tolerances.NEGLIGIBLE * np.abs(point))
    turn = record.deadline.part(_SECOND_TRY_SHARE, _SECOND_TRY_SECONDS)
    with contextlib.suppress(OutOfTime):
        if not room.any() or is_infeasible_within(room, turn):
            _warn_of_the_start()


def _warn_of_the_start() -> None:
    warnings.warn(
        "The start is not part of any bilevel feasible solution, so the search ignores it. Either "
        "the follower has no feasible response to it, or a leader constraint is violated.",
        stacklevel=4,
    )
