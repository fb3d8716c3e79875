"""The hard cases and the benchmark instances have their reference values."""

import numpy as np
import pytest
from helpers import CASES, GAMES, LENGTH, SHARED, near, needs_shared, table

import valuenet.core as vn

GAME_ROWS = table(GAMES / "reference.csv")


def name_of(row):
    return row.get("name") or row["file"]


def test_the_papers_rule_dips_on_game_1():
    result = vn.sweep(vn.read(GAMES / "game-1.json"), [1, 2, 4, 8], merge="paper")
    assert [point.bound for point in result.points] == [0, 11, 7, 25]
    assert result.best_so_far == [0, 11, 11, 25]


@pytest.mark.slow
@pytest.mark.parametrize("row", table(CASES / "expected.csv"), ids=name_of)
def test_case(row):
    problem = vn.read(CASES / row["file"])
    if row["status"] == "refused":
        cause = "price" if "price" in row["what it shows"] else "follower is unbounded.* y"
        for verb in (vn.solve, vn.bound, vn.state_network):
            with pytest.raises(vn.InputError, match=cause):
                verb(problem)
        return
    expected = (row["status"], near(float(row["objective"])) if row["objective"] else None)
    for solution in (vn.solve(problem), vn.solve(problem, method="paper")):
        assert (solution.status, solution.objective) == expected
    for result in (vn.bound(problem), vn.bound(problem, solver="cbc")):
        assert (result.status, result.bound) == expected
    if row["objective"]:
        sign = 1 if problem.leader_sense == "min" else -1
        for merge in ("paper", "guided", "split", "best"):
            relaxed = vn.bound(problem, budget=1, merge=merge, strengthen="box").bound
            assert sign * (float(row["objective"]) - relaxed) >= -1e-6


@pytest.mark.parametrize("solver", ["highs", "cbc"])
def test_unbounded_high_point(solver):
    result = vn.bound(vn.read(CASES / "unbounded-high-point.json"), "hpr", solver=solver)
    assert (result.status, result.bound) == ("unbounded", None)


def test_an_unbounded_leader_is_told_from_an_infeasible_one():
    free = [{}, {"type": "continuous", "lower": None}]
    fields = {"A": [[1, 0]], "B": [[1]], "b": [0], "d": [1], "c": [1, 1], "p": [0], "x": free}
    assert vn.solve(vn.Problem(**fields)).status == "unbounded"
    assert vn.solve(vn.Problem(**fields, Gy=[[1]], h=[1])).status == "infeasible"


@pytest.mark.slow
@pytest.mark.parametrize("row", GAME_ROWS, ids=name_of)
def test_game(row):
    problem = vn.read(GAMES / f"{row['name']}.json")
    assert vn.bound(problem, "hpr").bound == float(row["hpr"])
    assert vn.bound(problem).bound == vn.solve(problem).objective == float(row["optimum"])
    # The reference repeats a width for each variable with a zero column; those have no layer.
    reference = np.array(row["reduced_widths"].split(), int)
    assert vn.reduced_network(problem).widths == [1, *reference[problem.linking + 1]]


def share_closed(problems, optima, merge):
    sweeps = [vn.sweep(problem, [4, 8, 16], merge=merge) for problem in problems]
    bounds = np.array([[point.bound for point in result.points] for result in sweeps])
    floors = np.array([[result.hpr.bound] for result in sweeps])
    return ((bounds - floors) / (np.array(optima)[:, None] - floors)).mean(axis=0)


@pytest.mark.slow
def test_guided_merging_closes_more_of_the_gap():
    games = [vn.read(GAMES / f"{row['name']}.json") for row in GAME_ROWS]
    optima = [float(row["optimum"]) for row in GAME_ROWS]
    assert (share_closed(games, optima, "guided") >= [0.45, 0.62, 0.75]).all()
    fresh = [vn.generate("game", seed, m=2 + seed % 2) for seed in range(6)]
    optima = [vn.bound(problem).bound for problem in fresh]
    assert (share_closed(fresh, optima, "guided") > share_closed(fresh, optima, "paper")).all()


@pytest.mark.slow
@needs_shared
@pytest.mark.parametrize("row", table(SHARED / "miplib" / "reference.csv"), ids=name_of)
def test_miplib_high_point(row):
    problem = vn.read(SHARED / "miplib" / f"{row['name']}.mps.gz")
    assert (len(problem.x), len(problem.y)) == (int(row["leaders"]), int(row["followers"]))
    # These high points take long to solve. The three splits of a model have the same one.
    if LENGTH == 1 and row["name"].startswith(("stein45", "l152lav-0.1", "l152lav-0.9")):
        return
    solver = "cbc" if row["name"].startswith("stein") else "highs"  # the quicker of the two
    assert vn.bound(problem, "hpr", solver=solver).bound == float(row["hpr"])


@pytest.mark.slow
@needs_shared
@pytest.mark.parametrize(
    "row",
    [
        r
        for r in table(SHARED / "miplib" / "reference.csv")
        if name_of(r).startswith(("p0033", "stein27")) or (LENGTH > 1 and name_of(r) == "lseu-0.9")
    ],
    ids=name_of,
)
def test_miplib_sweep(row):
    result = vn.sweep(vn.read(SHARED / "miplib" / f"{row['name']}.mps.gz"), [1, 4, 16])
    assert len(result.points) == 3
    for point in result.points:
        assert float(row["hpr"]) <= point.bound <= float(row["best_known"])


@needs_shared
@pytest.mark.parametrize(
    ("folder", "name"),
    [("general", n) for n in ("moore90", "moore90_2", "knapsack", "linderoth", "bmilplib_10_1")]
    + [("general", "milp_4_20_10_0110"), ("general", "miblp_20_15_50_0110_10_2")]
    + [("interdiction", "2AP05-1"), ("interdiction", "K5020W01.KNP")],
)
@pytest.mark.filterwarnings("ignore:2AP05-1.aux")
def test_library_instance(folder, name):
    optimum = next(
        r["optimum"] for r in table(SHARED / folder / "reference.csv") if r["name"] == name
    )
    solution = vn.solve(vn.read(SHARED / folder / f"{name}.mps"))
    assert (solution.status, solution.objective) == (
        "optimal",
        pytest.approx(float(optimum), abs=1e-3),
    )
