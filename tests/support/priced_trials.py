"""What `solve`, `check` and `respond` must say of a problem of `priced.py`."""

import itertools
import random
import warnings
from fractions import Fraction

from extended import SIGN, own_part, value_of
from priced import make
from priced_truth import Truth, continuous, holds_any, multiple, names, nonnegative, products
from pytest import approx

import valuenet.core as vn
from valuenet.core.errors import NeedsGrid

TOLERANCE = 1e-6
STALL_SECONDS = 20


def close(value):
    return approx(float(value), abs=TOLERANCE, rel=TOLERANCE / 10)


def floats(values):
    return {name: float(value) for name, value in values.items()}


def trial(kind, seed, is_thorough=True):
    """Raise `AssertionError` for a wrong answer. Return the status, or "refused".

    A thorough trial also solves from a start, and tries `respond` and `check` at other prices.
    """
    made, rng = make(kind, seed), random.Random(seed)
    with warnings.catch_warnings(action="ignore"):
        problem, seen = vn.parse(made.text()), []
        try:
            solution = solved(problem, progress=seen.append)
        except NeedsGrid:
            assert may_need_grid(made), "A grid was asked for, but the problem must be solved."
            return "refused"
        truth = Truth(made)
        try_result(truth, solution)
        try_progress(truth, solution, seen)
        if solution.status == "optimal":
            try_reported_prices(truth, problem, solution, rng)
        if solution.status == "optimal" and is_thorough:
            start = truth.x if truth.x and rng.random() < 0.3 else some_x(made, rng)
            again = solved(problem, start=floats(start))
            try_result(truth, again)
            assert again.objective == close(solution.objective)
        for _ in range(2 * is_thorough):
            x = some_x(made, rng)
            try_respond(truth, problem, x)
            try_check(truth, problem, x, rng)
    return solution.status


def solved(problem, **options):
    return vn.solve(problem, threads=1, time_limit=STALL_SECONDS, **options)


def may_need_grid(made):
    """Return whether the problem is outside the scope in which continuous prices are exact."""
    xs, ys = {v.name for v in made.x}, {v.name for v in made.y}
    rows = [terms for player in (made, *made.followers) for terms, *_ in player.rows]
    sums = [made.objective, *(each.objective for each in made.followers), *rows]
    free = continuous(made.x)
    if not any(products(terms, free, ys) for terms in sums):
        return False
    if any(each.pessimistic or holds_any(each.rows, xs) for each in made.followers):
        return True
    has_product_row = any(products(terms, xs, ys) for terms in rows)

    def is_in_scope(each):
        own, linear = names(each), continuous(each.variables)
        if not any(products(terms, free, linear) for terms in sums):
            return True
        if each.is_network and not holds_any(made.rows, own):
            return True
        m = multiple(products(made.objective, xs, own), products(each.objective, xs, own))
        return own == set(linear) and not has_product_row and m is not None

    return not all(map(is_in_scope, made.followers))


def some_x(made, rng):
    """Return prices within their bounds. Multiples of a half often make a follower indifferent."""

    def values(v):
        halves = [Fraction(k, 2) for k in range(-4, 13) if v.values[0] < k / 2 < v.values[-1]]
        return v.values + halves * v.is_continuous

    return {v.name: rng.choice(values(v)) for v in made.x}


def size_of(follower):
    return max(map(abs, follower.objective.values()), default=1)


def exact(variables, values):
    """Return the fractions that the reported values stand for, and check bounds and steps."""
    assert set(values) == {v.name for v in variables}
    found = {}
    for v in variables:
        value = Fraction(values[v.name])
        if v.is_continuous:
            simple = value.limit_denominator(10**6)
            value = simple if abs(simple - value) < 1e-11 else value
            found[v.name] = min(max(value, v.values[0]), v.values[-1])
        else:
            found[v.name] = min(v.values, key=lambda allowed: abs(allowed - value))
        assert values[v.name] == close(found[v.name]), f"{v.name} is outside its domain."
    return found


def try_point(truth, result):
    """The x and y of a result must be bilevel feasible, and must have its objective."""
    made = truth.made
    x, y = exact(made.x, result.x), exact(made.y, result.y)
    assert result.objective == close(value_of(made.objective, x | y))
    for player in (made, *made.followers):
        slacks = [value_of(row, x | y) for row in nonnegative(player.rows)]
        assert min(slacks, default=0) >= -TOLERANCE, "A constraint is violated."
    for each in made.followers:
        value = own_part(each.objective, x | y)
        best = own_part(each.objective, x | truth.best(each, x)[0])
        allowed = TOLERANCE * size_of(each)
        assert SIGN[each.sense] * (value - best) <= allowed, f"{each.name} has a better response."
        assert abs(result.follower_objectives.get(each.name, value) - value) <= allowed
    if any(each.pessimistic for each in made.followers):
        worst = truth.objective_at(x)
        assert worst is not None and result.objective == close(worst), "Ties are not pessimistic."


def try_result(truth, solution):
    assert solution.status in ("optimal", "infeasible"), f"The status is {solution.status}."
    said = f"{solution.status} {solution.objective}, but the oracle has {truth.optimum}"
    if solution.status == "infeasible":
        assert truth.optimum is None, said
        return
    if truth.is_exact:
        assert truth.optimum is not None and solution.objective == close(truth.optimum), said
    elif truth.optimum is not None:
        assert is_no_worse(truth, solution.objective, truth.optimum), said
    assert solution.bound == close(solution.objective)
    try_point(truth, solution)
    verdict = vn.check(solution.problem, solution.x, solution.y)
    assert verdict.feasible and verdict.objective == close(solution.objective), verdict


def is_no_worse(truth, value, other):
    return truth.sign * value <= truth.sign * other or value == close(other)


def try_progress(truth, solution, seen):
    for bound in [step.bound for step in seen] + [bound for _, bound, _ in solution.history]:
        if bound is not None and solution.objective is not None:
            assert is_no_worse(truth, bound, solution.objective), f"The bound {bound} is wrong."
    for step in seen:
        if step.objective is not None:
            try_point(truth, step)


def try_reported_prices(truth, problem, solution, rng):
    """`respond` must give the optimum there, and `check` must reject a response that is worse."""
    response = vn.respond(problem, solution.x)
    assert response.feasible and response.objective == close(solution.objective), response
    try_point(truth, response)
    each = rng.choice(truth.made.followers)
    regrets = truth.regrets(each, exact(truth.made.x, solution.x))
    if worse := [pair for pair in regrets if pair[1] > 100 * TOLERANCE * size_of(each)]:
        y = solution.y | floats(min(worse, key=lambda pair: pair[1])[0])
        assert not vn.check(problem, solution.x, y).feasible, f"check accepts {y}."


def try_respond(truth, problem, x):
    response, objective = vn.respond(problem, floats(x)), truth.objective_at(x)
    assert response.feasible == (objective is not None), (x, objective, response)
    if response.feasible:
        assert response.objective == close(objective), (x, objective, response)
        try_point(truth, response)


def try_check(truth, problem, x, rng):
    """Check a combination of the followers' corners, most of which are best responses."""
    made, y, is_right, ties = truth.made, {}, True, []
    for each in made.followers:
        if not (best := truth.best(each, x)):
            return
        own = rng.choice(best if rng.random() < 0.8 else truth.corners(each, x))
        y, is_right = y | own, is_right and own in best
        if each.pessimistic:
            worst = max(own_part(truth.cost, x | other) for other in best)
            is_right &= own_part(truth.cost, x | own) == worst
            ties.append(best)
    for others in itertools.product(*ties):
        point = x | y | {name: value for other in others for name, value in other.items()}
        is_right &= all(value_of(row, point) >= 0 for row in truth.rows)
    verdict = vn.check(problem, floats(x), floats(y))
    assert verdict.feasible == is_right, (x, y, verdict)
    assert verdict.objective == close(value_of(made.objective, x | y))
