"""Which rewritings make a problem plain: for networks, for `solve` and for `check`.

    networks:  `for_networks`, then the grid
    solve:     `for_solving`, then the grid, then presolve
               with products, `for_interdiction` or `for_pricing` is tried first
    check:     `at_prices` puts in x and `with_ties` makes all optimistic, then as for networks

`forms.py` builds the working forms, which count gridded variables in steps. `form.chain` converts
a solution through all of these steps, forward and back.
"""

from __future__ import annotations

import logging
from collections.abc import Callable
from dataclasses import replace

from ..errors import InputError
from ..problem.origin import Origin
from ..problem.problem import Problem
from .draft import Draft
from .product_variables import with_product_variables, with_twins
from .products import with_followers_digits, with_leaders_digits
from .ties import CannotWeigh, by_a_cap, by_one_weight, by_weights, ignore_ties

logger = logging.getLogger(__name__)


Rewritten = tuple[Problem, Origin]


def for_networks(problem: Problem) -> Rewritten:
    """Keep the user's x, and a follower's value from which the user's own can be read.

    Where ties cannot be broken on those terms, the leader gets them, which still gives bounds.
    """
    try:
        return _rewrite(problem, with_followers_digits, by_one_weight)
    except CannotWeigh:
        return _rewrite(problem, ignore_ties, with_followers_digits)


def for_solving(problem: Problem) -> Rewritten:
    """Return a plain problem that has the same solutions."""
    try:
        return _rewrite(problem, with_leaders_digits, Draft.divide_pessimists, by_weights)
    except CannotWeigh as reason:
        if not problem.has_linear_follower:
            raise InputError(
                f"Ties cannot be broken against the leader here: {reason}. That needs "
                "followers that are all linear programs, or else bounded variables and an "
                "objective of integers alone. `bound` and `sweep` still give bounds."
            ) from None
        return _rewrite(problem, with_leaders_digits, Draft.divide_pessimists, by_a_cap)


def for_pricing(problem: Problem, integers: set[str]) -> Rewritten:
    """Give each product a variable, and break a pessimistic follower's ties by weights.

    The variables named in `integers` become integer variables first.
    """

    def with_integers(draft: Draft) -> None:
        draft.change({name: replace(draft.variables[name], type="integer") for name in integers})

    rewritings = with_integers, with_product_variables, Draft.divide_pessimists, by_weights
    return _rewrite(problem, *rewritings)


def for_trying_choices(problem: Problem) -> Rewritten:
    """Give each product a variable, and leave the ties to the search."""
    return _rewrite(problem, with_product_variables)


def for_interdiction(problem: Problem) -> Rewritten:
    """Replace the products of a problem for which `is_interdiction_with_products` holds."""
    return _rewrite(problem, with_twins)


def _rewrite(problem: Problem, *rewritings: Callable[[Draft], None]) -> Rewritten:
    if problem.grid:
        logger.info("Gridded variables are counted in steps: %d of them.", len(problem.grid))
    if problem.is_plain:
        return problem, Origin(problem)
    draft = Draft(problem)
    for rewriting in rewritings:
        rewriting(draft)
    if len(draft.followers) > 1:
        logger.info("The objectives of %d followers are added up.", len(draft.followers))
    return draft.summed(), draft.origin
