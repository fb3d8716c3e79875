"""A leader variable times a follower variable, made linear without loss.

The leader's factor is spelt in binary digits. A digit z times a y between L and U is a new variable
w, which McCormick's four rows pin down: w is 0 if z is 0, and y if z is 1.

The w and their rows are the *follower's*, so that it sees what its y costs. The digits can be
either player's. As the leader's they keep a linear follower linear, and the search is far quicker.
As the follower's, set by one row, they add no leader variable: a network then has the user's x on
its layers, and a state holds the price itself.
"""

from __future__ import annotations

import logging
import math
from collections.abc import Callable, Mapping
from dataclasses import replace

from ..arithmetic.rational import Rational, exact_limit
from ..errors import InputError, NeedsGrid
from ..problem.chain import Digit
from ..problem.extensions import Product
from ..problem.parts import Player, Term, Terms, assemble, take_apart
from ..problem.problem import Problem
from ..problem.steps import counter_of
from ..problem.variables import Variable
from ..processes.hard_limit import heed
from .blocks import block_numbers
from .draft import Draft

logger = logging.getLogger(__name__)
_FOR_BOUNDS = "Networks and bounds need such a variable to be on a grid."
_EXAMPLE_BOUND = 100
"""The number in the line that a message shows for a missing bound."""


def with_followers_digits(draft: Draft) -> None:
    if draft.origin.stated.products:
        _Products(draft, digits_are_leaders=False).replace_all()


def with_leaders_digits(draft: Draft) -> None:
    if draft.origin.stated.products:
        _Products(draft, digits_are_leaders=True).replace_all()


def without_products(problem: Problem) -> Problem:
    """Return the problem with the same followers and ties, for a format that has no products."""
    if not problem.products:
        return problem
    draft = Draft(problem)
    with_leaders_digits(draft)
    return assemble(draft.leader, draft.followers, problem.name, problem.description)


def at_prices(problem: Problem, values: Mapping[str, float]) -> Problem:
    """At one x, a product is just a coefficient of its y. An x that is not named is 0."""
    if not problem.products:
        return problem
    leader, followers = take_apart(problem)
    for terms in [terms for player in (leader, *followers) for terms in player.sums]:
        for x, y in [term for term in terms if isinstance(term, tuple)]:
            added = exact_limit(terms.pop((x, y))) * exact_limit(float(values.get(x, 0)))
            terms[y] = float(exact_limit(terms.get(y, 0.0)) + added)
    return assemble(leader, followers, problem.name, problem.description)


def continuous_prices(problem: Problem) -> list[str]:
    """Return the leader variables that have no step and multiply a follower variable."""
    prices = {product.x for product in problem.products}
    return [name for name in problem.continuous_linking if name in prices]


def price_needs_grid(x: str, reason: str = _FOR_BOUNDS) -> NeedsGrid:
    return NeedsGrid(
        f"The leader variable {x} is continuous and multiplies a follower variable. {reason}"
    )


def replace_products(draft: Draft, as_a_sum: Callable[[str, str], Mapping[str, Rational]]) -> None:
    """Replace each product of x and y, wherever it appears, by the sum `as_a_sum(x, y)`."""
    for terms in [terms for player in (draft.leader, *draft.followers) for terms in player.sums]:
        for term in [term for term in terms if isinstance(term, tuple)]:
            heed()
            coefficient = exact_limit(terms.pop(term))
            for name, factor in as_a_sum(*term).items():
                terms[name] = float(exact_limit(terms.get(name, 0.0)) + coefficient * factor)


def range_of_factor(draft: Draft, name: str, other: str) -> tuple[float, float]:
    """Return the bounds of a variable that multiplies `other`, or ask for the one that it lacks."""
    lower, upper = draft.range_of(name)
    if math.isfinite(upper - lower):
        return lower, upper
    end, relation, extreme = "an upper", "<=", "largest"
    example = max(lower, 0) + _EXAMPLE_BOUND
    if math.isinf(lower):
        end, relation, extreme = "a lower", ">=", "smallest"
        example = min(upper, 0) - _EXAMPLE_BOUND
    player = next(each for each in (draft.leader, *draft.followers) if name in each.names)
    owner = "the leader" if player is draft.leader else "its follower"
    raise InputError(
        f"{name} multiplies {other} and lacks {end} bound, and no constraint without a product "
        f'implies one. Add a line such as "{name} {relation} {example:g}" to the constraints of '
        f"{owner}, with the {extreme} value that {name} can take in place of {example:g}."
    )


class _Products:
    def __init__(self, draft: Draft, digits_are_leaders: bool) -> None:
        self.draft, self.digits_are_leaders = draft, digits_are_leaders
        self.owners = {name: each for each in draft.followers for name in each.names}
        self.has_pessimist = any(each.pessimistic for each in draft.followers)
        self.blocks = block_numbers(draft.origin.stated)
        self._of_price: dict[tuple[str, int], list[Product]] = {}
        for product in draft.origin.stated.products:
            self._of_price.setdefault((product.x, self.blocks[product.y]), []).append(product)
        self._spelt: dict[tuple[str, int], tuple[Rational, dict[str, Rational]]] = {}
        self._expanded: dict[tuple[str, str], dict[str, Rational]] = {}

    def replace_all(self) -> None:
        replace_products(self.draft, self._as_a_sum)
        owner = "leader" if self.digits_are_leaders else "follower"
        logger.info("Products are made linear, with binary digits that belong to the %s.", owner)

    def _as_a_sum(self, x: str, y: str) -> dict[str, Rational]:
        """x y is the least x times y, and what each digit adds to x times its product with y."""
        if (x, y) not in self._expanded:
            least, digits = self._in_digits(x, y)
            parts = {self._times(digit, y, x): worth for digit, worth in digits.items()}
            self._expanded[x, y] = {y: least} | parts
        return self._expanded[x, y]

    def _in_digits(self, x: str, y: str) -> tuple[Rational, dict[str, Rational]]:
        """The least x, and what each digit is worth. Each block has its own, and so stays apart."""
        draft, key = self.draft, (x, 0 if self.digits_are_leaders else self.blocks[y])
        if self.digits_are_leaders and draft.variables[x].type == "binary":
            return 0, {x: 1}  # it is its own digit, so a budget on it stays in plain sight
        if key not in self._spelt:
            owner = draft.leader if self.digits_are_leaders else self.owners[y]
            step, (first, last) = exact_limit(draft.variables[x].step or 1.0), self._counts(x, y)
            least, digits = first * step, {}
            for power in reversed(range((last - first).bit_length())):
                name = draft.add_variable(owner, Variable(f"{x} digit {power}"))
                draft.origin.products.digits[name] = Digit(x, float(least), float(step), 2**power)
                digits[name] = step * 2**power
            if digits:
                terms: Terms = {name: -float(worth) for name, worth in digits.items()}
                terms[x] = 1
                relation = "=" if self.digits_are_leaders else self._relation(x, y)
                row = draft.add_row(owner, f"{x} in digits", terms, relation, float(least))
                draft.origin.prices[row] = x
                if relation != "=":
                    draft.add_row(draft.leader, f"{x} as spelt", dict(terms), "=", float(least))
            self._spelt[key] = least, digits
        return self._spelt[key]

    def _relation(self, x: str, y: str) -> str:
        """Between x and its digits. A follower that only ever pays the price x need merely be kept
        from spelling less. A box of prices then has a corner that it can answer: the highest."""
        owner = self.owners[y]
        sign = 1 if owner.sense == "min" else -1
        felt = [each for each in self._of_price[x, self.blocks[y]] if each.objective != "leader"]
        only_pays = all(
            each.objective == "follower"
            and sign * each.coefficient > 0
            and range_of_factor(self.draft, each.y, x)[0] >= 0
            for each in felt
        )
        return "<=" if only_pays and not self.has_pessimist else "="

    def _is_continuous(self, name: str) -> bool:
        return self.draft.variables[name].type == "continuous"

    def _counts(self, x: str, y: str) -> tuple[int, int]:
        """The least and the most of x, in steps."""
        variable = self.draft.variables[x]
        if variable.type == "continuous" and not variable.step:
            raise price_needs_grid(x)
        lower, upper = range_of_factor(self.draft, x, y)
        counter = counter_of(replace(variable, lower=lower, upper=upper))
        return math.ceil(counter.lower), math.floor(counter.upper)

    def _times(self, digit: str, y: str, x: str) -> str:
        draft, owner = self.draft, self.owners[y]
        lower, upper = range_of_factor(draft, y, x)
        kind = "continuous" if self._is_continuous(y) else "integer"
        if kind == "integer":
            lower, upper = math.floor(lower), math.ceil(upper)
        variable = Variable(f"{y} times {digit}", kind, min(lower, 0), max(upper, 0))
        w = draft.add_variable(owner, variable)
        draft.origin.products.factors[w] = digit, y
        if lower:
            self._add(owner, w, 1, {w: 1, digit: -lower}, ">=", 0)
        if upper:
            self._add(owner, w, 2, {w: 1, digit: -upper}, "<=", 0)
        self._add(owner, w, 3, {w: 1, y: -1, digit: -lower}, "<=", -lower)
        self._add(owner, w, 4, {w: 1, y: -1, digit: -upper}, ">=", -upper)
        return w

    def _add(
        self,
        owner: Player,
        w: str,
        number: int,
        terms: dict[Term, float],
        relation: str,
        side: float,
    ) -> None:
        self.draft.add_row(owner, f"{w}, row {number}", terms, relation, side)
