"""Models of Pyomo, python-mip and PuLP: one optimum, the user's names, and the way back."""

import itertools
import re
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from helpers import ROOT, run_alone
from oracle import Oracle

import valuenet.core as vn

SITES, GOODS = (1, 2, 3), ("a", "b")
PAIRS = list(itertools.product(SITES, GOODS))
GAIN = dict(zip(PAIRS, (5, 3, 4, 6, 2, 7), strict=True))
HARM = dict(zip(PAIRS, (4, -1, 2, 5, 3, -2), strict=True))


def parts(total, ban, level, buy):
    """The one model, in any library's variables. The leader maximises, and so does the follower."""
    return SimpleNamespace(
        profit=7 + level / 2 - total(HARM[p] * buy[p] for p in PAIRS) - total(ban.values()),
        budget=total(ban.values()) + level <= 2,
        gain=total(GAIN[p] * buy[p] for p in PAIRS),
        site={s: total(buy[s, g] for g in GOODS) <= 2 - 2 * ban[s] for s in SITES},
        room=total((1 + s) * buy[s, g] for s, g in PAIRS) - level <= 7,
        mix=buy[1, "a"] + buy[3, "b"] == 1 + buy[2, "a"],
    )


def in_pyomo():
    import pyomo.environ as pyo

    model = pyo.ConcreteModel("sites")
    model.ban = pyo.Var(SITES, domain=pyo.Binary)
    model.level = pyo.Var(domain=pyo.Integers, bounds=(-1, 2))
    model.lower = lower = pyo.Block()
    lower.buy = pyo.Var(SITES, GOODS, domain=pyo.NonNegativeIntegers, bounds=(0, 2))
    made = parts(sum, model.ban, model.level, lower.buy)
    model.profit = pyo.Objective(expr=made.profit, sense=pyo.maximize)
    model.budget = pyo.Constraint(expr=made.budget)
    lower.gain = pyo.Objective(expr=made.gain, sense=pyo.maximize)
    lower.site = pyo.Constraint(SITES, rule=lambda block, s: made.site[s])
    lower.inner = pyo.Block()
    lower.inner.room, lower.inner.mix = (pyo.Constraint(expr=e) for e in (made.room, made.mix))
    return model, vn.from_pyomo(model, follower=lower), lambda: pyo.value(model.profit)


def in_mip(solver="HIGHS"):
    import mip

    model = mip.Model("sites", solver_name=solver)
    ban = {s: model.add_var(f"ban[{s}]", var_type=mip.BINARY) for s in SITES}
    level = model.add_var("level", -1, 2, var_type=mip.INTEGER)
    buy = {(s, g): model.add_var(f"buy[{s},{g}]", ub=2, var_type=mip.INTEGER) for s, g in PAIRS}
    made = parts(mip.xsum, ban, level, buy)
    model.objective = mip.maximize(made.profit)
    model.add_constr(made.budget, "budget")
    sites = np.array([model.add_constr(row, "site") for row in made.site.values()])
    model.add_constr(made.room, "room")
    problem = vn.from_mip(model, buy, [sites, "room", made.mix], mip.maximize(made.gain))
    return model, problem, lambda: made.profit.x


def in_pulp():
    import pulp

    model = pulp.LpProblem("sites", pulp.LpMaximize)
    ban = {s: model.add_variable(f"ban_{s}", cat="Binary") for s in SITES}
    level = model.add_variable("level", -1, 2, cat="Integer")
    buy = {(s, g): model.add_variable(f"buy_{s}_{g}", 0, 2, cat="Integer") for s, g in PAIRS}
    made = parts(pulp.lpSum, ban, level, buy)
    model += made.profit
    model += made.budget, "budget"
    for row in made.site.values():
        model += row
    model += made.room, "room"
    problem = vn.from_pulp(model, buy, [made.site, "room", made.mix], made.gain, pulp.LpMaximize)
    return model, problem, lambda: pulp.value(model.objective)


def by_hand():
    """The optimum, with no library and none of the product."""
    values = []
    for *bans, level in itertools.product((0, 1), (0, 1), (0, 1), range(-1, 3)):
        answers = []
        for amounts in itertools.product(range(3), repeat=len(PAIRS)):
            ban, buy = dict(zip(SITES, bans, strict=True)), dict(zip(PAIRS, amounts, strict=True))
            made = parts(sum, ban, level, buy)
            if made.budget and made.room and made.mix and all(made.site.values()):
                answers.append((made.gain, made.profit))
        values += [max(answers)[1]] if answers else []
    return max(values)


@pytest.mark.parametrize(
    ("build", "name"), [(in_pyomo, "lower.buy[2,b]"), (in_mip, "buy[2,b]"), (in_pulp, "buy_2_b")]
)
def test_one_model_has_one_optimum_in_each_library(build, name, tmp_path):
    model, problem, profit = build()
    solution = vn.solve(problem)
    assert solution.objective == by_hand() != vn.bound(problem, "hpr").bound
    assert (problem.name, problem.leader_row_names, len(problem.b)) == ("sites", ("budget",), 5)
    assert name in solution.y and len(solution.x) == 4
    solution.write_back(model)
    assert profit() == pytest.approx(solution.objective)
    assert vn.read(vn.write(problem, tmp_path / "p.bilevel")[0]) == problem


@pytest.mark.slow
def test_beside_cbc():
    """With a problem that the opening moves do not settle, so that CP-SAT runs too."""
    code, output, errors = run_alone(
        f"""
import sys; sys.path[:0] = {[str(Path(__file__).parent), str(ROOT / "tests" / "support")]!r}
from test_models import in_mip
model, problem, profit = in_mip("CBC")
model.verbose = 0
model.optimize()
before = [(v.lb, v.ub) for v in model.vars], model.objective_value
vn.solve(problem).write_back(model)
assert before[0] == [(v.lb, v.ub) for v in model.vars]
print("found", profit(), vn.bound(problem).bound, vn.sweep(problem, [64]).points[0].bound)
print("found", vn.solve(vn.generate("game", 1, n_l=30, n_f=25), time_limit=5).objective is not None)
model.optimize()
assert model.objective_value == before[1]
"""
    )
    assert code == 0, errors
    found = [line.split()[1:] for line in output.splitlines() if line.startswith("found")]
    assert [list(map(float, found[0])), found[1]] == [[by_hand()] * 3, ["True"]]


def test_a_model_with_no_rows_takes_its_solution_under_cbc():
    code, output, errors = run_alone(
        """
import mip
model = mip.Model(solver_name="CBC")
x, y = model.add_var("x", ub=3, var_type="I"), model.add_var("y", lb=-mip.INF)
model.objective = x + 2 * y
problem = vn.from_mip(model, y, y <= 5 - x, y, "max")
vn.solve(problem).write_back(model)
print(x.x, y.x, problem.y[0].lower, problem.y[0].upper, model.num_rows)
model.add_sos([(x, 1), (y, 2)], 1)
vn.from_mip(model, y, [], y)
"""
    )
    assert output.split()[-5:] == ["3.0", "2.0", "-inf", "inf", "0"], errors
    assert code and "InputError: The model has special ordered sets" in errors


def test_no_library_is_imported_until_its_model_comes():
    script = "import sys; vn.from_pyomo, vn.from_pulp, vn.from_mip, vn.solve(vn.read('climb'))\n"
    script += "print(sorted({'pyomo', 'pulp', 'lark'} & set(sys.modules)))"
    assert run_alone(script)[:2] == (0, "[]\n")


@pytest.mark.slow
@pytest.mark.parametrize("blocks", [(0, 1, 2), (0, 3), (0, 4)], ids=["networkx", "pulp", "pyomo"])
def test_the_how_to_page(blocks):
    page = (ROOT / "docs" / "models.md").read_text("utf-8")
    script = "\n".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL)[k] for k in blocks)
    if 1 not in blocks:
        code, output, errors = run_alone(script)
        assert (code, [float(word) for word in output.split()]) == (0, [1, 1]), errors
        return
    script += """
import itertools
def shortest(slowed):
    delay = lambda u, v, road: road["weight"] + DELAY * ((u, v) in slowed)
    return nx.shortest_path_length(roads, "s", "t", weight=delay)
longest = max(map(shortest, itertools.combinations(roads.edges, BUDGET)))
assert solution.objective == longest == shortest(chosen) and shortest([]) == 8
"""
    code, output, errors = run_alone(script)
    assert code == 0 and f"`{output.splitlines()[-1].split()[0]}`" in page, errors


def small_pyomo():
    import pyomo.environ as pyo

    model = pyo.ConcreteModel()
    model.x = pyo.Var(domain=pyo.Integers, bounds=(0, 3))
    model.lower = pyo.Block()
    model.lower.y = pyo.Var(domain=pyo.Integers, bounds=(0, 4))
    model.lower.row = pyo.Constraint(expr=(1, model.x + model.lower.y + 1, 4))
    model.lower.goal = pyo.Objective(expr=-model.lower.y)
    model.goal = pyo.Objective(expr=model.x + 2 * model.lower.y)
    return pyo, model


def test_what_pyomo_has_fixed_or_switched_off():
    pyo, model = small_pyomo()
    model.price, model.rate = pyo.Var(), pyo.Param(initialize=2, mutable=True)
    model.price.fix(3)
    model.goal.set_value(model.rate * model.x + model.price * model.lower.y + model.price)
    model.off = pyo.Constraint(expr=model.x**2 <= 1)
    model.off.deactivate()
    model.again = pyo.Reference(model.lower.y)
    problem = vn.from_pyomo(model, model.lower)
    assert (*problem.c, *problem.p, problem.constant, len(problem.h)) == (2, 3, 3, 0)
    assert problem.row_names == ("lower.row.lower", "lower.row.upper")
    assert (problem.relations, problem.b.tolist()) == ((">=", "<="), [0, 3])
    assert vn.solve(problem).objective == Oracle(problem).optimum == 9


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (
            "m.c = pyo.Constraint(expr=m.x * m.x <= 2)",
            "In c, x times x is a product of two of the leader's",
        ),
        ("m.c = pyo.Constraint(expr=pyo.exp(m.x) <= 2)", "c is not linear in x"),
        ("m.v = pyo.Var([1, 2]); m.s = pyo.SOSConstraint(var=m.v, sos=1)", "s is a SOSConstraint"),
        ("m.v = pyo.Var(domain=pyo.RangeSet(0, 6, 2))", "The domain of v"),
        ("m.goal.deactivate()", "The leader has no active objective"),
        ("m.lower.third = pyo.Objective(expr=m.x)", "objectives lower.goal and lower.third"),
        ("m.lower.goal.set_value(m.x)", "no variable of the follower: x is the leader's"),
        ("m.lower.y.fix(1)", "The block lower has no variable"),
        ("m.lower.deactivate()", "lower is deactivated"),
        ("m.p = pyo.Param(mutable=True); m.goal.set_value(m.p * m.x)", "In goal, a parameter"),
        ("o = small_pyomo()[1]; m.goal.set_value(o.x)", "goal holds x, which is not a variable"),
        ("m.del_component(m.lower)", "follower must be a block of this model"),
    ],
)
def test_what_a_pyomo_model_may_not_have(change, message):
    pyo, model = small_pyomo()
    follower = model.lower
    exec(change, {"m": model, "pyo": pyo, "small_pyomo": small_pyomo})
    with pytest.raises(vn.InputError, match=message):
        vn.from_pyomo(model, follower)


def test_wrong_arguments():
    import mip

    model, problem, _ = in_mip()
    other, y = in_mip()[0], model.vars[4]
    for call, message in [
        (lambda: vn.from_pulp(model, y, [], y), "not Model. .* call from_mip"),
        (lambda: vn.from_pyomo("a", None), "takes a model of Pyomo, not str"),
        (lambda: vn.from_mip(model, other.vars[4], [], y), "does not belong to this model"),
        (lambda: vn.from_mip(model, ["nobody"], [], y), "no variable nobody"),
        (lambda: vn.from_mip(model, [y, 3], [], y), "follower_variables holds '3'"),
        (lambda: vn.from_mip(model, [], [], y), "no variables"),
        (lambda: vn.from_mip(model, y, ["none"], y), "no constraint none"),
        (lambda: vn.from_mip(model, y, [y + 1], y), "an expression with no <="),
        (lambda: vn.from_mip(model, y, [], y <= 1), "must be a linear expression"),
        (lambda: vn.from_mip(model, y, [], y, "up"), "follower_sense: 'up' is not known"),
        (lambda: vn.from_mip(model, y, [], mip.maximize(model.objective)), "Give follower_sense"),
        (lambda: vn.solve(vn.read("climb")).write_back(model), "no variable x1"),
        (lambda: vn.solve(problem).write_back({}), "not dict"),
        (lambda: vn.solve(problem, time_limit=0).write_back(model), "no solution to write back"),
    ]:
        with pytest.raises(vn.InputError, match=message):
            call()
    solution = vn.solve(problem)
    model.add_constr(y >= 3)
    with pytest.raises(vn.SolverError, match="does not accept"):
        solution.write_back(model)
    model.add_var("level")
    with pytest.raises(vn.InputError, match="Several variables .* level"):
        vn.from_mip(model, y, [], y)


def test_a_pulp_variable_that_only_the_follower_names():
    import pulp

    model = pulp.LpProblem("m")
    x, y = (model.add_variable(name, 0, 3, cat="Integer") for name in "xy")
    model += x
    vn.solve(vn.from_pulp(model, "y", y + x <= 2, y, "max")).write_back(model)
    assert (x.varValue, y.varValue) == (0, 2)


TWO = """leader
max 3 x[0] + x[1] - 2 a - 3 b
x[0], x[1] in 0..2
follower north
max a
2 a <= 5 - x[0]
a in 0..3
follower south
min -b
b + x[1] >= 2 b - 1
b in 0..3"""


def test_several_followers_in_each_library():
    import mip
    import pulp
    import pyomo.environ as pyo

    def given(x, a, b):
        rows = {"north": 2 * a <= 5 - x[0], "south": b + x[1] >= 2 * b - 1}
        return (
            {"north": a, "south": b},
            rows,
            {"north": a, "south": -b},
            {"north": "max", "south": "min"},
        )

    first, second, third = (
        mip.Model(solver_name="HIGHS"),
        pulp.LpProblem("m", -1),
        pyo.ConcreteModel(),
    )
    ranges = {"x0": 2, "x1": 2, "a": 3, "b": 3}
    *x, a, b = (first.add_var(name, ub=most, var_type="I") for name, most in ranges.items())
    first.objective = mip.maximize(3 * x[0] + x[1] - 2 * a - 3 * b)
    problems = [vn.from_mip(first, *given(x, a, b))]
    *x, a, b = (second.add_variable(name, 0, most, "Integer") for name, most in ranges.items())
    second += 3 * x[0] + x[1] - 2 * a - 3 * b
    problems.append(vn.from_pulp(second, *given(x, a, b)))

    third.x, third.f = (
        pyo.Var([0, 1], domain=pyo.Integers, bounds=(0, 2)),
        pyo.Block(["north", "south"]),
    )
    for block in third.f.values():
        block.y = pyo.Var(domain=pyo.Integers, bounds=(0, 3))
    a, b = (block.y for block in third.f.values())
    _, rows, objectives, senses = given(third.x, a, b)
    for name, block in third.f.items():
        block.row = pyo.Constraint(expr=rows[name])
        block.goal = pyo.Objective(expr=objectives[name], sense=-1 if senses[name] == "max" else 1)
    third.goal = pyo.Objective(expr=3 * third.x[0] + third.x[1] - 2 * a - 3 * b, sense=-1)
    problems.append(vn.from_pyomo(third, third.f))

    for problem in [*problems, vn.parse(TWO)]:
        solution = vn.solve(problem)
        assert (solution.objective, list(solution.follower_objectives.values())) == (1, [1, -1])
    third.goal.set_value(third.x[0] * a + 0 * b)
    assert vn.solve(vn.from_pyomo(third, list(third.f.values()))).objective == 2
    third.f["north"].row.set_value(a + b <= 3)
    with pytest.raises(vn.InputError, match=r"f\[north\].row .* contains f\[south\].y"):
        vn.from_pyomo(third, third.f)
