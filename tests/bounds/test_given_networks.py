"""`bound(problem, network=...)`."""

import pickle

import pytest
from families import random_problem
from helpers import seeds
from oracle import Oracle

import valuenet.core as vn


@pytest.mark.parametrize("seed", seeds(25))
def test_a_network_gives_the_bound_that_it_was_built_for(seed):
    problem = random_problem(seed)
    for merge in ("best", "paper"):
        built = vn.bound(problem, budget=2, merge=merge)
        again = vn.bound(problem, network=pickle.loads(pickle.dumps(built.network)))
        assert (again.status, again.bound) == (built.status, pytest.approx(built.bound))
    exact, optimum = vn.bound(problem, network=vn.state_network(problem)), Oracle(problem).optimum
    assert exact.bound == (None if optimum is None else pytest.approx(float(optimum)))
    assert exact.is_optimum == (optimum is not None)


def test_a_bound_from_given_values_says_that_it_rests_on_them():
    problem = vn.read("symmetry")
    merged = vn.approximate_network(problem, 3, merge="paper", order="natural", reduce=False)
    assert (merged.terminal_values, vn.bound(problem, network=merged).bound) == ([-5, 0, 0], 2)
    found = vn.bound(problem, network=merged.with_values([-5, -2, 0]))
    assert found.bound == 3 and found.to_dict()["has_given_values"] and not found.is_optimum
    assert "depends on the given terminal values" in found.summary()
    assert "if the given terminal values are valid" in found.summary().splitlines()[0]
    assert "proven" not in found.summary()
    assert not vn.bound(problem, network=merged).has_given_values


def test_the_networks_of_several_followers():
    problem = vn.read("three-shops")
    built = vn.bound(problem)
    whole = vn.bound(problem, network=built.networks)
    assert whole.bound == built.bound and whole.is_optimum
    name, first = next(iter(built.networks.items()))
    one = vn.bound(problem, network=first)
    assert vn.bound(problem, "hpr").bound <= one.bound < built.bound and not one.is_optimum
    same = built.networks | {name: first.with_values(first.terminal_values)}
    assert not vn.bound(problem, network=same).is_optimum
    with pytest.raises(vn.InputError, match="same follower"):
        vn.bound(problem, network={"a": first, "b": first})


def test_a_network_that_does_not_fit_is_refused():
    problem, network = vn.read("climb"), vn.reduced_network(vn.read("symmetry"))
    with pytest.raises(vn.InputError, match="another problem"):
        vn.bound(problem, network=network)
    with pytest.raises(vn.InputError, match="must be a Network"):
        vn.bound(problem, network=network.to_networkx())
    with pytest.raises(vn.InputError, match="Leave out the arguments method, budget"):
        vn.bound(vn.read("symmetry"), network=network, budget=2)
