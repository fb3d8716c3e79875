"""Continue a solve or a variation that was stopped, without losing what it had found."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from ..exact.solve import solve
from ..problem.problem import Problem
from ..processes.hard_limit import stopped_by
from ..results import Solution, Variation, VariationPoint
from .variations import variation_view

_UNFINISHED = ("time_limit", "interrupted", "failed")
"""The statuses of a solve that stopped early, so that another attempt may improve its result."""


def solve_further(
    problem: Problem,
    method: str,
    threads: int,
    *,
    earlier: Solution | None,
    time_limit: float | None,
    progress: Callable[[Solution], None],
    is_stopped: Callable[[], bool],
) -> Solution:
    """Solve the problem, starting from the `earlier` solution, and keep the earlier bound until a
    stronger one is found.

    The search tree of the earlier solve is lost, so the new solve gets the full time limit.
    """
    if earlier is not None and is_proven(earlier):
        return earlier
    with stopped_by(is_stopped):
        found = solve(
            problem,
            time_limit=time_limit,
            method=method,
            threads=threads,
            start=earlier.x if earlier else None,
            progress=lambda so_far: progress(_after(earlier, so_far)),
        )
    return _after(earlier, found)


def is_proven(solution: Solution) -> bool:
    return solution.status not in _UNFINISHED


def best_of(old: Solution, new: Solution) -> Solution:
    """Return the better of the two solutions, with the stronger of their two bounds.

    A proven result, such as optimal or infeasible, is preferred to any other.
    """
    if is_proven(new) or is_proven(old):
        return new if is_proven(new) else old
    problem = new.problem
    objective = _better(problem, new.objective, old.objective)
    bound = _stronger(problem, new.bound, old.bound)
    return replace(
        new if objective == new.objective else old,
        status="optimal" if bound is not None and bound == objective else new.status,
        bound=bound,
        seconds=new.seconds,
        history=new.history,
    )


def _after(earlier: Solution | None, new: Solution) -> Solution:
    """Combine two solves into one result, in which the new solve's time starts where the earlier
    one's ended.
    """
    if earlier is None:
        return new
    history = [
        (
            earlier.seconds + seconds,
            _stronger(new.problem, bound, earlier.bound),
            _better(new.problem, objective, earlier.objective),
        )
        for seconds, bound, objective in new.history
    ]
    seconds = earlier.seconds + new.seconds
    return replace(best_of(earlier, new), seconds=seconds, history=(*earlier.history, *history))


def vary_further(
    problem: Problem,
    text: str,
    name: str,
    values: list[float],
    budget: int,
    *,
    earlier: Variation | None,
    time_limit: float | None,
    progress: Callable[[Variation], None],
) -> Variation:
    """Solve the problem for each of the `values` of the number `name` that `earlier` left
    unfinished.

    The result includes the earlier results. The other arguments are those of `variation_view`.
    """
    known = earlier.points if earlier else ()
    places = [k for k in range(len(values)) if k >= len(known) or not is_finished(known[k])]
    if earlier is not None and not places:
        return earlier

    def joined(new: Variation) -> Variation:
        points = dict(enumerate(known))
        for place, point in zip(places, new.points, strict=False):
            points[place] = _best_point(problem, points.get(place, point), point)
        warnings = dict.fromkeys([*(earlier.warnings if earlier else ()), *new.warnings])
        return replace(new, points=tuple(points.values()), warnings=tuple(warnings))

    def report(new: Variation) -> None:
        progress(joined(new))

    wanted = [values[place] for place in places]
    return joined(variation_view(problem, text, name, wanted, budget, time_limit, report))


def is_finished(point: VariationPoint) -> bool:
    return not {point.status, point.hpr_status, point.bound_status} & set(_UNFINISHED)


def _best_point(problem: Problem, old: VariationPoint, new: VariationPoint) -> VariationPoint:
    """Combine two attempts at the same value of the varied number, keeping the better results.

    The solution, the high-point bound and the network's bound are each compared separately.
    """
    is_worse = _better(problem, new.objective, old.objective) != new.objective
    if _falls_short(old.status, new.status, is_worse):
        new = replace(new, status=old.status, objective=old.objective, x=old.x, reason=old.reason)
    is_worse = _stronger(problem, new.hpr, old.hpr) != new.hpr
    if _falls_short(old.hpr_status, new.hpr_status, is_worse):
        new = replace(new, hpr=old.hpr, hpr_status=old.hpr_status)
    is_worse = _stronger(problem, new.bound, old.bound) != new.bound
    if _falls_short(old.bound_status, new.bound_status, is_worse):
        new = replace(new, bound=old.bound, bound_status=old.bound_status)
    return new


def _falls_short(old_status: str | None, new_status: str | None, is_worse: bool) -> bool:
    """Return whether an old result should be kept in place of the result of a new attempt.

    That is so if the new result is unfinished, and either it is worse or the old result was
    finished. The status `None` means that the result was not computed.
    """
    lacking = (None, *_UNFINISHED)
    return new_status in lacking and (is_worse or old_status not in lacking)


def _better(problem: Problem, *objectives: float | None) -> float | None:
    """Return the objective that the leader prefers, or `None` if none is given."""
    best = min if problem.leader_sense == "min" else max
    return best((each for each in objectives if each is not None), default=None)


def _stronger(problem: Problem, *bounds: float | None) -> float | None:
    """Return the bound that is nearest to the optimum, or `None` if none is given."""
    strongest = max if problem.leader_sense == "min" else min
    return strongest((each for each in bounds if each is not None), default=None)
