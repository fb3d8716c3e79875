"""Studies from Python, with the user's own methods, and the paper's study."""

import json
import subprocess
import sys
from dataclasses import replace
from functools import partial

import numpy as np
import pytest

import valuenet.core as vn
from valuenet.core.cli import main
from valuenet.core.study.digests import digest_of
from valuenet.core.study.rows import read_rows, with_gaps

RULE = """
import numpy as np
from dataclasses import dataclass
from functools import cache
WEIGHTS = np.array([1.0, 2.0])
@cache
def shift():
    return 3
@dataclass
class Scale:
    by: int = 4
    def of(self, value):
        return self.by * value + 5
def made(held):
    def rule(layer, budget, power=6):
        words = {"a", "b", "c"}
        return [Scale().of(row @ WEIGHTS + shift()) ** power % held for row in layer.low]
    return rule
rule = made(7)
"""


def by_total(layer, budget):
    total = (layer.low + layer.high).sum(axis=1)
    return total.argsort().argsort() * budget // len(total)


def test_a_study_gives_what_direct_calls_give():
    problem = vn.read("climb")
    own = {"natural": {"merge": "paper", "order": "natural"}, "LP": {"method": "hpr", "lp": True}}
    one_group = lambda layer, budget: [0] * len(layer)  # noqa: E731
    study = vn.run_study(["climb"], [by_total, one_group, own, "solve"], [2, 8], workers=1)
    table = study.to_dataframe()
    assert table.method.tolist() == [
        *("by_total", "by_total", "lambda", "lambda", "natural", "natural", "LP", "solve")
    ]
    options = own | {"by_total": {"merge": by_total}, "lambda": {"merge": one_group}}
    for row in study.rows[:-1]:
        bound = vn.bound(problem, budget=row["budget"], **options[row["method"]]).bound
        assert (row["bound"], row["gap"]) == (bound, abs(19 - bound) / 19)
    assert set(zip(table.reference, table.reference_kind, strict=True)) == {(19, "optimum")}
    assert "by_total (8)" in study.summary() and "1 of 1 instance" in study.summary()


@pytest.mark.parametrize("error", [KeyError("mine"), vn.InputError("mine"), vn.SolverError("mine")])
def test_an_exception_of_the_users_function_arrives_unchanged(error, tmp_path):
    def faulty(layer, budget):
        raise error

    with pytest.raises(type(error)) as caught:
        vn.run_study("climb", [faulty], [2], output=tmp_path / "study.csv")
    assert caught.value is error and read_rows((tmp_path / "study.csv").read_bytes()) == []


def test_invalid_groups_are_an_error_but_an_unsuitable_problem_is_a_row():
    with pytest.raises(vn.InputError, match="different groups"):
        vn.run_study("climb", [lambda layer, budget: range(len(layer))], [1])
    study = vn.run_study("climb", {"mine": {"merge": by_total, "order": ["nobody"]}}, [1])
    assert study.rows[0]["status"] == "refused" and "nobody" in study.summary()
    with pytest.warns(UserWarning, match='"solve"'):
        assert study.to_dataframe().gap.isna().all()


def test_problems_with_one_name_stay_apart(tmp_path):
    first, second = (replace(vn.read(name), name="problem") for name in ("climb", "symmetry"))
    run = partial(vn.run_study, methods=["solve"], output=tmp_path / "study.csv", workers=1)
    assert run([second]).rows[0]["reference"] == 3
    rows = run([first, second]).rows
    assert {row["instance"]: row["reference"] for row in rows} == {"problem": 19, "problem (2)": 3}
    saved = (tmp_path / "study.csv").read_bytes()
    assert {row["gap"] for row in with_gaps(read_rows(saved))} == {0}
    run([first, second])
    assert (tmp_path / "study.csv").read_bytes() == saved


def test_a_file_resumes_a_function_until_it_changes(tmp_path):
    def runs_to_do(groups):
        counts = []
        method = {"mine": lambda layer, budget: by_total(layer, min(budget, groups))}
        options = {"output": tmp_path / "study.csv", "progress": lambda *now: counts.append(now)}
        (row,) = vn.run_study("climb", method, [64], **options).rows
        assert row["bound"] == vn.bound(vn.read("climb"), budget=64, merge=method["mine"]).bound
        assert row["method"] == "mine" and row["exact"] in (True, False)
        return 1 - counts[0][0]

    assert [runs_to_do(groups) for groups in (1, 1, 64, 1)] == [1, 0, 1, 0]
    assert len({row["method"] for row in read_rows((tmp_path / "study.csv").read_bytes())}) == 2


def test_a_digest_follows_all_that_a_function_uses():
    def digest(text, file="cell"):
        exec(compile(text, file, "exec"), names := {"__name__": "__main__"})
        return digest_of(names["rule"])

    same = digest(RULE)
    assert same is not None and same == digest("\n\n" + RULE, "another cell")
    for old in ("2.0", "3", "4", "5", "6", "7", "**"):
        assert digest(RULE.replace(old, "*" if old == "**" else "9")) not in (same, None), old


def test_a_digest_follows_the_users_own_module(tmp_path, monkeypatch):
    (tmp_path / "my_weights.py").write_text("def weight(): return 1", "utf-8")
    monkeypatch.syspath_prepend(tmp_path)
    import my_weights

    def rule(layer, budget):
        return my_weights.weight()

    before = digest_of(rule)
    exec("def weight(): return 2", vars(my_weights))
    assert digest_of(rule) not in (before, None)


def test_a_function_without_a_digest_is_never_resumed(tmp_path):
    def rule(layer, budget, unused=(k for k in ())):
        return np.zeros(len(layer))

    for _ in range(2):
        with pytest.warns(UserWarning, match="cannot be resumed"):
            vn.run_study("climb", [rule], [1], output=tmp_path / "study.csv")
    assert len(read_rows((tmp_path / "study.csv").read_bytes())) == 2


@pytest.mark.slow
def test_an_unguarded_script_resumes_in_another_process(tmp_path):
    (tmp_path / "script.py").write_text(
        "import valuenet.core as vn\n"
        "rule = lambda layer, budget: [layer.variable in {'a', 'b', 'c'}] * len(layer)\n"
        "vn.run_study('game', [rule, 'hpr'], 2, grid={'n_l': 5}, output='s.csv', progress=print)\n",
        "utf-8",
    )
    for expected in (b"0 2", b"2 2"):
        printed = subprocess.check_output([sys.executable, "script.py"], cwd=tmp_path)
        assert printed.startswith(expected)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"problems": []}, "no problems"),
        ({"problems": [3]}, "3 is not a Problem"),
        ({"problems": ["climb"], "grid": {"m": 2}}, "name of a family"),
        ({"methods": [{"merge": "paper"}]}, "needs a name"),
        ({"methods": {"dd": by_total}}, "belongs to another method"),
        ({"methods": {"mine": {"budget": 3}}}, "option 'budget'"),
        ({"methods": {"mine": "dd"}}, "must be a merge function"),
        ({"methods": ["dd"], "budgets": []}, "no runs"),
        ({"time_limit": None}, "time limit"),
    ],
)
def test_unusable_arguments_are_named(arguments, message):
    with pytest.raises(vn.InputError, match=message):
        vn.run_study(**{"problems": "climb"} | arguments)


def test_an_unproven_solution_is_not_called_the_optimum():
    run = {"instance": "a", "sense": "min", "status": "time_limit", "bound": 5, "objective": 10}
    assert [(row["gap"], row["reference_kind"]) for row in with_gaps([run])] == [
        (0.5, "best found")
    ]
    assert with_gaps([run, run | {"bound": 10}])[0]["reference_kind"] == "optimum"


def test_a_sweep_says_what_its_gaps_are_measured_against(monkeypatch):
    sweep = vn.sweep(vn.read("climb"), [1, 2], merge="paper")

    def reference(table):
        assert table.gap.tolist() == (abs(table.reference - table.bound) / table.reference).tolist()
        return table.reference[0], table.reference_kind[0]

    assert reference(sweep.to_dataframe(time_limit=None)) == (19, "optimum")
    assert reference(sweep.to_dataframe(20)) == (20, "given")
    unproven = replace(vn.solve(sweep.problem), status="time_limit", objective=25)
    monkeypatch.setattr("valuenet.core.study.dataframes.solve", lambda *_, **__: unproven)
    assert reference(sweep.to_dataframe()) == (25, "best found")
    assert reference(vn.sweep(sweep.problem, [1, 64]).to_dataframe()) == (19, "optimum")


def test_the_papers_study(tmp_path, capfd):
    (folder := tmp_path / "instances").mkdir()
    vn.write(vn.read("symmetry"), folder / "=small_1.json")
    vn.write(vn.generate("paper", n_l=151, n_f=2, m=1, density=0.03), folder / "wide.json")
    (folder / "broken.json").write_text("{", "utf-8")
    output = tmp_path / "results"
    words = ["paper-study", "n_l=8", "m=1,3", "alpha=3", "beta=0.3", "--workers=1", "--json"]
    assert main([*words, "--benchmarks", str(folder), "-o", str(output)]) == 0
    reply = json.loads(capfd.readouterr().out)
    small, broken, wide = reply["table"]
    assert [row["budget"] for row in (small, broken, wide)] == [50, None, 25]
    runs = read_rows((output / "benchmarks.csv").read_bytes())
    assert {row["budget"] for row in runs if row["instance"] == "wide.json"} == {None, 25}
    assert (small["hpr_gap"], small["maxmin_bound"], small["alpha"]) == (1, 3, 2)
    assert "\n'=small_1" in (output / "table.csv").read_text("utf-8")
    assert r"=small\_1" in (output / "table.tex").read_text("utf-8")
    assert "m = 3, reduced, mean" in (output / "sizes.svg").read_text("utf-8")

    grid = {"n_l": 8, "m": [1, 3], "alpha": 3, "beta": 0.3}
    resumed = vn.paper_study(grid=grid, output=output)
    gaps = resumed.random.to_dataframe().query("method == 'hpr'").gap
    assert resumed.means() == reply["means"]
    headline = f"On 4 random instances, the mean gap is {gaps.mean():.1%} for the high-point bound,"
    assert resumed.summary().startswith(headline) and "no folder" in resumed.summary()
    assert resumed.benchmarks is None and resumed.table().empty
