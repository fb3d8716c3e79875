"""Each step of the chain, and the whole chain, converts a solution forward and back unchanged."""

import itertools
import random

import numpy as np
import pytest
from disguises import DISGUISES, disguised
from extended import FEATURES, SIGN, holds, own_part, value_of
from families import make
from helpers import near, seeds
from oracle import Oracle
from own_problems import as_floats, by_name, extended_problem

import valuenet.core as vn
from valuenet.core.exact.checking.verify import violations
from valuenet.core.problem.form import Form
from valuenet.core.problem.parts import take_apart, value_at
from valuenet.core.rewriting.forms import exact_form_of, form_of, optimistic_form_of
from valuenet.core.rewriting.presolve import presolved
from valuenet.core.rewriting.separate import parts_of
from valuenet.core.solvers import optimise

MOST_SOLUTIONS = 6


def solutions_of(made, truth):
    """Yield bilevel-feasible solutions by name, each with the leader's objective."""
    for values in truth.costs:
        x = by_name(made, values)

        def harm(y, x=x):
            return SIGN[made.sense] * own_part(made.objective, x | y)

        responses = [
            (max if each.pessimistic else min)(truth.best(each, x)[1], key=harm)
            for each in made.followers
        ]
        solution = x | {name: value for y in responses for name, value in y.items()}
        if all(holds(value_of(terms, solution), *rest) for terms, *rest in made.rows):
            yield as_floats(solution), float(value_of(made.objective, solution))


def objective_of(form, solution):
    """Return the leader's objective in the form, for its values by name or for its point."""
    if isinstance(solution, dict):
        return value_at(take_apart(form.problem)[0].objective, solution) + form.problem.constant
    return float(form.leader.at(solution))


def assert_round_trip(form, values, objective):
    """Try each step by itself, and then the whole chain. Return the form's point."""
    columns, solution = form.chain.steps[-2], values
    for step in form.chain.steps:
        converted = step.forward(solution)
        assert step.back(converted) == pytest.approx(solution)
        solution = converted
        if step is not columns:  # Only the columns of a gridded problem are not yet a point.
            assert objective_of(form, solution) == near(objective)
    point = form.chain.forward(values)
    assert point.tolist() == solution.tolist() and violations(form, point) == []
    assert form.chain.back(point) == pytest.approx(values)
    return point


def assert_presolve_round_trip(form, values, objective):
    """Presolve moves an idle variable to where the leader wants it, so this needs an optimum."""
    (smaller, step), point = presolved(form), form.chain.forward(values)
    assert objective_of(smaller, step.forward(point)) == near(objective)
    assert violations(smaller, step.forward(point)) == []
    returned = step.back(step.forward(point))
    assert objective_of(form, returned) == near(objective) and violations(form, returned) == []

    # A variable that nobody cares about has many optimal values, and presolve chooses one.
    fixed = [each.column for each in step.removed if not each.terms]
    if returned[fixed].tolist() != point[fixed].tolist():
        assert step.forward(returned).tolist() == step.forward(point).tolist()
        point, values = returned, form.chain.back(returned)
    assert step.back(step.forward(point)) == pytest.approx(point)
    assert smaller.chain.back(smaller.chain.forward(values)) == pytest.approx(values)


@pytest.mark.slow
@pytest.mark.parametrize("seed", seeds(8))
@pytest.mark.parametrize("features", FEATURES, ids="-".join)
def test_products_ties_followers_and_grids(features, seed):
    made, problem, truth = extended_problem(seed, features)
    solutions = list(itertools.islice(solutions_of(made, truth), MOST_SOLUTIONS))
    for make_form in (form_of, exact_form_of, optimistic_form_of):
        try:
            form = make_form(problem)
        except vn.InputError as error:
            assert make_form is exact_form_of and "pessimistic problem cannot be solved" in str(
                error
            )
            continue
        for values, objective in solutions:
            point = assert_round_trip(form, values, objective)
            parts = parts_of(form) if isinstance(form, Form) else []
            joined = np.where(np.arange(len(point)) < form.nx, point, np.nan)
            for part in parts:
                assert part.forward(point).tolist() == part.form.chain.forward(values).tolist()
                joined = part.back(part.forward(point), joined)
            assert not parts or joined.tolist() == point.tolist()
            is_optimal = objective == near(float(truth.optimum))
            if make_form is form_of and form.origin.is_exact and is_optimal:
                assert_presolve_round_trip(form, values, objective)


def with_added_variables(form, values):
    """Give the variables that a disguise added the values that their owners want, by an LP."""
    model, point = form.model(), form.chain.forward(values)
    known = [v.name in values for v in form.variables]
    model.lower, model.upper = (
        np.where(known, point, form.lower),
        np.where(known, point, form.upper),
    )
    model.cost = form.value
    model.lower[form.nx :] = model.upper[form.nx :] = optimise(model).point[form.nx :]
    model.cost = form.cost
    return form.chain.back(optimise(model).point)


@pytest.mark.parametrize("seed", seeds(25))
def test_presolve(seed):
    """The disguises add slacks, fixed variables and variables that carry an objective."""
    plain, numbers = make("small_integers", seed)
    oracle, problem = Oracle(plain, numbers), disguised(plain, random.Random(seed), DISGUISES)
    form = exact_form_of(problem)
    assert presolved(form)[1].removed
    optima = [x + y for (x, y), cost in oracle.solutions.items() if cost == oracle.optimum]
    for optimum in optima[:MOST_SOLUTIONS]:
        names = [v.name for v in plain.x + plain.y]
        values = with_added_variables(form, dict(zip(names, optimum, strict=True)))
        assert_round_trip(form, values, oracle.optimum)
        assert_presolve_round_trip(form, values, oracle.optimum)
