"""Allow for the rounding of a continuous price when a given response is checked.

An optimal price nearly always leaves the follower indifferent between two responses. Once 80/3 is
written as 26.666667, one of the two is worse by a hair, and it must still count as a best response.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from ...arithmetic.arrays import Floats
from ...problem.blocks import components
from ...problem.parts import Row, assemble, names_in, pessimistic_variables, take_apart, value_at
from ...problem.problem import Problem
from ...problem.scaled import ScaledProblem
from .accuracy import GIVEN, Accuracy
from .best_response import Optimum


def _radii(
    problem: Problem, values: Mapping[str, float], accuracy: Accuracy = GIVEN
) -> dict[str, float]:
    """Return how far the value of each continuous price may be off."""
    continuous, radii = set(problem.continuous_linking), {}
    for x in problem.x:
        if x.name in continuous:
            absolute = accuracy.absolute * min(1, x.upper - x.lower)
            radii[x.name] = absolute + accuracy.share * abs(values.get(x.name, 0))
    return radii


def without_nearly_tight_constraints(problem: Problem, values: Mapping[str, float]) -> Problem:
    """Leave out each leader constraint that is an equation at these values, but for rounded prices.

    At given prices such a constraint may have integer variables alone, and then has no tolerance.
    """
    radii = _radii(problem, values)
    if not any(product.row and product.x in radii for product in problem.products):
        return problem
    (leader, followers), pessimists = take_apart(problem), pessimistic_variables(problem)
    values = defaultdict(float, values)

    def is_nearly_tight(row: Row) -> bool:
        error = 0.0
        for term, coefficient in row.terms.items():
            if isinstance(term, tuple):
                error += abs(coefficient * values[term[1]]) * radii.get(term[0], 0)
        is_near = abs(value_at(row.terms, values) - row.side) < error
        return is_near and pessimists.isdisjoint(names_in(row.terms))

    leader.rows = [row for row in leader.rows if not is_nearly_tight(row)]
    return assemble(leader, followers, problem.name, problem.description)


def cost_errors(
    problem: Problem, values: Mapping[str, float], accuracy: Accuracy = GIVEN
) -> dict[str, float]:
    """Return how far each y's cost to the follower may be off, because its prices are rounded."""
    radii = _radii(problem, values, accuracy)
    errors: dict[str, float] = defaultdict(float)
    for product in problem.products:
        if product.objective == "follower" and product.x in radii:
            errors[product.y] += abs(product.coefficient) * radii[product.x]
    return errors


def with_near_ties(
    form: ScaledProblem, y: Floats, best: Optimum, errors: Mapping[str, float]
) -> Optimum:
    """Return `best`, but with y in each block in which those errors explain why y is worse."""
    problem, steps = form.problem, y - np.asarray(best.y, float)
    sign, blocks = 1 if problem.follower_sense == "min" else -1, components(problem)
    sizes = np.array([errors.get(variable.name, 0.0) for variable in problem.y])
    losses = np.bincount(blocks, sign * problem.d * steps)
    explained = np.bincount(blocks, sizes * np.abs(steps))
    is_a_tie = (losses > 0) & (losses <= explained)
    return best._replace(y=np.where(is_a_tie[blocks], y, best.y))
