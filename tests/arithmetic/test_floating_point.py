"""Problems on which floating point goes wrong, against the exact oracle."""

import itertools
import json
import math
import random
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
import trials
from families import FAMILIES, make
from helpers import NUMERICS, needs_or_tools, seeds, table
from oracle import Oracle, points

import valuenet.core as vn
from valuenet.core.arithmetic.rational import intended_rational
from valuenet.core.bounds.export import with_flow_rows
from valuenet.core.cli import main
from valuenet.core.rewriting.forms import kept_form
from valuenet.core.solvers import sizes

IN_THIS_PROCESS = [name for name in trials.SUBSOLVERS if not name.startswith("cpsat")]


@pytest.mark.slow
@pytest.mark.parametrize("row", table(NUMERICS / "expected.csv"), ids=lambda row: row["file"])
def test_case_from_the_command_line(row, capsys):
    path, (command, *flags) = NUMERICS / row["file"], row["command"].split()
    problem, optimum = vn.read(path), float(row["optimum"])
    flags += ["--time-limit", str(trials.SECONDS)]
    assert main([command, str(path), *flags, "--json"]) == 0
    result, oracle = json.loads(capsys.readouterr().out), Oracle(problem)
    assert result["status"] == "optimal"
    if "hpr" in flags:
        assert (result["bound"], oracle.optimum) == (oracle.high_point, optimum)
    elif "--budget" in flags:
        assert oracle.optimum == optimum and oracle.sign * (optimum - result["bound"]) >= 0
    else:
        assert result["bound"] == pytest.approx(optimum, rel=1e-11)
        assert oracle.optimum == pytest.approx(optimum, rel=1e-11)


@pytest.mark.slow
@pytest.mark.parametrize("path", sorted(NUMERICS.glob("*.json")), ids=lambda path: path.stem)
def test_case_by_every_way(path):
    problem = vn.read(path)
    oracle = Oracle(problem)
    assert trials.try_solve(problem, oracle) == []
    for subsolver in IN_THIS_PROCESS:
        assert trials.try_subsolver(problem, oracle, subsolver) == [], subsolver
    for method, solver in trials.UNBUDGETED:
        assert trials.try_bound(problem, oracle, method=method, solver=solver) == [], method
    for k, (merge, strengthen, solver) in enumerate(trials.BUDGETED):
        options = {"budget": 1 + k % 3, "merge": merge, "strengthen": strengthen, "solver": solver}
        assert trials.try_bound(problem, oracle, **options) == [], options


def trial_of(name, seed):
    problem, numbers = make(name, seed)
    oracle, turn = Oracle(problem, numbers), seed + list(FAMILIES).index(name)
    wrong = trials.try_solve(problem, oracle)
    wrong += trials.try_subsolver(problem, oracle, IN_THIS_PROCESS[turn % len(IN_THIS_PROCESS)])
    for options in trials.bound_options(turn):
        wrong += trials.try_bound(problem, oracle, **options)
    return wrong


@pytest.mark.slow
@pytest.mark.parametrize("seed", seeds(8))
@pytest.mark.parametrize("name", FAMILIES)
def test_family(name, seed):
    assert trial_of(name, seed) == []


@pytest.mark.slow
@pytest.mark.parametrize("seed", seeds(3))
@pytest.mark.parametrize("name", [name for name in FAMILIES if name != "near_ties"])
def test_family_on_the_path_of_large_models(name, seed, monkeypatch):
    """Near ties are left out: in a large model they are within the engine's tolerance."""
    monkeypatch.setattr(sizes, "_SMALL_NONZEROS", -1)
    kept_form.cache_clear()
    assert trial_of(name, 50 + seed) == []
    kept_form.cache_clear()


def faults_of_cpsat(channel, cases):
    made = [make(name, seed) for name, seed in cases]
    return [
        trials.try_subsolver(
            problem, Oracle(problem, numbers), ("cpsat", "cpsat without LP")[k % 2]
        )
        for k, (problem, numbers) in enumerate(made)
    ]


@pytest.mark.slow
@needs_or_tools
def test_families_in_the_cpsat_subsolver(worker):
    cases = [(name, seed) for name in FAMILIES for seed in seeds(3)]
    worker.submit(faults_of_cpsat, cases)
    assert worker.messages.get(timeout=600).value == [[]] * len(cases)


def test_check_refuses_a_cent_over_budget():
    verdict = vn.check(vn.read(NUMERICS / "check_cent_over.json"), {"x1": 1}, {"y1": 1})
    assert verdict.faults == (
        "The follower constraint f1 is violated: its left-hand side is 12222222.12, but must be "
        "<= 12222222.11.",
    )


def test_check_accepts_a_choice_within_budget():
    problem = vn.read(NUMERICS / "check_solver_error.json")
    assert vn.check(problem, {"x1": 1}, {"y2": 1, "y4": 1}).feasible


@pytest.mark.slow
@pytest.mark.parametrize("seed", seeds(4))
@pytest.mark.parametrize("name", ["cents", "six_places", "far_integers", "near_ties"])
def test_check_agrees_with_the_oracle_at_every_integer_point(name, seed):
    made = (make(name, 100 * seed + k) for k in range(100))
    problem, numbers = next(m for m in made if all(v.type != "continuous" for v in m[0].y))
    oracle = Oracle(problem, numbers)
    everywhere = list(itertools.product(points(problem.x), points(problem.y)))
    for x, y in [*oracle.solutions][:10] + random.Random(seed).choices(everywhere, k=40):
        named = (
            {v.name: a for v, a in zip(*pair, strict=True)}
            for pair in ((problem.x, x), (problem.y, y))
        )
        assert vn.check(problem, *named).feasible == ((x, y) in oracle.solutions), (x, y)


def test_a_big_m_gives_check_no_room():
    problem = vn.read(NUMERICS / "fixed_charge_invalid_bound.json")
    assert (
        "constraint f1 is violated"
        in vn.check(problem, {}, {"y3": 1, "y5": 0.01, "y6": 5}).faults[0]
    )


@pytest.mark.parametrize(
    ("value", "fraction"),
    [
        (0.571429, "571429/1000000"),
        (748270497.73, "74827049773/100"),
        (1234567890123.45, "123456789012345/100"),
        (1 / 3, "1/3"),
        (0.333333333333333, "1/3"),
        (0.1 + 0.2, "3/10"),
        (3 * 1e-9, "3/1000000000"),
    ],
)
def test_a_float_stands_for_what_was_typed(value, fraction):
    assert intended_rational(value) == Fraction(fraction)


def test_a_computed_float_stands_for_no_fraction():
    assert [intended_rational(math.sqrt(k)) for k in (2, 3, 5)] == [None] * 3


@pytest.mark.parametrize("seed", seeds(10))
def test_supply_that_was_summed_in_floats_meets_the_demand(seed):
    demand = np.random.default_rng(seed).uniform(1, 9, 4)
    problem = vn.Problem(
        A=[[0]] * 5,
        B=[*np.eye(4), np.ones(4)],
        b=[*demand, demand.sum()],
        relations=["="] * 5,
        c=[1],
        p=[1] * 4,
        d=[1] * 4,
        y=[{"type": "continuous"}] * 4,
    )
    assert vn.solve(problem).objective == vn.bound(problem).bound == pytest.approx(demand.sum())


@pytest.mark.parametrize("kind", ["binary", "continuous"])
@pytest.mark.parametrize("seed", seeds(6))
def test_a_tie_of_computed_costs_goes_to_the_leader(seed, kind):
    a, b = np.random.default_rng(seed).uniform(1, 9, 2)
    fields = {"A": [[0], [0]], "B": [[1, 0, 1], [0, 1, 1]], "b": [1, 1], "d": [a, b, a + b]}
    for p in ([1, 1, 5], [3, 3, 2]):
        problem = vn.Problem(c=[1], p=p, y=[{"type": kind}] * 3, **fields)
        assert vn.solve(problem).objective == vn.bound(problem).bound == pytest.approx(2)


def test_integers_of_a_billion_do_not_hang_the_engine():
    big = 10**9
    problem = vn.Problem(
        A=[[-6e8, 5e8], [0, 8e8], [-7e8, 4e8]],
        B=[[0, 0, -3, 0], [-1, 0, 6, 7], [0, 0, -1, -3]],
        b=[-1395705673, 2029675897, -729399966],
        relations=["<=", ">=", ">="],
        c=[0, -6],
        p=[0, 9, -6, 0],
        d=[-4, 0, 7, 0],
        leader_sense="max",
        x=[{}, {"type": "integer", "lower": -1, "upper": 2}],
        y=[{"type": "integer", "lower": -big}]
        + [{"type": "integer", "lower": low, "upper": big} for low in (-big, 0)]
        + [{}],
    )
    solution, result = vn.solve(problem), vn.bound(problem)
    assert (result.status, result.bound) == ("optimal", solution.objective)
    assert vn.check(problem, solution.x, solution.y).feasible


def test_a_tiny_objective_does_not_reach_every_gap():
    climb = vn.read("climb")
    tiny = replace(climb, c=climb.c * 1e-9, p=climb.p * 1e-9)
    wanted = vn.smallest_budget(climb, 0.0, objective=19, merge="paper").smallest_budget
    assert vn.smallest_budget(tiny, 0.0, objective=19e-9, merge="paper").smallest_budget == wanted


@pytest.mark.parametrize("seed", seeds(3))
@pytest.mark.parametrize("name", ["continuous_follower", "revenue", "penalty", "computed_floats"])
def test_exported_flow_rows_keep_the_optimum(name, seed):
    problem, numbers = make(name, seed)
    optimum = Oracle(problem, numbers).optimum
    result = vn.bound(with_flow_rows(vn.reduced_network(problem)), "hpr")
    assert result.bound == (None if optimum is None else pytest.approx(optimum, rel=1e-6, abs=1e-4))


def test_what_a_subtraction_leaves_is_zero():
    fields = {
        "A": [[1]],
        "b": [1],
        "c": [5],
        "p": [1, -1],
        "y": [{}, {"type": "continuous", "upper": 3}],
    }
    dust = 0.1 + 0.2 - 0.3
    problem = vn.Problem(B=[[1, dust]], d=[1, dust], **fields)
    assert vn.solve(problem).objective == vn.bound(problem).bound == -2


@pytest.mark.parametrize("tiny", [1e-30, 1e-300, 5e-324])
@pytest.mark.parametrize("kind", ["binary", "continuous"])
def test_the_smallest_floats_do_no_harm(tiny, kind):
    y = [{"type": kind, "upper": 1}] * 2
    rows = {
        "A": [[1], [tiny], [0]],
        "B": [[1e15, tiny], [tiny, 0], [0, tiny]],
        "b": [1e15, 0, -tiny],
    }
    problem = vn.Problem(c=[5], p=[1, -1], d=[1, 1], y=y, **rows)
    assert vn.solve(problem).objective == vn.bound(problem).bound == 1


def test_what_is_left_of_large_terms_is_not_dust():
    y = [{"type": "continuous", "upper": 1}] * 2
    costs = [1e13 + 2, -1e13]
    problem = vn.Problem(A=[[1]], B=[[1, 0]], b=[2], c=[0], p=costs, d=costs, y=y)
    assert vn.solve(problem).objective == vn.reduced_network(problem).value([1]) == 2


def test_a_tiny_value_of_a_tiny_cost_is_not_dust():
    y = [{}, {"type": "continuous", "lower": 0.1, "upper": 2}]
    problem = vn.Problem(
        A=[[1]], B=[[1, 0]], b=[1], d=[1.0000000000001, 1e-13], c=[1], p=[0, 0], y=y
    )
    assert vn.reduced_network(problem).value([1]) == 1e-14
