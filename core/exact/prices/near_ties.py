"""Find an optimistic follower's response to prices that were rounded to twelve digits.

An optimal price nearly always leaves the follower indifferent between two responses. The rounding
must not decide that tie, or the leader's objective at the reported prices would be far from the
reported optimum.
"""

from __future__ import annotations

import math
from collections.abc import Mapping

import numpy as np

from ...arithmetic import tolerances
from ...arithmetic.rational import as_rational
from ...arithmetic.rounding import round_result
from ...problem.problem import Problem
from ...processes.clock import NEVER
from ...rewriting.chains import for_trying_choices
from ...rewriting.products import at_prices
from ..checking.accuracy import Accuracy
from ..checking.rounded_prices import cost_errors
from .decisions import Decisions
from .product_form import ProductForm, product_form_of

_TWELVE_DIGITS = Accuracy(absolute=0, share=tolerances.NEGLIGIBLE)


def response_with_near_ties(problem: Problem, x: Mapping[str, float]) -> dict[str, float] | None:
    """Return the best response to x that the leader prefers, counting rounding differences as ties.

    Return `None` if rounding affects none of the follower's costs, or if there is no such response.
    """
    errors = cost_errors(problem, x, _TWELVE_DIGITS)
    if not any(errors.values()):
        return None
    form = product_form_of(ProductForm, *for_trying_choices(at_prices(problem, x)))
    form.cost_errors = errors
    counted = form.chain.forward(x)[: form.nx].tolist()
    cost, values = Decisions(form, (), NEVER).best_at(dict(enumerate(map(as_rational, counted))))
    if math.isinf(cost):
        return None
    found = form.chain.back(np.array(form.with_products(values), float))
    return {variable.name: round_result(found[variable.name]) for variable in problem.y}
