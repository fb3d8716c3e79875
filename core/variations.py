"""Solves a problem at several values of one number, to show how the optimum depends on it."""

from __future__ import annotations

import itertools
import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace

from . import limits
from .api import bound
from .errors import FixableError, InputError, NeedsGrid, SolverError, TooLargeError
from .exact.solve import solve
from .formats.files import StrPath, read
from .formats.text import exact
from .formats.values import check_names, named_numbers, with_values
from .network.budgets import check_budget
from .problem.checks import as_number
from .problem.problem import Problem
from .problem.scaled import ScaledProblem
from .problem.words import shown
from .processes.callbacks import ignore
from .processes.clock import Deadline
from .results import Solution, Variation, VariationPoint
from .results.fields import STOPPED
from .rewriting.forms import with_ties
from .solvers import optimise

DEFAULT_BUDGET = 4
_LEAST_SECONDS = 2
"""The minimum time for each value, as long as that much time is left.

If a short time limit were divided equally, no value might get enough time to finish.
"""
_HIGH_POINT_SHARE, _BOUND_SHARE = 0.2, 0.3
"""The fractions of a value's remaining time that the high-point bound and the network's bound may
use. The exact solve gets the rest.
"""
_NO_BOUND = "No bound could be computed from a network."
_NOT_REACHED = {
    "time_limit": "The time limit ran out before this value was tried.",
    "interrupted": "The run was interrupted before this value was solved.",
}


def vary(
    problem: Problem | StrPath,
    name: str,
    values: Iterable[float],
    *,
    budget: int = DEFAULT_BUDGET,
    time_limit: float | None = None,
    progress: Callable[[Variation], None] = ignore,
) -> Variation:
    """Solve a problem at several values of one number, to show how the optimum depends on it.

    If the problem is infeasible, unbounded or unreadable at some value, the result records that,
    and no error is raised. After Ctrl-C, the unfinished values have the status "interrupted".

    Args:
        problem: A `Problem`, the path of a file, or a sample's name.
        name: The name of a number in the problem's text, such as "guards" in `guards = 2`. It may
            also name a constraint, whose right-hand side is then varied. A copy made by `gridded`
            or `dataclasses.replace` has no text, and so has no named numbers.
        values: The numbers to try, at most 1,000.
        budget: The maximum number of nodes in a layer, for the bound at each value.
        time_limit: The limit in seconds for all values together. By default there is no limit.
        progress: A function that is called with the partial `Variation` after each value.

    Returns:
        A `Variation` with the optimum, the high-point bound, the bound at the budget and the
        leader's decision at each value.

    Raises:
        InputError: If the name is unknown, a value is not a finite number, or the problem
            needs a grid before it can be solved.
        TooLargeError: If there are too many values.

    Example:
        >>> import valuenet.core as vn
        >>> result = vn.vary("camping", "guards", [0, 1, 2])
        >>> [point.optimum for point in result.points]
        [19.0, 19.0, 16.0]
    """
    deadline = Deadline(time_limit)
    if isinstance(problem, str | os.PathLike):
        problem = read(problem)
    if not isinstance(problem, Problem):
        raise InputError(f"vary takes a problem or a path, not {type(problem).__name__}.")
    return variation_of(problem, str(name), values, budget, deadline, progress)


def variation_of(
    problem: Problem,
    name: str,
    values: Iterable[float],
    budget: int,
    deadline: Deadline,
    progress: Callable[[Variation], None],
    fixed: Mapping[str, float] | None = None,
    finish: Callable[[Problem], Problem] = lambda problem: problem,
) -> Variation:
    """Solve the problem at each value of `name`, which is a named number or a constraint.

    A named number is one that the problem's text defines, as in "guards = 2". For a constraint, the
    right-hand side is varied. `fixed` sets other named numbers. `finish` is applied to the problem
    after each value is set. It makes changes such as discretising x, which must come last because
    they discard the problem's text.
    """
    values, fixed = _checked(values, name), dict(fixed or {})
    check_budget(budget)
    is_constraint = name not in named_numbers(problem)
    with_fixed = with_values(problem, fixed, [])
    if is_constraint:
        check_names(with_fixed.with_source(problem.source), [name])
    result = Variation(finish(with_fixed), name, budget, (), is_constraint, with_fixed.warnings)
    warnings, stop = list(result.warnings), "time_limit"
    try:
        for done, value in enumerate(values):
            if deadline.passed:
                break
            share = deadline.part(most=max(deadline.left / (len(values) - done), _LEAST_SECONDS))
            try:
                changed = finish(with_values(problem, fixed | {name: value}, []))
                where = f"with {name} = {shown(value)}"
                warnings += [f"{where}, {new}" for new in _new_warnings(changed, warnings)]
                point = _point(changed, value, budget, share)
            except NeedsGrid:  # Every other value would need a grid too.
                raise
            except (InputError, SolverError) as error:
                status = "refused" if isinstance(error, InputError) else "failed"
                point = VariationPoint(value, status, reason=_sentence(error))
            points = (*result.points, replace(point, seconds=share.elapsed))
            result = replace(result, points=points, warnings=tuple(warnings))
            progress(result)
            if point.status == "interrupted":
                raise KeyboardInterrupt
    except KeyboardInterrupt:
        stop = "interrupted"
    return completed(result, values, stop)


def completed(result: Variation, values: list[float], status: str) -> Variation:
    """Return `result` with an empty entry of this `status` for each value not yet solved."""
    missing = values[len(result.points) :]
    points = (VariationPoint(value, status, reason=_NOT_REACHED[status]) for value in missing)
    return replace(result, points=(*result.points, *points))


def _checked(values: Iterable[float], name: str) -> list[float]:
    if isinstance(values, str | bytes) or not isinstance(values, Iterable):
        raise InputError("values must be a list of numbers, such as [5, 6, 7] or range(5).")
    given = list(itertools.islice(values, limits.MAX_VARIED_VALUES + 1))
    if len(given) > limits.MAX_VARIED_VALUES:
        most = limits.MAX_VARIED_VALUES
        raise TooLargeError(f"{name} has too many values. The limit is {most:,}.")
    if not given:
        raise InputError(f"No value is given for {name}.")
    return [exact(as_number(value, f"A value of {name}")) for value in given]


def _new_warnings(problem: Problem, known: Iterable[str]) -> list[str]:
    """Return the problem's warnings that are not in `known`, ignoring prefixes such as a file
    name.
    """
    return [new for new in problem.warnings if not any(old.endswith(new) for old in known)]


def _point(problem: Problem, value: float, budget: int, deadline: Deadline) -> VariationPoint:
    point = _bounds(problem, VariationPoint(value, "time_limit"), budget, deadline)
    solution = solve(problem, time_limit=deadline.left)
    reason = _why_no_optimum(solution)
    return replace(
        point, status=solution.status, objective=solution.objective, x=solution.x, reason=reason
    )


def _bounds(
    problem: Problem, point: VariationPoint, budget: int, deadline: Deadline
) -> VariationPoint:
    """Return `point` with the high-point bound and the bound at `budget` filled in.

    If the bound at `budget` cannot be computed, the field `bound_reason` says why.
    """
    try:
        relaxed = bound(problem, "hpr", time_limit=deadline.left * _HIGH_POINT_SHARE)
        point = replace(point, hpr=relaxed.bound, hpr_status=relaxed.status)
        found = bound(problem, budget=budget, time_limit=deadline.left * _BOUND_SHARE)
    except FixableError as error:
        point = _with_high_point_alone(problem, point, deadline.part(_HIGH_POINT_SHARE))
        return replace(point, bound_reason=f"{_NO_BOUND} {error.cause}")
    except (InputError, SolverError) as error:
        return replace(point, bound_reason=f"{_NO_BOUND} {_sentence(error)}")
    # A bound that the time limit cut short may be weaker than the high-point bound.
    strongest = max(found, relaxed, key=lambda each: each.strength(problem.leader_sense))
    return replace(point, bound=strongest.bound, bound_status=found.status)


def _with_high_point_alone(
    problem: Problem, point: VariationPoint, deadline: Deadline
) -> VariationPoint:
    """Return `point` with only the high-point bound filled in, for a problem without a network.

    The function `bound` refuses a problem for which no network can be built, so the relaxation is
    solved directly. If the problem has several followers or products of x and y, `point` is
    returned unchanged.
    """
    optimistic = with_ties(problem, pessimistic=False)
    if not optimistic.is_plain:
        return point
    scaled = ScaledProblem(optimistic)
    outcome = optimise(scaled.model(), deadline)
    return replace(point, hpr=scaled.bound(outcome), hpr_status=outcome.status)


def _why_no_optimum(solution: Solution) -> str:
    if solution.status == "optimal":
        return ""
    if solution.status in ("infeasible", "unbounded"):
        return f"The problem is {solution.status}. {solution.cause}".strip()
    event = STOPPED[solution.status]
    if solution.objective is None:
        return f"{event} before any solution was found."
    objective = shown(solution.objective)
    best = f"The best solution found has the objective {objective}."
    return f"{event} before the optimum was proven. {best}"


def _sentence(error: Exception) -> str:
    """Return an error's message as a sentence, by capitalising the "line" that starts a parse
    error.
    """
    message = str(error)
    return f"L{message[1:]}" if message.startswith("line ") else message
