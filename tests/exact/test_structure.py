"""Presolver, the structure, and the methods that use it: against oracles, and engines that lie."""

import json
import math
import random
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
import structured
from disguises import DISGUISES, disguised, is_typed
from families import make
from helpers import ALGEBRA, SHARED, needs_or_tools, needs_shared, seeds, table
from lies import LIES, lying, second_best
from oracle import Oracle
from structured_trials import ALONE, alone, assert_solved, trial

import valuenet.core as vn
from valuenet.core.cli import main
from valuenet.core.exact.portfolio import methods, portfolio, strategies
from valuenet.core.exact.routes import plan_of
from valuenet.core.exact.search.subsolver import Subsolver
from valuenet.core.exact.special import blocking
from valuenet.core.exact.special.duality import dual_model
from valuenet.core.exact.special.multipliers import Multipliers, tightenings
from valuenet.core.exact.special.swaps import try_greedy_and_swaps
from valuenet.core.exact.structure.structure import Structure
from valuenet.core.follower.estimates import Estimate, Estimates
from valuenet.core.follower.follower import Follower
from valuenet.core.rewriting.forms import form_of
from valuenet.core.rewriting.presolve import presolved
from valuenet.core.solvers import Diver, highs, optimise


def medium(name):
    """The first of its kind that has few leader variables."""
    return next(c for seed in range(9) if len((c := structured.case(name, seed))[0].x) < 100)


def plan(problem):
    facts, method = plan_of(form_of(problem))
    return [fact for fact in facts if "left out" not in fact], method


@pytest.mark.slow
@pytest.mark.parametrize("seed", seeds(25))
@pytest.mark.parametrize("name", structured.SMALL)
def test_small_problems(name, seed):
    trial(name, seed)


@pytest.mark.slow
@pytest.mark.parametrize("seed", seeds(1))
@pytest.mark.parametrize(
    ("name", "method"),
    [("paths", "blocking"), ("maximum_flows", "duality"), ("cliques", "small master")]
    + [("covers", "blocking"), ("leaky_routes", "blocking")],
)
def test_medium_problems(name, method, seed):
    assert method in trial(name, seed + 1)


@pytest.mark.parametrize("seed", seeds(10))
@pytest.mark.parametrize("name", ["small_integers", "continuous_follower", "endless_ranges"])
def test_a_disguise_keeps_the_optimum(name, seed):
    problem, numbers = make(name, seed)
    assert is_typed(problem)
    assert_solved(disguised(problem, random.Random(seed)), Oracle(problem, numbers).optimum)


@pytest.mark.slow
@pytest.mark.parametrize("chosen", [*([each] for each in DISGUISES), DISGUISES])
def test_a_disguise_keeps_the_structure(chosen):
    problems = [medium(name)[0] for name in structured.MEDIUM] + [vn.generate("interdiction", n=12)]
    assert len({plan(problem)[1] for problem in problems}) == 3
    for seed, problem in enumerate(problems):
        other = disguised(problem, random.Random(seed), chosen)
        assert plan(other) == plan(problem)
    assert vn.solve(other, threads=1).objective == vn.solve(problem, threads=1).objective


def test_what_presolve_must_leave():
    """Each of these rows or variables looks as if it could go, and decides the optimum."""
    for leader, follower, optimum in [
        ("min y", "max y \n y + s = 3 + x \n s in [1, 9] \n y in 0..9", 2),
        ("min y", "max y \n 2y + 3s = 7 + x \n s integer \n y in 0..9", 2),
        ("min y \n y <= 2", "max y \n y <= 2 + x \n y <= 2 + x \n y <= 3 \n y in 0..9", 2),
        ("min y + 5x", "max z \n z <= y \n y <= 4 + x \n z in [0, 2] \n y in 0..9", 2),
        ("min y - 3v \n v in 2..2", "max y \n y <= 1 + x + v \n y in 0..9", -3),
        ("min -u + y", "max y \n y <= 1 + x \n y in 0..9 \n u in 0..3", -2),
        ("min z \n z >= y - 5 \n z continuous", "max y \n y <= 1 + x \n y in 0..9", 0),
    ]:
        problem = vn.parse(f"leader \n {leader} \n x binary \n follower \n {follower}")
        assert_solved(problem, optimum)


def test_a_solution_of_the_presolved_problem_is_checked_on_the_users_rows():
    text = "leader \n min y \n x binary \n follower \n max y \n y + s = 3 + x \n y, s in 0..8"
    smaller, step = presolved(form_of(problem := vn.parse(text)))
    assert (vn.solve(problem).y, len(smaller.d)) == ({"y": 3, "s": 0}, 1)
    object.__setattr__(step, "removed", (step.removed[0]._replace(constant=2),))
    with pytest.raises(vn.SolverError, match="constraint f1 is violated"):
        vn.solve(problem)
    presolved.cache_clear()


@pytest.mark.parametrize("name", ["flows", "delays", "packings"])
def test_the_dual_model_gives_each_x_its_cost(name):
    compared = 0
    for seed in seeds(16):
        problem, numbers = structured.SMALL[name](random.Random(seed)).finished()
        structure = Structure(form_of(problem))
        if methods.has_a_dual(structure):
            costs = {x: cost for (x, _), cost in Oracle(problem, numbers).solutions.items()}
            for x, cost in costs.items():
                model = dual_model(structure)
                model.lower[: len(x)] = model.upper[: len(x)] = x
                assert structure.form.objective(optimise(model).bound) == pytest.approx(cost)
            compared += len(costs)
    assert compared > 10


def test_two_moves_may_block_two_witnesses_between_them():
    """The follower takes one item, and the leader can ban the three dear ones."""
    for gains in ([9, 9, 9, 1, 2], [2, 9, 1, 9, 9]):
        problem = vn.Problem(
            A=np.vstack([np.eye(5), np.zeros(5)]),
            B=np.vstack([np.eye(5), np.ones(5)]),
            relations=["<="] * 6,
            b=np.ones(6),
            Gx=[np.ones(5)],
            leader_relations=["<="],
            h=[3],
            c=np.zeros(5),
            p=gains,
            d=gains,
            follower_sense="max",
        )
        assert alone(problem, with_every_witness).known.cost == 2


def with_every_witness(subsolver, structure):
    search = blocking._Blocking(subsolver, structure)
    for y, value in zip(np.eye(5), structure.form.d, strict=True):
        search._estimates.keep(Estimate(value, structure.form.needs(y[None])[0]))
    search.search()


def limits_of(problem):
    structure = Structure(form_of(problem))
    return {Multipliers(structure).most(each) for each in tightenings(structure)}


def test_m_is_one_for_a_maximum_flow_and_the_delay_for_a_road():
    assert limits_of(medium("maximum_flows")[0]) == {1}
    roads = """leader \n max 2a + 9s + 4b \n x binary \n follower \n min 2a + 9s + 4b
        a + s = 1 \n b - a - s = 0 \n a <= 1 - x \n a, b in [0, 1] \n s in [0, {}]"""
    assert limits_of(vn.parse(roads.format(1))) == {7}
    assert limits_of(vn.parse(roads.format(1) + "\n s <= x")) == {7, 0}
    assert min(limits_of(vn.parse(roads.format(0.5)))) > 7


def test_an_odd_cycle_is_no_network():
    text = """leader \n min a + b + c \n x binary \n follower \n max a + b + c
        a + b <= 1 \n b + c <= 1 \n {} \n a <= 1 - x \n a, b, c binary"""
    assert Structure(form_of(vn.parse(text.format("a + c <= 1")))).graph is None
    assert Structure(form_of(vn.parse(text.format("a - c <= 0")))).graph is not None


@pytest.mark.parametrize("lie", [*LIES.values(), second_best], ids=[*LIES, "second best"])
@pytest.mark.parametrize(("name", "method"), [("delays", "duality"), ("packings", "small master")])
def test_a_lie_about_the_one_model_is_not_our_optimum(name, method, lie, either_size, monkeypatch):
    cases = (structured.case(name, seed) for seed in range(3, 30))
    problem, optimum = next(c for c in cases if c[1] and ALONE[method][0](Structure(form_of(c[0]))))
    told = lying(monkeypatch, highs, lie, when=lambda deadline, watch, run: watch is not None)
    found = alone(problem, ALONE[method][1])
    assert told and found.known.closed and found.form.objective(found.known.cost) == optimum


@pytest.mark.parametrize("name", ["covers", "leaky_routes"])
def test_a_false_witness_drops_nothing(name, monkeypatch):
    """The engine answers as if there were no bans."""
    problem, optimum = medium(name)
    honest, loosest = Diver.best_point, {}

    def best_point(diver, sides, to_beat, deadline, first):
        loosest[diver] = np.minimum(loosest.get(diver, sides), sides)
        return honest(diver, loosest[diver], math.inf, deadline)

    monkeypatch.setattr(Diver, "best_point", best_point)
    found = alone(problem, methods.solve_by_blocking)
    assert loosest and found.form.objective(found.known.cost) == pytest.approx(optimum)


@pytest.mark.parametrize(
    "y", [(2, 0, 0), (Fraction(1, 2), Fraction(1, 2), 1), (0, 0, 0)], ids=["bound", "whole", "row"]
)
def test_a_vertex_in_fractions_is_checked_too(y, monkeypatch):
    text = """leader \n min a \n x binary \n follower \n max a
        a + b + c >= 1 + x \n a, c in [0, 1] \n b binary"""
    problem = vn.parse(text)
    values = dict(zip("abc", map(Fraction, y), strict=True))
    estimates = Estimates(Follower(form_of(problem)))
    monkeypatch.setattr(Diver, "rational_vertex", lambda *_: [values[v.name] for v in problem.y])
    assert estimates.keep_guess(np.zeros(3), form_of(problem).state(np.zeros(1))) is None


def test_only_a_new_best_solution_is_answered_exactly(monkeypatch):
    problem, optimum = medium("leaky_routes")
    honest, costs = Subsolver.evaluate_point, []

    def answer(subsolver, point):
        costs.append(subsolver.known.cost)
        return honest(subsolver, point)

    monkeypatch.setattr(Subsolver, "evaluate_point", answer)
    found = alone(problem, methods.solve_by_blocking)
    assert found.form.objective(found.known.cost) == pytest.approx(optimum)
    assert len(set(costs)) == len(costs) < 20


def test_a_swap_mends_what_greed_gets_wrong(monkeypatch):
    """The best first ban is x1, and the best two are x2 and x3."""
    monkeypatch.setattr("valuenet.core.exact.special.swaps._SECONDS", math.inf)
    gain = "2a + 2b + 3c + 3d + 3e + 3f"
    text = f"""leader \n min {gain} \n x1 + x2 + x3 <= 2 \n x1, x2, x3 binary
        follower \n max {gain}
        c + x1 <= 1 \n d + x1 <= 1 \n c + x2 <= 1 \n a + x2 <= 1 \n d + x3 <= 1 \n b + x3 <= 1
        a, b, c, d, e, f binary"""
    found = alone(vn.parse(text), try_greedy_and_swaps)
    assert found.known.point[:3].tolist() == [0, 1, 1]


@pytest.mark.parametrize("method", ["auto", "paper"])
def test_a_start_is_the_first_solution(method):
    problem = disguised(vn.read("climb"), random.Random(0), DISGUISES)
    start, reports = {"x1": 1}, []
    fixed = [replace(v, lower=1) if v.name == "x1" else v for v in problem.x]
    linking = {problem.x[j].name for j in problem.linking}
    fixed = [replace(v, upper=0) if v.name in linking - {"x1"} else v for v in fixed]
    found = vn.solve(problem, start=start, method=method, progress=reports.append)
    assert reports[0].objective == vn.solve(replace(problem, x=fixed)).objective > 19
    assert (reports[0].x["x1"], found.status, found.objective) == (1, "optimal", 19)


@pytest.mark.parametrize("name", ["ties", "ties-pessimistic", "two-tolls", "toll-levels"])
def test_a_start_at_the_optimum(name):
    problem, reports = vn.read(ALGEBRA / f"{name}.bilevel"), []
    best = vn.solve(problem)
    found = vn.solve(problem, start=best.x, progress=reports.append)
    assert reports[0].objective == found.objective == pytest.approx(best.objective)


def test_a_wrong_start():
    problem = vn.read(ALGEBRA / "homework.bilevel")
    for start, message in [
        ({"lorries": 1}, "names lorries, which is not a leader variable"),
        ({"trucks": 0.5}, "trucks = 0.5 is not an integer"),
        ({"trucks": 99}, "trucks = 99 is outside its bounds"),
        ({"trucks": "many"}, "The start solution's value for trucks"),
        ([1, 0], "must be a dictionary"),
    ]:
        with pytest.raises(vn.InputError, match=message):
            vn.solve(problem, start=start)
    with pytest.warns(UserWarning, match="The start is not part of any"):
        assert vn.solve(problem, start={v.name: v.upper for v in problem.x}).objective == 2


def test_the_command_line(tmp_path, capfd):
    assert main(["info", "three-shops"]) == 0
    assert "3 independent blocks" in (said := capfd.readouterr().out)
    assert "Method: the flow model, with one value network for each follower." in said
    (tmp_path / "start.txt").write_text("x9 2")
    flags = ["--start", str(tmp_path / "start.txt"), "--threads", "8", "--json"]
    assert main(["solve", "three-shops", *flags]) == 2
    assert "In the start solution, x9 = 2 is outside" in capfd.readouterr().err
    (tmp_path / "start.txt").write_text("x9 1\ny1 3")
    assert main(["solve", "three-shops", *flags]) == 0
    fields = json.loads(capfd.readouterr().out)
    assert (fields["objective"], fields["method"]) == (38, "a network for each follower")


@needs_or_tools
def test_further_threads_go_to_cpsat(monkeypatch):
    chosen = strategies.METHODS["auto"](form_of(vn.read("climb")), 4)
    assert [(each.engine, each.threads) for each in chosen] == [("cpsat", 3), ("highspy", 1)]
    monkeypatch.setattr(portfolio, "run_applicable_methods", lambda subsolver: None)
    found = vn.solve(vn.read("climb"), threads=4)
    assert (found.objective, found.threads) == (19, 4) and "4 threads" in found.summary()


def test_a_second_thread_blocks_the_answer_beside_duality(monkeypatch):
    problem, optimum = medium("maximum_flows")
    assert strategies.METHODS["auto"](form_of(problem), 2)[0] is strategies._blocking
    monkeypatch.setattr(portfolio, "run_applicable_methods", lambda subsolver: None)
    monkeypatch.setattr(strategies, "_with_cuts", lambda form, threads: [])
    assert (vn.solve(problem).objective, vn.solve(problem).status) == (optimum, "optimal")


@needs_shared
@pytest.mark.parametrize(
    "name", ["flow-grid6-k3", "path-sioux-k5", "cover-100", "K5020W01-repeated-rows"]
)
def test_applications(name):
    path = next(SHARED.glob(f"*/{name}.json*"))
    (row,) = [row for row in table(path.with_name("reference.csv")) if row["name"] == name]
    problem = disguised(vn.read(path), random.Random(0))
    assert plan(problem) == plan(vn.read(path))
    assert_solved(problem, float(row["optimum"]))
