"""Searches and bounds do not rely on one unchecked result of a solver engine."""

import math
from dataclasses import replace

import numpy as np
import pytest
import trials
from fake_outcomes import answering
from oracle import Oracle

import valuenet.core as vn
from valuenet.core.bounds import better_responses, max_min
from valuenet.core.exact.checking.verify import require_bilevel_feasible
from valuenet.core.follower import follower
from valuenet.core.follower.estimates import Estimates
from valuenet.core.problem.form import Form
from valuenet.core.processes.callbacks import ignore
from valuenet.core.processes.clock import NEVER
from valuenet.core.rewriting.forms import form_of
from valuenet.core.solvers import (
    Outcome,
    highs,
    sizes,
)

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
    with pytest.raises(vn.SolverError, match="not bilevel feasible. The follower would not choose"):
        require_bilevel_feasible(form, np.zeros(5), NEVER)


def test_no_bound_is_called_the_optimum_on_one_answer(knapsack, monkeypatch):
    answering(monkeypatch, FIRST_ITEM)
    relaxed = Outcome("optimal", points=[np.array([0.0, 1, 0])])
    assert (
        better_responses.find_better_response(follower.Follower(knapsack), relaxed, NEVER).value
        == -5
    )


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
