"""The sequences of rewritings that make a problem plain (linear, optimistic, one follower).

    networks:  `for_networks`, then the grid
    solve:     `for_solving`, then the grid, then presolve
               with products, `for_interdiction` or `for_pricing` is tried first
    check:     `at_prices` substitutes x, `with_ties` makes every follower optimistic, and
               the rest is as for networks

`forms.py` builds the working forms, in which a gridded variable is a number of steps. `form.chain`
converts a solution through all of these rewritings, in both directions.
"""

from __future__ import annotations

import logging
from collections.abc import Callable
from dataclasses import replace

from ..errors import InputError
from ..problem.origin import Origin
from ..problem.problem import Problem
from .draft import MutableProblem
from .product_variables import with_product_variables, with_twins
from .products import with_followers_digits, with_leaders_digits
from .ties import CannotWeigh, by_a_cap, by_one_weight, by_weights, ignore_ties

logger = logging.getLogger(__name__)


Rewritten = tuple[Problem, Origin]


def for_networks(problem: Problem) -> Rewritten:
    """Rewrite a problem as linear and optimistic with one follower, for building a network.

    No leader variable is added, and the follower's objective value can be converted back to the
    user's. If pessimistic ties cannot be modelled under these two conditions, they are broken in
    the leader's favour. That is a relaxation, so it still gives valid bounds.
    """
    try:
        return _rewrite(problem, with_followers_digits, by_one_weight)
    except CannotWeigh:
        return _rewrite(problem, ignore_ties, with_followers_digits)


def for_solving(problem: Problem) -> Rewritten:
    """Return an equivalent problem that is linear and optimistic, and has one follower."""
    try:
        return _rewrite(problem, with_leaders_digits, MutableProblem.divide_pessimists, by_weights)
    except CannotWeigh as reason:
        if not problem.has_linear_follower:
            raise InputError(
                f"This pessimistic problem cannot be solved, because {reason}. To solve a "
                "pessimistic problem, either all follower variables must be continuous, or they "
                "must be bounded and the follower's objective must contain only integer variables. "
                "`bound` and `sweep` still give bounds."
            ) from None
        return _rewrite(problem, with_leaders_digits, MutableProblem.divide_pessimists, by_a_cap)


def for_pricing(problem: Problem, integers: set[str]) -> Rewritten:
    """Replace each product x·y by a new variable, and model pessimistic ties by weighted
    objectives.

    The variables named in `integers` become integer variables first.
    """

    def with_integers(draft: MutableProblem) -> None:
        draft.change({name: replace(draft.variables[name], type="integer") for name in integers})

    rewritings = with_integers, with_product_variables, MutableProblem.divide_pessimists, by_weights
    return _rewrite(problem, *rewritings)


def for_trying_choices(problem: Problem) -> Rewritten:
    """Replace each product x·y by a new variable, and leave pessimistic ties to the caller."""
    return _rewrite(problem, with_product_variables)


def for_interdiction(problem: Problem) -> Rewritten:
    """Replace each product of a binary x and a y by a second copy of y (its twin).

    The problem must satisfy `is_interdiction_with_products`.
    """
    return _rewrite(problem, with_twins)


def _rewrite(problem: Problem, *rewritings: Callable[[MutableProblem], None]) -> Rewritten:
    if problem.grid:
        logger.info(
            "Gridded variables are counted in steps. The problem has %d of them.", len(problem.grid)
        )
    if problem.is_plain:
        return problem, Origin(problem)
    draft = MutableProblem(problem)
    for rewriting in rewritings:
        rewriting(draft)
    if len(draft.followers) > 1:
        logger.info("The objectives of %d followers are added up.", len(draft.followers))
    return draft.summed(), draft.origin
