"""The check of a vertex in floats, held against fractions and against engines that lie."""

import math
import random
from fractions import Fraction

import numpy as np
import pytest
from gmpy2 import mpq
from helpers import seeds
from scipy.sparse import csr_array

import valuenet.core as vn
from valuenet.core.arithmetic.enclosure import distance_to_solution
from valuenet.core.arithmetic.rational import as_rational, rationals
from valuenet.core.follower import estimates as estimates_module
from valuenet.core.follower.enclosure_check import EnclosureCheck
from valuenet.core.follower.estimates import Estimate, Estimates
from valuenet.core.follower.follower import Follower
from valuenet.core.follower.vertex_check import VertexCheck
from valuenet.core.processes.clock import NEVER
from valuenet.core.rewriting.forms import form_of
from valuenet.core.solvers import LinearModel, simplex
from valuenet.core.solvers.joined import JoinedRows
from valuenet.core.solvers.vertex import solve_equations

LINES = 7


def power_grid(seed):
    """The leader cuts lines, and the follower sheds as little load as it can. Some lines are
    twins, and some cuts leave an island, so that some vertices are degenerate."""
    rng = random.Random(seed)
    ends = [(i, rng.randrange(i)) for i in range(1, 5)]
    ends += [rng.sample(range(5), 2) for _ in range(LINES - len(ends))]
    rows, balances = [], [f"g{i} + s{i}" for i in range(5)]
    for k, (i, j) in enumerate(ends):
        rate, most = rng.choice([30.7, 41.3, 100 / 3, 977]), rng.choice([7, 12, 20.1])
        law = f"f{k} - {rate} t{i} + {rate} t{j}"
        rows += [f"{law} <= 2000 x{k}", f"{law} >= -2000 x{k}", f"x{k} binary"]
        rows += [f"f{k} <= {most} - {most} x{k}", f"f{k} >= -{most} + {most} x{k}"]
        rows += [f"f{k} in [-{most}, {most}]"]
        balances[i] += f" - f{k}"
        balances[j] += f" + f{k}"
    for i, balance in enumerate(balances):
        load = rng.choice([0, 9, 14, 11.1])
        rows += [f"{balance} = {load}", f"s{i} in [0, {load}]", f"t{i} in [-1, 1]"]
        rows += [f"g{i} in [0, {rng.choice([0, 13, 40])}]"]
    shed = " + ".join(f"{rng.choice([1, 1.3])} s{i}" for i in range(5))
    leader = [f"max {shed}", *(row for row in rows if "binary" in row)]
    follower = [f"min {shed}", *(row for row in rows if "binary" not in row)]
    return form_of(vn.parse("\n".join(["leader", *leader, "follower", *follower])))


def dense_equations(seed):
    """Equations with badly scaled columns, and one integer variable."""
    rng = np.random.default_rng(seed)
    scale = 10.0 ** rng.integers(-2, 3, 8)
    B, A = rng.integers(-9, 10, (6, 8)) * scale, rng.integers(-2, 3, (6, LINES))
    y = [{"type": "continuous", "lower": -9 / size, "upper": 9 / size} for size in scale[1:]]
    y = [{"type": "integer", "lower": 0, "upper": 1}, *y]
    d, relations = rng.integers(-9, 10, 8) * scale, ["="] * 3 + [">="] * 3
    b, c = rng.integers(-5, 5, 6), np.zeros(LINES)
    return form_of(vn.Problem(A=A, B=B, relations=relations, b=b, c=c, p=-d, d=d, y=y))


def states_of(form, seed, count=8):
    rng = np.random.default_rng(seed)
    return [form.state((rng.random(LINES) < 0.25).astype(float)) for _ in range(count)]


def exact_phi(form, state, y):
    """The follower's least value in fractions, with the integer variables as they are in y."""
    nx, model = form.nx, LinearModel(form.d, form.lower[form.nx :], form.upper[form.nx :], [])
    sides = rationals(form.rows.rhs)
    sides[form.state_rows] -= rationals(state.tolist()) * rationals(form.unit)
    for row, side in zip(form.B.toarray(), sides, strict=True):
        model.add_exact_row(range(len(row)), row.tolist(), side)
    lower, upper = (
        [as_rational(end) for end in np.where(form.integer[nx:], np.round(y), ends).tolist()]
        for ends in (model.lower, model.upper)
    )
    cost = {j: mpq(value) for j, value in enumerate(form.d.tolist()) if value}
    basis = simplex.Basis(basic=set(), at_upper=set())
    return simplex.Tableau(cost, model.exact_rows(), lower, upper, basis, NEVER).minimise().value


def assert_valid(form, checked, state, y):
    """The value must hold at the least state for which it is claimed."""
    assert (checked.needs <= state).all()
    assert exact_phi(form, checked.needs, y) <= checked.value


def estimates_for(form):
    return Estimates(Follower(form), by_table=False)


@pytest.mark.parametrize("family", [power_grid, dense_equations])
def test_an_enclosed_vertex_is_valid_in_fractions(family):
    guesses = accepted = 0
    for seed in seeds(10):
        form = family(seed)
        estimates = estimates_for(form)
        for state in states_of(form, seed):
            if (y := estimates.guess(state, math.inf, NEVER)) is None:
                continue
            guesses += 1
            checked = estimates._enclosure_check.checked(estimates._diver.vertex, state)
            if checked is not None:
                accepted += 1
                assert_valid(form, checked, state, y)
                assert float(checked.value) == pytest.approx(form.d @ y, abs=1e-6)
            if (found := estimates.keep_guess(y, state)) is not None:
                assert_valid(form, found, state, y)
    assert accepted > guesses / 2 > 20


def moved(vertex, rng):
    noise = 10.0 ** rng.integers(-12, 1) * rng.normal(size=len(vertex.point))
    return vertex._replace(point=vertex.point + noise)


def with_another_basis(vertex, rng):
    is_basic = vertex.is_basic.copy()
    pair = [rng.choice(np.flatnonzero(is_basic)), rng.choice(np.flatnonzero(~is_basic))]
    is_basic[pair] = False, True
    return vertex._replace(is_basic=is_basic)


def with_a_gap(vertex, rng):
    point = vertex.point.copy()
    point[rng.integers(len(point))] = rng.choice([math.nan, math.inf])
    return vertex._replace(point=point)


@pytest.mark.parametrize("lie", [moved, with_another_basis, with_a_gap, lambda true, rng: true])
@pytest.mark.parametrize("family", [power_grid, dense_equations])
def test_a_false_vertex_gives_no_false_estimate(family, lie):
    """Each vertex is falsified, and is offered for other states than its own too."""
    refused = 0
    for seed in seeds(4):
        form, rng = family(seed), np.random.default_rng(seed)
        estimates, states = estimates_for(form), states_of(form, seed, count=4)
        for true_state in states:
            if estimates.guess(true_state, math.inf, NEVER) is None:
                continue
            for state in states:
                vertex = lie(estimates._diver.vertex, rng)
                checked = estimates._enclosure_check.checked(vertex, state)
                refused += checked is None
                if checked is not None:
                    assert_valid(form, checked, state, vertex.point)
    assert refused


@pytest.mark.parametrize("limit", ["a <= 0.333333333333", "2a + c <= 0.666666666666"])
def test_a_vertex_that_misses_a_constraint_by_a_trace_is_refused(limit):
    text = f"""leader \n min a \n x binary \n follower \n min a + b + c
        a + b = 1 + x \n 2a - b = 0 \n {limit} \n a, b, c in [0, 5]"""
    form = form_of(vn.parse(text))
    estimates, state = estimates_for(form), form.state(np.zeros(1))
    y = estimates.guess(state, math.inf, NEVER)
    assert y is not None, "the engine overlooks so small a fault"
    assert estimates.keep_guess(y, state) is None


def checked_with_a_at(value, follower):
    """Check the follower's vertex at x = 0, after its first variable has been moved."""
    form = form_of(vn.parse(f"leader \n min a \n x binary \n follower \n min a \n {follower}"))
    estimates, state = estimates_for(form), form.state(np.zeros(1))
    point = np.append(value, estimates.guess(state, math.inf, NEVER)[1:])
    return estimates._enclosure_check.checked(estimates._diver.vertex._replace(point=point), state)


def test_a_point_within_its_bounds_is_refused_if_its_vertex_is_not():
    assert checked_with_a_at(0.3, "3a >= 1 + x \n a in [0, 1]") is not None
    assert checked_with_a_at(0.3, "3a >= 1 + x \n a in [0, 0.333333333333]") is None


def test_a_residual_that_rounding_hides_is_allowed_for():
    assert 3 * 0.33333333 + 1e9 == 1e9 + 1
    follower = "3a + b >= 1000000001 + x \n a in [0, 1] \n b in [0, 1000000000]"
    assert checked_with_a_at(0.33333333, follower).value >= Fraction(1, 3)


@pytest.mark.parametrize("size", range(2, 15))
def test_the_distance_to_a_solution_is_never_too_small(size):
    """Hilbert matrices are nearly singular, and the larger ones are too much for floats."""
    matrix = 1 / (1 + np.add.outer(np.arange(size), np.arange(size)))
    sides = np.random.default_rng(size).normal(size=size)
    point = np.linalg.solve(matrix, sides)
    missed = rationals(sides) - rationals(matrix) @ rationals(point)
    distance = distance_to_solution(matrix, np.nextafter(np.abs(missed).astype(float), np.inf))
    error = solve_equations([dict(enumerate(row)) for row in rationals(matrix)], list(missed))
    if size <= 9 or distance is not None:
        assert size < 13 and all(abs(error[j]) <= distance[j] for j in range(size))


def test_a_singular_system_has_no_enclosure():
    assert distance_to_solution(np.ones((2, 2)), np.zeros(2)) is None


def calls_of(monkeypatch, owner, name):
    honest, calls = getattr(owner, name), []
    monkeypatch.setattr(owner, name, lambda *given: calls.append(1) or honest(*given))
    return calls


def test_fractions_are_used_only_where_floats_cannot_decide(monkeypatch):
    text = """leader \n min a \n x binary \n follower \n min 3a
        a + b = 1 + x \n 2a - b = 0 \n a, b in [0, 5]"""
    form, calls = form_of(vn.parse(text)), calls_of(monkeypatch, VertexCheck, "last_point")
    estimates, state = estimates_for(form), form.state(np.zeros(1))
    y, exact = estimates.guess(state, math.inf, NEVER), Fraction(form.d.max()) / 3
    enclosed = estimates.keep_guess(y, state)
    assert not calls and exact < enclosed.value < exact + 1e-12
    nearer = estimates.keep_guess(y, state, wanted=math.nextafter(enclosed.value, 0))
    assert calls and exact <= nearer.value < enclosed.value


def test_an_enclosure_that_keeps_failing_is_seldom_tried(monkeypatch):
    monkeypatch.setattr(EnclosureCheck, "_enclosed", lambda *_: None)
    form, calls = dense_equations(0), calls_of(monkeypatch, EnclosureCheck, "checked")
    estimates, state = estimates_for(form), form.state(np.zeros(LINES))
    y = estimates.guess(state, math.inf, NEVER)
    assert all(estimates.keep_guess(y, state) is not None for _ in range(100))
    assert 4 < len(calls) < 12


def test_opposite_rows_are_joined_and_short_rows_become_bounds():
    given = np.array([[1.0, -2], [0, -1], [-1, 2], [0, 3], [0, 0], [1, -2]])
    rows = JoinedRows(csr_array(given))
    terms = np.vstack([np.eye(2), rows.matrix.toarray()])
    assert len(terms) == 5 and (rows.sign[:, None] * terms[rows.term] == given).all()
    least, most = rows.ends(np.array([1.0, -4, -3, 5, 0, 2]), np.zeros(2), np.full(2, 9.0))
    assert (least.tolist(), most.tolist()) == ([0, 0, 2, 5, 0], [9, 4, 3, math.inf, math.inf])


def test_sifting_loses_no_estimate(monkeypatch):
    monkeypatch.setattr(estimates_module, "_QUICKLY_COMPARED", 0)
    form, rng = power_grid(0), np.random.default_rng(0)
    estimates, needs = estimates_for(form), rng.integers(0, 3, (300, len(form.unit)))
    for value, each in enumerate(needs):
        estimates.keep(Estimate(value, each))
    for each in needs[:30]:
        state = each + (rng.random(len(each)) < 0.8)
        holding = np.flatnonzero((needs <= state).all(axis=1))
        values, found = estimates.all_known(state)
        assert values.tolist() == holding.tolist() and (found == needs[holding]).all()
