"""The app's pool: visitors who ask for the same share one run. No page is involved."""

import importlib
from types import SimpleNamespace

import pytest
from helpers import ROOT, endless_problem, eventually

from valuenet.core.formats.link import to_token


@pytest.fixture
def app(monkeypatch):
    """The app imports the library as `core`. `turns` has each call that went to a worker."""
    monkeypatch.syspath_prepend(ROOT)
    pool, runs, curves = (importlib.import_module(f"ui.{n}") for n in ("pool", "runs", "curve_run"))
    core, link = importlib.import_module("core"), importlib.import_module("core.formats.link")
    turns, supervise, own = [], pool.supervise, pool.Pool()

    def noted(call, worker, *rest):
        if call.function is not pool._warm_up:
            turns.append(SimpleNamespace(call=call, worker=worker))
        return supervise(call, worker, *rest)

    def started(call, run, visitor=None):
        job = runs.Job(call, run, visitor, lambda: False)
        own.start(job)
        return job

    def solve(problem, seconds):
        call = runs.Call(core.solve, (problem,), {"threads": 1}, seconds)
        return started(call, runs.Run(runs.key_of(call)))

    def curve(problem, budgets, seconds):
        settings, wishes = curves.Settings(), (curves.Wish(tuple(budgets)),)
        call = runs.Call(curves.take_turn, (problem, settings, wishes), {}, seconds)
        return started(call, curves.CurveRun(problem, settings))

    monkeypatch.setattr(pool, "supervise", noted)
    endless = link.from_token(to_token(endless_problem(120)))
    yield SimpleNamespace(solve=solve, curve=curve, turns=turns, read=core.read, endless=endless)
    for worker in [
        *own._idle,
        *own._starting,
        *own._parked.values(),
        *(turn.worker for turn in turns),
    ]:
        worker.kill()


def ended(job):
    assert job.finished.wait(120) and job.error is None
    return job.result


def bounds(found):
    return {point.budget: point.bound for point in found.sweep.points if point.network}


def test_a_class_has_one_turn(app):
    jobs = [app.curve(app.read("climb"), [1, 2, 4], 60) for _ in range(150)]
    assert len({id(ended(job)) for job in jobs}) == 1 and len(app.turns) == 1
    assert not app.curve(app.read("climb"), [1, 2, 4], 600).running


def test_one_visitors_cancel_leaves_the_others_run(app):
    first, second = app.solve(app.endless, 600), app.solve(app.endless, 600)
    eventually(lambda: first.result)
    first.cancelled.set()
    assert ended(first).status == "interrupted"
    assert second.running and len(app.turns) == 1 and app.turns[0].worker.alive
    second.cancelled.set()
    eventually(lambda: not app.turns[0].worker.alive)


def test_more_time_goes_on_in_the_same_worker(app):
    ended(app.curve(app.endless, [1, 1024], 4))
    ended(app.solve(app.read("climb"), 60))
    ended(app.curve(app.endless, [1, 1024], 6))
    first, other, last = app.turns
    assert last.worker is first.worker is not other.worker
    assert last.call.options["seconds"] <= 2


def test_a_small_wish_does_not_wait_for_a_large_one(app):
    large = app.curve(app.endless, [1024], 600)
    eventually(lambda: large.result and bounds(large.result))
    assert 1 in bounds(ended(app.curve(app.endless, [1], 600))) and large.running
    large.cancelled.set()


def test_a_lost_worker_loses_no_point(app):
    before = bounds(ended(app.curve(app.read("climb"), [1, 2], 60)))
    app.turns[0].worker.kill()
    after = bounds(ended(app.curve(app.read("climb"), [3], 60)))
    assert (before, after) == ({1: 0, 2: 9}, {1: 0, 2: 9, 3: 17})
