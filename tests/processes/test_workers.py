"""Crashes, hangs and cancellation end one job, and leave no process behind."""

import contextlib
import os
import subprocess
import sys
import time
from contextlib import suppress
from dataclasses import replace

import psutil
import pytest
from helpers import endless_problem, eventually, gone, run_alone

import valuenet.core as vn
from valuenet.core import limits
from valuenet.core.processes.supervise import Call, supervise
from valuenet.core.processes.workers import Worker

HARD = endless_problem(120)


def crash():
    os.abort()


def divide():
    return 1 / 0


def hang(progress):
    progress("started")
    time.sleep(600)


def hoard():
    limits.MAX_JOB_BYTES = 2**28
    kept = b"x" * 2**29
    time.sleep(600)
    return kept


@pytest.mark.parametrize(
    ("task", "message"),
    [(crash, "crashed"), (hoard, "memory limit"), (divide, r"zero \(test_workers.py, line \d+\)")],
)
def test_a_failing_task_ends_with_a_message(worker, task, message):
    with pytest.raises(vn.SolverError, match=message):
        supervise(Call(task, (), {}), worker)
    assert not worker.alive


def test_a_task_that_ignores_its_limit_is_killed(worker):
    assert supervise(Call(hang, (), {}, time_limit=0.5), worker) in ("started", None)
    assert not worker.alive


def test_cancel_keeps_the_best_so_far_and_ends_the_subsolvers(worker):
    subsolvers = []

    def progress(solution):
        if solution.objective is not None:
            subsolvers.extend(psutil.Process(worker.process.pid).children())

    result = supervise(
        Call(vn.solve, (HARD,), {}), worker, progress, cancelled=lambda: bool(subsolvers)
    )
    assert result.status == "interrupted" and vn.check(HARD, result.x, result.y).feasible
    assert eventually(lambda: all(map(gone, subsolvers)))


@pytest.mark.slow
def test_lanes_killed_in_mid_solve_give_an_error():
    before = set(psutil.Process().children())

    def kill_the_subsolvers(solution):
        for subsolver in set(psutil.Process().children()) - before:
            with suppress(psutil.NoSuchProcess):  # An earlier call has killed it.
                subsolver.kill()

    with pytest.raises(vn.SolverError, match="exit code 15" if os.name == "nt" else "signal 9"):
        vn.solve(replace(HARD, p=HARD.p + 1), progress=kill_the_subsolvers)  # with no structure


def test_no_worker_outlives_a_killed_parent(tmp_path):
    path = vn.write(HARD, tmp_path / "hard.json")[0]
    script = "import sys, valuenet.core as v; v.solve(v.read(sys.argv[1]), progress=print)"
    with psutil.Popen([sys.executable, "-u", "-c", script, path], stdout=subprocess.PIPE) as parent:
        while not (subsolvers := parent.children()):
            parent.stdout.readline()
        parent.kill()
    assert eventually(lambda: all(map(gone, subsolvers)))


def test_nor_does_one_that_has_nothing_to_say():
    script = """
import os, time
from valuenet.core.processes.workers import Worker
print(Worker().process.pid, flush=True)
time.sleep(1)
os._exit(0)
"""
    pid = int(run_alone(script)[1])
    with contextlib.suppress(psutil.NoSuchProcess):
        process = psutil.Process(pid)
        assert eventually(lambda: gone(process), 30)


WATCH_IMPORTS = """
import os, sys

def note(event, arguments):
    is_first = not hasattr(sys, "input_was_null")
    if event == "import" and arguments[0].startswith("numpy") and is_first:
        sys.input_was_null = os.path.samestat(os.fstat(0), os.stat(os.devnull))

sys.addaudithook(note)
"""


def input_was_null():
    return sys.input_was_null


def test_a_worker_has_no_pipe_on_standard_input_when_it_imports_numpy(tmp_path, monkeypatch):
    """On Windows that import would hang."""
    (tmp_path / "sitecustomize.py").write_text(WATCH_IMPORTS)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
    worker = Worker()
    try:
        assert supervise(Call(input_was_null, (), {}), worker) is True
    finally:
        worker.kill()


MANY_SOLVES = """
import multiprocessing, warnings
import highspy, joblib
from valuenet.core.rewriting.forms import form_of
from valuenet.core.solvers import highs

warnings.simplefilter("ignore", DeprecationWarning)  # Python's own, of any fork beside a thread

def answers(seed):
    problem = vn.generate("game", seed, n_l=5, n_f=20)
    larger = form_of(vn.generate("paper", seed, n_l=30, m=10))
    own = highs.loaded(larger.model())  # as if the user's program called HiGHS too
    own.run()
    return vn.solve(problem).objective, vn.bound(problem, budget=2).bound, own.getObjectiveValue()

first = [answers(seed) for seed in (0, 1)]
"""
POOLS = {
    "fork": "multiprocessing.get_context('fork').Pool(2).map_async(answers, (0, 1)).get(60)",
    "joblib": "joblib.Parallel(2, timeout=60)(map(joblib.delayed(answers), (0, 1)))",
}


@pytest.mark.slow
@pytest.mark.parametrize("pool", POOLS)
def test_solves_in_a_pool_after_one_in_its_parent(pool):
    if pool == "fork" and not hasattr(os, "fork"):
        pytest.skip("needs fork")
    code, output, _ = run_alone(f"{MANY_SOLVES}print({POOLS[pool]} == first)", seconds=200)
    assert (code, output) == (0, "True\n")
