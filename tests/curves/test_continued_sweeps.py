"""A sweep that is stopped goes on from where it was. No test here has a time limit that matters."""

import itertools
import pickle
from dataclasses import replace

import pytest
from helpers import endless_problem, seeds
from trials import as_if_large

import valuenet.core as vn
from valuenet.core.bounds.settings import Settings
from valuenet.core.bounds.splitting.splitting import Refinement
from valuenet.core.curves import turns
from valuenet.core.curves.scheduler import Scheduler
from valuenet.core.figures.charts.charts import bound_chart
from valuenet.core.processes.clock import Deadline
from valuenet.core.rewriting.forms import kept_form

BUDGETS = [1, 2, 4]


def game(seed):
    kept_form.cache_clear()
    return vn.generate("game", seed, n_l=9, n_f=6)


def networks(result):
    return [
        (point.budget, point.status, point.bound, point.max_min, point.network.layers)
        + (point.network.values.tolist(), [arcs.tolist() for arcs in point.network.children])
        for point in result.points
    ]


def stops_after(looks):
    count = itertools.count()
    return lambda: next(count) >= looks


def in_pieces(problem, settings):
    """Each piece is cut off a little later than the last, wherever it happens to be."""
    scheduler = Scheduler(problem, settings)
    for piece in itertools.count(1):
        is_stopped = stops_after(3 * piece)
        result = scheduler.sweep(BUDGETS, Deadline(), is_stopped=is_stopped)
        if len(result.points) == len(BUDGETS):
            return result, piece


@pytest.fixture
def steps(monkeypatch):
    taken, step = [], Refinement.step
    monkeypatch.setattr(Refinement, "step", lambda *given: (taken.append(1), step(*given))[1])
    return taken


@pytest.mark.slow
@pytest.mark.parametrize("seed", [seed + 1 for seed in seeds(3)])
@pytest.mark.parametrize("listed", [True, False])
def test_stopped_and_continued_equals_unbroken(seed, listed):
    with as_if_large(listed, many_digits=not listed):
        unbroken = vn.sweep(game(seed), BUDGETS)
        continued, pieces = in_pieces(game(seed), Settings())
    assert pieces > 2 and networks(continued) == networks(unbroken)


@pytest.mark.slow
@pytest.mark.parametrize("seed", [seed + 1 for seed in seeds(3)])
def test_the_order_of_the_turns_does_not_matter(seed, monkeypatch):
    """The clock decides that order, so this stands for machines of other speeds."""
    found = []
    for is_due in (True, False):
        monkeypatch.setattr(turns, "_is_due", lambda *_, is_due=is_due: is_due)
        with as_if_large():
            found.append(networks(vn.sweep(game(seed), BUDGETS)))
    assert found[0] == found[1]


def test_a_larger_budget_repeats_no_step(steps):
    problem = vn.read("long-climb")
    unbroken, in_all = vn.sweep(problem, [2, 4, 16]), len(steps)
    steps.clear()
    first, at_first = vn.sweep(problem, [2, 4]), len(steps)
    continued = first.continued([2, 4, 16])
    assert 0 < at_first < len(steps) == in_all
    assert networks(continued) == networks(unbroken) and len(first.points) == 2


def test_more_time_finishes_what_had_none():
    problem = vn.read("climb")
    first = vn.sweep(problem, BUDGETS, time_limit=0)
    assert first.unreached == BUDGETS and "not reached" in first.summary()
    continued = first.continued()
    assert networks(continued) == networks(vn.sweep(problem, BUDGETS)) and not continued.unreached


def test_a_pickled_sweep_keeps_its_points(steps):
    first = vn.sweep(vn.read("long-climb"), [8])
    steps.clear()
    continued = pickle.loads(pickle.dumps(first)).continued([8, 16], time_limit=0)
    assert not steps and [point.bound for point in continued.points] == [first.points[0].bound] * 2
    assert continued.unreached == [16]
    assert bound_chart({"Best": continued}).data[0].y == (first.points[0].bound, None)


def test_no_point_is_short_of_the_high_point():
    problem = vn.read("workshop")
    first = vn.sweep(problem, [1])
    worse = first.hpr.bound + (-1 if problem.leader_sense == "min" else 1)
    early = replace(first.points[0], status="time_limit", bound=worse)
    scheduler = Scheduler(problem, Settings())
    scheduler.adopt(replace(first, points=(early,), hpr=replace(early, method="hpr")))
    scheduler.adopt(replace(first, points=()))
    assert scheduler.result().points[0].bound == first.hpr.bound


def test_a_search_for_a_gap_cannot_be_continued():
    with pytest.raises(vn.InputError, match="Only a result of `sweep`"):
        vn.smallest_budget(vn.read("climb"), 0.5).continued()


def test_the_default_turns_to_max_min_and_says_so():
    problem = endless_problem(16)
    default, plain = (vn.sweep(problem, BUDGETS, strengthen=form) for form in ("auto", "none"))
    assert plain.points[-1].bound < default.points[-1].bound <= vn.solve(problem).objective
    assert default.points[-1].max_min and "strengthened by max-min" in default.summary()
    assert not any(point.max_min for point in plain.points) and "max-min" not in plain.summary()


@pytest.mark.parametrize("merge", ["paper", "guided", "split"])
def test_no_other_rule_turns_to_max_min(merge):
    problem = endless_problem(16)
    found = [vn.sweep(problem, [2], merge=merge, strengthen=form) for form in ("auto", "none")]
    assert networks(found[0]) == networks(found[1])


def test_a_curve_says_whether_it_measures_work_or_width():
    by_work = vn.sweep(vn.generate("interdiction", n=12), [1, 2, 4, 8, 16])
    by_width = vn.sweep(vn.read("long-climb"), [1, 2, 4, 8, 16], merge="guided")
    assert by_work.measures_work and not by_width.measures_work
    titles = [bound_chart({"A": each}).layout.xaxis.title.text for each in (by_work, by_width)]
    assert ["not width" in title for title in titles] == [True, False]


@pytest.mark.parametrize("time_limit", [None, 600])
def test_a_sweep_ends_at_the_exact_network_once_that_fits(time_limit):
    points = vn.sweep(vn.read("symmetry"), [3, 4, 8], time_limit=time_limit).points
    assert [(point.bound, point.exact) for point in points] == [(3, False), (3, False), (3, True)]
