"""Recognise a pricing problem, in which x appears in the follower's objective only.

The follower then minimises (d + Q x)·y over a set that does not depend on x.
"""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np
from gmpy2 import mpq
from scipy.sparse import csr_array

from ...arithmetic.rational import Rational, common_measure
from ...errors import InputError
from ...problem.parts import names_in, pessimistic_variables
from ...problem.problem import Problem
from ...processes.hard_limit import heed
from ...rewriting.chains import for_pricing, for_trying_choices
from ...rewriting.draft import Draft
from ...rewriting.products import continuous_prices
from ...rewriting.ties import CannotWeigh
from ...solvers import LinearModel
from ..structure.graph import graph_of
from .linearisation import Lattice, add_envelopes, spell_in_digits
from .product_form import Block, ProductForm, product_form_of

_FEW_DIGITS = 4
"""A factor with more binary digits is not spelt out where complementarity can do without."""


class NotPricing(InputError):
    """The methods for prices do not apply. The text says why."""


def pricing_form_of(problem: Problem) -> PricingForm:
    """Return the form that the methods for prices work on, or raise an `InputError`."""
    rows = {product.row for product in problem.products}
    with_x = np.diff(problem.A.indptr) > 0
    for name, has_x in zip(problem.row_names, with_x.tolist(), strict=True):
        if has_x or name in rows:
            raise NotPricing(f"The follower's constraint {name} contains a leader variable.")
    _refuse_other_features(Draft(problem))
    try:
        form = product_form_of(PricingForm, *for_pricing(problem, _integer_at_vertices(problem)))
    except CannotWeigh:
        raise NotPricing(
            "A pessimistic follower's ties matter to the leader, so there may be no best price."
        ) from None
    if not continuous_prices(problem) and any(block.ignores_rounding for block in form.blocks):
        raise NotPricing("The general method is needed to see the ties among computed costs.")
    for block in form.by_complementarity:
        if not form.has_linear_revenue(block):
            w = min(w for w in block.products if w not in form.spelt)
            x, y = form.origin.products.factors[form.variables[w].name]
            raise NotPricing(
                f"Both {x} and {y} are continuous. Such a product needs a follower without integer "
                "variables, and no product in any constraint. The product terms of the leader's "
                "objective must also be one constant times those of that follower's objective."
            )
    return form


def _integer_at_vertices(problem: Problem) -> set[str]:
    """Return the pessimists' variables that may count as integers, so that weights break ties.

    The worst of a follower's best responses includes a vertex, so no decision changes its cost.
    """
    if not problem.has_pessimist:
        return set()
    form = product_form_of(PricingForm, *for_trying_choices(problem))
    blocks = [block for block, unit in form.vertex_units.items() if unit.denominator == 1]
    names = {form.variables[j].name for block in blocks for j in block.columns}
    return names & pessimistic_variables(problem)


def _refuse_other_features(draft: Draft) -> None:
    pessimists = pessimistic_variables(draft.origin.stated)
    for row in draft.leader.rows:
        if held := names_in(row.terms) & pessimists:
            raise NotPricing(
                f"The leader's constraint {row.name} contains {min(held)}, which is a variable of "
                "a pessimistic follower."
            )
    for name, variable in draft.variables.items():
        is_counted = variable.type != "continuous" or variable.step
        if is_counted and not all(map(math.isfinite, draft.range_of(name))):
            raise NotPricing(f"The variable {name} lacks a bound, and no constraint implies one.")


class PricingForm(ProductForm):
    """Says, for each product and each block, how a model can hold it exactly."""

    @cached_property
    def vertex_units(self) -> dict[Block, Rational]:
        """For each block with a network matrix, a number that divides all its vertices."""
        units = {}
        for block in self.blocks:
            heed()
            columns = np.array(block.columns) - self.nx
            own = np.flatnonzero(np.diff(self.B[:, columns].indptr))
            graph = graph_of(csr_array(self.B[own][:, columns]))
            if graph is not None and not self.rows.loose[own].any():
                pairs = zip(self.rows.sides[own].tolist(), graph.scales.tolist(), strict=True)
                numbers = [mpq(side) / mpq(scale) for side, scale in pairs]
                numbers += [end for j in block.columns for end in self.ends[j]]
                finite = [number for number in numbers if not math.isinf(number)]
                units[block] = common_measure(finite) or mpq(1)
        return units

    @cached_property
    def linear_blocks(self) -> list[Block]:
        """The blocks whose best value is that of an LP, so that strong duality holds."""
        return [
            block
            for block in self.blocks
            if not self.integer[block.columns].any()
            or (block in self.vertex_units and self.vertex_units[block].denominator == 1)
        ]

    @cached_property
    def _in_leader_rows(self) -> set[int]:
        return set(self.leader_rows.matrix.indices.tolist())

    @cached_property
    def lattices(self) -> dict[int, Lattice]:
        """The separate values of each factor that has such.

        Some vertex is the leader's favourite among the best responses, unless a leader constraint
        contains y. So a continuous y of a network may be limited to the multiples of a unit.
        """
        units = {j: mpq(1) for j in np.flatnonzero(self.integer).tolist()}
        for block, unit in self.vertex_units.items():
            is_free = self._in_leader_rows.isdisjoint(block.columns + block.products)
            if is_free and block in self.linear_blocks:
                units |= dict.fromkeys(block.columns, unit)
        found = {}
        for j in {j for x, y, _ in self.factors.values() for j in (x, y)}:
            lower, upper = self.ends[j]
            if j in units or lower == upper:
                unit = units.get(j, mpq(1))
                found[j] = Lattice(lower, unit, int((upper - lower) / unit))
        return found

    @cached_property
    def spelt(self) -> dict[int, int]:
        """For each product that binary digits make exact, the factor that is spelt in them."""
        lattices = self.lattices
        chosen: dict[int, int] = {}
        for block in self.blocks:
            own = {}
            for w in block.products:
                if discrete := [j for j in self.factors[w][:2] if j in lattices]:
                    own[w] = min(discrete, key=lambda j: lattices[j].digits)
            # Complementarity would let the last digit of a rounded cost decide a tie.
            if self.has_linear_revenue(block) and block.least == block.most:
                own = {w: j for w, j in own.items() if self._is_worth_spelling(j)}
            chosen |= own
        return chosen

    def _is_worth_spelling(self, j: int) -> bool:
        """Return whether a factor gets digits although complementarity could do without."""
        return bool(self.integer[j] or self.lattices[j].digits <= _FEW_DIGITS)

    def without_digits(self) -> PricingForm:
        """Return the same form, but with complementarity in place of digits wherever possible."""
        other = _WithoutDigits(self.problem, self.origin, self.chain)
        other.allow_for_loose_answers()
        return other

    @cached_property
    def by_complementarity(self) -> list[Block]:
        """The blocks with a product that the model does not hold exactly."""
        return [block for block in self.blocks if not self.spelt.keys() >= set(block.products)]

    def has_linear_revenue(self, block: Block) -> bool:
        """Return whether strong duality gives the leader's whole cost of the block's products.

        It does if the block is an LP, and that cost is a multiple of the follower's own.
        """
        if self.integer[block.columns].any() or not self._in_leader_rows.isdisjoint(block.products):
            return False
        paid = [w for w in block.products if w in block.objective]
        if any(w in self.costs and w not in block.objective for w in block.products):
            return False
        return len({self.costs.get(w, 0) / block.objective[w] for w in paid}) <= 1

    def model(self, leader_rows: object = True, rounded: bool = True) -> LinearModel:
        """Return the high-point relaxation, with the constraints that linearise the products."""
        model = super().model(leader_rows, rounded)
        add_envelopes(model, self)
        spell_in_digits(model, self, self.spelt, self.lattices)
        model.own = len(model.cost)
        return model

    def facts(self) -> tuple[str, ...]:
        blocks, linear = len(self.blocks), len(self.linear_blocks)
        found = {
            "x appears in the follower's objective only": True,
            "the follower is a linear program": linear == blocks,
            f"y falls into {blocks:,} independent blocks": blocks > 1,
        }
        return tuple(fact for fact, holds in found.items() if holds)


class _WithoutDigits(PricingForm):
    def _is_worth_spelling(self, j: int) -> bool:
        return self.lattices[j].digits <= 1
