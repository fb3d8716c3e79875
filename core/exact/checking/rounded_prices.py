"""Allow for the rounding of a continuous price when a given response is checked.

An optimal price nearly always leaves the follower indifferent between two responses. When 80/3 is
written as 26.666667, one of the two becomes very slightly worse, but it must still count as a best
response.

A price has the tolerance of any continuous value. If its range is below 1, the absolute part of
that tolerance is multiplied by the range. The same tolerance applies in the leader's constraints
that contain products.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from ...arithmetic import tolerances
from ...arithmetic.arrays import Floats
from ...arithmetic.rational import intended_rational
from ...problem.blocks import components
from ...problem.parts import (
    Player,
    Row,
    assemble,
    names_in,
    pessimistic_variables,
    take_apart,
    value_at,
)
from ...problem.problem import Problem
from ...problem.scaled import ScaledProblem
from ...rewriting.ties import SIGNS
from .accuracy import GIVEN, Accuracy
from .best_response import Optimum


def _radii(
    problem: Problem, values: Mapping[str, float], accuracy: Accuracy = GIVEN
) -> dict[str, float]:
    """Return the error tolerated in the value of each continuous linking variable, by name."""
    continuous, radii = set(problem.continuous_linking), {}
    for x in problem.x:
        if x.name in continuous:
            absolute = accuracy.absolute * min(1, x.upper - x.lower)
            radii[x.name] = absolute + accuracy.share * abs(values.get(x.name, 0))
    return radii


def without_nearly_tight_constraints(problem: Problem, values: Mapping[str, float]) -> Problem:
    """Return the problem without the leader constraints that are tight up to rounding of prices.

    A price is a leader variable that multiplies a follower variable. After the prices in `values`
    are substituted, such a constraint may contain only integer variables. It would then be checked
    without any tolerance. A constraint with a pessimistic follower's variable is always kept.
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
        is_near = abs(value_at(row.terms, values) - row.rhs) < error
        return is_near and pessimists.isdisjoint(names_in(row.terms))

    leader.rows = [row for row in leader.rows if not is_nearly_tight(row)]
    return assemble(leader, followers, problem.name, problem.description)


def _computed_errors(follower: Player, values: Mapping[str, float]) -> dict[str, float]:
    """Return a bound on the error in the follower's cost of a y, given the leader's `values`.

    The result covers each y whose cost contains both a leader variable and a rounded coefficient,
    such as √2. The terms of such a cost may cancel, so the error can be large compared with the
    resulting cost.
    """
    sizes: dict[str, float] = defaultdict(float)
    priced, computed = set(), set()
    for term, coefficient in follower.objective.items():
        x, y = term if isinstance(term, tuple) else (None, term)
        sizes[y] += abs(coefficient * (1 if x is None else values.get(x, 0)))
        if x is not None:
            priced.add(y)
        if intended_rational(float(coefficient)) is None:
            computed.add(y)
    return {y: tolerances.COMPUTED_ROW * sizes[y] for y in priced & computed}


def cost_errors(
    problem: Problem, values: Mapping[str, float], accuracy: Accuracy
) -> dict[str, float]:
    """Return a bound on the rounding error in the follower's cost of each y with a price, by name.

    A price is a leader variable that multiplies a y. The error comes from rounded coefficients, and
    from the rounded `values` of the prices.
    """
    radii = _radii(problem, values, accuracy)
    errors: dict[str, float] = defaultdict(float)
    for follower in take_apart(problem)[1]:
        errors |= _computed_errors(follower, values)
    for product in problem.products:
        if product.objective == "follower" and product.x in radii:
            errors[product.y] += abs(product.coefficient) * radii[product.x]
    return errors


def with_near_ties(form: ScaledProblem, point: Floats, best: Optimum, priced: Problem) -> Optimum:
    """Return `best`, but with the point's y wherever that y is worse only through rounding.

    Each block (independent part of the follower's problem) is compared separately. `priced` is a
    problem with products x·y, and `form` is that problem with the point's values substituted for
    the x in those products.
    """
    problem, y, values = form.problem, point[form.nx :], form.chain.back(point)
    names, blocks = [variable.name for variable in problem.y], components(problem)
    steps = y - np.asarray(best.y, float)
    step_of, block_of = dict(zip(names, steps, strict=True)), dict(zip(names, blocks, strict=True))
    losses = np.bincount(blocks, SIGNS[problem.follower_sense] * problem.d * steps)

    explained = np.zeros(len(losses))
    slopes: dict[tuple[int, str], float] = defaultdict(float)  # d(loss of a block) / d(price)
    for follower in take_apart(priced)[1]:
        for name, error in _computed_errors(follower, values).items():
            explained[block_of[name]] += error * abs(step_of[name])
        for term, coefficient in follower.objective.items():
            if isinstance(term, tuple):
                x, name = term
                slopes[block_of[name], x] += SIGNS[follower.sense] * coefficient * step_of[name]
    radii, prices = _radii(priced, values), {x.name: x for x in priced.x}
    for (block, x), slope in slopes.items():
        to_the_bound = values[x] - prices[x].lower if slope > 0 else prices[x].upper - values[x]
        explained[block] += abs(slope) * min(radii.get(x, 0), max(to_the_bound, 0))
    is_a_tie = (losses > 0) & (losses <= explained)
    return best._replace(y=np.where(is_a_tie[blocks], y, best.y))
