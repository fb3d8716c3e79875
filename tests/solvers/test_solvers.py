"""The seam to the solvers: the exact parts against brute force, and engines that lie or crash."""

import math
import os
import random
from dataclasses import replace
from fractions import Fraction
from types import SimpleNamespace

import numpy as np
import pytest
import trials
from families import make
from helpers import GAMES, NUMERICS, needs_or_tools, run_alone, seeds
from lies import LIES, lying, second_best
from oracle import Oracle
from scipy.sparse import block_diag

import valuenet.core as vn
from valuenet.core.exact.general import lp_race
from valuenet.core.exact.search.state import SearchState
from valuenet.core.processes.clock import NEVER, Deadline
from valuenet.core.rewriting.forms import form_of
from valuenet.core.solvers import (
    LinearModel,
    Outcome,
    SafeLp,
    confirmation,
    highs,
    optimise,
    python_mip,
    simplex,
    sizes,
)
from valuenet.core.solvers.conditioning import Conditioned
from valuenet.core.solvers.cpsat import WITH_LP, WITHOUT_LP
from valuenet.core.solvers.isolation import isolated
from valuenet.core.solvers.proof import prove
from valuenet.core.solvers.tightening import tightened


@pytest.mark.parametrize("seed", seeds(12))
@pytest.mark.parametrize("name", ["endless_ranges", "big_m", "penalty"])
def test_simplex_finds_the_optimum_from_any_guess(name, seed):
    problem, numbers = make(name, seed)
    form, rng = form_of(problem), random.Random(seed)
    x, y = ([replace(v, type="continuous") for v in side] for side in (problem.x, problem.y))
    optimum = Oracle(replace(problem, x=x, y=y), numbers).high_point
    lp = SafeLp(form.model(rounded=False).relaxed())
    guess = simplex.Basis(*(set(rng.sample(range(12), 5)) for _ in range(2)))
    lp._basis = lambda: guess
    value = lp.solve_exactly(form.lower, form.upper, NEVER).value
    if optimum is None or math.isinf(optimum):
        assert value == (math.inf if optimum is None else -math.inf)
    else:
        assert form.objective(float(value)) == pytest.approx(optimum, rel=1e-11)


def test_a_vertex_that_is_feasible_is_not_taken_for_the_best():
    model = LinearModel([1, 2], [0, 0], [4, 4], [False, False])
    model.add_row([0, 1], [3, 3], lower=1, upper=20)
    lp = SafeLp(model)
    lp.solve(model.lower, model.upper)
    assert lp.solve_exactly(model.lower, model.upper, NEVER).value == Fraction(1, 3)
    model.cost = -model.cost
    assert lp.solve_exactly(model.lower, model.upper, NEVER).value == Fraction(-32, 3)


@pytest.mark.parametrize("seed", seeds(10))
def test_a_safe_bound_holds_for_any_multipliers(seed):
    model = form_of(make("large_numbers", seed)[0]).model().relaxed()
    lp, rng = SafeLp(model), np.random.default_rng(seed)
    found = lp.solve(model.lower, model.upper)
    optimum = lp.solve_exactly(model.lower, model.upper, NEVER).value
    assert found.bound <= optimum and found.bound == pytest.approx(float(optimum), rel=1e-9)
    for _ in range(20):
        multipliers = rng.normal(size=len(model.rows()[1]))
        assert lp._bound(model.cost, multipliers, model.lower, model.upper)[0] <= optimum


def test_a_proof_that_is_cut_short_gives_a_valid_bound():
    model = form_of(vn.read(GAMES / "game-0.json")).model()
    model.cost = -np.arange(1.0, len(model.cost) + 1)
    whole, part = prove(model, None, NEVER), prove(model, None, NEVER, most_boxes=2)
    assert (whole.status, part.status) == ("optimal", "time_limit")
    assert -math.inf < part.bound <= whole.bound


def test_an_exact_row_keeps_what_floats_lose():
    model = LinearModel([-1], [0], [9], [True])
    model.add_exact_row([0], [1], upper=Fraction(3) - Fraction(1, 10**30))
    assert optimise(model).point.tolist() == [2]


def switch(upper):
    """y ≤ 10⁹ x, and y ≥ 5."""
    model = LinearModel([7, 1], [0, 0], [1, upper], [True, False])
    model.add_row([0, 1], [-1e9, 1], upper=0)
    model.add_row([1], [1], lower=5)
    return model


def test_a_big_m_shrinks_to_the_bound():
    assert tightened(switch(40)).rows()[0].toarray().tolist() == [[-40, 1], [0, 1]]
    assert not Conditioned(tightened(switch(40))).ill_conditioned
    assert Conditioned(tightened(switch(math.inf))).ill_conditioned


@pytest.mark.parametrize("upper", [40, math.inf])
@pytest.mark.parametrize("engine", ["highspy", "highs", "cbc"])
def test_a_big_m_lets_nothing_through(upper, engine, either_size):
    outcome = optimise(switch(upper), engine=engine)
    assert (outcome.status, outcome.bound, outcome.point.tolist()) == ("optimal", 12, [1, 5])


def test_without_a_reliable_answer_nothing_is_claimed(monkeypatch):
    monkeypatch.setattr(confirmation, "_PROOF_SECONDS", 0)
    with pytest.raises(vn.SolverError, match="no reliable answer.* too far apart"):
        optimise(switch(math.inf), engine="highs")
    assert optimise(switch(math.inf), Deadline(0), "highs") == Outcome("time_limit", proved=True)


@pytest.mark.slow
@pytest.mark.parametrize("lie", [*LIES.values(), second_best], ids=[*LIES, "second best"])
@pytest.mark.parametrize("merge", ["best", "guided"])
def test_a_lie_of_python_mip_is_not_our_bound(merge, lie, either_size, monkeypatch):
    problem = vn.read("climb")
    expected = [point.bound for point in vn.sweep(problem, [1, 2, 4], merge=merge).points]
    told = lying(monkeypatch, python_mip, lie)
    points = vn.sweep(problem, [1, 2, 4], merge=merge).points
    assert [point.bound for point in points] == expected and len(told) >= 3
    assert {point.python_mip for point in points[1:]} == {"overruled"}
    assert (vn.bound(problem, "hpr", merge=merge).bound, vn.bound(problem, merge=merge).bound) == (
        0,
        19,
    )


@pytest.mark.parametrize("lie", [*LIES.values(), second_best], ids=[*LIES, "second best"])
@pytest.mark.parametrize("subsolver", ["master", "paper"])
def test_a_lie_of_presolve_is_not_our_optimum(subsolver, lie, either_size, monkeypatch):
    problem = vn.read("climb")
    told = lying(monkeypatch, highs, lie, when=lambda deadline, watch, run: run.presolve)
    assert trials.try_subsolver(problem, Oracle(problem), subsolver) == [] and told


@pytest.mark.parametrize("lie", LIES.values(), ids=LIES)
def test_when_every_engine_lies_a_small_problem_is_still_proved(lie, monkeypatch):
    problem = vn.read("smugglers")
    lying(monkeypatch, highs, lie)
    told = lying(monkeypatch, python_mip, lie)
    assert trials.try_subsolver(problem, Oracle(problem), "master") == []
    for listed in (True, False):
        assert (
            trials.try_bound(problem, Oracle(problem), listed, budget=2, strengthen="paths") == []
        )
    assert told


def with_free_variables(problem, count=25):
    """More leader variables, without bounds, that the rows hold at 0. Each row has two of them, so
    no bound follows from one row, and an LP's multipliers prove nothing."""
    pairs = np.eye(count) + np.roll(np.eye(count), 1, axis=1)
    free = [vn.Variable(f"free{k}", "continuous", None, None) for k in range(count)]
    return replace(
        problem,
        x=[*problem.x, *free],
        c=[*problem.c, *[0.3] * count],
        A=np.pad(problem.A.toarray(), ((0, 0), (0, count))),
        Gx=block_diag([problem.Gx, pairs]),
        Gy=np.pad(problem.Gy.toarray(), ((0, count), (0, 0))),
        h=[*problem.h, *[0] * count],
        leader_relations=[*problem.leader_relations, *["="] * count],
        leader_row_names=None,
    )


@pytest.mark.parametrize("exact_work", [math.inf, 0], ids=["in fractions", "by two runs"])
def test_the_tree_takes_no_lp_value_on_trust(exact_work, monkeypatch):
    """The engine says that each part of the tree with the optimal x in it is far too dear."""
    plain, honest, lies = vn.read("climb"), SafeLp.solve, []
    best = np.array(list(vn.solve(plain).x.values()))

    def solve(lp, lower, upper):
        found, least, most = honest(lp, lower, upper), lower[: len(best)], upper[: len(best)]
        if found.bound > -math.inf or found.point is None or len(least) < len(best):
            return found
        if (least <= best).all() and (best <= most).all() and (least == most).any():
            lies.append(lp)
            return found._replace(estimate=found.estimate + 1000)
        return found

    monkeypatch.setattr(sizes, "_EXACT_LP_WORK", exact_work)
    monkeypatch.setattr(SafeLp, "solve", solve)
    assert trials.try_subsolver(with_free_variables(plain), Oracle(plain), "tree") == [] and lies


def test_a_solution_refutes_a_bound_above_it():
    known = SearchState()
    known.update(SearchState(bound=10))
    known.update(SearchState(cost=7))
    assert (known.bound, known.bound_meets_incumbent, known.closed) == (-math.inf, False, False)
    known.update(SearchState(bound=7))
    assert known.bound_meets_incumbent and not known.closed


def abort(deadline):
    os.abort()


def test_an_engine_that_aborts_takes_only_its_own_process():
    with pytest.raises(vn.SolverError, match="crashed"):
        isolated(abort, NEVER)


@pytest.mark.slow
@needs_or_tools
def test_the_library_prints_nothing_and_leaves_cbc_unloaded():
    script = f"""
for name in ("climb", {str(NUMERICS / "empty_rows.json")!r}):
    for solver in ("highs", "cbc"):
        for lp in (False, True):
            vn.bound(vn.read(name), "hpr", solver=solver, lp=lp)
            vn.bound(vn.read(name), budget=2, solver=solver, lp=lp)
import ortools.sat.python.cp_model
"""
    assert run_alone(script) == (0, "", "")


def test_python_mips_finaliser_may_run_while_cffi_holds_its_lock():
    script = """
import faulthandler, gc, sys
gc.disable()
vn.bound(vn.read("climb"), "hpr", merge="paper")
highs = sys.modules["mip.highs"]

def models():
    return sum(type(item) is highs.SolverHighs for item in gc.get_objects())

before = models()
faulthandler.dump_traceback_later(30, exit=True)
with highs.ffi._lock:
    gc.collect()
print(models() < before)
"""
    assert run_alone(script) == (0, "True\n", "")


@pytest.mark.parametrize(("without_lp", "winner"), [(0.1, WITHOUT_LP), (100, WITH_LP)])
def test_the_quicker_setting_of_cpsat_gets_the_rounds(without_lp, winner, monkeypatch):
    clock = SimpleNamespace(elapsed=0.0)
    monkeypatch.setattr(lp_race, "Deadline", lambda: clock)
    race, engines = lp_race.LpRace(), []

    def solve(engine, limit):
        seconds = without_lp if engine == WITHOUT_LP else 1.0
        engines.append(engine)
        clock.elapsed += min(seconds, limit)
        return seconds if seconds <= limit else None

    for _ in range(50):
        race.next_round(solve)
    assert engines.count(winner) >= 45 and WITHOUT_LP in engines
