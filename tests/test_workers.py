"""Crashes, hangs and cancellation end one job, and leave no process behind."""

import os
import subprocess
import sys
import time

import psutil
import pytest
from helpers import endless_problem, eventually, gone

import valuenet.core as vn
from valuenet.core import limits
from valuenet.core.processes.supervise import Call, supervise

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


def test_lanes_killed_in_mid_solve_give_an_error():
    before = set(psutil.Process().children())

    def kill_the_subsolvers(solution):
        for subsolver in set(psutil.Process().children()) - before:
            subsolver.kill()

    with pytest.raises(vn.SolverError, match="signal 9"):
        vn.solve(HARD, progress=kill_the_subsolvers)


def test_no_worker_outlives_a_killed_parent(tmp_path):
    path = vn.write(HARD, tmp_path / "hard.json")[0]
    script = "import sys, valuenet.core as v; v.solve(v.read(sys.argv[1]), progress=print)"
    with psutil.Popen([sys.executable, "-u", "-c", script, path], stdout=subprocess.PIPE) as parent:
        while not (subsolvers := parent.children()):
            parent.stdout.readline()
        parent.kill()
    assert eventually(lambda: all(map(gone, subsolvers)))
