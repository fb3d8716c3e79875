"""A working form in which each product is a column, and the follower is a list of blocks.

No constraint of this form ties a product's column to its factors. `linearisation.py` adds such
constraints to a model. At one x none are needed, since a product is then a coefficient of its y.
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
from ...arithmetic.rational import Rational, exact_limit, meant
from ...problem.blocks import components, has_different_scales
from ...problem.origin import Origin
from ...problem.problem import Problem
from ...problem.rows import Rows
from ...problem.scaled import ScaledProblem
from ...problem.scaling import to_ordinary_size, to_whole_numbers
from ...processes.clock import Deadline
from ...processes.hard_limit import heed
from ...solvers import LinearModel
from ...solvers.exact_minimum import exact_minimum
from ...solvers.model import ExactRow
from ...solvers.vertex import Terms

Values = Mapping[int, Rational]
"""The values of some columns, in fractions."""
Kind = TypeVar("Kind", bound="ProductForm")


class Factors(NamedTuple):
    """A product is `step` times the columns `x` and `y`. A gridded x is counted in steps."""

    x: int
    y: int
    step: Rational


class Minimum(NamedTuple):
    """`cost` is +∞ for an infeasible problem and -∞ for an unbounded one."""

    cost: Rational
    values: Values


@dataclass(eq=False)
class Block:
    """Follower variables that share no constraint with the others, and so respond by themselves."""

    columns: list[int] = field(default_factory=list)
    products: list[int] = field(default_factory=list)
    rows: list[ExactRow] = field(default_factory=list)
    objective: Terms = field(default_factory=dict)
    """The follower minimises this sum of the columns and the products. It has its own scale."""
    least: Terms = field(default_factory=dict)
    most: Terms = field(default_factory=dict)
    """The objective lies between these two sums, which differ only if a coefficient is rounded.
    A y is a best response if its `least` exceeds no other y's `most` by more than `room`."""
    room: Rational = 0
    """A constant limit on the errors that `least` and `most` miss if a y can take both signs."""
    is_rounded: bool = False
    """Whether a coefficient of the objective is rounded."""
    ignores_rounding: bool = False
    """Whether rounded coefficients are treated as exact, because their errors could add up."""


def product_form_of(kind: type[Kind], problem: Problem, origin: Origin) -> Kind:
    """Return the form of a rewritten problem. `kind` is `ProductForm` or a subclass."""
    form = kind(problem, replace(origin, has_own_scales=has_different_scales(problem)))
    form.allow_for_loose_answers()
    return form


class ProductForm(ScaledProblem):
    """The form of a problem that has been through `with_product_variables`."""

    cost_errors: Mapping[str, float] = MappingProxyType({})
    """How far the follower's cost of a y may be off. Set it before `blocks` is first used."""

    @cached_property
    def factors(self) -> dict[int, Factors]:
        """The factors of each column that is a product."""
        place = {variable.name: j for j, variable in enumerate(self.variables)}
        steps = {variable.name: exact_limit(variable.step or 1.0) for variable in self.stated.x}
        return {
            place[w]: Factors(place[x], place[y], steps[x])
            for w, (x, y) in self.origin.products.factors.items()
        }

    @cached_property
    def felt(self) -> list[int]:
        """The leader variables that appear in a product or in a follower constraint."""
        return [int(j) for j in self.stated.linking]

    @cached_property
    def ends(self) -> list[tuple[Rational, Rational]]:
        """The bounds of each column, in fractions."""
        pairs = zip(self.lower.tolist(), self.upper.tolist(), strict=True)
        return [(exact_limit(lower), exact_limit(upper)) for lower, upper in pairs]

    @cached_property
    def costs(self) -> Terms:
        """The leader's cost of each column that has one."""
        return {j: mpq(cost) for j, cost in enumerate(self.cost.tolist()) if cost}

    @cached_property
    def leader_constraints(self) -> list[ExactRow]:
        """The leader's constraints, and those of the follower that contain x alone."""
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
            heed()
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
        scaled = to_ordinary_size(to_whole_numbers(sign * stated, may_be_huge=True))
        values = dict(zip(columns, scaled.values.tolist(), strict=True))
        block.objective = {j: mpq(value) for j, value in values.items() if value}
        block.least, block.most = dict(block.objective), dict(block.objective)
        rounded = set() if scaled.typed else {j for j, a in values.items() if meant(a) != a}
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
        """Return whether huge terms can cancel. A y could then collect errors at no cost, as by
        buying and selling without end, and pass for a best response although it is none."""
        lower, upper = self._implied_bounds
        terms = [(value * lower[j], value * upper[j]) for j, value in values.items() if value]
        losses, gains = sum(max(0, *ends) for ends in terms), -sum(min(0, *ends) for ends in terms)
        cheapest = min((abs(value) for value in values.values() if value), default=0)
        return bool(
            tolerances.COMPUTED_ROW * min(losses, gains) > tolerances.ENGINE_SHARE * cheapest
        )

    def _allow_for(self, block: Block, j: int, value: float, error: float) -> None:
        """Widen the objective by error · |y|. Below 0, |y| is at most y + 2 |its lower bound|."""
        lower, upper = (float(ends[j]) for ends in self._implied_bounds)
        if math.isinf(min(-lower, upper)):  # Nothing linear limits the error of a free variable.
            return
        signed = error if upper >= -lower else -error
        block.least[j], block.most[j] = mpq(value - signed), mpq(value + signed)
        block.room += mpq(4 * error * max(0, min(-lower, upper)))

    def at(self, terms: Terms, x: Values) -> tuple[Terms, Rational]:
        """Put these leader values into a sum. Return the remaining terms, and the constant."""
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
        """Put these leader values into a constraint."""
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
        """Minimise over some of the columns, within their bounds, as `exact_minimum` does."""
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
        """Solve one block of the follower's problem at x."""
        rows = [self.row_at(row, x) for row in block.rows]
        return self.minimum(self.at(block.most, x)[0], rows, block.columns, deadline, confirmed)

    def best_responses(self, block: Block, x: Values, best: Minimum) -> list[ExactRow]:
        """Return the constraints that hold for exactly those y that are as good as `best`."""
        as_good = ExactRow(self.at(block.least, x)[0], -math.inf, best.cost + block.room)
        return [*(self.row_at(row, x) for row in block.rows), as_good]

    def with_products(self, values: Values) -> list[Rational]:
        """Return the whole point that has these values of x and y."""
        products = {w: step * values[x] * values[y] for w, (x, y, step) in self.factors.items()}
        return [products[j] if j in products else values[j] for j in range(len(self.cost))]
