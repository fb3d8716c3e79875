"""Exact and budget-limited networks, and their bounds, are checked against brute force."""

import itertools
import math

import numpy as np
import pytest
from families import random_problem
from helpers import near, seeds
from oracle import Oracle

import valuenet.core as vn
from valuenet.core.follower import follower
from valuenet.core.network.merge_rules import RULES
from valuenet.core.network.orders import ORDERS
from valuenet.core.rewriting.forms import kept_form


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
