"""What `solve`, `check`, the report on ties and the bounds must say of a problem of `scales.py`.

Numbers are compared in fractions. A bound may not pass the optimum by any amount.
"""

import itertools
import random
import warnings
from fractions import Fraction

from extended import Truth, corners, holds, own_part, value_of
from extended_trials import solved
from scales import StrainedMaker

import valuenet.core as vn

BOUNDS = [
    {},
    {"method": "indicator"},
    {"method": "hpr"},
    {"merge": "paper"},
    {"budget": 2, "lp": True},
    {"budget": 2, "merge": "guided"},
    {"budget": 64},
]


def trial(strain, feature, seed):
    """Raise `AssertionError` for a wrong answer. Return the status, or "refused"."""
    made = StrainedMaker(strain, feature, seed)
    with warnings.catch_warnings(action="ignore"):
        problem, truth = vn.parse(made.text()), Truth(made)
    try_check(made, truth, problem, random.Random(seed))
    try_bounds(truth, problem, random.Random(seed))
    reports = []
    if (solution := solved(made, problem, progress=reports.append)) is None:
        return "refused"
    if truth.optimum is None:
        assert solution.status == "infeasible"
        return solution.status
    for report in [*reports, solution]:
        assert_is_a_bound(truth, report.bound)
    try_solution(made, truth, solution)
    return solution.status


def as_written(value):
    return Fraction(repr(value))


def agrees(value, exact):
    """Return whether a result has the twelve digits of a fraction, or fifteen if it is large."""
    last_digit = Fraction(1, 10**11 if abs(exact) < 10**9 else 10**14)
    return abs(as_written(value) - exact) <= last_digit * abs(exact)


def assert_is_a_bound(truth, bound):
    assert bound is None or truth.sign * (as_written(bound) - truth.optimum) <= 0, bound


def try_solution(made, truth, solution):
    assert solution.status == "optimal" and agrees(solution.objective, truth.optimum)
    x = {name: as_written(value) for name, value in solution.x.items()}
    assert truth.costs[tuple(x.values())] == truth.optimum
    verdict = vn.check(solution.problem, solution.x, solution.y)
    assert verdict.feasible, verdict
    for each in [] if made.is_summed else made.followers:
        size = max(map(abs, each.objective.values()))
        best, found = truth.best(each, x)[0], solution.follower_objectives[each.name]
        assert abs(as_written(found) - best) <= (size + abs(best)) / 10**9
    if (tie := solution.tie) is not None and tie.is_proven:
        loss = abs(truth.worst(x) - truth.optimum)
        assert abs(as_written(tie.loss) - loss) <= loss / 10**9, (tie, loss)
        assert not loss or agrees(tie.objective, truth.worst(x)), tie
        if not any(each.pessimistic for each in made.followers):
            assert set(tie.broken_rows) == broken_by_a_tie(made, truth, x), tie


def broken_by_a_tie(made, truth, x):
    return {
        f"g{number}"
        for number, (terms, relation, side) in enumerate(made.rows, 1)
        for sign in (1, -1)
        if not holds(sign * truth.highest(terms, sign, x, made.followers), relation, side)
    }


def try_check(made, truth, problem, rng):
    """Check best responses, in which one follower often takes some other corner."""
    for _ in range(4):
        x = {v.name: rng.choice(v.values) for v in made.x}
        if not all(truth.best(each, x)[1] for each in made.followers):
            continue
        y, is_right = {}, True
        deviates = rng.choice([each for each in made.followers if each.name != "large"] + [None])
        for each in made.followers:
            best = truth.best(each, x)[1]
            own = rng.choice(list(corners(each, x)) if each is deviates else best)
            harms = [truth.sign * own_part(made.objective, x | other) for other in [own, *best]]
            is_right &= own in best and (not each.pessimistic or harms[0] == max(harms))
            y |= own
        ties = [truth.best(each, x)[1] for each in made.followers if each.pessimistic]
        for others in itertools.product(*ties):
            point = x | y | {name: value for other in others for name, value in other.items()}
            is_right &= all(holds(value_of(terms, point), *rest) for terms, *rest in made.rows)
        verdict = vn.check(problem, *({k: float(v) for k, v in part.items()} for part in (x, y)))
        assert verdict.feasible == is_right, (x, y, verdict)
        if all(Fraction(value).denominator <= 2 for value in y.values()):
            assert agrees(verdict.objective, value_of(made.objective, x | y)), (x, y, verdict)


def try_bounds(truth, problem, rng):
    options = rng.choice(BOUNDS[1:])
    exact, other = vn.bound(problem), vn.bound(problem, **options)
    curve = vn.sweep(problem, [1, 4])
    for point in [exact, other, curve.hpr, *curve.points] if truth.optimum is not None else []:
        assert point.status == "optimal"
        assert_is_a_bound(truth, point.bound)
        assert not point.is_optimum or agrees(point.bound, truth.optimum), point
    if truth.optimum is not None and exact.exact and not exact.gives_ties_away:
        assert exact.is_optimum
        assert options.get("method") != "indicator" or agrees(other.bound, truth.optimum)
