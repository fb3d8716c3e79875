"""Knapsack interdiction: that it is recognised, and each part of its search by brute force."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from families import make
from helpers import SHARED, endless_problem, needs_shared, seeds, table

import valuenet.core as vn
from valuenet.core.exact.special.knapsack import search
from valuenet.core.exact.special.knapsack.networks import CountedNetwork, PricedNetwork
from valuenet.core.exact.special.knapsack.packings import Packer
from valuenet.core.exact.structure.knapsack import KnapsackGame, recognise
from valuenet.core.processes.clock import NEVER
from valuenet.core.rewriting.forms import form_of


def random_game(seed, items=9):
    rng = np.random.default_rng(seed)
    profits, weights, costs = rng.integers(1, rng.choice([6, 60]), (3, items))
    if seed % 3 == 0:  # nearly equal rates are the hard case
        profits = weights + 3
    order = np.argsort(weights / profits, kind="stable")
    fees = rng.integers(-2, 5, items) * (seed % 2)
    limits = (int(sizes.sum() * rng.uniform(0.2, 0.7)) for sizes in (weights, costs))
    return KnapsackGame(profits[order], weights[order], costs[order], fees, *limits)


def by_brute_force(game):
    """Every choice of bans within the budget, and the follower's best profit against each."""
    choices = np.array(list(itertools.product([0, 1], repeat=len(game.costs))))
    bans = choices[choices @ game.costs <= game.budget]
    packings = choices[choices @ game.weights <= game.capacity]
    return bans, ((bans @ packings.T == 0) * (packings @ game.profits)).max(axis=1)


@pytest.mark.parametrize("seed", seeds(12))
def test_no_bound_passes_the_best_way_to_go_on(seed):
    game = random_game(seed)
    bans, profits = by_brute_force(game)
    packer, totals = Packer(game), profits + bans @ game.fees
    networks = [PricedNetwork(game, unit, NEVER) for unit in (1, 7)]
    networks += [CountedNetwork(game, nodes, NEVER) for nodes in (300, 10**6)]
    for k in np.random.default_rng(seed).integers(0, len(bans), 8):
        assert packer.best_response(bans[k] == 1) @ game.profits == profits[k]
        packings, budget, fees = packer.empty, game.budget, 0
        for j, is_banned in enumerate(bans[k]):
            best = totals[(bans[:, :j] == bans[k, :j]).all(axis=1)].min()
            assert max(fees + network.bound(j, budget, packings) for network in networks) <= best
            if is_banned:
                budget, fees = budget - game.costs[j], fees + game.fees[j]
            else:
                packings = packer.offered(packings, j)


def test_every_disguise_is_seen_through():
    forms = [form_of(make("ban_game", seed)[0]) for seed in seeds(60)]
    unseen = [form for form in forms if recognise(form) is None]
    # Only where the follower can pack nothing of worth is there no game.
    assert all(not form.d[form.least[form.nx :] < form.most[form.nx :]].any() for form in unseen)
    assert len(unseen) < len(forms) / 5


def test_other_problems_are_left_to_the_general_search():
    game = vn.generate("interdiction", n=8)
    assert recognise(form_of(game)) is not None
    other_aim = replace(game, p=game.p + np.eye(8)[0])
    coupled = replace(game, Gy=np.ones((1, 8)))
    for other in (other_aim, coupled, endless_problem(8), vn.read("climb")):
        assert recognise(form_of(other)) is None


def test_the_other_lanes_take_over_from_too_many_packings(monkeypatch):
    problem = vn.generate("interdiction", 3, n=8)
    optimum = vn.solve(problem).objective
    monkeypatch.setattr(search, "_MOST_PACKINGS", 0)
    result = vn.solve(problem, threads=1)
    assert (result.status, result.objective) == ("optimal", optimum)


@needs_shared
@pytest.mark.parametrize("name", ["CCLW_n55_m3", "DCS_100_42", "K5050W08.KNP"])
def test_published_optima(name):
    rows = {row["name"]: row for row in table(SHARED / "wide" / "reference.csv")}
    result = vn.solve(vn.read(SHARED / "wide" / f"{name}.mps.gz"))
    assert (result.status, result.objective) == ("optimal", float(rows[name]["optimum"]))
