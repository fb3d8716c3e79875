import json
import os
import subprocess
import sys
from importlib import metadata

import highspy
import pytest
from families import random_problem
from helpers import CASES, GAMES, endless_problem, eventually, near, seeds
from interrupting import Command
from oracle import Oracle

import valuenet.core as vn
from valuenet.core.cli import main

COMMAND = [sys.executable, "-m", "valuenet.core.cli"]


@pytest.fixture
def hard(tmp_path):
    return vn.write(endless_problem(300), tmp_path / "hard.json")[0]


def test_network(run):
    result = run("network", "symmetry", "--kind", "reduced")
    assert (result["widths"], result["terminal_values"], result["exact"]) == (
        [1, 2, 2, 3],
        [-5, -2, 0],
        True,
    )
    result = run("network", "merging", "--kind", "approximate", "--budget", 2)
    assert (max(result["widths"]), result["exact"]) == (2, False)


@pytest.mark.slow
def test_a_sweep_says_where_it_reaches_the_optimum_or_why_it_is_flat(run):
    result = run("sweep", "workshop", "--budgets", "64,1")
    assert [point["bound"] for point in result["points"]] == [-41, -52]
    assert 1 < result["optimal_from"] <= 64 and result["flat"] is None
    result = run("sweep", "workshop", "--budgets", "1,2", "--merge", "guided")
    assert result["optimal_from"] is None and result["flat"]["budget"] == 8
    grown = run("network", "workshop", "--budget", 4, "--merge", "split", "--time-limit", 60)
    assert max(grown["widths"]) == 4


@pytest.mark.slow
def test_bound_and_sweep(run):
    assert run("bound", "weak-indicator", "--method", "indicator", "--lp", "--solver", "cbc")[
        "bound"
    ] == near(0.5)
    result = run("bound", CASES / "both-maximise.json", "--method", "flow")
    assert (result["status"], result["bound"], result["exact"]) == ("optimal", -3, True)
    assert run("bound", CASES / "unbounded-high-point.json", "--method", "hpr")["bound"] is None
    result = run("sweep", "dip", "--budgets", "2,4", "--merge", "paper")
    assert (result["hpr"], [point["bound"] for point in result["points"]]) == (0, [11, 7])


def test_smallest_budget(run):
    result = run("sweep", GAMES / "game-1.json", "--gap", 0.1)
    bounds = {point["budget"]: point["bound"] for point in result["points"]}
    assert bounds[result["smallest_budget"]] >= 0.9 * 41 > bounds[result["smallest_budget"] - 1]


def test_solve_then_check(run, tmp_path):
    solution = tmp_path / "solution.json"
    result = run("solve", "smugglers", "-o", solution)
    assert (result["status"], result["gap"], result["follower_objective"]) == (
        "optimal",
        0,
        result["objective"],
    )
    assert json.loads(solution.read_text("utf-8"))["upper_level_decisions"] == result["x"]
    assert run("check", "smugglers", solution)["feasible"]
    for text, fault in (
        ("ferry 1", "follower would not choose this y"),
        ("bridge 0.5", "not an integer"),
        ("guard_bridge 1\nguard_ferry 1", "leader constraint guards is violated"),
    ):
        solution.write_text(text)
        assert fault in run("check", "smugglers", solution)["faults"][0]


def test_generate_convert_and_info(run, tmp_path):
    run("generate", "paper", "n_l=6", "m=2", "--seed", 3, "-o", tmp_path / "p.csv")
    run("convert", tmp_path / "p.csv", tmp_path / "p.mps")
    assert vn.read(tmp_path / "p.mps") == vn.generate("paper", 3, n_l=6, m=2)
    assert run("info", tmp_path / "p.aux", "--aux", tmp_path / "p.mps")["y"][-1] == "y6"


@pytest.mark.parametrize("seed", seeds(10))
def test_exports_keep_the_optimum(run, tmp_path, seed):
    problem = random_problem(8000 + seed)
    optimum, source = Oracle(problem).optimum, vn.write(problem, tmp_path / "p.json")[0]
    run("export", source, tmp_path / "flow.mps", "--budget", 2)
    again = vn.read(tmp_path / "flow.mps")
    assert vn.solve(again).objective == near(optimum)
    assert vn.bound(again, "hpr").bound == near(vn.bound(problem, budget=2).bound)
    single = tmp_path / ("single.lp", "single.mps")[seed % 2]
    run("export", source, single, "--single-level")
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(single))
    highs.run()
    solved = highs.getModelStatus().name == "kOptimal"
    assert (highs.getObjectiveValue() if solved else None) == near(optimum)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["solve", "symetry"], "Did you mean symmetry"),
        (["bound", str(CASES / "continuous-linking.json")], "price"),
        (["bound", "dip", "--budget", "0"], "from 1 to"),
        (["sweep", "dip", "--budgets", "1,x"], "'x' is not a number"),
        (["solve", "dip", "--time-limit", "-1"], "time limit"),
        (["network", "dip", "--kind", "approximate"], "needs --budget"),
        (["generate", "game", "densty=1"], "Did you mean 'density'"),
        (["convert", "dip", "out.doc"], "ending"),
    ],
)
def test_unusable_input_exits_2(words, cause, capfd):
    assert main([*words, "--json"]) == 2
    output = capfd.readouterr()
    assert cause in output.err and not output.out


def test_version(capfd):
    with pytest.raises(SystemExit, match="0"):
        main(["--version"])
    assert capfd.readouterr().out == f"valuenet {metadata.version('valuenet')}\n"


@pytest.mark.slow
def test_a_huge_exact_network_is_refused_with_advice(hard, capfd):
    assert main(["network", str(hard), "--kind", "state"]) == 2
    assert "nodes after" in (message := capfd.readouterr().err) and "Set a budget" in message


@pytest.mark.slow
def test_time_limits_are_reported(run, hard):
    result = run("solve", hard, "--time-limit", 4)
    assert result["status"] == "time_limit"
    assert None in (result["bound"], result["objective"]) or result["bound"] < result["objective"]
    assert run("bound", hard, "--budget", 500, "--time-limit", 0.5)["status"] == "time_limit"


@pytest.mark.slow
def test_ctrl_c_returns_the_best_so_far(hard, ctrl_c, tmp_path):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with Command(tmp_path, "solve", hard, "--json", **pipes) as process:
        next(line for line in process.stderr if "gap" in line)
        workers = eventually(lambda: process.children(recursive=True))
        process.press_ctrl_c()
        result = json.loads(process.communicate()[0])
    assert (process.returncode, result["status"]) == (0, "interrupted")
    assert vn.check(vn.read(hard), result["x"], result["y"]).objective == result["objective"]
    assert workers and eventually(lambda: not any(worker.is_running() for worker in workers))


@pytest.mark.skipif(sys.platform != "linux", reason="needs ulimit -v")
def test_oversized_input_is_refused_under_a_memory_cap(tmp_path):
    import gzip

    (tmp_path / "big.json.gz").write_bytes(gzip.compress(b" " * 2**24) * 256)
    command = [
        "bash",
        "-c",
        'ulimit -v 1500000; exec "$@"',
        "-",
        *COMMAND,
        "solve",
        tmp_path / "big.json.gz",
    ]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 2 and "limit of 200 MB" in done.stderr


def test_a_solve_loads_only_what_it_needs():
    script = (
        "import sys; from valuenet.core.cli import main; main(['solve', 'knapsack']); "
        "print(*sys.modules); import numpy; numpy.testing.assert_equal(1, 1)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    heavy = {"numpy.f2py", "numpy.testing", "mip", "ortools", "pandas", "psutil", "streamlit"}
    heavy |= {"valuenet.core.bounds.splitting", "valuenet.core.views"}
    assert "highspy" in loaded and not heavy & set(loaded)


def test_an_engines_banner_stays_out_of_the_json(run, monkeypatch):
    start = highspy.Highs.__init__

    def with_a_banner(self):
        os.write(1, b"Running HiGHS\n")
        start(self)

    monkeypatch.setattr(highspy.Highs, "__init__", with_a_banner)
    assert run("solve", "workshop")["objective"] == -41


@pytest.mark.slow
def test_sweeps_agree_on_the_budget_that_gives_the_optimum(run):
    answers = [run("sweep", "climb", "--budgets", each) for each in ("1,2,4,8", "5,6,7", "64")]
    assert [answer["optimal_from"] for answer in answers] == [5, 5, 5]
    assert [run("bound", "climb", "--budget", k)["bound"] for k in (4, 5)] == [17, 19]
    climb, hedge = vn.read("climb"), "A smaller budget that is not in the table may reach it too"
    assert hedge in vn.sweep(climb, [64], merge="guided").summary()
    assert hedge not in vn.sweep(climb, range(1, 7)).summary()
