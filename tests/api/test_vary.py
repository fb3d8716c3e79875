"""Other values for named numbers and right-hand sides: `values=`, `--set` and `vary`."""

import csv
import math
import time
from dataclasses import replace

import numpy as np
import pytest
from helpers import endless_problem, near
from oracle import Oracle

import valuenet.core as vn
from valuenet.core import variations
from valuenet.core.cli import main
from valuenet.core.figures.charts.variations import variation_chart
from valuenet.core.formats.values import with_values
from valuenet.core.study.plan import parse_values
from valuenet.core.views.variations import first_range

TIED = """leader
  min  x + 3 y
  s.t. least: x >= 0
       x in 0..3
follower
  max  y + z
  s.t. room: y + z <= 1
       y, z binary
"""
KNAPSACK = """n = 3  # items
p = [4, 3, 3]
w = [4, 3, 2]
room = 4
half = room / 2
leader
  min  sum_{i=1}^n p_i y_i
  s.t. bans: sum_{i=1}^n x_i <= 1
       x in {0,1}^n
follower
  max  sum_{i=1}^n p_i y_i
  s.t. room: sum_{i=1}^n w_i y_i <= 2 half - 1
       y_i <= 1 - x_i  for i in 1..n
       y in {0,1}^n
"""
PRICE = """most = 1
leader
  max  x + y
  s.t. x <= most
       x in [0, 4]
follower
  min  y
  s.t. 2 y >= x
       y in 0..2
"""
RAY = """leader
  max  y
  s.t. off: x <= 0
       x binary
follower
  min  z
  s.t. z >= x
       y >= z
       y integer
       z binary
"""


@pytest.fixture
def refusal(capfd):
    """Run a command that must be refused, and return its message."""

    def refusal(*words):
        assert main(list(map(str, words))) == 2
        return capfd.readouterr().err

    return refusal


def objectives(reply):
    return [point["objective"] for point in reply["points"]]


def with_side(problem, name, value):
    """Replace one right-hand side without the code under test."""
    field, names = ("h", problem.leader_row_names)
    if name in problem.row_names:
        field, names = ("b", problem.row_names)
    sides = getattr(problem, field).copy()
    sides[names.index(name)] = value
    return replace(problem, **{field: sides})


@pytest.mark.parametrize(
    "sample, name, values",
    [
        ("smugglers", "guards", range(-1, 5)),
        ("smugglers", "trucks", [7, 0, 2.5, -1]),
        ("symmetry", "f2", [-9, -4, 0, 9]),
    ],
)
def test_each_point_agrees_with_brute_force(sample, name, values):
    problem = vn.read(sample)
    result = vn.vary(sample, name, values, budget=2)
    assert [point.value for point in result.points] == list(values)
    for point in result.points:
        changed = with_side(problem, name, point.value)
        oracle = Oracle(changed)
        assert (point.optimum, point.hpr) == (near(oracle.optimum), near(oracle.high_point))
        assert point.bound == vn.bound(changed, budget=2).bound
        if oracle.optimum is None:
            assert (point.status, point.x) == ("infeasible", None) and "infeasible" in point.reason
        else:
            assert vn.respond(changed, point.x).objective == near(oracle.optimum)


def by_hand(n=3, room=4, bans=1):
    """Return the problem KNAPSACK as matrices."""
    ones, p = np.eye(n), [4, 3, 3][:n]
    return vn.Problem(
        A=np.vstack([np.zeros(n), ones]),
        B=np.vstack([[4, 3, 2][:n], ones]),
        b=[room - 1, *[1] * n],
        relations=["<="] * (n + 1),
        Gx=[[1] * n],
        h=[bans],
        leader_relations=["<="],
        c=[0] * n,
        p=p,
        d=p,
        follower_sense="max",
    )


def test_a_named_number_hides_a_constraint_and_moves_the_numbers_derived_from_it():
    values = [0, 3, 4.5, 6, 8, 10]
    result = vn.vary(vn.parse(KNAPSACK), "room", values)
    assert [p.optimum for p in result.points] == [Oracle(by_hand(room=v)).optimum for v in values]
    assert result.to_dict()["kind"] == "number"


def test_a_value_at_which_the_text_cannot_be_read_is_a_row():
    result = vn.vary(vn.parse(KNAPSACK, values={"room": 8}), "n", [2, 4, 3])
    optima = [Oracle(by_hand(n, room=8)).optimum for n in (2, 3)]
    assert [point.optimum for point in result.points] == [optima[0], None, optima[1]]
    assert result.points[1].status == "refused" and "At n = 4: Line 7" in result.summary()
    assert "Warning: with n = 2, line 2" in result.summary()


@pytest.mark.filterwarnings("ignore:.*the largest index used is")
def test_values_replace_numbers_in_the_text_and_keep_the_rest(tmp_path):
    expected = KNAPSACK.replace("n = 3", "n = 2")
    assert vn.parse(KNAPSACK, values={"n": 2}).source.text == expected
    for name in ("k.bilevel", "k.bilevel.gz"):
        vn.write(vn.parse(KNAPSACK, "k"), tmp_path / name)
        assert vn.read(tmp_path / name, values={"n": 2}) == vn.parse(expected, "k")
    assert vn.parse(KNAPSACK, values={"n": 2, "bans": 0}).source is None
    with pytest.raises(vn.InputError, match="no named number and no constraint called 'p'"):
        vn.parse(KNAPSACK, values={"p": 2})


def test_a_value_can_replace_one_with_which_the_text_cannot_be_read(run, tmp_path):
    (path := tmp_path / "k.bilevel").write_text(KNAPSACK.replace("n = 3", "n = 9"))
    assert vn.parse(path.read_text(), values={"n": 3}) == vn.parse(KNAPSACK)
    reply = run("solve", path, "--set", "bans=0", "--set", "n=3")
    assert reply["objective"] == Oracle(by_hand(bans=0)).optimum
    with pytest.raises(vn.InputError, match=r"k.bilevel: line 7"):
        vn.read(path, values={"bans": 0})


def test_a_remark_on_the_text_is_given_once():
    with pytest.warns(UserWarning) as caught:
        vn.parse(PRICE.replace("min  y", "min  y + x"), values={"most": 2})
    assert len(caught) == 1


def test_a_named_number_is_varied_before_the_flags_that_lose_the_text(run, refusal, tmp_path):
    assert objectives(run("vary", "camping", "guards=0..4", "--pessimistic")) == [19, 19, 16, 10, 4]
    (path := tmp_path / "k.bilevel").write_text(KNAPSACK)
    optima = [Oracle(by_hand(room=room, bans=0)).optimum for room in (6, 8)]
    assert objectives(run("vary", path, "room=6,8", "--set", "bans=0")) == optima
    path.write_text(PRICE)
    assert "Use a grid" in refusal("vary", path, "most=1,2")
    reply = run("vary", path, "most=0.7,2.6", "--grid", "0.5")
    assert (objectives(reply), reply["grid"]) == ([1.5, 4.5], {"x": 0.5})


@pytest.mark.parametrize("value", [0, 2, -1, 25, 1000, 0.5, 2.5, 1 / 3, 1e-7])
def test_the_first_range_in_the_app_holds_the_present_value(value):
    values = parse_values(first_range(value), "t")
    assert pytest.approx(value) in values and 4 <= len(values) <= 7
    assert value < 0 or min(values) >= 0


def test_a_new_right_hand_side_keeps_the_remarks_on_the_input():
    problem = vn.Problem(A=[[2]], B=[[4]], b=[1], c=[1], p=[6], d=[3], warnings=["Doubtful."])
    changed = with_values(problem, {"f1": 5}, [])
    assert (changed.b.tolist(), changed.untyped) == ([5], ("x", "y"))
    assert "Warning: Doubtful." in vn.vary(problem, "f1", [5]).summary()
    assert changed.warnings == ("Doubtful.",) and problem.b.tolist() == [1]


@pytest.mark.parametrize(
    "name, values, message",
    [
        ("gaurds", [1], "Did you mean 'guards'"),
        ("qq", [1], "Its constraints are: guards, trucks"),
        ("bridge", [1], "name of a variable"),
        ("guards", [1, math.nan], "not a number"),
        ("guards", [math.inf], "too large"),
        ("guards", ["2"], "not a number"),
        ("guards", "0..4", "list of numbers"),
        ("guards", 3, "list of numbers"),
        ("guards", [], "No value"),
        ("guards", range(10**12), "The limit is 1,000"),
    ],
)
def test_bad_input_is_refused_before_any_solve(name, values, message):
    with pytest.raises(vn.InputError, match=message):
        vn.vary("smugglers", name, values, progress=pytest.fail)


def test_an_unbounded_value_is_a_row():
    result = vn.vary(vn.parse(RAY), "off", np.array([-1, 0]))
    assert [point.status for point in result.points] == ["infeasible", "unbounded"]
    assert "At off = 0: The problem is unbounded." in result.summary()


def test_a_problem_without_a_network_has_its_optima_and_high_point_bounds():
    (point,) = vn.vary("bard-linear", "f1", [-3]).points
    assert (point.optimum, point.hpr, point.bound, point.bound_status) == (-12, -21, None, None)
    assert "continuous" in point.bound_reason


@pytest.mark.slow
def test_a_time_limit_is_never_shown_as_an_optimum():
    problem, start = endless_problem(300), time.monotonic()
    side = problem.b[0]
    result = vn.vary(problem, problem.row_names[0], [side + k for k in range(50)], time_limit=3)
    assert time.monotonic() - start < 15
    assert {(point.status, point.optimum) for point in result.points} == {("time_limit", None)}
    assert [row[1] for row in result.table()[1:]] == ["time limit"] * 50
    assert "before this value was tried" in result.points[-1].reason

    found = replace(result, points=(replace(result.points[0], objective=7.0),))
    names = [trace.name for trace in variation_chart(found).data]
    assert found.table()[1][1] == "time limit"
    assert "optimum" not in names and "best solution found, not proven optimal" in names


def test_ctrl_c_keeps_the_points_so_far(ctrl_c):
    result = vn.vary("smugglers", "guards", range(3), progress=ctrl_c)
    assert [point.status for point in result.points] == ["optimal", "interrupted", "interrupted"]


def test_a_solver_that_fails_at_one_value_costs_only_that_point(monkeypatch):
    def solve(problem, **options):
        if problem.h[0] == 1:
            raise vn.SolverError("The solver crashed.")
        return vn.solve(problem, **options)

    monkeypatch.setattr(variations, "solve", solve)
    result = vn.vary("smugglers", "guards", range(3))
    assert [point.status for point in result.points] == ["optimal", "failed", "optimal"]


@pytest.mark.parametrize("values", [[0, 1], [-1]], ids=["feasible", "infeasible"])
def test_files_keep_a_name_as_text(tmp_path, values):
    name = "=<b>&_%"
    result = vn.vary(replace(vn.read("smugglers"), leader_row_names=[name]), name, values)
    for ending in ("svg", "html", "tex", "csv"):
        result.save(tmp_path / f"v.{ending}")
        assert name not in (tmp_path / f"v.{ending}").read_text("utf-8")
    rows = list(csv.DictReader((tmp_path / "v.csv").read_text("utf-8").splitlines()))
    assert [row["status"] for row in rows] == result.to_dataframe()["status"].tolist()
    assert result.to_dataframe()["objective"].dtype == float


@pytest.mark.parametrize(
    "text, values",
    [
        ("5,6,7", [5, 6, 7]),
        ("-2..1", [-2, -1, 0, 1]),
        ("0 .. 2, 9", [0, 1, 2, 9]),
        ("0..0.35 step 0.1", [0, 0.1, 0.2, 0.3]),
        ("0..1 step 1/3, 5", [0, 1 / 3, 2 / 3, 1, 5]),
        ("0..2e-5 step 1e-5", [0, 1e-5, 2e-5]),
    ],
)
def test_lists_and_ranges(text, values):
    assert parse_values(text, "t") == values


def test_the_command_gives_points_and_writes_a_chart(run, tmp_path):
    reply = run("vary", "smugglers", "guards=-1..3", "step", 2, "-o", tmp_path / "v.svg")
    problems = [with_side(vn.read("smugglers"), "guards", value) for value in (-1, 1, 3)]
    assert [point["value"] for point in reply["points"]] == [-1, 1, 3]
    assert objectives(reply) == [Oracle(problem).optimum for problem in problems]
    assert "high-point bound" in (tmp_path / "v.svg").read_text("utf-8")


def test_set_changes_a_right_hand_side_in_any_format(run, tmp_path):
    changed = with_side(with_side(vn.read("smugglers"), "guards", 0.75), "trucks", 2.5)
    path = vn.write(vn.read("smugglers"), tmp_path / "s.mps")[0]
    reply = run("solve", path, "--set", "guards=3/4", "--set", "trucks=2.5")
    assert reply["objective"] == Oracle(changed).optimum
    run("convert", "smugglers", tmp_path / "s.json", "--set", "guards=3/4", "--set", "trucks=2.5")
    assert vn.read(tmp_path / "s.json") == changed


@pytest.mark.slow
def test_vary_combines_with_set_and_pessimistic(run, tmp_path):
    (path := tmp_path / "tied.bilevel").write_text(TIED)
    assert objectives(run("vary", path, "room=0..2")) == [0, 0, 3]
    assert objectives(run("vary", path, "room=0..2", "--pessimistic")) == [0, 3, 3]
    assert objectives(run("vary", path, "room=0..2", "--set", "least=2")) == [2, 2, 5]


def test_a_study_of_a_folder_takes_set(run, tmp_path):
    (folder := tmp_path / "in").mkdir()
    (folder / "tied.bilevel").write_text(TIED)
    options = "--methods", "solve", "--workers", 1, "-o", tmp_path / "out.csv"
    run("study", folder, "--set", "least=2", *options)
    (row,) = csv.DictReader((tmp_path / "out.csv").read_text("utf-8").splitlines())
    assert (row["instance"], float(row["objective"])) == ("tied.bilevel least=2", 2)


@pytest.mark.parametrize(
    "command, message",
    [
        ("solve smugglers --set guards", "write NAME=VALUE"),
        ("solve smugglers --set guards=many", "'many' is not a number"),
        ("solve smugglers --set guards=inf", "'inf' is not a number"),
        ("solve smugglers --set guards=1,2", "valuenet vary"),
        ("solve smugglers --set guards=1 --set guards=2", "more than one value"),
        ("info smugglers --set Guard=1", "Did you mean 'guards'"),
        ("study game --set m=2", "--set works only with a folder"),
        ("vary smugglers guards", "write NAME=VALUES"),
        ("vary smugglers guards=", "no value"),
        ("vary smugglers guards=4..0", "Write 0..4"),
        ("vary smugglers guards=0..0.5", "0..0.5 step 0.125"),
        ("vary smugglers guards=0..4 step 0", "greater than 0"),
        ("vary smugglers guards=2 step 1", "step must follow a range"),
        ("vary smugglers guards=0..1e15", "more than 1,000 values"),
        ("vary smugglers guards=1 trucks=2", "takes only one NAME=VALUES"),
        ("vary smugglers guards=1 --set guards=2", "cannot also have"),
        ("vary smugglers guards=1 --budget 0", "The budget is 0"),
        ("vary smugglers guards=1 -o chart.png", ".tex, .csv"),
    ],
)
def test_a_bad_command_is_explained(refusal, command, message):
    assert message in refusal(*command.split())
