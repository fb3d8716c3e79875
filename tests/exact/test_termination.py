"""The exact search reaches the high-point bound, and ends as soon as its bound allows."""

import math

import numpy as np
import pytest
from lies import LIES, lying
from oracle import Oracle

import valuenet.core as vn
from valuenet.core.exact.general import cut_and_branch, high_point
from valuenet.core.exact.general.cut_and_branch import CutAndBranch
from valuenet.core.exact.general.tree import Tree
from valuenet.core.exact.portfolio import portfolio, strategies
from valuenet.core.exact.search import subsolver as subsolver_module
from valuenet.core.exact.search.record import SearchRecord
from valuenet.core.exact.search.state import SearchState
from valuenet.core.exact.search.subsolver import Subsolver
from valuenet.core.processes.callbacks import ignore
from valuenet.core.processes.clock import Deadline, OutOfTime
from valuenet.core.rewriting.forms import form_of
from valuenet.core.solvers import Outcome, highs

PROBLEM = vn.read("symmetry")
ORACLE = Oracle(PROBLEM)


def new_subsolver(tell=ignore):
    return Subsolver(form_of(PROBLEM), Deadline(60), tell, list)


def find_the_optimum(subsolver):
    form = subsolver.form
    for x in np.ndindex(*[2] * form.nx):
        subsolver.evaluate_point(np.append(x, np.zeros(len(form.d))))


@pytest.mark.parametrize("shortfall", [0, 0.5, 0.995, 0.99995, 1])
def test_the_search_sees_each_bound_that_is_shown_as_the_objective(shortfall):
    record = SearchRecord(form_of(PROBLEM), Deadline(), ignore)
    subsolver = new_subsolver(record.update)
    find_the_optimum(subsolver)
    subsolver.raise_bound(subsolver.known.cost - shortfall)
    shown = record.solution("time_limit")
    assert (
        subsolver.known.bound_meets_incumbent
        == (shown.bound == shown.objective)
        == (shortfall < 0.999)
    )
    assert shown.status == "time_limit", "the bound is not confirmed yet"


@pytest.mark.parametrize("tree_share", [1, math.inf])
def test_the_tree_makes_way_for_the_confirmation(tree_share, monkeypatch):
    """The bound meets the incumbent while a tree that would never end has its turn."""
    subsolver, honest = new_subsolver(), Subsolver.round

    def grow(tree, turn):
        assert not subsolver.known.bound_meets_incumbent
        find_the_optimum(subsolver)
        subsolver.raise_bound(subsolver.known.cost)

    def confirm_only(subsolver, *given, **options):
        return (
            honest(subsolver, *given, **options) if subsolver.known.bound_meets_incumbent else 0.0
        )

    monkeypatch.setattr(Tree, "grow", grow)
    monkeypatch.setattr(Subsolver, "round", confirm_only)
    monkeypatch.setattr(Deadline, "part", lambda deadline, *_, **__: deadline)
    CutAndBranch("highspy", waits_for_bound=True, tree_share=tree_share)(subsolver)
    assert subsolver.known.closed


@pytest.mark.parametrize("has_had_its_time", [True, False])
def test_a_second_run_counts_at_the_time_limit_if_it_had_its_time(has_had_its_time, monkeypatch):
    subsolver, second_run = new_subsolver(), Deadline()
    find_the_optimum(subsolver)
    subsolver.raise_bound(subsolver.known.cost)

    def recheck(*_):
        subsolver.deadline = Deadline(0)
        second_run._seconds = 0 if has_had_its_time else math.inf
        return Outcome("time_limit")

    monkeypatch.setattr(subsolver_module, "Deadline", lambda seconds: second_run)
    monkeypatch.setattr(subsolver_module, "recheck", recheck)
    monkeypatch.setattr(subsolver, "_model", lambda master: None)
    try:
        subsolver.round(None, "highspy", wait=0, moves=False)
    except OutOfTime:
        assert not has_had_its_time
    assert subsolver.known.closed == has_had_its_time


def test_a_proof_that_waits_in_the_queue_at_the_time_limit_is_read(monkeypatch):
    monkeypatch.setattr(portfolio, "run_applicable_methods", ignore)
    search = portfolio.Portfolio(form_of(PROBLEM), Deadline(0), ignore)
    search._messages.put((None, "progress", SearchState(cost=3, bound=3, confirmed=3)))
    search.search("auto", threads=1)
    assert search.known.closed


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("has_cpsat", [True, False])
def test_rounds_that_get_nowhere_leave_the_high_point_bound(threads, has_cpsat, monkeypatch):
    def fruitless(*_, **__):
        raise OutOfTime

    monkeypatch.setattr(strategies.cpsat, "is_installed", lambda: has_cpsat)
    monkeypatch.setattr(high_point, "_FIRST_AFTER", 0)
    monkeypatch.setattr(high_point, "_TURN_FACTOR", math.inf)
    monkeypatch.setattr(cut_and_branch.CutAndBranch, "_round", fruitless)
    subsolver = new_subsolver()
    (chosen,) = (s for s in strategies._with_cuts(subsolver.form, threads) if s.solves_high_point)
    with pytest.raises(OutOfTime):
        chosen(subsolver)
    assert subsolver.form.objective(subsolver.known.bound) == ORACLE.high_point != ORACLE.optimum


@pytest.fixture
def turns(monkeypatch):
    """A list of the high point's solves. A turn is always due, and has no time limit."""
    honest, claims = high_point.ask, []

    def ask(*given, **options):
        claims.append(honest(*given, **options))
        return claims[-1]

    for name, value in {"_FIRST_AFTER": 0, "_GROWTH": 0, "_TURN_FACTOR": math.inf}.items():
        monkeypatch.setattr(high_point, name, value)
    monkeypatch.setattr(high_point, "ask", ask)
    return claims


def test_the_high_point_is_solved_once_at_most(turns):
    subsolver = new_subsolver()
    CutAndBranch("highspy", waits_for_bound=True, solves_high_point=True)(subsolver)
    assert subsolver.known.closed and len(turns) == 1


def test_a_solved_master_makes_the_high_point_needless(turns):
    subsolver = new_subsolver()
    CutAndBranch("highspy", waits_for_bound=True)(subsolver)
    subsolver.known = SearchState()
    high_point.HighPointSchedule(subsolver, tree_share=0).take_turn_if_due()
    assert not turns


def test_a_point_below_the_known_bound_ends_the_turns(turns):
    subsolver = new_subsolver()
    relaxation = high_point.HighPointSchedule(subsolver, tree_share=0)
    point = np.zeros(len(subsolver.form.cost))
    subsolver.raise_bound(-1)
    assert not relaxation._watch(-math.inf, [point])
    subsolver.raise_bound(0)
    assert relaxation._watch(-math.inf, [point])
    relaxation.take_turn_if_due()
    assert not turns


@pytest.mark.parametrize("lie", LIES.values(), ids=LIES)
def test_a_lie_about_the_high_point_is_not_our_optimum(lie, turns, monkeypatch):
    subsolver = new_subsolver()
    told = lying(monkeypatch, highs, lie, when=lambda _, watch, run: watch and not turns)
    strategies._FOR_THE_BOUND(subsolver)
    assert told and subsolver.known.closed
    assert subsolver.form.objective(subsolver.known.cost) == ORACLE.optimum
