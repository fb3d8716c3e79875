"""python-mip solves the flow model of each reported network, and is checked by what chose it."""

import math
from dataclasses import replace

import pytest
from helpers import SHARED, near, needs_shared, run_alone

import valuenet.core as vn
from valuenet.core.bounds import enumeration, flow_solver
from valuenet.core.bounds.settings import Settings
from valuenet.core.bounds.splitting import cell_models
from valuenet.core.bounds.splitting.rounds import first_rounds
from valuenet.core.curves.scheduler import Scheduler
from valuenet.core.figures.screens import frames
from valuenet.core.figures.walkthroughs.splitting import splitting_walkthrough
from valuenet.core.network.algorithm1_reduction import reduced
from valuenet.core.processes.clock import NEVER, Deadline
from valuenet.core.solvers import Outcome, python_mip

pytestmark = pytest.mark.skipif(not python_mip.can_drive("highs"), reason="needs python-mip")
WITH_A_NETWORK = [name for name in vn.samples() if not vn.read(name).continuous_linking]


@pytest.fixture
def solves(monkeypatch):
    """The continuous columns and the optimum of each model that python-mip itself has solved."""
    import mip

    optimize, seen = mip.Model.optimize, []

    def spy(model, **options):
        status = optimize(model, **options)
        seen.append((model.num_cols - model.num_int, model.objective_value))
        return status

    monkeypatch.setattr(mip.Model, "optimize", spy)
    return seen


def assert_solved(point, solves):
    form = point.network.form
    networks = list(point.networks.values()) or [point.network]
    arcs = sum(int((layer >= 0).sum()) for each in networks for layer in reduced(each).children)
    optima = [cost for columns, cost in solves if columns == arcs + (~form.integer).sum()]
    assert point.python_mip == "solved"
    assert near(point.bound) in [form.objective(cost) for cost in optima if cost is not None]


@pytest.mark.slow
@pytest.mark.parametrize("name", WITH_A_NETWORK)
def test_on_each_sample(name, solves):
    result = vn.sweep(vn.read(name), [1, 2, 3, 8])
    for point in result.points:
        assert_solved(point, solves)
    assert "At each budget, python-mip solved" in result.summary()
    assert {point["python_mip"] for point in result.to_dict()["points"]} == {"solved"}


@pytest.mark.parametrize("listed", [True, False], ids=["table", "cells"])
@pytest.mark.parametrize("merge", ["best", "split", "guided", "paper"])
@pytest.mark.parametrize("budget", [1, 3, None])
def test_under_each_rule(budget, merge, listed, solves, monkeypatch):
    if not listed:
        monkeypatch.setattr(enumeration, "_MOST_PAIRS", 0.5)
    assert_solved(vn.bound(vn.read("climb"), budget=budget, merge=merge, time_limit=600), solves)


@needs_shared
@pytest.mark.parametrize("name", ["general/bmilplib_10_1.mps", "miplib/p0033-0.5.mps.gz"])
def test_on_public_files(name, solves):
    points = vn.sweep(vn.read(SHARED / name), [1, 4]).points
    assert solves and {point.python_mip for point in points} == {"solved"}


def test_the_overview_and_the_story_of_splitting(solves):
    found = frames.sweep_with_frames(vn.read("climb"), [1, 2, 4], Settings())
    assert [frame["value"] for frame in found.by_budget.values()] == [near(c) for _, c in solves]
    solves.clear()
    story = first_rounds(vn.read("climb"))
    assert [each.bound for each in story.rounds] == [near(cost) for _, cost in solves]


def test_one_network_is_solved_once(solves):
    assert all(point.exact for point in vn.sweep(vn.read("climb"), [64, 128, 256]).points)
    assert len(solves) == 1


def raised(outcome):
    return replace(outcome, bound=outcome.bound + 100) if outcome.status == "optimal" else outcome


@pytest.mark.parametrize("merge", ["best", "split"])
def test_cells_that_claim_too_much_are_refuted(merge, monkeypatch):
    honest = cell_models.CellModels.solve
    monkeypatch.setattr(enumeration, "_MOST_PAIRS", 0.5)
    monkeypatch.setattr(cell_models.CellModels, "solve", lambda *given: raised(honest(*given)))
    result = vn.sweep(vn.read("climb"), [2, 4, 8], merge=merge)
    for point in result.points:
        assert point.bound <= 19 and (point.bound == 19 or not point.is_optimum)
    assert not result.optimal_from or result.points[-1].bound == 19
    scheduler = Scheduler(vn.read("climb"), Settings(merge))
    assert scheduler.flow_bound(2, NEVER).bound == scheduler.flow_bound(2, Deadline(0)).bound


@pytest.mark.parametrize("error", [100, -5])
def test_a_wrong_table_is_corrected(error, monkeypatch):
    honest = enumeration.Enumeration.flow_optimum

    def wrong(table, network):
        outcome = honest(table, network)
        return replace(outcome, bound=outcome.bound + error)

    monkeypatch.setattr(enumeration.Enumeration, "flow_optimum", wrong)
    assert [vn.bound(vn.read("climb"), budget=k).bound for k in (None, 64)] == [19, 19]


def test_a_story_with_a_wrong_bound_is_not_told(monkeypatch):
    honest = enumeration.Enumeration.high_point
    monkeypatch.setattr(enumeration.Enumeration, "high_point", lambda table: raised(honest(table)))
    with pytest.raises(vn.SolverError, match="flow model give different bounds"):
        first_rounds(vn.read("climb"))


def test_a_point_refutes_the_table_even_if_time_runs_out(monkeypatch):
    table, engine = enumeration.Enumeration.flow_optimum, python_mip.solve
    monkeypatch.setattr(enumeration.Enumeration, "flow_optimum", lambda *a: raised(table(*a)))
    monkeypatch.setattr(python_mip, "solve", lambda *a: replace(engine(*a), status="time_limit"))
    result = vn.bound(vn.read("climb"), time_limit=600)
    assert (result.status, result.bound, result.is_optimum) == ("time_limit", 0, False)


def test_the_result_says_when_time_ran_out(monkeypatch):
    monkeypatch.setattr(python_mip, "solve", lambda *given: Outcome("time_limit"))
    climb, words = vn.read("climb"), "python-mip ran out of time on the flow model"
    result = vn.bound(climb, budget=4)
    assert (result.status, result.bound, result.python_mip) == ("optimal", 17, "time_limit")
    assert words in result.summary() and words in vn.sweep(climb, [2, 4]).summary()
    assert words in frames.sweep_with_frames(climb, [4], Settings()).by_budget[4]["picture"]
    assert words in splitting_walkthrough(first_rounds(climb)).notes[-1]


@pytest.mark.parametrize("limit", [100, math.inf])
def test_models_that_never_finish_take_a_small_share(limit, monkeypatch):
    turns = []

    def use_it_up(model, deadline, *more):
        turns.append(deadline.left)
        deadline._start -= deadline.left
        return Outcome("time_limit")

    monkeypatch.setattr(python_mip, "solve", use_it_up)
    vn.sweep(vn.read("climb"), range(1, 6), time_limit=limit)
    assert len(turns) == 5 and sum(turns) <= min(0.1 * limit, 60)
    solver = flow_solver.FlowSolver("highs")
    assert 90 <= solver.deadline_for_building(Deadline(100)).left <= 96


@pytest.mark.parametrize(
    "harm", ["sys.modules['mip'] = None", "os.environ['PMIP_HIGHS_LIBRARY'] = 'nowhere'"]
)
def test_the_result_says_when_python_mip_is_missing(harm):
    script = f"""
import os, sys
{harm}
for merge in ("best", "paper"):
    found = vn.bound(vn.read("climb"), budget=4, merge=merge)
    print(found.bound, found.python_mip, "is missing" in found.summary())
"""
    assert run_alone(script)[:2] == (0, "17.0 not_installed True\n14.0 not_installed True\n")
