"""The master problem for prices: the high-point relaxation, plus conditions that make y optimal.

A follower block that is a linear program gets its dual constraints, which are linear in x, and a
strong duality constraint (Labbé, Marcotte and Savard, *A bilevel model of taxation*, 1998). Any
other block gets cuts: every known response ŷ stays feasible for every x, so (d + Q x)·y ≤ (d + Q
x)·ŷ always holds. Neither needs a big-M other than the bounds of the variables.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from gmpy2 import mpq

from ...arithmetic.rational import Rational
from ...processes.hard_limit import check_timeout
from ...solvers.model import ExactRow
from ...solvers.vertex import Terms
from .pricing import PricingForm
from .product_form import Block, Values


class ComplementarityPair(NamedTuple):
    """The columns of the dual multiplier and the slack of one follower inequality.

    At a best response, at least one of the two is 0.
    """

    multiplier: int
    slack: int


class PricingMaster:
    """The single-level relaxation of a problem in which x affects only the follower's objective.

    Cuts are added to it as responses of the follower are found.
    """

    def __init__(self, form: PricingForm) -> None:
        self.form, self.model = form, form.model()
        self.pairs: list[ComplementarityPair] = []
        """The complementarity pairs to branch on: one for each inequality of the blocks in
        `form.by_complementarity`.
        """
        self._cuts: set[tuple[Block, tuple[Rational, ...]]] = set()
        for block in form.linear_blocks:
            check_timeout()
            self._add_duality(block)
        self.model.own = len(self.model.cost)

    def _add_duality(self, block: Block) -> None:
        form, model = self.form, self.model
        bounds = [ExactRow({j: mpq(1)}, *form.ends[j]) for j in block.columns]
        inequalities = []
        for terms, lower, upper in block.rows + bounds:
            if not math.isinf(lower):
                inequalities.append((terms, lower, lower == upper))
            if not math.isinf(upper) and lower != upper:
                inequalities.append(({j: -a for j, a in terms.items()}, -upper, False))

        gradients: dict[int, Terms] = {j: {} for j in block.columns}
        # If the products are not linearised exactly, strong duality must be an equation, so that
        # it determines their sum.
        is_tight = block in form.by_complementarity
        gap = dict(block.objective if is_tight else block.least)
        objective = block.objective if is_tight else block.most
        multipliers = model.add_columns(len(inequalities), 0, math.inf, integer=False).tolist()
        for multiplier, (terms, rhs, is_equation) in zip(multipliers, inequalities, strict=True):
            gap[multiplier] = -rhs
            for j, coefficient in terms.items():
                gradients[j][multiplier] = coefficient
            if is_equation:
                model.lower[multiplier] = -math.inf
            elif is_tight:
                (slack,) = model.add_columns(1, 0, math.inf, integer=False).tolist()
                model.add_exact_row([*terms, slack], [*terms.values(), -1], rhs, rhs)
                self.pairs.append(ComplementarityPair(multiplier, slack))
        for w in block.products:
            x, y, step = form.factors[w]
            gradients[y][x] = -step * objective.get(w, 0)
        for j, terms in gradients.items():
            cost = objective.get(j, 0)
            model.add_exact_row(terms, list(terms.values()), cost, cost)
        limits = (0, 0) if is_tight else (-math.inf, block.room)
        model.add_exact_row(gap, list(gap.values()), *limits)

    def has_cut(self, block: Block, response: Values) -> bool:
        return (block, tuple(response.values())) in self._cuts

    def add_cut(self, block: Block, response: Values) -> bool:
        """Add the cut that the block's y is at least as good for the follower as `response`.

        Return whether the cut is new.
        """
        if self.has_cut(block, response):
            return False
        self._cuts.add((block, tuple(response.values())))
        terms, rhs = dict(block.least), mpq(block.room)
        for j, coefficient in block.most.items():
            if j in self.form.factors:
                x, y, step = self.form.factors[j]
                terms[x] = terms.get(x, 0) - coefficient * step * response[y]
            else:
                rhs += coefficient * response[j]
        self.model.add_exact_row(terms, list(terms.values()), upper=rhs)
        return True
