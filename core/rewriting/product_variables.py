"""Two ways to replace a product by a single variable, without the binary digits of `products.py`.

With `with_product_variables`, the search must keep that variable equal to its product. `with_twins`
is an exact reformulation, which turns an interdiction with products into its textbook form.
"""

from __future__ import annotations

import logging
import math
from dataclasses import replace
from functools import cache

from ..arithmetic.rational import as_rational
from ..problem.parts import Player, Terms, names_in
from ..problem.rows import DIRECTIONS
from ..problem.variables import Variable
from .draft import MutableProblem, owners_of, shares_of
from .products import range_of_factor, replace_products
from .ties import SIGNS

logger = logging.getLogger(__name__)


def with_product_variables(draft: MutableProblem) -> None:
    """Replace each product x·y by a new variable, and give bounds to it and to both factors.

    No constraint links the new variable to its factors, so the caller's search must keep it equal
    to their product.
    """
    owners, factors = owners_of(draft.followers), draft.origin.products.factors
    bounded: dict[str, Variable] = {}

    @cache
    def variable_for(x: str, y: str) -> dict[str, int]:
        ranges = range_of_factor(draft, x, y), range_of_factor(draft, y, x)
        for name, (lower, upper) in zip((x, y), ranges, strict=True):
            bounded[name] = replace(draft.variables[name], lower=lower, upper=upper)
        corners = [as_rational(a) * as_rational(b) for a in ranges[0] for b in ranges[1]]
        types = draft.variables[x].type, draft.variables[y].type
        kind = "continuous" if "continuous" in types else "integer"
        ends = float(math.floor(min(corners))), float(math.ceil(max(corners)))
        w = draft.add_variable(draft.followers[owners[y]], Variable(f"{x} times {y}", kind, *ends))
        factors[w] = x, y
        return {w: 1}

    replace_products(draft, variable_for)
    draft.change(bounded)


def is_interdiction_with_products(draft: MutableProblem) -> bool:
    """Return whether the problem is an interdiction whose products `with_twins` can replace.

    The players must have opposite objectives on y, and no leader constraint may contain y. Each
    product must be a binary x times a bounded y with the lower bound 0, and no y may be multiplied
    by two different x.
    """
    pairs = {(product.x, product.y) for product in draft.origin.stated.products}
    if len({y for _, y in pairs}) < len(pairs):
        return False
    for x, y in pairs:
        is_binary = draft.variables[x].type != "continuous" and draft.range_of(x) == (0, 1)
        lower, upper = draft.range_of(y)
        if not is_binary or lower != 0 or math.isinf(upper):
            return False
    owners = owners_of(draft.followers)
    if any(names_in(row.terms) & owners.keys() for row in draft.leader.rows):
        return False
    costs = shares_of(draft.leader.objective, owners, SIGNS[draft.leader.sense])
    return all(
        _are_opposed(costs.get(k, {}), follower.objective, SIGNS[follower.sense])
        for k, follower in enumerate(draft.followers)
    )


def _are_opposed(costs: Terms, objective: Terms, sign: int) -> bool:
    """Return whether the leader's `costs` are a negative multiple of `sign` times a follower's
    `objective`.
    """
    values = {term: sign * value for term, value in objective.items() if value}
    if not costs or costs.keys() != values.keys():
        return False
    ratios = {as_rational(costs[term]) / as_rational(values[term]) for term in costs}
    return len(ratios) == 1 and ratios.pop() < 0


def with_twins(draft: MutableProblem) -> None:
    """Replace each y that a binary x multiplies by the sum of two variables: y and its *twin*.

    The follower may use y only if x is 0, and the twin only if x is 1. So the product x·y equals
    the twin. In a graph, the twin is a parallel arc. If one of the two variables can never help the
    follower, it is fixed at 0, and x simply interdicts the other.
    """
    owners, twins = owners_of(draft.followers), {}
    pairs = dict.fromkeys((product.x, product.y) for product in draft.origin.stated.products)
    for x, y in pairs:
        owner, variable = draft.followers[owners[y]], replace(draft.variables[y], lower=0)
        twins[y] = draft.add_variable(owner, replace(variable, name=f"{y} if {x}"))
        draft.origin.twins.factors[twins[y]] = x, y
    for terms in [terms for player in (draft.leader, *draft.followers) for terms in player.sums]:
        terms |= {twins[term]: value for term, value in terms.items() if term in twins}
    replace_products(draft, lambda x, y: {twins[y]: 1})

    useless = {name for follower in draft.followers for name in _never_useful(follower)}
    for x, y in pairs:
        owner, upper = draft.followers[owners[y]], draft.range_of(y)[1]
        if y not in useless:
            draft.add_row(owner, f"{y} unless {x}", {y: 1, x: upper}, "<=", upper)
        if twins[y] not in useless:
            draft.add_row(owner, f"{y} only if {x}", {twins[y]: 1, x: -upper}, "<=", 0)
    halves = {name: draft.variables[name] for name in (*twins, *twins.values())}
    draft.change({name: replace(half, lower=0) for name, half in halves.items()})
    draft.change({name: replace(halves[name], lower=0, upper=0) for name in useless & set(halves)})
    for follower in draft.followers:
        follower.pessimistic = False  # All best responses cost an opposed leader the same.
    logger.info("Each product is replaced by a second copy of the interdicted variable.")


def _never_useful(follower: Player) -> set[str]:
    """Return the follower's variables whose increase helps neither its objective nor a
    constraint.
    """
    sign = SIGNS[follower.sense]
    useful = {term for term, value in follower.objective.items() if sign * value < 0}
    for row in follower.rows:
        for direction in DIRECTIONS[row.relation]:
            useful |= {term for term, value in row.terms.items() if direction * value > 0}
    return follower.names - useful
