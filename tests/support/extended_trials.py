"""What `solve`, `check` and the bounds must say of a problem of `extended.py`."""

import itertools
import random
import warnings
from fractions import Fraction

from extended import Maker, Truth, corners, holds, own_part, value_of
from pytest import approx

import valuenet.core as vn


def close(value):
    return approx(float(value), abs=1e-7)


def trial(features, seed):
    """It raises `AssertionError` for a wrong answer. Returns the status, or "refused"."""
    made = Maker(features, seed)
    with warnings.catch_warnings(action="ignore"):
        problem, truth = vn.parse(made.text()), Truth(made)
    try_check(made, truth, problem, random.Random(seed))
    try_bounds(made, truth, problem, random.Random(seed))
    if (solution := solved(made, problem)) is None:
        return "refused"
    if truth.optimum is None:
        assert solution.status == "infeasible"
    else:
        try_solution(made, truth, solution)
    return solution.status


def solved(made, problem, **options):
    """Return the solution, or `None` if a pessimistic problem of mixed types is refused."""
    try:
        return vn.solve(problem, threads=1, **options)
    except vn.InputError as error:
        kinds = {v.is_continuous for v in made.y}
        assert "pessimistic problem cannot be solved" in str(error) and len(kinds) == 2, error
        return None


def exactly(values):
    return {name: Fraction(value).limit_denominator(10**4) for name, value in values.items()}


def try_solution(made, truth, solution):
    assert (solution.status, solution.objective) == ("optimal", close(truth.optimum))
    x, y = exactly(solution.x), solution.y
    assert list(y) == [v.name for v in made.y] and list(x) == [v.name for v in made.x]
    assert truth.costs[tuple(x.values())] == truth.optimum
    assert value_of(made.objective, x | y) == close(truth.optimum)
    for each in made.followers:
        best = close(truth.best(each, x)[0])
        assert own_part(each.objective, x | y) == best
        assert solution.follower_objectives.get(each.name, best) == best
    assert vn.check(solution.problem, solution.x, y).feasible
    assert (solution.tie is None) == all(each.pessimistic for each in made.followers)
    if solution.tie is not None and solution.tie.is_proven:
        assert solution.tie.loss == close(abs(truth.worst(x) - truth.optimum))
    if solution.x_without_answer is not None:
        assert tuple(exactly(solution.x_without_answer).values()) in truth.unanswerable


def try_check(made, truth, problem, rng):
    """At corners, some of them best answers."""
    for _ in range(3):
        x = {v.name: rng.choice(v.values) for v in made.x}
        y, is_right = {}, True
        for each in made.followers:
            best = truth.best(each, x)[1]
            some = list(itertools.islice(corners(each, x), 20))
            anything = {v.name: rng.choice(v.values) for v in each.variables}
            own = rng.choice(best * 6 + some[:2] or [anything])
            is_right &= own in best
            if is_right and each.pessimistic:
                harms = [truth.sign * own_part(made.objective, x | other) for other in best]
                is_right &= truth.sign * own_part(made.objective, x | own) == max(harms)
            y |= own
        ties = [truth.best(each, x)[1] for each in made.followers if each.pessimistic]
        for others in itertools.product(*ties) if is_right else ():
            point = x | y | {name: value for other in others for name, value in other.items()}
            is_right &= all(holds(value_of(terms, point), *rest) for terms, *rest in made.rows)
        verdict = vn.check(problem, *({k: float(v) for k, v in part.items()} for part in (x, y)))
        assert verdict.feasible == is_right, (x, y, verdict)
        assert "digit" not in verdict.summary()
        assert verdict.objective == close(value_of(made.objective, x | y))


def try_bounds(made, truth, problem, rng):
    merge = rng.choice(["best", "best", "guided", "paper"])
    points = [*vn.sweep(problem, [1, rng.randint(2, 4)], merge=merge).points, vn.bound(problem)]
    for point in points:
        if truth.optimum is not None:
            assert point.status == "optimal"
            assert truth.sign * point.bound <= truth.sign * truth.optimum + 1e-7
        if point.is_optimum:
            assert point.bound == close(truth.optimum)
        for network in [point.network, *point.networks.values()]:
            assert point.budget is None or max(network.widths) <= point.budget
        for values in rng.sample(list(truth.costs), min(3, len(truth.costs))):
            try_networks(
                made, truth, point, dict(zip([v.name for v in made.x], values, strict=True))
            )
    assert points[-1].is_optimum or truth.optimum is None or points[-1].gives_ties_away


def try_networks(made, truth, point, x):
    """No terminal is better for its follower than the truth, and an exact one is the truth."""
    first = made.followers[0].sense
    signs = {each.name: 1 if each.sense == first else -1 for each in made.followers}
    values = {each.name: truth.best(each, x)[0] for each in made.followers}
    cases = [(point.network, sum(signs[name] * values[name] for name in values), first)]
    cases += [
        (point.networks[each.name], values[each.name], each.sense)
        for each in made.followers
        if each.name in point.networks
    ]
    for network, phi, sense in cases:
        value = network.value({name: float(value) for name, value in x.items()})
        assert value >= phi - 1e-7 if sense == "min" else value <= phi + 1e-7
        assert value == close(phi) or not network.exact
