"""A gridded problem keeps the user's names and units, and each result says what it is for."""

import json
import random
from dataclasses import replace
from fractions import Fraction

import pytest
from families import Draft, any_follower, decimals, integer
from helpers import CASES, near, seeds
from oracle import Oracle

import valuenet.core as vn
from valuenet.core.bounds.splitting.rounds import first_rounds
from valuenet.core.cli import main
from valuenet.core.figures.walkthroughs.splitting import splitting_walkthrough
from valuenet.core.formats import link
from valuenet.core.views.verdicts import explain_bound

PRICED = vn.read(CASES / "continuous-linking.json")


def twins(seed):
    """A problem with steps, and the oracle of its twin in which x counts the steps."""
    rng = random.Random(f"grid {seed}")
    step = rng.choice([Fraction(1, 10), Fraction(1, 3), Fraction(1, 4), Fraction(5, 2)])
    draft = Draft(rng, [integer(-2, 3), integer(1, 4)], any_follower(rng), decimals(rng, 1, 4))
    counted, numbers = draft.add_rows().finished()
    x = [
        vn.Variable(
            v.name,
            "continuous",
            float((int(v.lower) - Fraction(1, 2)) * step),
            float(int(v.upper) * step),
            float(step),
        )
        for v in counted.x
    ]
    per_unit = {key: [[a / step for a in row] for row in numbers[key]] for key in ("A", "Gx")}
    problem = replace(counted, x=x, c=[a / step for a in numbers["c"]], **per_unit)
    return problem, Oracle(counted, numbers), step


@pytest.mark.parametrize("seed", seeds(12))
def test_all_answers_are_in_the_users_units(seed):
    problem, oracle, step = twins(seed)
    result = vn.solve(problem)
    assert result.objective == near(oracle.optimum) == vn.bound(problem).bound
    network = vn.state_network(problem)
    for counts, phi in oracle.phi.items():
        assert network.value([float(count * step) for count in counts]) == near(phi)
    if oracle.optimum is not None:
        assert tuple(round(v / step) for v in result.x.values()) in {x for x, _ in oracle.solutions}
        assert vn.check(problem, result.x, result.y).objective == near(oracle.optimum)
        point = vn.bound(problem, budget=2, merge=("best", "guided")[seed % 2])
        assert oracle.sign * (point.bound - oracle.optimum) <= 1e-9
        assert (
            point.network.value(point.x) is not None
            and "The highlighted path" in explain_bound(point).gist
        )
        assert splitting_walkthrough(first_rounds(problem)).steps


@pytest.mark.parametrize("ending", ["json", "csv", "xlsx", "mps", "lp"])
def test_a_grid_survives_every_format(ending, tmp_path):
    for seed in range(4):
        problem = twins(seed)[0]
        again = vn.read(vn.write(problem, tmp_path / f"p.{ending}")[0])
        assert again.x == problem.x and abs(again.A - problem.A).max() < 1e-12
    problem = vn.gridded(PRICED, 0.4)
    assert vn.read(vn.write(problem, tmp_path / f"p.{ending}")[0]) == problem
    assert link.from_token(link.to_token(problem)) == problem != PRICED


def test_the_choice_of_steps():
    assert vn.gridded(PRICED).grid == {"price": 0.1}
    assert vn.gridded(vn.read("bard-linear")).grid == {"x": 0.1}
    assert vn.gridded(vn.gridded(PRICED, {"price": 0.5})).grid == {"price": 0.5}
    assert vn.gridded(vn.read("climb")) == vn.read("climb")
    assert vn.state_network(vn.gridded(PRICED, 0.5)).layers[-1].label == "price +0.5"
    narrow = replace(PRICED, x=[replace(PRICED.x[0], lower=0.1, upper=0.2)])
    for problem, step, message in (
        (PRICED, {"prize": 1}, "prize is not a continuous leader variable"),
        (PRICED, 0, "price: the grid step is 0"),
        (narrow, 1, "no multiple of the grid step 1"),
    ):
        with pytest.raises(vn.InputError, match=message):
            vn.gridded(problem, step)


def test_check_holds_x_to_the_grid():
    problem = vn.gridded(PRICED, 0.1)
    assert vn.check(problem, {"price": 0.3}, {"y": 3}).objective == 6.3
    assert "not a multiple of its step" in vn.check(problem, {"price": 0.35}, {"y": 3}).faults[0]


@pytest.mark.parametrize(
    "words",
    [
        ["solve"],
        ["bound", "--budget", "2"],
        ["sweep"],
        ["network"],
        ["info"],
        ["check", "s.txt"],
        ["export", "e.mps"],
    ],
    ids=lambda words: words[0],
)
def test_every_command_says_that_it_is_gridded(words, capfd, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "s.txt").write_text("price 2.5\ny 1")
    command = [words[0], str(CASES / "continuous-linking.json"), *words[1:], "--grid", "price=0.5"]
    assert main(command) == 0
    assert "gridded problem, with price in steps of 0.5" in capfd.readouterr().out
    assert main([*command, "--json"]) == 0
    fields = json.loads(capfd.readouterr().out)
    assert fields["grid"] == {"price": 0.5}
    if words == ["solve"]:
        assert (fields["x"], fields["objective"]) == ({"price": 2.5}, 4.5)
    if words[0] == "export":
        assert vn.bound(vn.read("e.mps"), "hpr").bound == 4.5
