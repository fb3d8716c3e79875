"""The log says what runs and what failed, also in workers, and is silent unless it is asked for."""

import json
import logging
import os
import runpy
import sys

import pytest
from helpers import run_alone
from lies import LIES, lying, second_best

import valuenet.core as vn
from valuenet.core.cli import main
from valuenet.core.cli.arguments import parser
from valuenet.core.exact.portfolio import methods, portfolio
from valuenet.core.processes.clock import NEVER
from valuenet.core.processes.supervise import Call, supervise
from valuenet.core.processes.workers import Worker
from valuenet.core.results import plain_description
from valuenet.core.rewriting.forms import kept_form
from valuenet.core.solvers import LinearModel, ask, highs, settle

ALL_REWRITINGS = """
leader
max p y + w
p in [0, 2] step 0.5
follower one
max 2 y - p y
y + s = 2
y, s in 0..2
pessimistic
follower two
max w
w <= 2 p
w in 0..3
"""


def warnings_in(caplog):
    return [record.message for record in caplog.records if record.levelno == logging.WARNING]


def test_a_solve_logs_its_rewritings_and_its_method(caplog):
    kept_form.cache_clear()
    with caplog.at_level(logging.INFO, "valuenet"):
        solution = vn.solve(vn.parse(ALL_REWRITINGS))
    method = plain_description(solution.method)
    for words in ("Gridded", "Products", "Ties", "2 followers", "Presolve", method):
        assert words in caplog.text
    assert warnings_in(caplog) == []


def test_a_failed_method_and_the_subsolver_that_takes_over(caplog, monkeypatch):
    def fail(subsolver, structure):
        raise vn.SolverError("It broke.")

    monkeypatch.setattr(methods, "TABLE", (methods.TABLE[-1]._replace(run=fail),))
    with caplog.at_level(logging.INFO, portfolio.__name__):
        assert vn.solve(vn.read("climb"), threads=1).objective == 19
    assert "It broke." in warnings_in(caplog)[0] and "subsolver CutAndBranch" in caplog.text


@pytest.mark.parametrize("lie", [None, second_best, *LIES.values()])
def test_each_lie_of_a_solver_is_a_warning(lie, either_size, caplog, monkeypatch):
    model = LinearModel([2, 3], [0, 0], [5, 5], [True, True])
    model.add_row([0, 1], [1, 1], lower=3)
    with monkeypatch.context() as patch:
        if lie:
            lying(patch, highs, lie)
        claim = ask(model, NEVER)
    assert settle(model, claim, NEVER).bound == 6
    assert bool(warnings_in(caplog)) == bool(lie)


def test_a_reused_worker_follows_the_callers_levels(worker, caplog):
    def bound(budget):
        supervise(Call(vn.bound, (vn.read("climb"),), {"budget": budget}), worker)

    bound(2)
    assert caplog.records == []
    with caplog.at_level(logging.DEBUG, "valuenet.core.curves"):
        bound(3)
    assert {record.process for record in caplog.records} == {worker.process.pid}
    assert "takes a step" in caplog.text
    assert all(record.name.startswith("valuenet.core.curves") for record in caplog.records)


def bound_in_a_worker():
    supervise(Call(vn.bound, (vn.read("climb"),), {"budget": 2}), worker := Worker())
    worker.kill()


def test_a_record_passes_through_two_workers(worker, caplog):
    with caplog.at_level(logging.INFO, "valuenet"):
        supervise(Call(bound_in_a_worker, (), {}), worker)
    assert {record.process for record in caplog.records} - {worker.process.pid, os.getpid()}


def test_a_crash_is_logged_but_printed_only_on_request():
    script = """
import logging, sys
from valuenet.core.processes.workers import Worker
def crash():
    worker = Worker()
    worker.process.kill()
    assert worker.messages.get().kind == "failed"
crash()
print("configured", file=sys.stderr)
logging.basicConfig()
crash()
"""
    code, _, errors = run_alone(script)
    before, after = errors.split("configured")
    assert (code, before) == (0, "") and "WARNING" in after and "crashed" in after


@pytest.mark.parametrize(
    ("words", "logged"),
    [
        (["bound", "climb", "--budget", "2"], "Builder"),
        (["sweep", "climb", "--budgets", "1,2"], "Builder"),
        (["solve", "climb"], "method"),
    ],
)
def test_verbose_prints_to_standard_error_only(words, logged, capfd):
    assert main([*words, "--json", "--verbose"]) == 0
    output, errors = capfd.readouterr()
    assert json.loads(output) and logged in errors and "WARNING" not in errors
    assert main([*words, "--json"]) == 0
    assert "INFO" not in capfd.readouterr().err


def test_every_command_takes_verbose():
    (commands,) = [action.choices for action in parser()._actions if action.choices]
    assert [name for name in commands if "--verbose" not in commands[name].format_help()] == ["app"]


def test_the_app_keeps_verbose_from_streamlit(monkeypatch, capsys):
    def streamlit(*_, **__):
        logging.getLogger("core.exact").info("Flags: %s", sys.argv[3:])

    monkeypatch.setattr(runpy, "run_module", streamlit)
    monkeypatch.setattr(sys, "argv", [])
    assert main(["app", "--verbose", "--server.port=1"]) == 0
    assert "Flags: ['--server.port=1']" in capsys.readouterr().err
