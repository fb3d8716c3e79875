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
from ...problem.problem import Problem
from ...problem.scaled import ScaledProblem
from .accuracy import GIVEN
from .best_response import Optimum


def cost_errors(problem: Problem, values: Mapping[str, float]) -> dict[str, float]:
    """Return how far each y's cost to the follower may be off, because its prices are rounded."""
    continuous, radii = set(problem.continuous_linking), {}
    for x in problem.x:
        if x.name in continuous:
            absolute = GIVEN.absolute * min(1, x.upper - x.lower)
            radii[x.name] = absolute + GIVEN.share * abs(values.get(x.name, 0))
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
