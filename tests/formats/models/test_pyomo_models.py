"""Who owns what in a Pyomo model: transformations, references, PAO's SubModel, and refusals."""

import math

import pyomo.environ as pyo
import pytest
from model_writers import SubModel
from pyomo.gdp import Disjunct, Disjunction

import valuenet.core as vn
from valuenet.core.formats.remarks import FileWarning

pytestmark = pytest.mark.filterwarnings("error::valuenet.core.formats.remarks.FileWarning")


def firm(lower=None):
    """The follower's largest y is 0, 1, 1 and 2 for x from 0 to 3, so the optimum is 1."""
    m = pyo.ConcreteModel()
    m.x = pyo.Var(domain=pyo.Integers, bounds=(0, 3))
    m.lower = pyo.Block() if lower is None else lower(fixed=m.x)
    m.lower.y = pyo.Var(domain=pyo.Integers, bounds=(0, 2))
    m.lower.room = pyo.Constraint(expr=3 * m.lower.y <= 1 + 2 * m.x)
    m.lower.gain = pyo.Objective(expr=m.lower.y, sense=pyo.maximize)
    m.profit = pyo.Objective(expr=3 * m.x - 5 * m.lower.y, sense=pyo.maximize)
    return m


def transform(name, block, **options):
    pyo.TransformationFactory(name).apply_to(block, **options)


def optimum(m):
    """Solve the model, and check that the solution meets its constraints once written back."""
    solution = vn.solve(vn.from_pyomo(m, m.lower))
    solution.write_back(m)
    for each in m.component_data_objects(
        pyo.Constraint, active=True, descend_into=(pyo.Block, SubModel)
    ):
        assert each.slack() >= -1e-6, each.name
    assert pyo.value(m.profit) == pytest.approx(solution.objective)
    return solution.objective


def refusal(m, follower=None):
    with pytest.raises(vn.InputError) as caught:
        vn.from_pyomo(m, m.lower if follower is None else follower)
    return str(caught.value)


def leaders(m):
    return [variable.name for variable in vn.from_pyomo(m, m.lower).x]


@pytest.mark.parametrize("name", ["gdp.bigm", "gdp.hull"])
@pytest.mark.parametrize("is_nested", [False, True])
@pytest.mark.parametrize("on_block", [False, True])
def test_a_followers_disjunction_stays_the_followers(name, is_nested, on_block):
    m = firm()
    y = m.lower.y
    if is_nested:
        m.lower.low, m.lower.high = Disjunct(), Disjunct()
        m.lower.low.zero = pyo.Constraint(expr=y <= 0)
        m.lower.high.inner = Disjunction(expr=[[y >= 2], [y + m.x <= 0]])
        m.lower.choice = Disjunction(expr=[m.lower.low, m.lower.high])
    else:
        m.lower.choice = Disjunction(expr=[[y <= 0], [y >= 2]])
    assert "is a Disjunct" in refusal(m)
    transform(name, m.lower if on_block else m)
    assert leaders(m) == ["x"] and optimum(m) == 6
    assert [each.indicator_var.value for each in m.lower.choice.disjuncts] == [True, False]


def test_a_leaders_disjunction_stays_the_leaders():
    m = firm()
    m.choice = Disjunction(expr=[[m.lower.y <= 0], [m.lower.y >= 2]])
    transform("gdp.hull", m)
    assert optimum(m) == 0


def test_a_disjunction_with_the_other_players_disjuncts_is_refused():
    m = firm()
    m.low, m.high = Disjunct(), Disjunct()
    m.low.zero = pyo.Constraint(expr=m.lower.y <= 0)
    m.high.two = pyo.Constraint(expr=m.lower.y >= 2)
    m.lower.choice = Disjunction(expr=[m.low, m.high])
    transform("gdp.bigm", m)
    assert "lower.choice belongs to the follower lower, but low belongs" in refusal(m)


def test_a_boolean_variable_keeps_its_owner_in_the_other_players_constraint():
    m = firm()
    m.ban, m.spare = pyo.BooleanVar(), pyo.BooleanVar()
    m.lower.rests = pyo.BooleanVar()
    m.lower.obeys = pyo.LogicalConstraint(expr=m.ban.implies(m.lower.rests))
    assert "lower.obeys is a LogicalConstraint" in refusal(m)
    transform("gdp.bigm", m)
    ban, rests = m.ban.get_associated_binary(), m.lower.rests.get_associated_binary()
    m.lower.link = pyo.Constraint(expr=m.lower.y <= 2 - 2 * rests)
    assert set(leaders(m)) == {"x", ban.name} and optimum(m) == 9
    assert (m.ban.value, m.lower.rests.value, m.spare.value) == (True, True, None)
    m.ban.fix(False)
    assert "ban is fixed, but its binary variable" in refusal(m)


def test_a_piecewise_function_in_the_follower():
    def with_curve(representation):
        m = firm()
        m.lower.worth = pyo.Var(bounds=(0, 5))
        m.lower.curve = pyo.Piecewise(
            m.lower.worth,
            m.lower.y,
            pw_pts=[0, 1, 2],
            f_rule=[1, 0, 5],
            pw_constr_type="EQ",
            pw_repn=representation,
        )
        m.lower.gain.set_value(m.lower.worth)
        return m

    assert optimum(with_curve("CC")) == 6
    assert "lower.curve.SOS2_sosconstraint is a SOSConstraint" in refusal(with_curve("SOS2"))


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("contrib.integer_to_binary", "_int_to_binary_reform"),
        ("core.add_slack_variables", "_core_add_slack_variables"),
        ("contrib.aggregate_vars", "_var_aggregator_info comes from the transformation"),
    ],
)
def test_a_transformation_that_joins_the_players_is_refused(name, words):
    m = firm()
    m.lower.copy = pyo.Var()
    m.lower.same = pyo.Constraint(expr=m.lower.copy == m.lower.y)
    transform(name, m)
    m.lower.gain.activate()
    assert words in refusal(m)


def test_a_complementarity_condition_is_read_or_refused():
    from pyomo.mpec import Complementarity, complements

    def transformed(*names):
        m = firm()
        m.lower.ends = Complementarity(expr=complements(m.lower.y >= 0, 2 - m.lower.y >= 0))
        for name in names:
            transform(name, m, **({"bigM": 10} if name == "gdp.bigm" else {}))
        return m

    assert optimum(transformed("mpec.simple_disjunction", "gdp.bigm")) == 6
    assert "lower.ends is a Complementarity" in refusal(transformed())
    for name in ("mpec.nl", "mpec.standard_form"):
        assert "half of a complementarity condition" in refusal(transformed(name))


def test_a_referenced_constraint_objective_or_block_is_the_followers():
    m = firm()
    m.cap = pyo.Constraint(expr=m.lower.y <= 0)
    m.lower.cap = pyo.Reference(m.cap)
    assert optimum(m) == 9

    m = firm()
    m.rules = pyo.Block([1, 2])
    m.rules[2].cap = pyo.Constraint(expr=m.lower.y <= 0)
    m.lower.rules = pyo.Reference(m.rules[:])
    assert optimum(m) == 9

    m = firm()
    m.lower.gain.deactivate()
    m.effort = pyo.Objective(expr=m.lower.y)
    m.lower.effort = pyo.Reference(m.effort)
    assert optimum(m) == 9


def test_the_leaders_references_take_nothing_from_the_follower():
    m, plain = firm(), firm()
    for name in ("y", "room", "gain"):
        m.add_component(name, pyo.Reference(m.lower.component(name)))
    m.again = pyo.Reference(m.lower)
    assert vn.from_pyomo(m, m.lower) == vn.from_pyomo(plain, plain.lower)


def test_a_referenced_variable_needs_one_possible_owner():
    m = firm()
    m.lower.x = pyo.Reference(m.x)
    with pytest.warns(FileWarning, match="Reference to x. .* given to the leader"):
        assert optimum(m) == 1

    m = firm()
    m.y = pyo.Var(domain=pyo.Integers, bounds=(0, 2))
    m.lower.own = pyo.Reference(m.y)
    m.lower.same = pyo.Constraint(expr=m.y == m.lower.y)
    assert "Reference to y. Either player could own" in refusal(m)

    m.lower.same.deactivate()
    m.lower.room.set_value(3 * m.y <= 1 + 2 * m.x)
    m.lower.gain.set_value(m.y)
    m.profit.set_value(3 * m.x - 5 * m.y)
    with pytest.warns(FileWarning, match="Reference to y. .* given to the follower"):
        assert optimum(m) == 1


def test_a_reference_to_a_transformed_part_is_refused():
    m = firm()
    m.a, m.b = pyo.BooleanVar(), pyo.BooleanVar()
    m.rule = pyo.LogicalConstraint(expr=m.a.lor(m.b))
    m.lower.rule_again = pyo.Reference(m.rule)
    transform("gdp.bigm", m)
    assert "holds a Reference to rule" in refusal(m)


def test_an_infinite_bound_beside_the_bound_of_a_domain():
    m = firm()
    m.share = pyo.Var(domain=pyo.UnitInterval, bounds=(-math.inf, math.inf))
    share = vn.from_pyomo(m, m.lower).x[1]
    assert (share.lower, share.upper) == (0, 1)


def test_a_constraint_that_was_added_to_a_deactivated_list_is_left_out():
    m = firm()
    m.lower.caps = pyo.ConstraintList()
    m.lower.caps.deactivate()
    m.lower.caps.add(m.lower.y <= 0)
    assert optimum(m) == 1


@pytest.mark.parametrize(
    ("name", "direction", "words"),
    [
        ("sosno", pyo.Suffix.EXPORT, "sosno declares special ordered sets"),
        ("sosno", pyo.Suffix.LOCAL, "sosno declares special ordered sets"),
        ("relax", pyo.Suffix.EXPORT, "relax is exported to solvers"),
        ("priority", pyo.Suffix.EXPORT, None),
        ("colour", pyo.Suffix.LOCAL, None),
    ],
)
def test_a_suffix_that_may_change_the_problem_is_refused(name, direction, words):
    m = firm()
    m.lower.add_component(name, suffix := pyo.Suffix(direction=direction))
    assert optimum(m) == 1
    suffix[m.lower.y] = 1
    if words:
        assert words in refusal(m)
        suffix.deactivate()
    assert optimum(m) == 1


def interdiction(fixed):
    """A model as PAO's users write it, with all variables on the model. Its optimum is 16."""
    worth, size, items = [12, 9, 7, 6, 4], [6, 5, 4, 3, 2], range(5)
    m = pyo.ConcreteModel()
    m.ban = pyo.Var(items, within=pyo.Binary)
    m.take = pyo.Var(items, within=pyo.Binary)
    m.profit = pyo.Objective(expr=sum(worth[i] * m.take[i] for i in items))
    m.staff = pyo.Constraint(expr=pyo.quicksum(m.ban.values()) <= 2)
    m.lower = SubModel(fixed=fixed(m))
    m.lower.gain = pyo.Objective(expr=m.profit.expr, sense=pyo.maximize)
    m.lower.bag = pyo.Constraint(expr=sum(size[i] * m.take[i] for i in items) <= 10)
    m.lower.open = pyo.Constraint(items, rule=lambda _, i: m.take[i] + m.ban[i] <= 1)
    return m


@pytest.mark.parametrize(
    "fixed",
    [lambda m: m.ban, lambda m: (m.ban,), lambda m: list(m.ban.values()), lambda m: m.ban[:]],
    ids=["component", "tuple", "list", "slice"],
)
def test_a_submodel_owns_what_it_does_not_fix(fixed):
    m = interdiction(fixed)
    assert leaders(m) == [f"ban[{i}]" for i in range(5)] and optimum(m) == 16


def test_where_a_variable_is_declared_does_not_matter_to_a_submodel():
    m = firm(SubModel)
    m.lower.listed, m.lower.unused, m.slack = (pyo.Var(bounds=(0, 1)) for _ in range(3))
    m.lower._fixed.append(m.lower.listed)
    m.lower.cap = pyo.Constraint(expr=m.lower.y <= 2 * m.lower.listed + m.slack)
    assert leaders(m) == ["x", "lower.listed", "lower.unused"]


def test_what_a_submodel_may_not_have():
    assert "lower needs the argument fixed=" in refusal(interdiction(lambda m: None))
    assert "is an iterator" in refusal(interdiction(lambda m: iter(m.ban.values())))
    assert "must be a variable" in refusal(interdiction(lambda m: m.staff))
    other = firm()
    assert "holds x, which is not a variable" in refusal(interdiction(lambda m: other.x))
    assert "only the leader's variables" in refusal(interdiction(lambda m: [m.ban, m.take]))
    with pytest.warns(FileWarning, match="The leader has no variable"):
        leaders(interdiction(lambda m: []))

    m = firm(SubModel)
    m.lower.third = SubModel(fixed=[m.x, m.lower.y])
    assert "lower.third is inside the follower lower. That is a third level" in refusal(m)
    assert "third level" in refusal(m, [m.lower, m.lower.third])
    assert "The SubModel lower was not given" in refusal(m, m.lower.third)

    m = firm(SubModel)
    m.rival = SubModel(fixed=m.x)
    m.rival.gain = pyo.Objective(expr=m.lower.y)
    assert "The SubModel rival was not given as a follower" in refusal(m)
    assert "lower.y belongs to both" in refusal(m, [m.lower, m.rival])
    m.rival.deactivate()
    assert optimum(m) == 1


def test_followers_as_a_slice_or_a_mixed_list():
    m = firm()
    m.region = pyo.Block([1, 2])
    for region in m.region.values():
        region.shop = shop = pyo.Block()
        shop.y = pyo.Var(domain=pyo.Binary)
        shop.gain = pyo.Objective(expr=-shop.y)

    def names(follower):
        return [each.name for each in vn.from_pyomo(m, follower).followers]

    assert names([m.lower, m.region]) == ["lower", "region[1]", "region[2]"]
    assert names((m.region[:].shop, m.lower)) == ["region[1].shop", "region[2].shop", "lower"]
    m.lower.deactivate()
    assert names(m.region[:]) == ["region[1]", "region[2]"]
    assert "third level" in refusal(m, [m.region, m.region[:].shop])
    assert "must be a block of this model, but x is not one" in refusal(m, [m.region, m.x])
    m.cap = pyo.Constraint(expr=m.x <= 2)
    for region in m.region.values():
        region.cap = pyo.Reference(m.cap)
    assert "cap is in both" in refusal(m, m.region)


@pytest.mark.parametrize(
    "text",
    [
        "y - x + 125.2 <= 128.2",
        "y + 125.2 <= 128.2 + x",
        "y - x <= 128.2 - 125.2",
        "y - x + 1000000000000.1 + 0.2 <= 1000000000003.3",
        "pyo.inequality(0, y - x + m.low, m.high)",
        "y - x + m.pinned <= m.high",
        "(m.high - m.low) / 3 * y - x <= 3",
        "1000000000000.3 * y - 999999999999.3 * y - x <= 3",
        "(y - x) ** 1 <= abs(m.low - m.high)",
        "pyo.Expr_if(m.low <= m.high, y - x, pyo.exp(y)) <= pyo.sqrt(9)",
        "m.named <= m.high",
        "y - x + pyo.exp(y) * (m.low - m.low) <= 3",
    ],
)
def test_constants_are_combined_exactly(text):
    m = firm()
    m.low = pyo.Param(initialize=68719476735.1, mutable=True)
    m.high = pyo.Param(initialize=68719476738.1, mutable=True)
    m.pinned = pyo.Var()
    m.pinned.fix(m.low.value)
    m.named = pyo.Expression(expr=m.lower.y - m.x + m.low)
    m.lower.room.set_value(eval(text, {"m": m, "x": m.x, "y": m.lower.y, "pyo": pyo}))
    m.lower.y.bounds = (0, m.high - m.low + 6)
    problem = vn.from_pyomo(m, m.lower)
    last = problem.A.toarray()[-1, 0], problem.B.toarray()[-1, 0], problem.b[-1]
    assert last == (-1, 1, 3) and problem.y[0].upper == 9


@pytest.mark.parametrize(
    ("expression", "words"),
    [
        (lambda m: m.x / m.zero, "c divides by zero"),
        (lambda m: m.x / m.lower.y, "c is not linear in lower.y"),
        (lambda m: m.x * m.x * m.lower.y, "c is not linear in x"),
        (lambda m: 2**m.x, "c is not linear in x"),
        (lambda m: m.x + pyo.log(m.zero), "In c, a function cannot be evaluated"),
        (lambda m: math.nan * m.x, "In c, nan is not a finite number"),
    ],
)
def test_an_expression_without_a_linear_value_is_refused(expression, words):
    m = firm()
    m.zero = pyo.Param(initialize=0, mutable=True)
    m.c = pyo.Constraint(expr=expression(m) <= 1)
    assert words in refusal(m)
