"""What `solve`, and each method of its table alone, must say of a problem of `structured.py`."""

import math
import random

from disguises import disguised, is_typed
from structured import case
from trials import SECONDS, allowance, as_if_large, differences

import valuenet.core as vn
from valuenet.core.exact.portfolio import methods
from valuenet.core.exact.search.subsolver import Subsolver
from valuenet.core.exact.structure.structure import Structure
from valuenet.core.processes.callbacks import ignore
from valuenet.core.processes.clock import Deadline
from valuenet.core.rewriting.forms import form_of

ALONE = {
    "duality": (methods.has_a_dual, methods.solve_by_duality),
    "small master": (methods.has_a_small_master, methods.solve_by_small_master),
    "blocking": (methods.is_interdiction, methods.solve_by_blocking),
}


def alone(problem, run, tell=ignore):
    """With no solution to start from."""
    subsolver = Subsolver(form_of(problem), Deadline(SECONDS), tell, list)
    run(subsolver, Structure(subsolver.form))
    return subsolver


def assert_bounds(problem, bounds, optimum):
    sign = 1 if problem.leader_sense == "min" else -1
    for bound in bounds if optimum is not None else ():
        assert bound is None or sign * (bound - optimum) <= 1e-6 + allowance(problem, optimum)


def assert_solved(problem, optimum):
    reports = []
    found = vn.solve(problem, threads=1, time_limit=SECONDS, progress=reports.append)
    assert differences(problem, found.status, found.objective, optimum) == []
    assert_bounds(problem, [report.bound for report in reports], optimum)
    if found.x is not None:
        verdict = vn.check(problem, found.x, found.y)
        assert verdict.feasible and abs(verdict.objective - optimum) < 1e-7 * (1 + abs(optimum))
    return found


def assert_curve(problem, optimum):
    """Says whether max-min set a bound, as the structure's own method lets it."""
    if problem.continuous_linking:
        return False
    with as_if_large():
        points = vn.sweep(problem, [1, 2], time_limit=SECONDS).points
    assert_bounds(problem, [point.bound for point in points], optimum)
    for point in points:
        if point.is_optimum or point.status == "infeasible":
            assert differences(problem, point.status, point.bound, optimum) == []
    return any(point.max_min for point in points)


def trial(name, seed):
    """It raises `AssertionError` for a wrong answer. Returns what was tried."""
    problem, optimum = case(name, seed)
    assert_solved(problem, optimum)
    tried = ["max-min"] if assert_curve(problem, optimum) else []
    if is_typed(problem):
        assert_solved(disguised(problem, random.Random(seed)), optimum)
        tried.append("disguised")
    form = form_of(problem)
    for method, (applies, run) in ALONE.items():
        if applies(Structure(form)):
            news = []
            found = alone(problem, run, news.append)
            known = found.known
            assert_bounds(problem, [form.objective(each.bound) for each in news], optimum)
            # Where the follower may lack an answer, the dual leaves the rest to the next method.
            is_handed_on = optimum is None or None in found._responses.values()
            if known.closed or method != "duality" or not is_handed_on:
                status = "infeasible" if known.cost == math.inf else "optimal"
                assert known.closed, method
                assert differences(problem, status, form.objective(known.cost), optimum) == []
                tried.append(method)
    return tried
