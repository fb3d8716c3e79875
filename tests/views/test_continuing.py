"""A solve, a variation and a study that go on from an earlier result lose none of it."""

from dataclasses import replace

import pytest

import valuenet.core as vn
from valuenet.core.processes.callbacks import ignore, never
from valuenet.core.results import VariationPoint
from valuenet.core.study import batch
from valuenet.core.study.plan import Plan, instance_of
from valuenet.core.views.continuing import best_of, solve_further, vary_further


def further(problem, earlier, time_limit=None):
    return solve_further(
        problem,
        "auto",
        1,
        earlier=earlier,
        time_limit=time_limit,
        progress=ignore,
        is_stopped=never,
    )


@pytest.mark.parametrize("name", vn.samples())
def test_a_solve_goes_on_from_a_solution_of_any_sample(name, recwarn):
    solved = vn.solve(problem := vn.read(name), threads=1)
    later = further(problem, replace(solved, status="time_limit", bound=None, seconds=100.0))
    assert (later.status, later.objective) == ("optimal", solved.objective) and not recwarn
    assert later.history[: len(solved.history)] == solved.history
    assert later.history[len(solved.history)][0] >= 100 and later.seconds >= 100


@pytest.mark.parametrize(("sense", "sign"), [("min", 1), ("max", -1)])
def test_two_solves_give_the_better_solution_and_the_stronger_bound(sense, sign):
    problem = replace(vn.read("climb"), leader_sense=sense)

    def stopped(objective, bound):
        x = {"x1": objective}
        return vn.Solution(problem, "time_limit", sign * objective, sign * bound, x, {}, 0, 1.0)

    for pair in ([stopped(20, 5), stopped(30, 10)], [stopped(30, 10), stopped(20, 5)]):
        best = best_of(*pair)
        assert (best.objective, best.bound, best.x) == (sign * 20, sign * 10, {"x1": 20})
        assert best.status == "time_limit"
    assert best_of(stopped(20, 5), stopped(30, 20)).status == "optimal"
    proven = replace(stopped(20, 20), status="optimal")
    assert best_of(proven, stopped(30, 10)) is proven


def test_a_variation_gives_its_time_to_the_unfinished_values():
    problem, values = vn.read("camping"), [1, 2, 3]

    def varied(earlier, time_limit):
        arguments = (problem, problem.source.text, "guards", values, 4)
        return vary_further(*arguments, earlier=earlier, time_limit=time_limit, progress=ignore)

    whole = varied(None, None)
    late = VariationPoint(2, "time_limit", 17, {}, 0, "optimal", 5, "time_limit")
    earlier = replace(whole, points=(whole.points[0], late))
    first, second, third = varied(earlier, 0).points
    assert first is whole.points[0] and (second.objective, second.hpr, second.bound) == (17, 0, 5)
    assert (third.value, third.status) == (3, "time_limit")
    later = varied(earlier, None)
    assert later.points[0] is first and later.table() == whole.table()


def test_a_study_repeats_only_the_runs_that_another_limit_could_change(monkeypatch):
    names = ["quick", "slow", "late", "crashed", "missing"]
    plan = Plan(["solve"], [], 10, given=[instance_of(name, vn.read("dip")) for name in names])
    ends = [("optimal", 1), ("optimal", 8), ("time_limit", 10), ("failed", 1)]
    earlier = [
        batch.blank_row(run, status=status, seconds=seconds)
        for run, (status, seconds) in zip(plan, ends, strict=False)
    ]
    monkeypatch.setattr(
        batch, "run_locally", lambda runs, workers: (batch.blank_row(r, status="new") for r in runs)
    )

    def repeated(seconds):
        rows = batch.collect(plan, seconds, earlier, ignore)
        assert [row["instance"] for row in rows] == names
        return [row["instance"] for row in rows if row["status"] == "new"]

    assert repeated(10) == ["crashed", "missing"]
    assert repeated(30) == ["late", "crashed", "missing"]
    assert repeated(5) == ["slow", "late", "crashed", "missing"]
