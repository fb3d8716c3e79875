"""Recognise a pricing problem, in which x affects the follower only through its objective.

The follower then minimises (d + Q x)·y over a set that does not depend on x. Tolls, tariffs and
security games have this form.

Each product x·y must be modelled exactly. If one factor is integer or has a grid, that factor is
written in binary digits (see `linearisation.py`). A network flow that appears in no leader
constraint can be written in digits too, because some optimal flow is a vertex. If both factors are
continuous, strong duality must determine the leader's revenue, and the search branches on
complementarity. In any other case the price needs a grid.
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
from ...processes.hard_limit import check_timeout
from ...rewriting.chains import for_pricing, for_trying_choices
from ...rewriting.draft import MutableProblem
from ...rewriting.products import continuous_prices
from ...rewriting.ties import CannotWeigh
from ...solvers import LinearModel
from ..structure.graph import graph_of
from .linearisation import Lattice, add_envelopes, expand_in_binary_digits
from .product_form import Block, ProductForm, product_form_of

_FEW_DIGITS = 4
"""A continuous factor that needs more binary digits than this is not written in digits, if
branching on complementarity can handle its product instead.
"""


class NotPricing(InputError):
    """The methods for pricing problems do not apply to this problem. The message says why.

    In a pricing problem, x affects the follower only through products x·y in its objective.
    """


def pricing_form_of(problem: Problem) -> PricingForm:
    """Return the problem prepared for the pricing methods.

    Raise `InputError` if those methods do not apply. They require that x affects the follower only
    through products x·y in its objective.
    """
    rows = {product.row for product in problem.products}
    with_x = np.diff(problem.A.indptr) > 0
    for name, has_x in zip(problem.row_names, with_x.tolist(), strict=True):
        if has_x or name in rows:
            raise NotPricing(f"The follower's constraint {name} contains a leader variable.")
    _refuse_other_features(MutableProblem(problem))
    try:
        form = product_form_of(PricingForm, *for_pricing(problem, _integer_at_vertices(problem)))
    except CannotWeigh:
        raise NotPricing(
            "The follower is pessimistic, and its choice among equally good responses affects the "
            "leader, so there may be no best price."
        ) from None
    if not continuous_prices(problem) and any(block.ignores_rounding for block in form.blocks):
        raise NotPricing(
            "The follower's objective has rounded coefficients, so the methods for prices cannot "
            "tell which responses are equally good for the follower."
        )
    for block in form.by_complementarity:
        if not form.has_linear_revenue(block):
            w = min(w for w in block.products if w not in form.expanded_factors)
            x, y = form.origin.products.factors[form.variables[w].name]
            raise NotPricing(
                f"Both {x} and {y} are continuous. Their product is supported only if the follower "
                "has no integer variables and no constraint contains a product. In addition, the "
                "product terms in the leader's objective must be a constant multiple of those in "
                "that follower's objective."
            )
    return form


def _integer_at_vertices(problem: Problem) -> set[str]:
    """Return the variables of pessimistic followers that belong to a network flow whose vertices
    are all integer.

    If they are treated as integer, the follower's ties can be broken against the leader by a
    weighted objective. This changes the cost of no leader decision, because one of the best
    responses that are worst for the leader is a vertex.
    """
    if not problem.has_pessimist:
        return set()
    form = product_form_of(PricingForm, *for_trying_choices(problem))
    blocks = [block for block, unit in form.vertex_units.items() if unit.denominator == 1]
    names = {form.variables[j].name for block in blocks for j in block.columns}
    return names & pessimistic_variables(problem)


def _refuse_other_features(draft: MutableProblem) -> None:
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
            raise NotPricing(
                f"The variable {name} needs a lower and an upper bound. At least one is missing, "
                "and no constraint implies it."
            )


class PricingForm(ProductForm):
    """A problem in which x affects the follower only through products x·y in its objective.

    This class chooses an exact model for each product and for each block (independent part of the
    follower's problem).
    """

    @cached_property
    def vertex_units(self) -> dict[Block, Rational]:
        """A unit for each block (independent part of the follower's problem) that is a network
        flow.

        At every vertex of the block's feasible set, all flows are integer multiples of that unit.
        """
        units = {}
        for block in self.blocks:
            check_timeout()
            columns = np.array(block.columns) - self.nx
            own = np.flatnonzero(np.diff(self.B[:, columns].indptr))
            graph = graph_of(csr_array(self.B[own][:, columns]))
            if graph is not None and not self.rows.loose[own].any():
                pairs = zip(self.rows.rhs[own].tolist(), graph.scales.tolist(), strict=True)
                numbers = [mpq(rhs) / mpq(scale) for rhs, scale in pairs]
                numbers += [end for j in block.columns for end in self.ends[j]]
                finite = [number for number in numbers if not math.isinf(number)]
                units[block] = common_measure(finite) or mpq(1)
        return units

    @cached_property
    def linear_blocks(self) -> list[Block]:
        """The independent parts of the follower's problem for which strong duality is known to
        hold.

        Each has no integer variable, or is a network flow with integer vertices.
        """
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
        """The possible values of each variable that is in a product x·y and can be treated as
        discrete.

        The keys are columns. Unless a leader constraint contains y, one of the best responses that
        the leader prefers is a vertex. So a continuous flow can be restricted to the multiples of
        its unit in `vertex_units`.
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
    def expanded_factors(self) -> dict[int, int]:
        """A map from each product that is linearised with binary digits to the factor that is
        written in those digits. Both are given as columns.
        """
        lattices = self.lattices
        chosen: dict[int, int] = {}
        for block in self.blocks:
            own = {}
            for w in block.products:
                if discrete := [j for j in self.factors[w][:2] if j in lattices]:
                    own[w] = min(discrete, key=lambda j: lattices[j].digits)
            # Complementarity would let the last digit of a rounded cost decide a tie.
            if self.has_linear_revenue(block) and block.least == block.most:
                own = {w: j for w, j in own.items() if self._prefers_digits(j)}
            chosen |= own
        return chosen

    def _prefers_digits(self, j: int) -> bool:
        """Return whether to linearise the products of variable j by writing it in binary digits,
        even though branching on complementarity could handle them.
        """
        return bool(self.integer[j] or self.lattices[j].digits <= _FEW_DIGITS)

    def without_digits(self) -> PricingForm:
        """Return a copy that handles products x·y by branching on complementarity wherever
        possible, instead of writing a factor in binary digits.
        """
        other = _WithoutDigits(self.problem, self.origin, self.chain)
        other.allow_for_inexact_responses()
        return other

    @cached_property
    def by_complementarity(self) -> list[Block]:
        """The independent parts of the follower's problem that need branching on complementarity.

        Each of them has a product x·y that is not linearised exactly.
        """
        return [
            block
            for block in self.blocks
            if not self.expanded_factors.keys() >= set(block.products)
        ]

    def has_linear_revenue(self, block: Block) -> bool:
        """Return whether strong duality determines the leader's cost of the block's products x·y.

        This holds if the block is an LP, no leader constraint contains its products, and the
        leader's coefficients of those products are a constant multiple of the follower's.
        """
        if self.integer[block.columns].any() or not self._in_leader_rows.isdisjoint(block.products):
            return False
        paid = [w for w in block.products if w in block.objective]
        if any(w in self.costs and w not in block.objective for w in block.products):
            return False
        return len({self.costs.get(w, 0) / block.objective[w] for w in paid}) <= 1

    def model(self, leader_rows: object = True, rounded: bool = True) -> LinearModel:
        """Return the high-point relaxation, with the constraints that linearise the products
        x·y.
        """
        model = super().model(leader_rows, rounded)
        add_envelopes(model, self)
        expand_in_binary_digits(model, self, self.expanded_factors, self.lattices)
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
    def _prefers_digits(self, j: int) -> bool:
        return self.lattices[j].digits <= 1
