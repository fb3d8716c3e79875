"""The scheduler's account of time, and the search for the smallest budget.

The clock moves only when a test says so, by one second for each step of a builder.
"""

import logging
import pickle
from dataclasses import replace
from types import SimpleNamespace

import pytest

import valuenet.core as vn
from valuenet.core.curves.builders.merging import Merging, MergingAtManyWidths
from valuenet.core.curves.builders.splitting import Splitting
from valuenet.core.curves.smallest_budget import next_budget, with_smallest_budget
from valuenet.core.processes import clock

CLIMB = vn.read("long-climb")


@pytest.fixture
def steps(monkeypatch):
    taken = []
    monkeypatch.setattr(clock, "time", SimpleNamespace(monotonic=lambda: len(taken)))
    for builder in (Merging, MergingAtManyWidths, Splitting):

        def counted(*given, step=builder.step):
            step(*given)
            taken.append(1)

        monkeypatch.setattr(builder, "step", counted)
    return taken


def seconds(result):
    return [point.seconds for point in result.points]


@pytest.mark.parametrize("merge", ["best", "split", "paper"])
def test_a_continued_sweep_remembers_its_time(merge, steps):
    first = vn.sweep(CLIMB, [2, 8], merge=merge)
    assert sum(seconds(first)) == len(steps) > 1
    assert seconds(first.continued()) == seconds(first.continued()) == seconds(first)
    wider = first.continued([2, 8, 16])
    assert seconds(wider)[:2] == seconds(first) and sum(seconds(wider)) == len(steps)


def test_the_time_of_a_sweep_that_ran_out_counts(steps):
    first = vn.sweep(CLIMB, [8], merge="split", time_limit=5)
    assert first.points[0].status == "time_limit" and seconds(first) == [5]
    assert seconds(first.continued()) == [len(steps)] and len(steps) > 5


def test_a_copy_of_a_sweep_adds_to_the_time_of_the_original(steps):
    first = vn.sweep(CLIMB, [8], merge="split", time_limit=5)
    assert seconds(pickle.loads(pickle.dumps(first)).continued()) == [len(steps)]


def test_each_budget_has_the_time_that_it_pays_for_in_any_order(steps):
    upward = vn.sweep(CLIMB, [2, 4, 8], merge="split")
    downward = vn.sweep(CLIMB, [8], merge="split").continued([2, 4, 8])
    assert seconds(downward) == seconds(upward) and min(seconds(upward)) > 0
    assert seconds(upward.at([8])) == seconds(upward.continued([8])) == [sum(seconds(upward))]
    assert seconds(upward.continued([8]).continued([2, 4, 8])) == seconds(upward)


def late(point, bound):
    return replace(point, status="time_limit", bound=bound, is_optimum=False, was_reached=True)


def test_a_budget_that_ran_out_of_time_is_not_called_too_small():
    curve = vn.sweep(vn.read("climb"), range(1, 7))
    smallest = with_smallest_budget(curve, 0, 19).smallest_budget
    points = [late(p, 0) if p.budget == smallest else p for p in curve.points]
    for budgets, answer in ((range(7), smallest + 1), (range(smallest + 1), None)):
        found = with_smallest_budget(replace(curve, points=points).at(budgets), 0, 19)
        assert (found.smallest_budget, found.undecided) == (answer, (smallest,))
        assert f"Time ran out at budget {smallest}" in found.about_the_search("within 0%")
    assert "Time ran out" not in with_smallest_budget(curve, 0, 19).about_the_search("within 0%")


def test_the_search_uses_the_points_that_are_known():
    problem = vn.read("climb")
    smallest = vn.smallest_budget(problem, 0).smallest_budget
    known = with_smallest_budget(vn.sweep(problem, [smallest - 1, smallest, 64]), 0, 19)
    assert known.smallest_budget == smallest and next_budget(known) is None
    assert with_smallest_budget(known, 0, 30).smallest_budget == smallest  # 30 is not optimal
    assert next_budget(with_smallest_budget(vn.sweep(problem, [2, 64]), 0, 19)) == 33


def test_the_log_names_the_builders(caplog):
    with caplog.at_level(logging.INFO, "valuenet"):
        vn.bound(vn.read("climb"), budget=4)
    assert "Builder Splitting built" in caplog.text and "MergingAtManyWidths" in caplog.text
