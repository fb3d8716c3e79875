"""Each guard against a solver engine is tested with the fault that it guards against."""

import math
import os
from types import SimpleNamespace

import highspy
import numpy as np
import pytest
from fake_outcomes import answering
from gmpy2 import mpq
from helpers import needs_or_tools, run_alone

import valuenet.core as vn
from valuenet.core.processes.clock import NEVER, Deadline
from valuenet.core.processes.supervise import Call, supervise
from valuenet.core.solvers import (
    Claim,
    LinearModel,
    Outcome,
    SafeLp,
    ask,
    confirm,
    confirmation,
    highs,
    optimise,
    python_mip,
)
from valuenet.core.solvers.conditioning import Conditioned

needs_python_mip = pytest.mark.skipif(not python_mip.can_drive("cbc"), reason="needs python-mip")


def cover():
    """Three binaries, of which two are needed. The optimum is 3."""
    model = LinearModel([1, 2, 4], [0] * 3, [1] * 3, [True] * 3)
    model.add_row([0, 1, 2], [1, 1, 1], lower=2)
    return model


# One engine.


@pytest.mark.parametrize("engine", ["highspy", "highs"])
def test_an_engine_closes_the_whole_gap(engine):
    """A fixed cost makes the default relative gap of 10⁻⁴ wider than all that is to gain."""
    rng = np.random.default_rng(1)
    weights = rng.integers(20, 60, 40)
    profits, room = weights + rng.integers(0, 10, 40), int(weights.sum() // 2)
    model = LinearModel([*-profits, 900_000], [0] * 41, [1] * 41, [True] * 41)
    model.add_row(range(40), weights, upper=room)
    model.add_row([40], [1], lower=1)
    best = np.zeros(room + 1)
    for weight, profit in zip(weights, profits, strict=True):
        best[weight:] = np.maximum(best[weight:], best[:-weight] + profit)
    claim = ask(model, NEVER, engine)
    assert claim.bound == model.cost_of(claim.point) == 900_000 - best[-1]


def test_a_model_that_highs_refuses_is_not_solved_as_an_empty_one():
    with pytest.raises(vn.SolverError, match="refused"):
        highs.loaded(cover(), no_such_option=1)


def test_a_point_that_breaks_a_row_is_a_failure(monkeypatch):
    answering(monkeypatch, Outcome("optimal", 1, [np.array([1.0, 0, 0])]))
    assert ask(cover(), NEVER).status == "failed"


def test_an_integer_that_may_be_huge_reaches_no_engine_as_one():
    model = LinearModel([1], [0], [math.inf], [True])
    model.add_row([0], [1], lower=3e9)
    view = Conditioned(model)
    assert view.ill_conditioned and not view.model.integer.any()


@needs_python_mip
def test_cbc_gets_a_row_where_there_is_none():
    model = LinearModel([1, -1], [0, 0], [3, 3], [True, True])
    model.add_row([], [], upper=1)
    for each in (model, model.relaxed()):
        assert ask(each, NEVER, "cbc").bound == -3


def test_an_lp_that_cbc_cut_short_is_not_infeasible(monkeypatch):
    engine = SimpleNamespace(optimize=lambda **limit: SimpleNamespace(name="INFEASIBLE"))
    monkeypatch.setattr(python_mip, "_load", lambda *given: [])
    assert python_mip._optimised(engine, cover(), Deadline(0), "cbc").status == "time_limit"
    assert python_mip._optimised(engine, cover(), NEVER, "cbc").status == "infeasible"


@pytest.mark.slow
@needs_python_mip
@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_a_forked_child_starts_its_own_worker_for_cbc():
    script = """
import multiprocessing, warnings
warnings.simplefilter("ignore", DeprecationWarning)

def bound(budget):
    return vn.bound(vn.read("climb"), budget=budget, merge="paper", solver="cbc").bound

print(bound(4), multiprocessing.get_context("fork").Pool(1).map_async(bound, [4]).get(60))
"""
    assert run_alone(script)[:2] == (0, "14.0 [14.0]\n")


def chatter():
    os.write(1, b"Welcome to the solver\n")
    return "done"


def test_what_an_engine_prints_is_not_taken_for_a_workers_message(worker):
    assert supervise(Call(chatter, (), {}, time_limit=60), worker) == "done"


@needs_or_tools
def test_a_point_of_cpsat_that_breaks_a_row_is_a_failure():
    script = """
from valuenet.core.processes.clock import NEVER
from valuenet.core.solvers import LinearModel, ask, cpsat

model = LinearModel([1, 2], [0, 0], [1, 1], [True, True])
without_the_row, load = model.copy(), cpsat._load
model.add_row([0, 1], [1, 1], lower=1)
cpsat._load = lambda proto, model: load(proto, without_the_row)
print(ask(model, NEVER, cpsat.WITH_LP, watch=lambda *now: False).status)
"""
    assert run_alone(script) == (0, "failed\n", "")


# Confirming a claim.


def test_a_known_point_refutes_a_claim(as_large):
    claim = Claim("optimal", 5, [np.array([1.0, 0, 1])])
    assert confirm(cover(), claim, NEVER, reachable=3, second_run=False).bound == 3


def test_an_ill_conditioned_claim_counts_for_nothing(as_large, monkeypatch):
    claim = Claim("optimal", 5, [np.array([1.0, 0, 1])], ill_conditioned=True)
    monkeypatch.setattr(confirmation, "ask", lambda *given, **more: pytest.fail("no engine"))
    outcome = confirm(cover(), claim, NEVER)
    assert (outcome.bound, outcome.proved, claim.credible) == (3, True, False)


def test_infeasible_needs_two_runs_that_say_so(as_large, monkeypatch):
    answering(monkeypatch, Outcome("failed"), Outcome("infeasible", math.inf))
    assert optimise(cover()).bound == 3


def test_a_point_that_leans_on_a_tolerance_is_not_the_optimum(as_large, monkeypatch):
    model = LinearModel([1, 5], [0, 0], [1, 1], [True, True])
    model.add_exact_row([0, 1], [1, 2], lower=1 + mpq(1, 10**9))
    nearly = Outcome("optimal", 1, [np.array([1.0, 0])])
    answering(monkeypatch, nearly, nearly)
    assert optimise(model).point.tolist() == [0, 1]


def test_a_safe_bound_takes_the_rounding_off():
    """In floats 0.1 + 0.2 is more than the sum of those two floats."""
    model = LinearModel([1, 1], [0, 0], [1, 1], [False, False])
    model.add_row([0], [1], lower=0.1)
    model.add_row([1], [1], lower=0.2)
    assert 0.29 < SafeLp(model).solve(model.lower, model.upper).bound <= mpq(0.1) + mpq(0.2)


def test_an_lp_is_infeasible_only_with_a_ray_that_proves_it(monkeypatch):
    monkeypatch.setattr(highspy.Highs, "getModelStatus", lambda self: highs.INFEASIBLE)
    monkeypatch.setattr(highspy.Highs, "getDualRay", lambda self: (None, True, np.ones(1)))
    assert SafeLp(cover()).solve(np.zeros(3), np.ones(3)).bound == -math.inf
