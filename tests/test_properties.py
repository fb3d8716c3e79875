"""Networks, bounds and the solver against brute force."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest
from families import random_problem
from helpers import near, seeds
from oracle import Oracle
from trials import in_the_tree

import valuenet.core as vn
from valuenet.core.exact.general.as_published import as_published
from valuenet.core.exact.general.cut_and_branch import CutAndBranch
from valuenet.core.exact.search.subsolver import Subsolver
from valuenet.core.follower import follower
from valuenet.core.network.merge_rules import RULES
from valuenet.core.network.orders import ORDERS
from valuenet.core.processes.clock import Deadline
from valuenet.core.rewriting.forms import form_of, kept_form


@pytest.fixture(params=["table", "solver"])
def either_follower(request, monkeypatch):
    if request.param == "solver":
        monkeypatch.setattr(follower, "enumerate_responses", lambda form: None)
    kept_form.cache_clear()
    yield
    kept_form.cache_clear()


@pytest.mark.parametrize("seed", seeds(40))
def test_exact_networks_give_phi_at_every_x(seed, either_follower):
    problem = random_problem(seed)
    order = list(ORDERS)[seed % len(ORDERS)]
    networks = vn.state_network(problem, order), vn.reduced_network(problem, order)
    for (x, phi), network in itertools.product(Oracle(problem).phi.items(), networks):
        assert network.value(x) == near(phi)


@pytest.mark.parametrize("seed", seeds(30))
def test_reduced_network_has_one_node_per_distinct_future(seed):
    problem = random_problem(seed, integers=False)
    phi, linking = Oracle(problem).phi, problem.linking
    values = list({tuple(np.take(x, linking)): value for x, value in sorted(phi.items())}.values())
    widths = []
    for depth in range(len(linking) + 1):
        size = len(values) >> depth
        futures = {tuple(values[k : k + size]) for k in range(0, len(values), size)}
        widths.append(len(futures - {(None,) * size}))
    assert vn.reduced_network(problem).widths == widths


@pytest.mark.parametrize("seed", seeds(40))
def test_exact_models_give_the_optimum(seed):
    problem = random_problem(1000 + seed)
    oracle, solver = Oracle(problem), ("highs", "cbc")[seed % 2]
    assert vn.bound(problem, "hpr", solver=solver).bound == near(oracle.high_point)
    for method in ("flow", "indicator"):
        result = vn.bound(problem, method, solver=solver)
        assert result.bound == near(oracle.optimum)
        assert result.status == ("infeasible" if oracle.optimum is None else "optimal")
        if oracle.optimum is not None:
            relaxed = vn.bound(problem, method, lp=True, solver=solver).bound
            assert oracle.sign * (oracle.optimum - relaxed) >= -1e-6


@pytest.mark.parametrize("seed", seeds(40))
def test_any_budget_gives_a_valid_network_and_bound(seed, either_follower):
    problem = random_problem(2000 + seed)
    oracle, budget = Oracle(problem), 1 + seed % 4
    for merge, strengthen in itertools.product(RULES, ("none", ("box", "paths")[seed // 4 % 2])):
        result = vn.bound(problem, budget=budget, merge=merge, strengthen=strengthen)
        network = result.network
        assert max(network.widths) <= budget
        for x, phi in oracle.phi.items():
            if phi is not None and (x in oracle.allowed or not network.leader_feasible_only):
                assert oracle.follower_sign * (network.value(x) - phi) >= -1e-6
                assert not network.exact or network.value(x) == near(phi)
        if result.status == "infeasible":
            assert oracle.optimum is None
            continue
        ceiling = oracle.sign * math.inf if oracle.optimum is None else oracle.optimum
        low, middle, high = (oracle.sign * v for v in (oracle.high_point, result.bound, ceiling))
        assert low - 1e-6 <= middle <= high + 1e-6
        assert not result.exact or result.bound == near(oracle.optimum)


@pytest.mark.parametrize("seed", seeds(25))
def test_strengthening_over_paths_reaches_the_worst_phi_of_each_terminal(seed):
    problem = random_problem(3000 + seed)
    oracle = Oracle(problem)
    network = vn.approximate_network(problem, 2, merge="paper", strengthen="paths", reduce=False)
    reached = [[] for _ in network.values]
    for x, phi in oracle.phi.items():
        if phi is not None:
            reached[network.path(x)[-1]].append(phi)
    worst = max if problem.follower_sense == "min" else min
    assert network.terminal_values == [near(worst(values)) for values in reached]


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


def test_a_table_answers_alike_before_and_after_it_is_sifted(monkeypatch):
    form = form_of(vn.read("dip"))
    table, rng = follower.Follower(form).table, np.random.default_rng(0)
    states = np.array([form.state(x) for x in rng.integers(0, 2, (40, form.nx))])
    monkeypatch.setattr("valuenet.core.follower.table._SIFTING_WORK", 20 * table.needs.size)
    found = [table.best_at(state).y.tolist() for state in states]
    assert found == table.responses[table.best(states, Deadline())].tolist()
    assert len(table.useful) < len(table.values)


def test_knapsack_table_agrees_with_the_solver():
    form = form_of(vn.generate("knapsack", n_f=40))
    exact = follower.Follower(form)
    assert exact.table is not None
    states = -np.arange(0, 60, 7)[:, None]
    values = exact.values(states)
    exact.table = None
    assert values.tolist() == exact.values(states).tolist()
