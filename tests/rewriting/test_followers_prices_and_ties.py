"""Several followers, prices and pessimistic ties: their answers, their files and their refusals."""

import itertools
import json
import random
from dataclasses import replace

import numpy as np
import pytest
from extended import FEATURES, Maker, Truth
from extended_trials import close, exactly, trial
from helpers import ALGEBRA, SHARED, needs_shared, seeds

import valuenet.core as vn
from valuenet.core import formats
from valuenet.core.cli import main
from valuenet.core.follower.follower import Follower
from valuenet.core.formats import link
from valuenet.core.network import settling

TIES, TOLLS, SHOPS = vn.read(ALGEBRA / "ties.bilevel"), vn.read("tolls"), vn.read("three-shops")


@pytest.mark.slow
@pytest.mark.parametrize("seed", seeds(14))
@pytest.mark.parametrize("features", FEATURES, ids="+".join)
def test_against_brute_force(features, seed):
    trial(features, seed)


@pytest.mark.parametrize("seed", seeds(25))
def test_a_continuous_leader_against_a_pessimistic_linear_follower(seed):
    """The optimum is what brute force gives at its own x, and no x of a grid does better."""
    made = next(
        each
        for each in (Maker(("several", "ties"), 100 * seed + k) for k in range(100))
        if all(v.is_continuous for v in each.y) and not each.is_summed
    )
    problem = vn.parse(made.text())
    x = [replace(v, type="continuous", step=None) for v in problem.x]
    solution, on_grid = vn.solve(replace(problem, x=x)), Truth(made)
    if solution.status == "infeasible":
        assert on_grid.optimum is None
        return
    assert on_grid.optimum is None or on_grid.sign * (solution.objective - on_grid.optimum) < 1e-7
    for variable, value in zip(made.x, exactly(solution.x).values(), strict=True):
        variable.values = [value]
    assert solution.objective == close(Truth(made).optimum)
    assert vn.check(solution.problem, solution.x, solution.y).feasible


def menus(tastes, offers=6, named=True):
    """The leader shows each driver two offers, and gains the number of the one that is taken."""
    costs = [f"{j} y{k}_{j}" for k in range(len(tastes)) for j in range(1, offers + 1)]
    lines = ["leader", f"max {' + '.join(costs)}"]
    for k in range(len(tastes)):
        lines += [f"x{k}_1 + ... + x{k}_{offers} = 2", f"x{k}_1, ..., x{k}_{offers} binary"]
    for k, taste in enumerate(tastes):
        gains = random.Random(taste).sample(range(1, 99), offers)
        lines += ["follower", "max " + " + ".join(f"{g} y{k}_{j}" for j, g in enumerate(gains, 1))]
        lines += [f"y{k}_{j} <= x{k}_{j}" for j in range(1, offers + 1)]
        lines += [f"y{k}_1 + ... + y{k}_{offers} <= 1", f"y{k}_1, ..., y{k}_{offers} continuous"]
    problem = vn.parse("\n".join(lines))
    return problem if named else replace(problem, followers=())


def best_menu(taste, offers):
    gains = random.Random(taste).sample(range(1, 99), offers)
    return max(j for j, gain in enumerate(gains, 1) if gain > min(gains))


def test_thirty_offers_are_not_listed(monkeypatch):
    asked, respond = [], Follower.respond
    monkeypatch.setattr(Follower, "respond", lambda *given: asked.append(1) or respond(*given))
    result = vn.bound(menus([1, 2], offers=30))
    assert result.is_optimum and result.bound == best_menu(1, 30) + best_menu(2, 30)
    assert [max(network.widths) for network in result.networks.values()] == [31, 31]
    assert len(asked) < 200


def test_followers_that_are_alike_share_the_work(monkeypatch):
    built, build = [], settling.settled_network
    monkeypatch.setattr(
        settling, "settled_network", lambda *given: built.append(1) or build(*given)
    )
    result = vn.bound(menus([3, 4, 3, 3]))
    assert len(built) == 2 and result.bound == 3 * best_menu(3, 6) + best_menu(4, 6)
    assert {layer.label[:2] for layer in result.networks["3"].layers} == {"x2"}


def test_blocks_are_found_in_plain_matrices():
    problem = menus([5, 6, 7], named=False)
    optimum = sum(best_menu(taste, 6) for taste in (5, 6, 7))
    assert problem.is_plain and vn.profile(problem).followers == 3
    result = vn.bound(problem, budget=7)
    assert (list(result.networks), result.bound) == ([f"with y{k}_1" for k in range(3)], optimum)
    assert vn.solve(problem).objective == optimum
    assert not vn.bound(problem, budget=2, merge="paper").networks
    assert result.network.value(result.x) <= vn.solve(problem).follower_objective


def test_a_follower_that_is_too_hard_to_settle_is_merged(monkeypatch):
    monkeypatch.setattr(settling, "_MOST_OPENED_WITH_TABLE", 0)
    points = vn.sweep(SHOPS, [1, 2, 8]).points
    assert [len(point.networks) for point in points] == [3, 3, 3]
    assert points[0].bound < points[2].bound == vn.solve(SHOPS).objective == 38


@needs_shared
def test_the_menus_of_the_applications():
    solution = vn.solve(vn.read(SHARED / "applications" / "menus-6x6.json.gz"))
    assert (solution.status, solution.objective) == ("optimal", 110)


def test_what_the_samples_say():
    result = vn.bound(SHOPS, budget=4)
    assert result.exact and result.bound == 38 and max(vn.reduced_network(SHOPS).widths) == 58
    assert "3 exact networks, one for each follower" in result.summary()
    assert [vn.solve(replace(TOLLS, pessimistic=flag)).objective for flag in (False, True)] == [
        9,
        7,
    ]


def test_results_and_pictures_have_the_users_variables_alone():
    shown = [vn.solve(TOLLS).summary(), vn.check(TOLLS, {"bridge": 9}, {"y1": 1.5}).summary()]
    shown += [str(vn.bound(TOLLS, budget=2).y), str(vn.explorer(TOLLS, budgets=[1, 2])._data)]
    shown += [str(vn.side_by_side(TOLLS)._data), str(vn.step_through(TOLLS, "merging")._data)]
    shown += [str(vn.step_through(TOLLS, "splitting")._data)]
    shown = [text.replace("this binary digit", "") for text in shown]  # That is not a name.
    assert [text for text in shown if "digit" in text or "spelt" in text] == []
    graph = vn.state_network(TOLLS).to_networkx()
    terminals = {
        node["state"]: node["value"] for _, node in graph.nodes(data=True) if "value" in node
    }
    assert len(terminals) == 64 and terminals["(4, 3)"] == 8


def test_an_optimistic_solution_says_what_a_tie_could_cost():
    solution = vn.solve(TIES)
    assert (solution.tie.loss, solution.tie.objective) == (278.4, 26.4)
    assert vn.check(TIES, solution.x, solution.tie.y).feasible and "26.4" in solution.summary()
    verdict = vn.check(replace(TIES, pessimistic=True), solution.x, solution.y)
    assert "gives the leader the worse objective 26.4" in verdict.faults[0]
    assert "has no other best response" in vn.solve(vn.read("climb")).summary()


def small(follower, leader="min x - y", x="x binary"):
    return vn.parse(f"leader\n{leader}\n{x}\nfollower\n{follower}")


def test_a_tie_may_break_a_row_or_have_no_worst():
    problem = small("max y + z\ny + z <= 1\ny, z binary", "min x\ncap: z <= x")
    assert vn.solve(problem).tie.broken_rows == ("cap",)
    assert vn.solve(replace(problem, pessimistic=True)).x == {"x": 1}
    endless = small("max y\ny <= x\ny, z continuous", "min x + z")
    assert (
        json.loads(json.dumps(vn.solve(endless).to_dict(), allow_nan=False))["tie"]["loss"] is None
    )
    assert "arbitrarily bad" in vn.solve(endless).summary()
    with pytest.raises(vn.InputError, match="arbitrarily bad for the leader"):
        vn.solve(replace(endless, pessimistic=True))


def terms(coefficients):
    return " ".join(f"{value:+d} y{j}" for j, value in enumerate(coefficients))


@pytest.mark.parametrize("seed", seeds(40))
def test_the_rows_that_a_tie_breaks_are_those_that_trying_every_answer_finds(seed):
    """An LP clears some rows. Others hold for every whole answer only, and others are broken."""
    rng = random.Random(seed)
    profits, weights = ([rng.randint(1, 3) for _ in range(4)] for _ in range(2))
    room = rng.randint(3, 14)
    fitting = [y for y in itertools.product(range(4), repeat=4) if np.dot(weights, y) <= room]
    most = max(np.dot(profits, y) for y in fitting)
    answers = [y for y in fitting if np.dot(profits, y) == most]
    liked = rng.choice(answers)
    rows = {f"r{i}": [rng.choice([-2, -1, 1, 2]) for _ in range(4)] for i in range(5)}
    sides = {name: np.dot(row, liked) + rng.randint(0, 1) for name, row in rows.items()}
    leader = ["min x", *(f"{name}: {terms(row)} <= {sides[name]}" for name, row in rows.items())]
    follower = [f"max {terms(profits)}", f"{terms(weights)} + x <= {room}", "y0, ..., y3 in 0..3"]
    tie = vn.solve(small("\n".join(follower), "\n".join(leader))).tie
    broken = [name for name in rows if any(np.dot(rows[name], y) > sides[name] for y in answers)]
    assert tie.is_proven and list(tie.broken_rows) == broken


def test_cutting_every_path_is_not_allowed_and_the_result_says_so():
    text = """leader
    max 2 a + 3 b + 4 c
    x1 + x2 + x3 <= {}
    x1, x2, x3 binary
    follower
    min 2 a + 3 b + 4 c
    a + b + c = 1; a <= 1 - x1; b <= 1 - x2; c <= 1 - x3
    a, b, c continuous"""
    solution = vn.solve(vn.parse(text.format(3)))
    assert (solution.objective, solution.x_without_answer) == (4, {"x1": 1, "x2": 1, "x3": 1})
    assert "cannot choose" in solution.summary() and "penalty" in solution.summary()
    assert vn.solve(vn.parse(text.format(2))).x_without_answer is None
    bounded_by_a_constraint = text.format(3).replace("x1, x2, x3 binary", "x1, x2, x3 integer >= 0")
    assert vn.solve(vn.parse(bounded_by_a_constraint)).x_without_answer is not None


@pytest.mark.parametrize("name", ["moore-bard", "bard-linear"])
def test_an_x_that_only_the_follower_bounds_gets_no_remark(name):
    assert vn.solve(vn.read(name)).x_without_answer is None


def test_bounds_that_give_ties_away_never_claim_the_optimum():
    problem = vn.read(ALGEBRA / "toll-levels-pessimistic.bilevel")
    result = vn.sweep(problem, [1, 2, 4])
    assert result.best_so_far == [6, 6, 6] and result.optimal_from is None
    assert "may not reach" in result.summary() and "leader's favour" in result.flat.reason


def test_nor_do_bounds_that_cannot_hold_a_row_for_every_answer():
    problem = vn.parse("""leader \n max x \n y <= 0 \n x binary
        follower \n max z \n pessimistic \n y <= x \n y, z binary""")
    found = vn.bound(problem)
    assert (vn.solve(problem).objective, found.bound, found.is_optimum) == (0, 1, False)


def test_a_price_asks_for_its_grid_and_a_factor_for_its_bound():
    priced = small("min (1 + x) y + 3 z\ny + z = 1\ny, z continuous", "max x y", "x in [0, 4]")
    with pytest.raises(vn.InputError, match="x is continuous and multiplies .* Use a grid"):
        vn.bound(priced)
    assert vn.solve(priced).objective == 2
    assert vn.solve(vn.gridded(priced)).objective == 2
    assert [vn.check(priced, {"x": x}, {"y": 1}).feasible for x in (1.9, 2.1)] == [True, False]
    with pytest.raises(vn.InputError, match="y multiplies x and lacks an upper bound"):
        vn.solve(small("min y + x y\ny >= x\ny integer"))
    with pytest.raises(vn.InputError, match="x multiplies y and lacks an upper bound"):
        vn.solve(small("min x y\ny binary", x="x integer"))


def test_a_mixed_pessimistic_follower_is_refused_by_name():
    problem = small("pessimistic\nmax y + f\ny + f <= 1 + x\ny binary\nf continuous")
    with pytest.raises(vn.InputError, match="contains the continuous variable f"):
        vn.solve(problem)
    assert vn.bound(problem).bound == -1


@pytest.mark.slow
@pytest.mark.parametrize("seed", seeds(4))
@pytest.mark.parametrize("features", FEATURES, ids="+".join)
def test_files(features, seed, tmp_path):
    made = Maker(features, seed)
    problem, optimum = vn.parse(made.text()), Truth(made).optimum
    assert link.from_token(link.to_token(problem)) == problem
    for ending in ("bilevel", "json"):
        assert vn.read(vn.write(problem, tmp_path / f"p.{ending}")[0]) == problem
    assert json.loads((tmp_path / "p.json").read_text("utf-8"))["format"] == (
        1 if problem.is_plain else 2
    )
    if problem.has_pessimist and len({v.is_continuous for v in made.y}) == 2:
        return
    for ending in ("csv", "xlsx", "mps"):
        again = vn.read(vn.write(problem, tmp_path / f"p.{ending}")[0])
        if ending != "mps" and not problem.products:
            owners = [each._replace(rows=()) for each in problem.followers]  # of a row without y
            assert again == replace(problem, followers=owners)
        assert vn.solve(again).objective == (None if optimum is None else close(optimum))


def test_a_format_without_products_gets_a_note(tmp_path):
    with pytest.warns(UserWarning, match="t.csv: This format cannot express products"):
        vn.write(TOLLS, tmp_path / "t.csv")


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"followers": [{"name": "a"}]}, "must have the keys name, variables"),
        ({"followers": [{"name": "a", "variables": ["y1"]}]}, "no follower lists the variable y2"),
        ({"followers": [{"name": "a", "variables": ["x1"]}]}, "'x1' is not a follower variable"),
        (
            {"followers": [{"name": n, "variables": ["y1"]} for n in "ab"]},
            "y1 belongs to both a and b",
        ),
        (
            {"followers": [{"name": "a", "variables": [n]} for n in ("y1", "y2")]},
            "names must differ",
        ),
        (
            {"followers": [{"name": n, "variables": [n]} for n in ("y1", "y2")]},
            "f1 of .* y1 contains y2",
        ),
        ({"products": [{"x": "x1", "y": "y1", "coefficient": 1}]}, 'keys "objective" and "row"'),
        (
            {"products": [{"x": "y2", "y": "y1", "coefficient": 1, "row": "f1"}]},
            "not a leader variable",
        ),
        (
            {"products": [{"x": "x1", "y": "y1", "coefficient": 1, "row": []}]},
            "is not a constraint",
        ),
        ({"products": 3}, "must be a list"),
        ({"pessimistic": "no"}, "true or false"),
    ],
)
def test_wrong_json(changes, message):
    document = json.loads(formats.WRITERS["json"](vn.read("symmetry"))["json"]) | changes
    with pytest.raises(vn.InputError, match=message):
        formats.load({"p.json": json.dumps(document).encode()})


def test_wrong_tables():
    text = formats.WRITERS["csv"](SHOPS)["csv"].decode("utf-8-sig")
    for old, new, message in [
        ("objective,east", "objective,west", "no variable has the owner 'follower west'"),
        ("objective,east", "objective,north", "a second 'follower objective' row"),
        (
            "9,4,,",
            "9,4,1,",
            "of the follower north contains y3, which belongs to the follower east",
        ),
    ]:
        with pytest.raises(vn.InputError, match=f"cell .*{message}"):
            formats.load({"t.csv": text.replace(old, new).encode()})


def test_the_command_line(tmp_path, capfd):
    def run(*words):
        assert main([*map(str, words), "--json"]) == 0
        return json.loads(capfd.readouterr().out)

    saved = tmp_path / "s.json"
    assert run("solve", "tolls", "--pessimistic", "-o", saved)["objective"] == 7
    assert json.loads(saved.read_text("utf-8"))["bilevel_type"] == "pessimistic"
    assert run("check", "tolls", saved, "--pessimistic")["feasible"]
    assert list(run("info", "three-shops")["followers"]) == ["north", "east", "south"]
    assert list(run("bound", "three-shops", "--budget", 2)["networks"]) == [
        "north",
        "east",
        "south",
    ]
    for name, flags, optimum in (
        ("three-shops", ["--budget", 4], 38),
        ("tolls", ["--pessimistic"], 7),
    ):
        run("export", name, tmp_path / "e.mps", *flags)
        assert vn.bound(vn.read(tmp_path / "e.mps"), "hpr").bound == optimum
    ties = ALGEBRA / "toll-levels-pessimistic.bilevel"
    assert main(["export", str(ties), str(tmp_path / "e.mps")]) == 2


def test_best_is_never_behind_guided_for_a_few_followers():
    best, guided = (vn.sweep(SHOPS, [1, 2, 3, 4], merge=rule) for rule in ("best", "guided"))
    assert all(a.bound >= b.bound for a, b in zip(best.points, guided.points, strict=True))
    assert best.points[-1].bound > guided.points[-1].bound
