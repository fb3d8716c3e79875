"""The traps of python-mip and PuLP: subtracted constants, inherited senses, and copies."""

import math
import random
import warnings
from fractions import Fraction

import pulp
import pytest

import valuenet.core as vn
from valuenet.core.formats.models.typed_numbers import recover
from valuenet.core.formats.remarks import FileNote, FileWarning

pytestmark = pytest.mark.filterwarnings("error::valuenet.core.formats.remarks.FileWarning")
IS_PULP_3 = pulp.__version__.startswith("3.")


def mip_model(**upper_bounds):
    import mip

    model = mip.Model(solver_name="HIGHS")
    model.verbose = 0
    variables = [model.add_var(name, ub=top, var_type="I") for name, top in upper_bounds.items()]
    return model, *variables


def with_mip(constraint):
    """The follower takes the largest y. The leader gets that y at x = 0, and 4 less at x = 1."""
    model, x, y = mip_model(x=1, y=9)
    model.objective, model.sense = y - 5 * x, "MAX"
    return vn.from_mip(model, y, model.add_constr(constraint(x, y), "room"), y, "max")


def pulp_model(category="Integer"):
    model = pulp.LpProblem("m", pulp.LpMaximize)
    x, y = model.add_variable("x", 0, 1, "Integer"), model.add_variable("y", 0, 9, category)
    model += y - 5 * x
    return model, x, y


def with_pulp(constraint):
    model, x, y = pulp_model()
    model += constraint(x, y), "room"
    return vn.from_pulp(model, y, "room", y, "max")


@pytest.mark.parametrize("read", [with_mip, with_pulp])
@pytest.mark.parametrize(
    ("constraint", "optimum"),
    [
        (lambda x, y: y - x + 125.2 <= 128.2, 3),
        (lambda x, y: y + 1048573.4 <= 1048576.4 + x, 3),
        (lambda x, y: 0.1 * y + 1000000.3 <= 1000000.6 + x / 10, 3),
        (lambda x, y: 1000.1 * y <= 0.3 + 1000 * y + x / 10, 3),
        (lambda x, y: y / 3 + 1000.7 <= 1000.7 + 2 / 3 + x / 3, 2),
        (lambda x, y: y + 128.2 - 125.2 - x >= 2 * y - 0.7 + 0.7, 3),
        (lambda x, y: y - x <= 2.9999999, 2),
        (lambda x, y: y - x + 125.2 <= 128.1999999, 2),
        (lambda x, y: y - x <= 3 - 1e-9, 2),
    ],
)
def test_constants_on_both_sides(read, constraint, optimum):
    assert vn.solve(read(constraint)).objective == optimum


@pytest.mark.parametrize("read", [with_mip, with_pulp])
def test_a_visible_change_or_a_doubt_is_reported(read):
    with pytest.warns(FileNote, match=r"In room, 0.2999999999\d+ is read as 0.3"):
        read(lambda x, y: y + 1000000.3 <= 1000000.6)
    with pytest.warns(FileWarning, match=r"In room, 2.9999999999999 is used, but 3.0 may be"):
        assert vn.solve(read(lambda x, y: y - x <= 2.9999999999999)).objective == 2


def test_a_difference_of_decimals_is_recovered_or_reported():
    rng, doubts = random.Random(1), 0
    for _ in range(5000):
        constant = Fraction(rng.randint(1, 10 ** rng.randint(3, 10)), 100)
        wanted = Fraction(rng.randint(1, 2000), 100)
        value = float(constant + wanted) - float(constant)
        number, alternative = (value, None) if value.is_integer() else recover(value)
        assert float(wanted) in (number, alternative)
        doubts += alternative is not None
    assert doubts < 50


def test_a_typed_or_irrational_number_is_not_changed():
    rng = random.Random(2)
    numbers = [float(f"{rng.random() * 100:.{rng.randint(3, 14)}g}") for _ in range(5000)]
    numbers += [float(n - Fraction(1, 10**k)) for n in range(1, 10) for k in range(1, 14)]
    numbers += [float(Fraction(n, 100) - Fraction(1, 10**13)) for n in range(101, 1000)]
    numbers += [2.0**-k for k in range(1, 31)] + [math.sqrt(n) for n in range(2, 500)]
    numbers += [10.0**-k for k in range(1, 30)] + [1 / 3, 0.33333333333333]
    assert [each for each in numbers if each % 1 and recover(each).number != each] == []


def test_a_sense_that_is_inherited_from_the_leader():
    import mip

    model, x, y, z = mip_model(x=3, y=2, z=2)
    demand, time = model.add_constr(y + z >= x), 4 * y + 5 * z
    model.objective = mip.maximize(time)
    for objective in (time, 2 * time, -time, time + x, time / 3 + 1):
        with pytest.raises(vn.InputError, match="Give follower_sense"):
            vn.from_mip(model, [y, z], demand, objective)
    with pytest.warns(FileWarning, match="The follower maximises, as the leader does"):
        vn.from_mip(model, [y, z], demand, time + y)
    assert vn.solve(vn.from_mip(model, [y, z], demand, 2 * time, "min")).objective == 13
    assert vn.from_mip(model, [y, z], demand, mip.minimize(2 * time)).follower_sense == "min"
    model.objective = time - x
    with pytest.warns(FileWarning, match="Give follower_sense"):
        vn.from_mip(model, [y, z], demand, time)
    assert vn.from_mip(model, [y, z], demand, mip.maximize(y + z)).follower_sense == "max"


def read_with_highs(folder, objective="4 y - 3 x", ending=""):
    path = folder / "model.lp"
    text = f"Maximize\n obj: {objective}\nSubject To\n room: 3 y - 2 x <= 2\n"
    path.write_text(f"{text}Bounds\n x <= 3\n y <= 2\n{ending}End\n", encoding="ascii")
    (model,) = mip_model()
    model.read(path.name)  # HiGHS on Windows cannot open a folder whose name is not ASCII
    return model


def test_a_model_that_highs_has_read(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def problem_of(model):
        return vn.from_mip(model, "y", "room", model.var_by_name("y"), "max")

    model = read_with_highs(tmp_path, ending="General\n x y\n")
    solution = vn.solve(problem_of(model))
    solution.write_back(model)
    assert (solution.objective, model.var_by_name("x").x, model.var_by_name("y").x) == (2, 2, 2)
    assert problem_of(read_with_highs(tmp_path)).y[0].type == "continuous"
    with pytest.raises(vn.InputError, match="The variable x is semi-continuous"):
        problem_of(read_with_highs(tmp_path, ending="Semi-Continuous\n x\n"))
    with pytest.raises(vn.InputError, match="quadratic terms"):
        problem_of(read_with_highs(tmp_path, objective="4 y + [ - 2 x^2 ] / 2"))


def test_a_constraint_with_two_limits_is_refused(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    lines = ["NAME m", "ROWS", " N cost", " L room", "COLUMNS", " x room 1", " y room 1", "RHS"]
    lines += [" rhs room 4", "RANGES", " range room 2", "ENDATA", ""]
    (tmp_path / "model.mps").write_text("\n".join(lines), encoding="ascii")
    (model,) = mip_model()
    model.read("model.mps")
    with pytest.raises(vn.InputError, match="The constraint room cannot be read"):
        vn.from_mip(model, "y", "room", model.var_by_name("y"))


def test_python_mip_variables_without_names():
    (model,) = mip_model()
    x, y = model.add_var(ub=1, var_type="I"), model.add_var(ub=9, var_type="I")
    model.objective = x - 2 * y
    solution = vn.solve(vn.from_mip(model, y, y <= 3 + x, y, "max"))
    solution.write_back(model)
    assert (solution.y, x.x, y.x) == ({"var(1)": 4}, 1, 4)


def test_a_python_mip_constraint_that_has_changed_since():
    model, x, y = mip_model(x=1, y=9)
    model.objective = x - y
    room = y - x <= 3
    added = model.add_constr(room, "room")
    added.rhs = 5
    with pytest.warns(FileWarning, match="resembles the model's constraint room"):
        vn.from_mip(model, y, room, y, "max")
    model.remove(added)
    with pytest.raises(vn.InputError, match="was removed"):
        vn.from_mip(model, y, added, y, "max")


def test_a_pulp_category_in_lower_case():
    def problem_with(category):
        model, x, y = pulp_model(category)
        return vn.from_pulp(model, y, 2 * y - x <= 5, y, "max")

    assert vn.solve(problem_with("continuous")).objective == 2.5
    if IS_PULP_3:  # PuLP 4 forgets a category that it does not know
        with pytest.warns(FileWarning, match="y has the category 'integer'"):
            assert vn.solve(problem_with("integer")).objective == 2
        with pytest.raises(vn.InputError, match="y has the category 'binary'"):
            problem_with("binary")


@pytest.mark.parametrize("name", ["room", None])
def test_a_pulp_constraint_that_has_changed_since(name):
    model, x, y = pulp_model()
    room = y - x <= 3
    model.addConstraint(room, name)
    model.constraints()[0].changeRHS(5)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        problem = vn.from_pulp(model, y, room, y, "max")
    remarks = [str(each.message) for each in caught if each.category is FileWarning]
    assert len(remarks) == (0 if IS_PULP_3 else 1)
    if name or IS_PULP_3:
        assert (problem.b.tolist(), len(problem.h)) == ([5], 0)
