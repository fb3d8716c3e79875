"""The app's pool: visitors who ask for the same share one run. No page is involved."""

import importlib
import threading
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
    continuing = importlib.import_module("core.views.continuing")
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
        return started(call, runs.SharedRun(runs.key_of(call)))

    def solve_further(problem, seconds):
        call = runs.Call(continuing.solve_further, (problem, "auto", 1), {}, seconds)
        return started(call, runs.ContinuedRun(call))

    def curve(problem, budgets, seconds, visitor=None):
        settings, wishes = curves.Settings(), (curves.CurveRequest(tuple(budgets)),)
        call = runs.Call(curves.take_turn, (problem, settings, wishes), {}, seconds)
        return started(call, curves.CurveRun(problem, settings), visitor)

    monkeypatch.setattr(pool, "supervise", noted)
    endless, *others = (link.from_token(to_token(endless_problem(n))) for n in (120, 121, 122))
    calls = {"solve": solve, "solve_further": solve_further, "curve": curve, "read": core.read}
    yield SimpleNamespace(
        **calls, turns=turns, endless=endless, others=others, pool=own, module=pool
    )
    for run in list(own._active.values()):
        for job in list(run.jobs):
            job.cancelled.set()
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


def test_a_visitor_with_every_worker_gives_one_up(app, monkeypatch):
    monkeypatch.setattr(app.module.limits, "MAX_JOBS", 2)
    greedy = [app.curve(each, [1024], 600, "greedy") for each in [app.endless, *app.others]]
    eventually(lambda: len(app.turns) == 2)
    assert bounds(ended(app.curve(app.read("climb"), [2], 60, "modest"))) == {2: 9}
    assert app.turns[2].call.arguments[0].name == "climb"
    assert all(job.running for job in greedy)
    eventually(lambda: len(app.turns) == 4)  # The greedy visitor gets the worker back.


def test_a_job_takes_a_freed_worker_while_another_is_starting(app, monkeypatch):
    eventually(lambda: app.pool._idle)
    never, noted = threading.Event(), app.module.supervise

    def slow_to_start(call, worker, *rest):
        if call.function is app.module._warm_up:
            never.wait()
        return noted(call, worker, *rest)

    monkeypatch.setattr(app.module, "supervise", slow_to_start)
    jobs = [app.solve(app.read(name), 60) for name in ("climb", "dip")]
    assert [ended(job).status for job in jobs] == ["optimal", "optimal"]
    assert app.turns[0].worker is app.turns[1].worker


def test_a_cancelled_solve_keeps_its_worker_and_goes_on(app, monkeypatch):
    monkeypatch.setattr(app.module.SharedRun, "patience", 60.0)
    first = app.solve_further(app.endless, 600)
    eventually(lambda: first.result and first.result.x)
    first.cancelled.set()
    stopped = ended(first)
    eventually(lambda: not app.pool._active, 50)
    assert stopped.status == "interrupted" and app.turns[0].worker.alive
    later = ended(app.solve_further(app.endless, 0))
    assert later.objective <= stopped.objective and later.history[0] == stopped.history[0]


def test_a_short_solve_does_not_wait_for_the_end_of_a_long_one(app):
    long = app.solve_further(app.endless, 600)
    eventually(lambda: long.result)
    assert ended(app.solve_further(app.endless, 1)).status == "time_limit"
    assert long.running and len(app.turns) == 1
