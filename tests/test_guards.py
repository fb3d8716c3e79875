"""Each safety guard that no ordinary problem needs, with the fault that it guards against."""

import math
import os
from dataclasses import replace
from types import SimpleNamespace

import highspy
import numpy as np
import pytest
import trials
from gmpy2 import mpq
from helpers import run_alone
from oracle import Oracle

import valuenet.core as vn
from valuenet.core.bounds import max_min, objections
from valuenet.core.exact.checking.verify import insist_on_feasible
from valuenet.core.follower import follower
from valuenet.core.follower.estimates import Estimates
from valuenet.core.problem.form import Form
from valuenet.core.processes.callbacks import ignore
from valuenet.core.processes.clock import NEVER, Deadline
from valuenet.core.processes.supervise import Call, supervise
from valuenet.core.rewriting.forms import form_of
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
    sizes,
)
from valuenet.core.solvers.conditioning import Conditioned

needs_python_mip = pytest.mark.skipif(not python_mip.can_drive("cbc"), reason="needs python-mip")


@pytest.fixture
def as_large(monkeypatch):
    monkeypatch.setattr(sizes, "_SMALL_NONZEROS", -1)


def cover():
    """Three binaries, of which two are needed. The optimum is 3."""
    model = LinearModel([1, 2, 4], [0] * 3, [1] * 3, [True] * 3)
    model.add_row([0, 1, 2], [1, 1, 1], lower=2)
    return model


def answering(monkeypatch, *outcomes):
    """HiGHS gives these answers first, and honest ones after them."""
    honest, waiting = highs.solve, list(outcomes)
    monkeypatch.setattr(highs, "solve", lambda *a: waiting.pop(0) if waiting else honest(*a))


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


# The follower's answers.


@pytest.fixture
def knapsack(monkeypatch, as_large):
    """A follower without a table. At x = 0 it packs both items, and at x = 1 the first."""
    monkeypatch.setattr(follower, "enumerate_responses", lambda form: None)
    fields = {"A": [[2]], "B": [[2, 2]], "b": [4], "relations": ["<="], "d": [-3, -2]}
    return Form(vn.Problem(**fields, c=[1], p=[1, 1]))


FIRST_ITEM = Outcome("optimal", -3, [np.array([1.0, 0])])


def test_a_solution_that_the_follower_would_not_choose_is_not_kept():
    form = form_of(vn.read("symmetry"))
    with pytest.raises(vn.SolverError, match="failed its check. The follower would not answer so"):
        insist_on_feasible(form, np.zeros(5), NEVER)


def test_no_bound_is_called_the_optimum_on_one_answer(knapsack, monkeypatch):
    answering(monkeypatch, FIRST_ITEM)
    relaxed = Outcome("optimal", points=[np.array([0.0, 1, 0])])
    assert objections.objection(follower.Follower(knapsack), relaxed, NEVER).value == -5


def test_a_cap_rests_on_two_runs(monkeypatch, as_large):
    y = [{"type": "continuous", "upper": 9}]
    form = Form(vn.Problem(A=[[4]], B=[[1]], b=[5], d=[1], c=[1], p=[0], y=y))
    monkeypatch.setattr(sizes, "_EXACT_LP_WORK", -1)
    answering(monkeypatch, Outcome("optimal", -2, [np.array([1.0, 2])]))
    assert follower.Follower(form).cap(np.array([0]), np.array([1])) >= 5


def test_an_answer_from_a_dive_is_checked(knapsack, monkeypatch):
    estimates, state = Estimates(follower.Follower(knapsack)), knapsack.state(np.ones(1))
    monkeypatch.setattr(estimates._diver, "best_point", lambda *given: np.ones(2))
    estimates.seek(state, NEVER)
    assert estimates.known(state) is None and estimates.known(state + 1) is None


def test_max_min_confirms_its_last_round(knapsack, monkeypatch):
    """The engine misses x = 1, where φ is −3, and says that −5 is the most."""
    honest = max_min.ask

    def without_x(model, *more, **options):
        narrow = model.copy()
        narrow.upper[0] = 0
        return honest(narrow, *more, **options)

    monkeypatch.setattr(max_min, "ask", without_x)
    assert (
        max_min.MaxMin(follower.follower_of(knapsack), as_published=True)
        .lower(0, ignore, 9, NEVER)
        .value
        == -3
    )


def test_max_min_believes_no_engine_that_an_x_refutes(knapsack, monkeypatch):
    def too_low(model, claim, deadline):
        return replace(claim, bound=6)

    monkeypatch.setattr(max_min, "confirm", too_low)
    assert (
        max_min.MaxMin(follower.follower_of(knapsack), as_published=True)
        .lower(0, ignore, 1, NEVER)
        .value
        == 0
    )


def test_the_search_ends_only_after_a_second_look(as_large, monkeypatch):
    """Each run with presolve finds nothing that beats the first solution."""
    problem, honest = vn.read("climb"), highs.solve

    def blind(model, deadline, watch, run):
        *_, upper = model.rows()
        last = model.rows().matrix[[-1]].toarray()[0]
        must_beat_one = watch and np.array_equal(last, model.cost) and upper[-1] < math.inf
        return (
            Outcome("infeasible", math.inf)
            if must_beat_one
            else honest(model, deadline, watch, run)
        )

    monkeypatch.setattr(highs, "solve", blind)
    assert trials.try_subsolver(problem, Oracle(problem), "master") == []
