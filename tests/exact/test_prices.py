"""The methods for prices: which problems reach them, what they answer, and engines that lie."""

import math
import random
import warnings

import extended_trials
import pytest
from helpers import PRICES, STALLS, near, seeds, table
from lies import LIES, lying, second_best
from priced import make
from priced_trials import trial
from priced_truth import Truth

import valuenet.core as vn
from valuenet.core.errors import NeedsGrid
from valuenet.core.exact import routes
from valuenet.core.exact.prices import solve as pricing
from valuenet.core.exact.routes import form_to_solve, plan_of
from valuenet.core.problem.parts import Row, assemble, take_apart
from valuenet.core.processes.clock import OutOfTime
from valuenet.core.rewriting.draft import MutableProblem
from valuenet.core.rewriting.product_variables import is_interdiction_with_products
from valuenet.core.solvers import highs

OPTIMA = {row["name"]: float(row["optimum"]) for row in table(PRICES / "reference.csv")}
TOLL = """leader \n max x y \n x in [0, 4]
    follower \n min (1 + 3 x) y + 3 z \n y + z = 1 \n y, z continuous"""


def read(name):
    return vn.read(PRICES / f"{name}.bilevel")


def method_of(problem):
    return plan_of(form_to_solve(problem))[1]


@pytest.mark.parametrize("name", sorted(set(OPTIMA) - {"guard-10-linearised"}))
def test_the_reference_optima(name):
    problem = read(name)
    solution = vn.solve(problem, time_limit=200)
    assert (solution.status, solution.objective) == ("optimal", near(OPTIMA[name]))
    assert "for prices" in solution.method and vn.check(problem, solution.x, solution.y).feasible


DIET = """leader \n max p a + q b \n p, q in [0, 5]
    follower \n min p a + q b + 4 c \n 2 a + b + 3 c >= 7 \n a + 3 b + 2 c >= 8
    a, b, c in [0, 9]"""
BANNED_ITEMS = """v = [9, 7, 6, 5] \n w = [5, 4, 3, 2]
    leader \n min sum(v[i] (1 - x[i]) y[i] for i in 1..4) \n sum(w[i] x[i] for i in 1..4) <= 6
    x[i] binary for i in 1..4
    follower \n max sum(v[i] (1 - x[i]) y[i] for i in 1..4) \n sum(w[i] y[i] for i in 1..4) <= 8
    y[i] binary for i in 1..4"""
DELAYED_ROADS = """leader \n max (2 + 5 u) a + (4 + 3 v) b + (1 + 4 w) c \n u + v + w <= 1
    u, v, w binary
    follower \n min (2 + 5 u) a + (4 + 3 v) b + (1 + 4 w) c \n a + b = 1 \n a = c
    a, b, c in [0, 1]"""


@pytest.mark.parametrize(
    ("text", "method"),
    [
        (TOLL, "duality for prices"),
        (
            TOLL.replace("y + z = 1", "2 y + 3 z >= 2").replace("continuous", "binary"),
            "cuts for prices",
        ),
        (DIET, "duality for prices, with branching on complementarity"),
        (BANNED_ITEMS, "a search that networks prune"),
        (DELAYED_ROADS, "duality, with a proven M"),
    ],
    ids=["toll", "binary", "diet", "banned items", "delayed roads"],
)
def test_the_structure_decides_the_method(text, method):
    assert method_of(vn.parse(text)) == method


def test_a_continuous_price_is_exact_where_a_grid_loses_value():
    problem = vn.parse(TOLL)
    assert vn.solve(problem).objective == pytest.approx(2 / 3, abs=1e-11)
    assert vn.solve(vn.gridded(problem)).objective == near(0.6)


@pytest.mark.parametrize(("price", "is_best"), [(0.666667, True), (0.6667, False), (0.5, True)])
def test_check_allows_for_a_rounded_price_and_no_more(price, is_best):
    assert vn.check(vn.parse(TOLL), {"x": price}, {"y": 1}).feasible == is_best


@pytest.mark.parametrize(("price", "is_feasible"), [(0.666667, True), (0.6667, False)])
def test_check_allows_for_a_rounded_price_in_a_leader_constraint(price, is_feasible):
    problem = vn.parse("""leader \n max x y \n cap: 3 x y <= 2 \n x in [0, 4]
        follower \n min x y + 3 z \n y + z = 1 \n y, z binary""")
    assert vn.check(problem, {"x": price}, {"y": 1}).feasible == is_feasible


@pytest.mark.parametrize(
    ("old", "new", "reason"),
    [
        ("y + z = 1", "y + z = 1 \n cap: y + x <= 4", "constraint cap contains a leader variable"),
        ("y + z = 1", "2 y + 3 z + w = 1 \n y + 5 z <= 2 \n w binary", "Both x and y are"),
        ("y + z = 1", "y + z = 1 \n pessimistic", "there may be no best price"),
    ],
)
def test_a_near_miss_is_offered_a_grid_and_told_why(old, new, reason):
    with pytest.raises(NeedsGrid, match=f"{reason}.* Use a grid"):
        vn.solve(vn.parse(TOLL.replace(old, new)))


def test_a_flow_in_a_leader_constraint_need_not_be_a_vertex():
    text = TOLL.replace("x in [0, 4]", "x in [0, 4] \n y <= 0.5")
    assert form_to_solve(vn.parse(TOLL)).lattices and not form_to_solve(vn.parse(text)).lattices
    assert vn.solve(vn.parse(text)).objective == near(1 / 3)


def test_a_revenue_in_other_proportions_is_not_taken_from_strong_duality():
    with pytest.raises(NeedsGrid, match="a constant multiple"):
        vn.solve(vn.parse(DIET.replace("max p a + q b", "max p a + 2 q b")))


def test_a_leader_that_shares_the_followers_aim_is_no_interdictor():
    assert is_interdiction_with_products(MutableProblem(vn.parse(DELAYED_ROADS)))
    assert not is_interdiction_with_products(
        MutableProblem(vn.parse(DELAYED_ROADS.replace("max", "min")))
    )


def test_a_missing_bound_is_asked_for_with_a_line_that_supplies_it():
    text = "leader \n max x y \n x in 1..4 \n follower \n max y \n x y <= 6 \n y integer"
    with pytest.raises(vn.InputError, match="Add a line such as") as error:
        vn.solve(vn.parse(text))
    line = str(error.value).split('"')[1]
    assert vn.solve(vn.parse(f"{text} \n {line}")).objective == 6


def test_a_continuous_price_without_a_bound_is_not_sent_to_a_grid():
    with pytest.raises(vn.InputError, match='Add a line such as "x <= 100"') as error:
        vn.solve(vn.parse(TOLL.replace("x in [0, 4]", "x continuous")))
    assert "grid" not in str(error.value)


def test_a_start_outside_an_implied_bound_only_brings_a_warning():
    problem = vn.parse(TOLL.replace("x in [0, 4]", "x + s <= 4 \n x, s continuous"))
    with pytest.warns(UserWarning, match="The start is not part of any") as caught:
        assert vn.solve(problem, start={"x": 5}).objective == near(2 / 3)
    assert caught[0].filename == __file__
    with pytest.raises(vn.InputError, match="x = 5 is outside its bounds, 0 to 4"):
        vn.solve(vn.parse(TOLL), start={"x": 5})


@pytest.mark.parametrize(
    ("constraint", "status"), [("y <= 1", "unbounded"), ("y >= 1", "infeasible")]
)
def test_a_ray_makes_a_pricing_problem_unbounded_only_if_it_is_feasible(constraint, status):
    problem = vn.parse(f"""leader \n max x y + s \n {constraint} \n x in [1, 4] \n s continuous
        follower \n min (1 + 3 x) y + 3 z \n y + z = 1 \n y, z binary""")
    assert "for prices" in method_of(problem) and vn.solve(problem).status == status


def test_pessimistic_problems_with_few_choices_end():
    solution = vn.solve(vn.read(STALLS / "pessimistic-tolls.bilevel"), time_limit=100)
    assert (solution.status, solution.objective) == ("optimal", 13)
    assert extended_trials.trial(("several", "prices", "ties"), 30092) == "infeasible"


PI = "3.141592653589793"


@pytest.mark.parametrize(
    ("price", "kind", "ties", "optimum"),
    [
        ("p in [0, 1000000]", "in [0, 1000000000]", "", math.pi),
        ("p in 0..1000000", "in 0..1000000000", "", 3),
        ("p in 0..100", "in [0, 1000000000]", "pessimistic", 3),
    ],
)
def test_wide_bounds_do_not_widen_a_tie_of_computed_costs(price, kind, ties, optimum):
    problem = vn.parse(f"""leader \n max p y \n {price}
        follower \n {ties} \n min p y + {PI} z \n y + z >= 1 \n y, z {kind}""")
    assert vn.solve(problem).objective == pytest.approx(optimum, rel=1e-10)


@pytest.mark.parametrize("price", ["p in 0..2", "p in [0, 2]"])
@pytest.mark.parametrize("kind", ["binary", "in [0, 1]"])
@pytest.mark.parametrize("costs", [(3 * 2**0.5, 18**0.5), (18**0.5, 3 * 2**0.5)])
def test_computed_costs_that_differ_in_their_last_digit_are_a_tie(costs, kind, price):
    assert costs[0] != costs[1]
    problem = vn.parse(f"""leader \n max 5 y + p y \n {price}
        follower \n min {costs[0]} y + p y + {costs[1]} z \n y + z = 1 \n y, z {kind}""")
    assert vn.solve(problem).objective == near(5)


@pytest.mark.parametrize(
    ("price", "upper", "optimum"),
    [
        ("t in 0..100", "inf", 3),
        ("t in [0, 100]", "inf", 5 - 2**0.5),
        ("t in [0, 100]", "1e12", 5 - 2**0.5),
    ],
)
def test_buying_and_selling_at_one_computed_cost_makes_no_tie(price, upper, optimum):
    problem = vn.parse(f"""leader \n max t y \n {price}
        follower \n min t y - 5 y + {2**0.5} buy - {2**0.5} sell \n buy - sell - y >= 0
        y binary \n buy, sell in [0, {upper}]""")
    solution = vn.solve(problem)
    assert solution.objective == pytest.approx(optimum, rel=1e-10)
    assert vn.respond(problem, solution.x).objective == near(optimum)
    assert vn.respond(problem, {"t": 50}).objective == 0


def test_a_variable_that_may_be_negative_makes_no_tie():
    problem = vn.parse(f"""leader \n max t y \n t in [0, 1] step 0.001
        follower \n min t y - 0.5 y + {2**0.5 * 1e9} u \n u - y >= -1 \n u >= 0
        y binary \n u in [-1000, 1000]""")
    assert vn.solve(problem).objective == 0.5


def test_a_price_that_cancels_a_computed_cost_leaves_a_tie():
    problem = vn.parse(f"""leader \n max t y \n t in 0..10
        follower \n min {2**0.5} t y - {7 * 2**0.5} y \n y binary""")
    solution = vn.solve(problem)
    assert solution.objective == vn.respond(problem, solution.x).objective == 7
    assert vn.check(problem, solution.x, solution.y).feasible


@pytest.mark.parametrize(
    ("t", "objective"), [(5, "1000000 t y + 1000000 t z + 5 z"), (0, "1000000 t z + z")]
)
def test_check_accepts_no_loss_that_a_feasible_price_cannot_explain(t, objective):
    problem = vn.parse(f"""leader \n max z \n t in [0, 10]
        follower \n min {objective} \n y + z = 1 \n y, z binary""")
    assert [vn.check(problem, {"t": t}, {name: 1}).feasible for name in "yz"] == [True, False]


def with_computed_costs(problem):
    """Multiply the follower's costs by π, and hide that factor behind a fixed variable's cost."""
    leader, followers = take_apart(problem)
    for k, each in enumerate(followers):
        fixed = f"fixed{k}"
        each.objective = {term: math.pi * a for term, a in each.objective.items()} | {fixed: 2**0.5}
        each.rows += [Row({fixed: 100, v.name: 1}, ">=", 0) for v in each.variables]
        each.variables.append(vn.Variable(fixed, "integer", 1, 1))
    return assemble(leader, followers, problem.name)


@pytest.mark.parametrize("seed", seeds(8))
@pytest.mark.parametrize("kind", ["binary", "integer", "discrete"])
def test_computed_costs_keep_the_optimum(kind, seed):
    made = make(kind, seed)
    with warnings.catch_warnings(action="ignore"):
        problem, optimum = with_computed_costs(vn.parse(made.text())), Truth(made).optimum
    solution = vn.solve(problem, time_limit=100)
    assert solution.objective == near(None if optimum is None else float(optimum))
    assert optimum is None or vn.check(problem, solution.x, solution.y).feasible


def test_the_rounding_of_a_cost_lets_no_pessimist_break_a_constraint():
    problem = vn.parse(f"""leader \n max p y \n y >= 100 \n p in 0..30
        follower \n pessimistic \n min p y + {PI} z \n y + z = 100 \n y, z continuous""")
    assert routes.choices_of(form_to_solve(problem)) is None
    assert vn.solve(problem).objective == near(300)


def test_a_huge_delay_does_not_hide_computed_lengths():
    text = DELAYED_ROADS.replace("2 + 5", f"{PI} + 1000000000").replace("+ 3 v", "+ 1000000000 v")
    problem = vn.parse(text.replace("u + v + w <= 1", "u + v + w <= 2"))
    solution = vn.solve(problem)
    assert solution.objective == pytest.approx(1e9 + 4, abs=1e-6)
    assert vn.check(problem, solution.x, solution.y).feasible


@pytest.mark.parametrize("seed", seeds(10))
def test_the_reported_prices_of_a_security_game_give_the_reported_optimum(seed):
    """Their denominators are too large to be guessed from twelve digits."""
    rng, sites = random.Random(seed), range(4)

    def payoff(sign):
        return " + ".join(
            f"({sign * rng.randint(1, 999)} + {-sign * rng.randint(1000, 1999)} g{k}) hit{k}"
            for k in sites
        )

    problem = vn.parse(f"""leader \n max {payoff(-1)} \n g0 + g1 + g2 + g3 = 1
        g0, ..., g3 in [0, 1] \n follower \n max {payoff(1)} \n hit0 + hit1 + hit2 + hit3 = 1
        hit0, ..., hit3 binary""")
    solution = vn.solve(problem)
    assert vn.respond(problem, solution.x).objective == near(solution.objective)
    with warnings.catch_warnings(action="error"):
        assert vn.solve(problem, start=solution.x).objective == near(solution.objective)


def give_up(record, deadline):
    raise OutOfTime


@pytest.mark.parametrize("seed", seeds(8))
@pytest.mark.parametrize("kind", ["discrete", "pessimistic integer", "pessimistic linear"])
def test_trying_every_choice_agrees_with_the_oracle(kind, seed, monkeypatch):
    honest = routes.try_every_choice
    monkeypatch.setattr(
        routes, "try_every_choice", lambda record, choices, _: honest(record, choices, give_up)
    )
    monkeypatch.setattr("valuenet.core.exact.prices.every_choice._SAMPLE", 1)
    trial(kind, seed, is_thorough=False)


@pytest.mark.slow
@pytest.mark.parametrize("seed", seeds(6))
@pytest.mark.parametrize("kind", ["binary", "integer", "mixed", "flow", "several", "discrete"])
def test_the_exact_tree_agrees_with_the_oracle(kind, seed, monkeypatch):
    monkeypatch.setattr(routes, "choices_of", lambda form: None)
    monkeypatch.setattr(pricing, "solve_as_one_model", lambda *arguments, **options: None)
    trial(kind, seed, is_thorough=False)


@pytest.mark.slow
@pytest.mark.parametrize("lie", [*LIES.values(), second_best], ids=[*LIES, "second best"])
@pytest.mark.parametrize("name", ["tolls-5x5-1", "shop-12", "tariff-4"])
def test_a_lie_about_the_master_does_not_become_a_claim(name, lie, monkeypatch):
    monkeypatch.setattr(pricing, "_COMPLEMENTARITY_SECONDS", 0)
    told = lying(monkeypatch, highs, lie, when=lambda deadline, watch, run: watch is not None)
    solution = vn.solve(read(name), time_limit=200)
    assert told and (solution.status, solution.objective) == ("optimal", near(OPTIMA[name]))
    assert all(bound is None or bound >= OPTIMA[name] - 1e-6 for _, bound, _ in solution.history)
