"""The data that pages compute before they draw is checked against brute force."""

import re

import numpy as np
import pytest
from families import random_problem
from helpers import SHARED, near, needs_shared, seeds
from oracle import Oracle

import valuenet.core as vn
from valuenet.core.problem.words import solution_text
from valuenet.core.views.hulls import hulls
from valuenet.core.views.landscape import landscape, rows_by_effect
from valuenet.core.views.verdicts import explain_bound


@pytest.mark.parametrize("seed", seeds(30))
def test_the_verdict_agrees_with_brute_force(seed):
    problem = random_problem(seed)
    point = vn.bound(problem, budget=1 + seed % 2, merge=["paper", "guided", "split"][seed % 3])
    sentence = explain_bound(point).gist
    if point.x is None:
        assert "no solution" in sentence
        return
    phi = Oracle(problem).phi[tuple(point.x.values())]
    if problem.d @ np.array(list(point.y.values())) == near(phi):
        assert "the bound is the optimum" in sentence
    else:
        assert float(re.search(r"can get (\S+) with", sentence)[1].replace("−", "-")) == near(phi)


def test_a_solution_in_words():
    assert solution_text({"x1": 0, "x2": 0}, "x") == "x = 0"
    assert solution_text({"a": 1, "b": -2, "c": 1, "d": 0}, "x") == "a = c = 1, b = −2 (the rest 0)"
    assert solution_text({"a" * 50: 1, "b": 1, "c": 1}, "x").endswith(
        "a = 1 (and 2 more non-zeros)"
    )


@needs_shared
@pytest.mark.parametrize("name", ["p0033-0.5", "lseu-0.5"])
def test_the_landscape_of_a_real_file_is_not_blank(name):
    problem = vn.read(SHARED / "miplib" / f"{name}.mps.gz")
    x = list(vn.bound(problem, "hpr").x.values())
    land = landscape(problem, tuple(rows_by_effect(problem, x)[:2]), x, time_limit=3)
    assert np.isfinite(land.values).any()


@pytest.mark.parametrize("name", ["climb", "long-climb"])
def test_the_bound_climbs(name):
    bounds = [point.bound for point in vn.sweep(vn.read(name), [1, 2, 4, 8]).points]
    assert bounds == sorted(set(bounds))


def test_landscape_is_phi_in_the_users_units():
    land = landscape(vn.read("knapsack"), (0,), [0] * 4)
    assert dict(zip(land.axes[0], land.values, strict=True))[5] == 13


def test_hull_picture_of_example_1():
    found = hulls(vn.read("weak-indicator"))
    assert found.phi == [0, -100, near(-1)]
    assert found.indicator[found.places.index(found.stop)] == (near(-100), near(-0.5))
