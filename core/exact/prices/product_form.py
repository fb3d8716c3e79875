"""A working form with a column for each product, and with the follower divided into blocks.

No constraint of this form links a product's column to its factors; `linearisation.py` adds such
constraints to a model. They are not needed when x is fixed, because each product is then linear in
its y.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from types import MappingProxyType
from typing import NamedTuple, TypeVar

import numpy as np
from gmpy2 import mpq

from ...arithmetic import tolerances
from ...arithmetic.arrays import Floats
from ...arithmetic.rational import Rational, as_rational, intended_rational
from ...problem.blocks import components, has_different_scales
from ...problem.origin import Origin
from ...problem.problem import Problem
from ...problem.rows import Rows
from ...problem.scaled import ScaledProblem
from ...problem.scaling import scale_to_integers, to_ordinary_size
from ...processes.clock import Deadline
from ...processes.hard_limit import check_timeout
from ...solvers import LinearModel
from ...solvers.exact_minimum import exact_minimum
from ...solvers.model import ExactRow
from ...solvers.vertex import Terms

Values = Mapping[int, Rational]
"""The values of some columns as rational numbers, by column index."""
Kind = TypeVar("Kind", bound="ProductForm")


class Factors(NamedTuple):
    """The columns of the two factors of a product x·y. The product equals `step` · x · y.

    If x is restricted to the multiples of a grid step, its column counts those steps and `step` is
    their size. Otherwise `step` is 1.
    """

    x: int
    y: int
    step: Rational


class Minimum(NamedTuple):
    """The optimal cost and values of a minimisation. `cost` is +∞ if infeasible, −∞ if
    unbounded.
    """

    cost: Rational
    values: Values


@dataclass(eq=False)
class Block:
    """Follower variables that share no constraint with the others, and so are optimised
    separately.
    """

    columns: list[int] = field(default_factory=list)
    products: list[int] = field(default_factory=list)
    rows: list[ExactRow] = field(default_factory=list)
    objective: Terms = field(default_factory=dict)
    """The objective that the follower minimises in this block, over its columns and products. Each
    block's objective is scaled separately.
    """
    least: Terms = field(default_factory=dict)
    most: Terms = field(default_factory=dict)
    """`least` and `most` are a lower and an upper estimate of the objective, which differ only if a
    coefficient is rounded. A y counts as a best response if its `least` is at most `room` above the
    `most` of every other y.
    """
    room: Rational = 0
    """An extra tolerance on the objective. It covers the rounding errors that `least` and `most`
    miss when a y can be both positive and negative.
    """
    is_rounded: bool = False
    """True if a coefficient of the block's objective is a rounded number, such as √2."""
    ignores_rounding: bool = False
    """True if rounded coefficients are treated as exact, because a tolerance for their accumulated
    errors would accept responses that are not optimal.
    """


def product_form_of(kind: type[Kind], problem: Problem, origin: Origin) -> Kind:
    """Return an instance of `kind` for a problem in which each product x·y is already a
    variable.
    """
    form = kind(problem, replace(origin, has_own_scales=has_different_scales(problem)))
    form.allow_for_inexact_responses()
    return form


class ProductForm(ScaledProblem):
    """A scaled problem in which `with_product_variables` gave each product x·y its own variable."""

    cost_errors: Mapping[str, float] = MappingProxyType({})
    """A bound on the error in the follower's cost of each y, by name. Set it before `blocks` is
    first used.
    """

    @cached_property
    def factors(self) -> dict[int, Factors]:
        """The two factors of each product x·y, by the column that stands for the product."""
        place = {variable.name: j for j, variable in enumerate(self.variables)}
        steps = {variable.name: as_rational(variable.step or 1.0) for variable in self.stated.x}
        return {
            place[w]: Factors(place[x], place[y], steps[x])
            for w, (x, y) in self.origin.products.factors.items()
        }

    @cached_property
    def linking_columns(self) -> list[int]:
        """The columns of the leader variables that multiply a y or appear in a follower
        constraint.
        """
        return [int(j) for j in self.stated.linking]

    @cached_property
    def ends(self) -> list[tuple[Rational, Rational]]:
        """The lower and upper bound of each column, as rational numbers."""
        pairs = zip(self.lower.tolist(), self.upper.tolist(), strict=True)
        return [(as_rational(lower), as_rational(upper)) for lower, upper in pairs]

    @cached_property
    def costs(self) -> Terms:
        """The leader's nonzero cost coefficients as rational numbers, by column."""
        return {j: mpq(cost) for j, cost in enumerate(self.cost.tolist()) if cost}

    @cached_property
    def leader_constraints(self) -> list[ExactRow]:
        """The leader's constraints, together with the follower constraints that contain no y."""
        on_x = [row for row in self._exact(self.rows) if max(row.terms, default=-1) < self.nx]
        return self._exact(self.leader_rows) + on_x

    @cached_property
    def blocks(self) -> list[Block]:
        names = [variable.name for variable in self.stated.y]
        numbers = dict(zip(names, components(self.stated).tolist(), strict=True))
        blocks = {number: Block() for number in numbers.values()}
        block_of = {}
        for j in range(self.nx, len(self.variables)):
            y = self.factors[j].y if j in self.factors else j
            block_of[j] = block = blocks[numbers[self.variables[y].name]]
            (block.products if j in self.factors else block.columns).append(j)
        for row in self._exact(self.rows):
            if (last := max(row.terms, default=-1)) >= self.nx:
                block_of[last].rows.append(row)
        for block in blocks.values():
            check_timeout()
            self._set_objective(block)
        return list(blocks.values())

    def _exact(self, rows: Rows) -> list[ExactRow]:
        model = LinearModel(self.cost, self.lower, self.upper, self.integer)
        rows.add_to(model)
        return model.exact_rows()

    def _set_objective(self, block: Block) -> None:
        columns = block.columns + block.products
        sign = 1 if self.problem.follower_sense == "min" else -1
        stated = self.problem.d[np.array(columns) - self.nx]
        scaled = to_ordinary_size(scale_to_integers(sign * stated, may_be_huge=True))
        values = dict(zip(columns, scaled.values.tolist(), strict=True))
        block.objective = {j: mpq(value) for j, value in values.items() if value}
        block.least, block.most = dict(block.objective), dict(block.objective)
        rounded = (
            set() if scaled.typed else {j for j, a in values.items() if intended_rational(a) != a}
        )
        block.is_rounded = bool(rounded)
        block.ignores_rounding = block.is_rounded and self._may_cancel_widely(values)
        for j, value in values.items():
            error = self.cost_errors.get(self.variables[j].name, 0) * float(scaled.factor)
            if j in rounded and not block.ignores_rounding:
                error += tolerances.COMPUTED_ROW * abs(value)
            if error:
                self._allow_for(block, j, value, error)

    @cached_property
    def _implied_bounds(self) -> tuple[Floats, Floats]:
        return ScaledProblem.model(self, leader_rows=False).implied_bounds()

    def _may_cancel_widely(self, values: dict[int, float]) -> bool:
        """Return whether very large positive and negative terms of a follower's objective can
        cancel.

        `values` has the objective's coefficients, by column.

        The follower could then enlarge the rounding tolerance at no cost, for example by buying and
        selling huge amounts. A y that is not optimal could then pass as a best response.
        """
        lower, upper = self._implied_bounds
        terms = [(value * lower[j], value * upper[j]) for j, value in values.items() if value]
        losses, gains = sum(max(0, *ends) for ends in terms), -sum(min(0, *ends) for ends in terms)
        cheapest = min((abs(value) for value in values.values() if value), default=0)
        return bool(
            tolerances.COMPUTED_ROW * min(losses, gains) > tolerances.ENGINE_SHARE * cheapest
        )

    def _allow_for(self, block: Block, j: int, value: float, error: float) -> None:
        """Widen `block.least` and `block.most`, the lower and upper estimates of the follower's
        objective, by `error` · |y_j|.

        The estimates must stay linear. If y_j can take both signs, this uses |y_j| ≤ y_j + 2 |lower
        bound|, or the corresponding inequality for the upper bound. Nothing changes if y_j has
        neither bound.
        """
        lower, upper = (float(ends[j]) for ends in self._implied_bounds)
        if math.isinf(min(-lower, upper)):  # No linear term bounds |y| for a free variable.
            return
        signed = error if upper >= -lower else -error
        block.least[j], block.most[j] = mpq(value - signed), mpq(value + signed)
        block.room += mpq(4 * error * max(0, min(-lower, upper)))

    def at(self, terms: Terms, x: Values) -> tuple[Terms, Rational]:
        """Substitute the leader's values x into a sum. Return the remaining terms and the
        constant.
        """
        rest: Terms = {}
        constant = mpq(0)
        for j, coefficient in terms.items():
            if j in x:
                constant += coefficient * x[j]
            elif j in self.factors:
                price, y, step = self.factors[j]
                rest[y] = rest.get(y, 0) + coefficient * step * x[price]
            else:
                rest[j] = rest.get(j, 0) + coefficient
        return {j: coefficient for j, coefficient in rest.items() if coefficient}, constant

    def row_at(self, row: ExactRow, x: Values) -> ExactRow:
        """Return the constraint with the leader's values x substituted."""
        terms, constant = self.at(row.terms, x)
        return ExactRow(terms, row.lower - constant, row.upper - constant)

    def minimum(
        self,
        cost: Terms,
        rows: list[ExactRow],
        columns: list[int],
        deadline: Deadline,
        confirmed: bool = True,
    ) -> Minimum:
        """Minimise `cost` over the given columns, subject to `rows` and the columns' bounds.

        The result is in rational numbers. If `confirmed` is false, the optimality of an integer
        solution rests on a single solver run.
        """
        place = {j: k for k, j in enumerate(columns)}

        def renumbered(terms: Terms) -> Terms:
            return {place[j]: coefficient for j, coefficient in terms.items()}

        rows = [ExactRow(renumbered(terms), lower, upper) for terms, lower, upper in rows]
        ends, integer = [self.ends[j] for j in columns], self.integer[columns]
        value, point = exact_minimum(renumbered(cost), rows, ends, integer, deadline, confirmed)
        return Minimum(value, dict(zip(columns, point, strict=False)))

    def best_response(
        self, block: Block, x: Values, deadline: Deadline, confirmed: bool = True
    ) -> Minimum:
        """Return a best response to x in one independent part of the follower's problem."""
        rows = [self.row_at(row, x) for row in block.rows]
        return self.minimum(self.at(block.most, x)[0], rows, block.columns, deadline, confirmed)

    def best_responses(self, block: Block, x: Values, best: Minimum) -> list[ExactRow]:
        """Return constraints whose solutions are the block's best responses to x, given one in
        `best`.
        """
        as_good = ExactRow(self.at(block.least, x)[0], -math.inf, best.cost + block.room)
        return [*(self.row_at(row, x) for row in block.rows), as_good]

    def with_products(self, values: Values) -> list[Rational]:
        """Return the values of all columns: the given x and y, and each product x·y computed from
        them.
        """
        products = {w: step * values[x] * values[y] for w, (x, y, step) in self.factors.items()}
        return [products[j] if j in products else values[j] for j in range(len(self.cost))]
