"""Each follower is judged on its own scale, and the objective's constant is added exactly."""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from helpers import ROOT, seeds
from scales import KINDS
from scales_trials import agrees, as_written, trial

import valuenet.core as vn
from valuenet.core.processes.clock import NEVER
from valuenet.core.solvers import LinearModel, Outcome
from valuenet.core.solvers.points import with_feasible_point

pytestmark = pytest.mark.filterwarnings("ignore")
BOUNDS = [{}, {"method": "indicator"}, {"merge": "paper"}, {"budget": 4}]


def case(name):
    return vn.read(ROOT / "tests" / "data" / "tolerances" / f"{name}.bilevel")


def parsed(text):
    """Read a problem in which each semicolon ends a line."""
    return vn.parse(text.replace(";", "\n"))


def as_one_follower(problem):
    """Return the sum of the followers, as an MPS file holds it."""
    signs = {v: -1 if each.sense else 1 for each in problem.followers for v in each.variables}
    return replace(problem, followers=(), d=problem.d * [signs[v.name] for v in problem.y])


def assert_optimum(problem, optimum):
    assert vn.solve(problem, threads=1).objective == optimum
    assert [vn.bound(problem, **options).bound for options in BOUNDS] == [optimum] * len(BOUNDS)


@pytest.mark.slow
@pytest.mark.parametrize("seed", seeds(2))
@pytest.mark.parametrize(("strain", "feature"), KINDS)
def test_against_brute_force(strain, feature, seed):
    trial(strain, feature, seed)


def test_a_large_follower_hides_no_wrong_response(either_size):
    problem = case("check-two-followers")
    assert vn.check(problem, {"x": 0}, {"v": 1e5, "w": 1}).faults == (
        "The follower small would not choose this y. Its objective is 0.01 at this y, but 0 at a "
        "best response.",
    )
    assert not vn.check(as_one_follower(problem), {"x": 0}, {"v": 1e5, "w": 1}).feasible
    assert vn.check(problem, {"x": 0}, {"v": 1e5 - 1e-6, "w": 0}).feasible


@pytest.mark.parametrize("kind", ["binary", "in [0, 1]"])
@pytest.mark.parametrize("v", [1e9, 1e9 + 0.5])
def test_nor_does_a_large_variable_of_the_same_block(kind, v):
    problem = parsed(f"""leader; max w; x binary; follower; max 50 v - 0.01 w
        v <= 1000000000 + x; v + w <= 2000000000; w >= x; v continuous; w {kind}""")
    assert not vn.check(problem, {"x": 0}, {"v": v, "w": 1}).feasible
    assert vn.check(problem, {"x": 0}, {"v": v, "w": 0}).feasible


@pytest.mark.parametrize("size", [10**5, 10**12])
def test_nor_does_one_among_many_continuous_variables(size):
    """A follower of this size is not solved in fractions unless its numbers call for that."""
    pairs = range(200)
    others = " + ".join(f"a{k} + b{k}" for k in pairs)
    rules = ";".join(
        f"3 a{k} + b{k} <= 2; a{k} + 3 b{k} <= 2; a{k}, b{k} continuous" for k in pairs
    )
    problem = parsed(f"""leader; max w - 2 x; x binary; follower; max 50 v - 0.01 w + {others}
        v <= {size} + x; v + w <= {2 * size}; w >= x; v continuous; w in [0, 1]; {rules}""")
    solution = vn.solve(problem, threads=1)
    assert (solution.status, solution.objective) == ("optimal", 0)
    assert not vn.check(problem, solution.x, solution.y | {"w": 0.001}).feasible


def test_a_large_variable_hides_no_broken_constraint():
    problem = parsed("""leader; max w; v + w <= 10000000000; x binary
        follower; max v; v <= 10000000000 + x; v continuous; w binary""")
    assert "leader constraint" in vn.check(problem, {"x": 0}, {"v": 1e10, "w": 1}).faults[0]
    assert vn.check(problem, {"x": 0}, {"v": 1e10 + 0.5, "w": 0}).feasible


def test_a_fault_shows_the_digits_that_differ():
    verdict = vn.check(as_one_follower(case("two-scales")), {"x": 0}, {"v": 1, "w": 1})
    assert verdict.faults[0].endswith("with w is -0.0001 at this y, but 0 at a best response.")


@pytest.mark.parametrize("small", [1e-4, 1.234567e-12, math.pi * 1e-4])
@pytest.mark.parametrize("change", [replace, as_one_follower], ids=["named", "summed"])
def test_followers_of_very_different_scales(small, change, either_size):
    problem = change(replace(case("two-scales"), d=[1e12, small]))
    assert_optimum(problem, 0)
    assert vn.solve(problem).follower_objective == 1e12


def test_the_papers_method_keeps_the_scales_apart_too():
    problem = replace(case("two-scales"), d=[1e12, math.pi * 1e-4])
    assert vn.solve(problem, method="paper", threads=1).objective == 0


def test_different_scales_in_one_block():
    problem = parsed("""leader; max w - 2 x; x binary; follower; max 1000000000000 v - 0.0001 w
        v + x <= 1; w >= x; v + w <= 2; v, w binary""")
    assert vn.solve(problem).objective == 0


def test_different_scales_under_a_continuous_leader():
    problem = parsed("""leader; max w - 2 x; x in [0, 1]
        follower big; max 1000000000000 v; v + x <= 1; v in [0, 1]
        follower small; min 0.000000000123 w; w >= x; w in [0, 1]""")
    assert vn.solve(problem).objective == 0
    assert not vn.check(problem, {"x": 0.5}, {"v": 0.5, "w": 0.6}).feasible


def test_a_large_value_with_computed_costs_hides_no_block(either_size):
    problem = parsed("""leader; max w - 2 x; x binary
        follower big; max v; v <= 1000000000000000 - x; v continuous
        follower small; min w; w >= x; w in [0, 1]""")
    assert_optimum(replace(problem, d=[math.sqrt(2), math.sqrt(3)]), 0)


def test_a_network_that_confuses_two_values_is_not_exact():
    """The follower's two values differ in their eighteenth digit."""
    problem = parsed("""leader; max w - 2 x; x binary; follower; max 50 v - 0.01 w; w >= x + 1
        v <= 100000000000000; v + w <= 200000000000000; v continuous; w in [0, 2] integer""")
    bound = vn.bound(problem)
    assert vn.solve(problem).objective == 1
    assert bound.bound == 1 or (bound.bound > 1 and not bound.is_optimum and not bound.exact)


@pytest.mark.parametrize("size", [1e6, 1e12])
def test_a_large_variable_hides_no_tie(size, either_size):
    problem = replace(case("tie-missed"), b=[size, 0])
    tie = vn.solve(problem).tie
    assert (tie.loss, tie.objective, tie.is_proven) == (1, 500 * size, True)
    pessimistic = replace(problem, pessimistic=True)
    assert not vn.check(pessimistic, {"x": 0}, {"v": size, "w": 1}).feasible
    assert vn.check(pessimistic, {"x": 0}, {"v": size, "w": 0}).feasible


def test_nor_does_one_that_moves_at_no_cost():
    problem = parsed("""leader; max u + v + w - 5 x; x binary; follower; max u + v; pessimistic
        u + v <= 10000000000; w >= x; u, v continuous; w in [0, 1]""")
    for u in (0, 5e9, 1e10):
        assert not vn.check(problem, {"x": 0}, {"u": u, "v": 1e10 - u, "w": 1}).feasible
        assert vn.check(problem, {"x": 0}, {"u": u, "v": 1e10 - u, "w": 0}).feasible


def test_a_large_variable_hides_no_tie_that_breaks_a_constraint(either_size):
    problem = parsed("""leader; max x; cap: v + w <= 1000000000000; x binary
        follower big; max v; v <= 1000000000000; v continuous
        follower small; min 0 w; w <= x; w binary""")
    assert vn.solve(problem).tie.broken_rows == ("cap",)
    big, small = problem.followers
    problem = replace(problem, followers=[big, small._replace(pessimistic=True)])
    assert not vn.check(problem, {"x": 1}, {"v": 1e12, "w": 0}).feasible
    assert vn.solve(problem).objective == 0


def test_pessimistic_followers_of_different_scales_are_solved():
    problem = replace(case("two-scales"), pessimistic=True, p=[1, 1])
    assert vn.solve(problem).objective == vn.solve(as_one_follower(problem)).objective == 1


def test_a_constant_keeps_the_digits_of_the_rest(either_size):
    problem = case("constant-digits")
    assert_optimum(problem, 0.1)
    assert vn.check(problem, {"x": 1}, {"y": 1}).objective == 0.1


@pytest.mark.parametrize("size", [1e9, 1e15])
@pytest.mark.parametrize("kind", ["binary", "continuous"])
@pytest.mark.parametrize("sign", [1, -1])
def test_no_bound_passes_a_third(size, kind, sign):
    problem = replace(
        case("constant-third"),
        leader_sense="max" if sign > 0 else "min",
        constant=sign * size,
        c=[-sign * size],
        p=[sign / 3],
        y=[{"name": "y", "type": kind, "upper": 1}],
    )
    reports = []
    solution = vn.solve(problem, progress=reports.append)
    results = [vn.bound(problem, **options) for options in [*BOUNDS, {"method": "hpr"}]]
    results += [vn.bound(problem, lp=True), *vn.sweep(problem, [1, 2]).points, solution]
    assert {sign * result.bound for result in results} == {0.333333333334}
    for report in reports:
        assert report.bound is None or sign * as_written(report.bound) >= Fraction(1, 3)
        if report.status != "optimal" and report.objective is not None:
            assert sign * as_written(report.objective) <= Fraction(1, 3)


@pytest.mark.parametrize("most", [10**12, 10**12 + 1], ids=["fixed", "shifted"])
def test_a_constant_from_a_bound_hides_no_better_solution(most, either_size):
    """The three x cost 0.004, 0.003 and −0.002."""
    problem = parsed(f"""leader; min 0.7 s + 0.001 x - 0.002 y - 700000000000 + 0.004 z
        s in [1000000000000, {most}]; x in [0, 2] integer
        follower; min y - z; y >= x; z <= 1; z + x <= 2; y in [0, 3]; z in [0, 1]""")
    assert vn.solve(problem).objective == -0.002
    assert agrees(vn.bound(problem, budget=8).bound, Fraction(-2, 1000))


def test_an_unfinished_bound_is_not_raised_to_a_large_cost():
    model = LinearModel(np.array([0.5]), np.array([2e12]), np.array([3e12]), np.array([True]))
    unfinished = Outcome("time_limit", 1e12, [np.array([2e12 + 100])])
    assert with_feasible_point(model, unfinished, NEVER).bound == 1e12


def test_check_rounds_an_optimum_as_solve_does():
    problem = vn.parse("leader\nmax 1/3 y\nx binary\nfollower\nmax y\ny <= x\ny binary")
    best = vn.solve(problem)
    assert vn.check(problem, best.x, best.y).objective == best.objective > 1 / 3
