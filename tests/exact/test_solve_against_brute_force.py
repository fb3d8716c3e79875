"""The exact solver and each of its strategies are checked against brute force."""

from dataclasses import replace

import numpy as np
import pytest
from families import random_problem
from helpers import near, needs_or_tools, seeds
from oracle import Oracle
from trials import in_the_tree

import valuenet.core as vn
from valuenet.core.exact.general.as_published import as_published
from valuenet.core.exact.general.cut_and_branch import CutAndBranch
from valuenet.core.exact.search.subsolver import Subsolver
from valuenet.core.processes.clock import Deadline
from valuenet.core.rewriting.forms import form_of


@pytest.mark.parametrize("seed", seeds(80))
def test_solve_finds_the_optimum(seed):
    problem = random_problem(4000 + seed)
    oracle, solution = Oracle(problem), vn.solve(problem)
    assert solution.objective == solution.bound == near(oracle.optimum)
    assert solution.status == ("infeasible" if oracle.optimum is None else "optimal")
    if solution.x is not None:
        assert (tuple(solution.x.values()), tuple(solution.y.values())) in oracle.solutions


def subsolver_result(problem, strategy):
    subsolver = Subsolver(form_of(problem), Deadline(), lambda news: None, list)
    strategy(subsolver)
    assert subsolver.known.closed
    return subsolver.form.objective(subsolver.known.cost)


@pytest.mark.parametrize("seed", seeds(30))
@pytest.mark.parametrize("strategy", [in_the_tree, as_published])
def test_each_strategy_alone_finds_the_optimum(seed, strategy):
    problem = random_problem(5000 + seed)
    assert subsolver_result(problem, strategy) == near(Oracle(problem).optimum)


def cpsat_results(channel, problems):
    def strategy(subsolver):
        CutAndBranch("cpsat", waits_for_bound=False)(subsolver)

    return [subsolver_result(problem, strategy) for problem in problems]


@needs_or_tools
def test_cpsat_alone_finds_the_optimum(worker):
    problems = [random_problem(6000 + seed) for seed in seeds(60)]
    worker.submit(cpsat_results, problems)
    expected = [near(Oracle(problem).optimum) for problem in problems]
    assert worker.messages.get(timeout=300).value == expected


@pytest.mark.parametrize("seed", seeds(30))
def test_continuous_and_mixed_followers(seed):
    problem = random_problem(7000 + seed, integers=seed % 3 == 0)
    y = [replace(v, type="continuous") if k or seed % 2 else v for k, v in enumerate(problem.y)]
    problem = replace(problem, y=y)
    optimum = Oracle(problem).optimum
    expected = near(optimum)
    assert vn.solve(problem).objective == expected
    assert subsolver_result(problem, in_the_tree) == expected
    assert vn.bound(problem).bound == expected
    if optimum is not None:
        relaxed = vn.bound(problem, budget=2, strengthen="paths").bound
        assert (optimum - relaxed) * (1 if problem.leader_sense == "min" else -1) >= -1e-9


@pytest.mark.parametrize("seed", seeds(10))
def test_coefficients_without_a_common_measure(seed):
    rng = np.random.default_rng(seed)
    A, B = rng.uniform(0, 5, (2, 5)), rng.uniform(1, 6, (2, 3))
    costs = {"c": rng.uniform(0, 3, 5), "p": rng.uniform(1, 9, 3), "d": -rng.uniform(1, 9, 3)}
    problem = vn.Problem(A=A, B=B, b=B.sum(axis=1), relations=["<="] * 2, **costs)
    optimum = near(Oracle(problem).optimum)
    assert vn.solve(problem).objective == optimum
    assert vn.bound(problem).bound == optimum


@pytest.mark.parametrize("seed", seeds(8))
@pytest.mark.parametrize("family", ["interdiction", "knapsack"])
def test_structured_families(family, seed):
    sizes = {"n": 6} if family == "interdiction" else {"n_l": 6, "n_f": 6}
    problem = vn.generate(family, seed, **sizes)
    assert vn.solve(problem).objective == near(Oracle(problem).optimum)
