"""`respond` against brute force."""

import itertools
import math
import random
from dataclasses import replace

import pytest
from extended import own_part, value_of
from families import random_problem
from helpers import near, seeds
from oracle import Oracle
from own_problems import MIXED, as_floats, by_name, extended_problem
from vertices import Vertices, linear_problem

import valuenet.core as vn


@pytest.mark.slow
@pytest.mark.parametrize("seed", seeds(25))
def test_against_the_oracle(seed):
    problem, rng = random_problem(seed), random.Random(seed)
    oracle = Oracle(problem)
    feasible = sorted({x for x, _ in oracle.solutions})
    for x in rng.sample(sorted(oracle.phi), 1) + rng.sample(feasible, min(2, len(feasible))):
        response = vn.respond(problem, dict(zip([v.name for v in problem.x], x, strict=True)))
        costs = [cost for (other, _), cost in oracle.solutions.items() if other == x]
        best = min(costs, key=lambda cost: oracle.sign * cost, default=None)
        assert (response.feasible, response.objective) == (bool(costs), near(best))
        assert response.follower_objective == near(oracle.phi[x])
        assert not costs or oracle.solutions[x, tuple(response.y.values())] == best


@pytest.mark.slow
@pytest.mark.parametrize("seed", seeds(28))
def test_with_grids_prices_ties_and_several_followers(seed):
    (made, problem, truth), rng = extended_problem(seed), random.Random(seed)
    every = list(itertools.product(*(v.values for v in made.x)))
    for values in [rng.choice(every), rng.choice(list(truth.costs) or every)]:
        x = by_name(made, values)
        response, cost = vn.respond(problem, as_floats(x)), truth.costs.get(values)
        assert response.feasible == (cost is not None) and "digit" not in response.summary()
        assert (response.y is None) == (values in truth.unanswerable)
        if cost is not None:
            assert response.objective == near(float(cost))
            assert value_of(made.objective, x | response.y) == near(float(cost))
        for each in made.followers if response.y else ():
            best = near(float(truth.best(each, x)[0]))
            assert own_part(each.objective, x | response.y) == best
            assert response.follower_objectives.get(each.name, best) == best


@pytest.mark.slow
@pytest.mark.parametrize("seed", seeds(8))
@pytest.mark.parametrize("kind", ["whole", "decimal", "computed"])
def test_the_printed_optimum_of_a_continuous_leader_is_feasible(kind, seed):
    problem, numbers = linear_problem(kind, seed)
    optimum = Vertices(problem, numbers).optimum
    if optimum is not None and math.isfinite(optimum):
        response = vn.respond(problem, vn.solve(problem, threads=1).x)
        assert response.objective == pytest.approx(optimum, rel=1e-7, abs=1e-6)


def test_a_continuous_leader_needs_no_grid():
    text = "leader\nmax t y\nt in [0, 9]\nfollower\nmin t y - 4 y\ns.t. y <= t\ny in [0, 9] integer"
    problem = vn.parse(text)
    response = vn.respond(problem, {"t": math.pi})
    assert (response.y, response.objective) == ({"y": 3}, near(3 * math.pi))
    assert vn.respond(problem, {"t": 4}).objective == 16
    assert vn.respond(replace(problem, pessimistic=True), {"t": 4}).objective == 0


@pytest.mark.parametrize(
    ("x", "fault"),
    [
        ({}, "n = 0 is outside its bounds, 2 to 4."),
        ({"n": 2.5}, "n = 2.5 is not an integer."),
        ({"n": 2, "g": 0.2}, "g = 0.2 is not a multiple of its step, 0.5."),
        ({"n": 2, "g": 1}, "g = 1 is outside its bounds, -0.5 to 0.5."),
    ],
)
def test_an_x_out_of_range_is_reported(x, fault):
    response = vn.respond(MIXED, x)
    assert (response.faults, response.y, response.objective) == ((fault,), None, None)
    assert fault in response.summary() and not response.feasible


def test_an_infeasible_x_has_no_objective():
    text = "leader\nmin x + y\ns.t. cap: x <= 1\nx in [0, 3] integer\n"
    problem = vn.parse(f"{text}follower\nmax y\ns.t. x + y <= 2\ny in [0, 3] integer")
    assert vn.respond(problem, {"x": 0.9999999999}).objective == 2
    forbidden, unanswered = vn.respond(problem, {"x": 2}), vn.respond(problem, {"x": 3})
    assert (forbidden.y, forbidden.objective) == ({"y": 0}, None) and "cap" in forbidden.faults[0]
    assert unanswered.y is None and "no feasible response" in unanswered.summary()


@pytest.mark.parametrize(
    ("x", "words"),
    [
        ({"y": 1}, "y, which is not a leader"),
        ({"n": "2"}, "not a number"),
        ([0, 2], "a dictionary"),
    ],
)
def test_wrong_input_is_explained(x, words):
    with pytest.raises(vn.InputError, match=words):
        vn.respond(MIXED, x)
