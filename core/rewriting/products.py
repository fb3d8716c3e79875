"""The exact linearisation of a product of a leader variable and a follower variable.

The leader's factor is written in binary digits. The product of a digit z and a y between L and U
becomes a new variable w. McCormick's four inequalities force w = 0 if z is 0, and w = y if z is 1.

The w and their constraints belong to the *follower*, so that its objective includes the true cost
of y. The digits can belong to either player. If they are the leader's, a linear follower stays
linear, and the exact search is much faster. If they are the follower's, one constraint links them
to x, and no leader variable is added. A network then has the user's x on its layers, and a state
contains the price itself.
"""

from __future__ import annotations

import logging
import math
from collections.abc import Callable, Mapping
from dataclasses import replace

from ..arithmetic.rational import Rational, as_rational
from ..errors import InputError, NeedsGrid
from ..problem.chain import Digit
from ..problem.extensions import Product
from ..problem.parts import Player, Term, Terms, assemble, take_apart
from ..problem.problem import Problem
from ..problem.steps import counter_of
from ..problem.variables import Variable
from ..processes.hard_limit import check_timeout
from .blocks import block_numbers
from .draft import MutableProblem

logger = logging.getLogger(__name__)
_FOR_BOUNDS = "Networks and bounds need such a variable to be on a grid."
_EXAMPLE_BOUND = 100
"""The distance from 0, or from the variable's other bound, of the example that an error message
suggests for a missing bound.
"""


def with_followers_digits(draft: MutableProblem) -> None:
    """Linearise each product x·y by writing x in binary digits that are follower variables."""
    if draft.origin.stated.products:
        _ProductLineariser(draft, digits_are_leaders=False).replace_all()


def with_leaders_digits(draft: MutableProblem) -> None:
    """Linearise each product x·y by writing x in binary digits that are leader variables."""
    if draft.origin.stated.products:
        _ProductLineariser(draft, digits_are_leaders=True).replace_all()


def without_products(problem: Problem) -> Problem:
    """Return the problem with its products linearised, for a file format that has no products.

    The followers and their tie-breaking stay the same.
    """
    if not problem.products:
        return problem
    draft = MutableProblem(problem)
    with_leaders_digits(draft)
    return assemble(draft.leader, draft.followers, problem.name, problem.description)


def at_prices(problem: Problem, values: Mapping[str, float]) -> Problem:
    """Return the problem in which each product x·y is a linear term in y, with x taken from
    `values`. An x that is missing from `values` is 0.
    """
    if not problem.products:
        return problem
    leader, followers = take_apart(problem)
    for terms in [terms for player in (leader, *followers) for terms in player.sums]:
        for x, y in [term for term in terms if isinstance(term, tuple)]:
            added = as_rational(terms.pop((x, y))) * as_rational(float(values.get(x, 0)))
            terms[y] = float(as_rational(terms.get(y, 0.0)) + added)
    return assemble(leader, followers, problem.name, problem.description)


def continuous_prices(problem: Problem) -> list[str]:
    """Return the continuous leader variables that multiply a follower variable and have no grid."""
    prices = {product.x for product in problem.products}
    return [name for name in problem.continuous_linking if name in prices]


def price_needs_grid(x: str, reason: str = _FOR_BOUNDS) -> NeedsGrid:
    return NeedsGrid(
        f"The leader variable {x} is continuous and multiplies a follower variable. {reason}"
    )


def replace_products(
    draft: MutableProblem, as_a_sum: Callable[[str, str], Mapping[str, Rational]]
) -> None:
    """Replace each product of x and y, wherever it appears, by the sum `as_a_sum(x, y)`."""
    for terms in [terms for player in (draft.leader, *draft.followers) for terms in player.sums]:
        for term in [term for term in terms if isinstance(term, tuple)]:
            check_timeout()
            coefficient = as_rational(terms.pop(term))
            for name, factor in as_a_sum(*term).items():
                terms[name] = float(as_rational(terms.get(name, 0.0)) + coefficient * factor)


def range_of_factor(draft: MutableProblem, name: str, other: str) -> tuple[float, float]:
    """Return the bounds of the variable `name`, which multiplies `other`.

    If a bound is infinite, raise an `InputError` that asks the user to add it.
    """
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


class _ProductLineariser:
    """Linearises the products of one problem, by binary digits and McCormick's inequalities."""

    def __init__(self, draft: MutableProblem, digits_are_leaders: bool) -> None:
        self.draft, self.digits_are_leaders = draft, digits_are_leaders
        self.owners = {name: each for each in draft.followers for name in each.names}
        self.has_pessimist = any(each.pessimistic for each in draft.followers)
        self.blocks = block_numbers(draft.origin.stated)
        self._of_price: dict[tuple[str, int], list[Product]] = {}
        for product in draft.origin.stated.products:
            self._of_price.setdefault((product.x, self.blocks[product.y]), []).append(product)
        self._digits_of: dict[tuple[str, int], tuple[Rational, dict[str, Rational]]] = {}
        self._expanded: dict[tuple[str, str], dict[str, Rational]] = {}

    def replace_all(self) -> None:
        replace_products(self.draft, self._as_a_sum)
        owner = "leader" if self.digits_are_leaders else "follower"
        logger.info("Products are made linear, with binary digits that belong to the %s.", owner)

    def _as_a_sum(self, x: str, y: str) -> dict[str, Rational]:
        """Return the product x·y as a linear sum: the lower bound of x times y, plus each digit's
        weight times the variable for digit·y.
        """
        if (x, y) not in self._expanded:
            least, digits = self._in_digits(x, y)
            parts = {self._times(digit, y, x): worth for digit, worth in digits.items()}
            self._expanded[x, y] = {y: least} | parts
        return self._expanded[x, y]

    def _in_digits(self, x: str, y: str) -> tuple[Rational, dict[str, Rational]]:
        """Write x in binary digits, and return its lower bound and the weight of each digit.

        If the digits belong to the follower, each independent group of follower variables gets its
        own digits, so that the groups still share no constraint. `y` selects the group.
        """
        draft, key = self.draft, (x, 0 if self.digits_are_leaders else self.blocks[y])
        if self.digits_are_leaders and draft.variables[x].type == "binary":
            return 0, {x: 1}  # x is its own digit, so a budget constraint on x stays recognisable
        if key not in self._digits_of:
            owner = draft.leader if self.digits_are_leaders else self.owners[y]
            step, (first, last) = as_rational(draft.variables[x].step or 1.0), self._counts(x, y)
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
            self._digits_of[key] = least, digits
        return self._digits_of[key]

    def _relation(self, x: str, y: str) -> str:
        """Return "=" or "<=", for the constraint that links x to its digits in the follower's
        problem.

        If a larger x can only cost the follower more, as a price does, and no follower is
        pessimistic, it is enough that the digits add up to at least x. A network node that covers a
        range of x then leaves the follower feasible, at the highest price in that range.
        """
        owner = self.owners[y]
        sign = 1 if owner.sense == "min" else -1
        in_followers_problem = [
            each for each in self._of_price[x, self.blocks[y]] if each.objective != "leader"
        ]
        only_pays = all(
            each.objective == "follower"
            and sign * each.coefficient > 0
            and range_of_factor(self.draft, each.y, x)[0] >= 0
            for each in in_followers_problem
        )
        return "<=" if only_pays and not self.has_pessimist else "="

    def _is_continuous(self, name: str) -> bool:
        return self.draft.variables[name].type == "continuous"

    def _counts(self, x: str, y: str) -> tuple[int, int]:
        """Return the lower and the upper bound of x, as numbers of grid steps if x is gridded."""
        variable = self.draft.variables[x]
        if variable.type == "continuous" and not variable.step:
            raise price_needs_grid(x)
        lower, upper = range_of_factor(self.draft, x, y)
        counter = counter_of(replace(variable, lower=lower, upper=upper))
        return math.ceil(counter.lower), math.floor(counter.upper)

    def _times(self, digit: str, y: str, x: str) -> str:
        """Add a variable w with McCormick's inequalities for w = digit·y, and return its name."""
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
        rhs: float,
    ) -> None:
        self.draft.add_row(owner, f"{w}, row {number}", terms, relation, rhs)
