"""Each phase heeds a time limit and Ctrl-C, and no limit turns into a refusal or a wrong number.

The clock here moves on each time that it is read, so no test hangs on the machine's speed.
"""

import itertools
import math
import sys
import threading
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
import structured
from helpers import ROOT, STALLS, endless_problem, eventually
from oracle import Oracle
from scales import many_pessimists
from scipy.sparse import eye_array

import valuenet.core as vn
from valuenet.core import limits
from valuenet.core.exact import ranges
from valuenet.core.follower.follower import Follower, follower_of
from valuenet.core.network import caps
from valuenet.core.network.algorithm2_merging import merged_network
from valuenet.core.network.top_down import TopDown
from valuenet.core.problem import extremes, rows
from valuenet.core.processes import clock
from valuenet.core.processes.clock import NEVER, Deadline, OutOfTime
from valuenet.core.processes.hard_limit import Overrun, check_timeout, hard_limit
from valuenet.core.rewriting import separate
from valuenet.core.rewriting.chains import for_networks, for_solving
from valuenet.core.rewriting.copies import copy_for_each_row
from valuenet.core.rewriting.draft import MutableProblem
from valuenet.core.rewriting.forms import form_of, kept_form
from valuenet.core.solvers import LinearModel, ask, engine_thread

CALLS = {
    "solve": lambda problem, limit: [vn.solve(problem, time_limit=limit)],
    "bound": lambda problem, limit: [vn.bound(problem, budget=3, time_limit=limit)],
    "exact": lambda problem, limit: [vn.bound(problem, merge="paper", time_limit=limit)],
    "sweep": lambda problem, limit: vn.sweep(problem, [1, 4], time_limit=limit).points,
    "gap": lambda problem, limit: vn.smallest_budget(problem, 0.2, time_limit=limit).points,
}


@pytest.fixture
def ticking(monkeypatch):
    def start(seconds):
        reads = itertools.count()
        monkeypatch.setattr(clock, "time", SimpleNamespace(monotonic=lambda: next(reads) * seconds))

    kept_form.cache_clear()
    yield start
    kept_form.cache_clear()


def counting(monkeypatch, owner, name):
    original, calls = getattr(owner, name), []
    monkeypatch.setattr(owner, name, lambda *a, **k: calls.append(a) or original(*a, **k))
    return calls


@pytest.mark.slow
@pytest.mark.parametrize("tick", [0.0002, 0.02], ids=["winding up", "cut off"])
@pytest.mark.parametrize("call", CALLS)
@pytest.mark.parametrize("name", ["climb", "continuous"])
def test_a_limit_may_come_at_any_moment(name, call, tick, ticking):
    problem = vn.read(name)
    sign = 1 if problem.leader_sense == "min" else -1
    optimum, statuses = Oracle(problem).optimum, set()
    ticking(tick)
    for reads in (0, 3, 10, 20, 45, 70, 100, 150, 250, 400, 700, math.inf):
        kept_form.cache_clear()
        for result in CALLS[call](problem, reads * tick):
            statuses.add(result.status)
            assert result.bound is None or sign * (result.bound - optimum) <= 1e-9
            if getattr(result, "is_optimum", result.status == "optimal"):
                assert result.bound == pytest.approx(optimum)
    assert statuses <= {"optimal", "time_limit"} and "optimal" in statuses


@pytest.mark.parametrize("name", ["maximum_flows", "covers"])
def test_a_limit_may_come_at_any_moment_of_an_interdiction(name, ticking):
    problem, optimum = structured.case(name, 1)
    ticking(0.0002)
    results = [vn.solve(problem, time_limit=n * 0.0002, threads=1) for n in (100, 300, 900, 1e9)]
    for result in results:
        assert result.bound is None or result.bound <= optimum
        assert result.objective is None or result.objective >= optimum
        assert result.status == "time_limit" or result.objective == optimum
    assert [results[0].status, results[-1].status] == ["time_limit", "optimal"]


@pytest.mark.parametrize("call", CALLS)
def test_preparation_stops_at_the_limit(call, ticking, monkeypatch):
    n = 400
    problem = vn.Problem(
        A=eye_array(n), B=eye_array(n), b=np.ones(n), c=np.ones(n), p=np.ones(n), d=np.ones(n)
    )
    scaled = counting(monkeypatch, rows, "_scaled_row")
    ticking(0.01)
    results = CALLS[call](problem, 1)
    assert 0 < len(scaled) < n / 2
    assert len(results) == {"sweep": 2, "gap": 0}.get(call, 1)
    assert all((result.status, result.bound) == ("time_limit", None) for result in results)


@pytest.mark.parametrize("limit", [0, 1, None])
def test_too_many_copies_are_refused_before_any_is_made(limit, ticking, monkeypatch):
    problem = vn.read(ROOT / "tests" / "data" / "tolerances" / "pessimistic-copies.bilevel")
    added = counting(monkeypatch, MutableProblem, "add_variable")
    ticking(1)
    with pytest.raises(vn.TooLargeError, match="pessimistic .* has 600 .* 360,601 variables"):
        vn.solve(problem, time_limit=limit)
    assert added == []


def test_copying_stops_at_the_limit(ticking, monkeypatch):
    problem = many_pessimists(100, coupled=True)
    made = counting(monkeypatch, MutableProblem, "add_row")
    draft = MutableProblem(problem)
    ticking(0.05)
    with hard_limit(Deadline(1)):
        copy_for_each_row(draft, list(draft.followers))
    assert 0 < len(made) < 50


@pytest.mark.parametrize("rewriting", [for_solving, for_networks])
@pytest.mark.parametrize("kind", ["plain", "coupled", "linear", "one price"])
def test_a_rewriting_is_linear_in_the_number_of_followers(rewriting, kind):
    def lines_run(count):
        problem = many_pessimists(count, coupled=kind != "plain")
        if kind == "linear":
            y = [replace(variable, type="continuous") for variable in problem.y]
            problem = replace(problem, y=y)
        if kind == "one price":
            paid = {"x": "x1", "coefficient": 1, "objective": "follower"}
            problem = replace(problem, products=[paid | {"y": v.name} for v in problem.y])
        lines, earlier = itertools.count(), sys.gettrace()

        def trace(*_):
            next(lines)
            return trace

        sys.settrace(trace)
        try:
            rewriting(problem)
        finally:
            sys.settrace(earlier)
        return next(lines)

    assert lines_run(400) < 4.1 * lines_run(100)


def test_many_followers_get_the_high_point_before_their_networks(ticking, monkeypatch):
    def overrun(*_):
        raise Overrun

    monkeypatch.setattr(separate, "_part", overrun)
    result = vn.bound(many_pessimists(3, coupled=False), time_limit=1e6)
    assert (result.status, result.bound) == ("time_limit", -6)


def test_ctrl_c_during_preparation_gives_a_result(ctrl_c, monkeypatch):
    monkeypatch.setattr(rows, "_scaled_row", ctrl_c)
    kept_form.cache_clear()
    assert vn.solve(vn.read("climb")).status == "interrupted"


def test_a_table_that_is_cut_off_is_built_whole_next_time(ticking):
    follower = Follower(form_of(vn.generate("knapsack", n_f=14)))
    ticking(0.1)
    with hard_limit(Deadline(0)):
        pytest.fail(f"it was finished: {follower.table}")
    assert len(follower.table.values) == len(Follower(follower.form).table.values) > 1


def test_no_layer_of_an_exact_network_starts_without_the_time_for_it(monkeypatch):
    now, expand = [0.0], TopDown.expand

    def a_second_for_each_node(top_down):
        now[0] += top_down.nodes.width
        expand(top_down)

    monkeypatch.setattr(clock, "time", SimpleNamespace(monotonic=lambda: now[0]))
    monkeypatch.setattr(TopDown, "expand", a_second_for_each_node)
    result = vn.bound(vn.generate("interdiction", n=12), time_limit=60)
    assert (result.status, result.seconds) == ("time_limit", 1 + 2 + 4 + 8 + 16)


@pytest.mark.slow
def test_many_ranges_need_few_confirmed_solves(monkeypatch):
    solves = counting(monkeypatch, extremes, "optimise")
    kept_form.cache_clear()
    result = vn.solve(vn.read(STALLS / "many_ranges.json.gz"))
    assert (result.status, result.objective, len(solves)) == ("optimal", 250, 1)


def test_long_floats_get_no_table_in_fractions():
    problem = vn.read(STALLS / "long_floats.json")
    assert follower_of(form_of(problem)).table is None
    assert vn.solve(problem).objective == pytest.approx(59.7898494, abs=1e-7)


def market_split():
    """Far too hard for any engine (Cornuéjols and Dawande)."""
    weights = np.random.default_rng(0).integers(0, 100, (7, 60))
    model = LinearModel(np.zeros(60), np.zeros(60), np.ones(60), np.ones(60, bool))
    for row in weights:
        model.add_row(np.arange(60), row, row.sum() // 2, row.sum() // 2)
    return model


@pytest.mark.parametrize("engine", ["highspy", "highs"])
@pytest.mark.parametrize("stop", ["Ctrl-C", "limit"])
def test_a_running_engine_is_left_and_stopped(engine, stop, ctrl_c, monkeypatch):
    before, looks, returned = set(threading.enumerate()), itertools.count(), []

    def check_ctrl_c():
        if next(looks) == 5:
            ctrl_c()

    monkeypatch.setattr(
        engine_thread, "check_timeout", check_ctrl_c if stop == "Ctrl-C" else check_timeout
    )
    with pytest.raises(KeyboardInterrupt) if stop == "Ctrl-C" else hard_limit(Deadline(0.1)):
        returned.append(ask(market_split(), Deadline(100), engine))
    assert not returned and eventually(lambda: set(threading.enumerate()) <= before, 30)


def test_progress_is_reported_in_the_callers_thread():
    threads = set()

    def watch(bound, points):
        threads.add(threading.current_thread())
        return True

    ask(form_of(endless_problem(40)).model(), NEVER, watch=watch)
    ask(market_split(), NEVER, watch=watch)
    assert threads == {threading.current_thread()}


@pytest.mark.parametrize("reads", [30, 100, 200, 400, 800])
def test_an_early_limit_is_no_refusal(reads, ticking):
    ticking(0.0005)
    result = vn.solve(vn.read(STALLS / "unbounded_refused.json"), time_limit=reads * 0.0005)
    assert result.status in ("time_limit", "unbounded")


def test_a_short_limit_does_not_cut_the_trial_of_a_range_short(monkeypatch):
    """That trial finds the solution that meets the high point. Without it, x has no range."""
    search = ranges.Portfolio.search

    def in_six_seconds(portfolio, *options):
        if portfolio.deadline.left > 6:
            search(portfolio, *options)

    monkeypatch.setattr(ranges.Portfolio, "search", in_six_seconds)
    sides = {"x": [{"type": "integer"}], "y": [{"type": "integer", "upper": 5}]}
    problem = vn.Problem(A=[[1]], B=[[1]], b=[3], c=[0], p=[1], d=[1], **sides)
    monkeypatch.setattr(clock, "time", SimpleNamespace(monotonic=lambda: 0.0))
    assert vn.solve(problem, time_limit=8).objective == 0


def test_a_linear_follower_is_solved_where_the_trial_ranges_fail(monkeypatch):
    monkeypatch.setattr(ranges, "RADII", (128,))
    assert vn.solve(vn.read(STALLS / "unbounded_refused.json")).status == "unbounded"


def endless_follower():
    """Its rows let d·y grow without end, so only φ at a corner limits it."""
    y = [{"type": "continuous"}, {"type": "continuous", "lower": None}]
    fields = {"A": [[1, 2, 4], [0, 0, 0]], "B": [[1, -1], [1, 1]], "b": [9, 9], "d": [1, 0]}
    return vn.Problem(**fields, c=[1, 1, 1], p=[1, 0], y=y)


def test_a_cap_that_lacks_time_is_no_refusal(monkeypatch):
    respond = Follower.respond

    def slowly(follower, state, deadline):
        if deadline.left < 60:
            raise OutOfTime
        return respond(follower, state, deadline)

    monkeypatch.setattr(Follower, "respond", slowly)
    monkeypatch.setattr(limits, "MAX_FOLLOWER_SOLVES", 1)
    form = form_of(endless_follower())
    assert form.most_value == math.inf and caps.value_cap(form, Deadline(100)) == 9
    with pytest.raises(OutOfTime):
        merged_network(form, 1, "paper", deadline=Deadline(100))
