"""Evaluate one leader decision in exact arithmetic: solve the follower and break its ties."""

from __future__ import annotations

import math
from collections.abc import Collection
from typing import NamedTuple

from gmpy2 import mpq

from ...arithmetic.rational import Rational
from ...errors import SolverError
from ...processes.clock import Deadline
from ...solvers.model import ExactRow
from ...solvers.vertex import Terms
from .product_form import Block, Minimum, ProductForm, Values

_INFEASIBLE = Minimum(math.inf, {})
_MOST_REMEMBERED = 20_000
"""The maximum number of cached responses of follower blocks. A full cache is cleared."""


class _BlockResponse(NamedTuple):
    """The response of one independent part of the follower's problem to x, and its effect on the
    leader.
    """

    best: Minimum
    """A best response of the block, with the follower's objective value."""
    taken: Minimum | None
    """The best response that the tie rule selects, with its cost to the leader. It is `None` if the
    block is infeasible, or if the selection depends on the leader's constraints.
    """
    ranges: dict[int, tuple[Rational, Rational]]
    """For a pessimistic block, the least and the most that its best responses add to the left-hand
    side of each leader constraint.
    """


class Decisions:
    """Evaluates leader decisions in exact arithmetic, and caches the follower's responses.

    `pessimists` names the variables of the followers that break ties against the leader.
    """

    def __init__(self, form: ProductForm, pessimists: Collection[str], deadline: Deadline) -> None:
        self.form, self.deadline = form, deadline
        self._pessimistic = {
            block for block in form.blocks if form.variables[block.columns[0]].name in pessimists
        }
        self._non_linking = sorted(set(range(form.nx)) - set(form.linking_columns))
        owners = {j: block for block in form.blocks for j in block.columns + block.products}
        self._costs = _terms_by_block(form.costs, owners)
        self._rows = [_terms_by_block(row.terms, owners) for row in form.leader_constraints]
        self._held_by: dict[Block | None, list[int]] = {}
        for i, parts in enumerate(self._rows):
            for block in parts:
                self._held_by.setdefault(block, []).append(i)
        self._linking_of = {block: _linking_of(form, block) for block in form.blocks}
        self._cache: dict[tuple[Block, tuple[Rational, ...]], _BlockResponse] = {}

    def response(self, block: Block, x: Values) -> Minimum:
        """Return a best response to x in one independent part of the follower's problem, with its
        objective value.
        """
        return self._block_response(block, x).best

    def best_at(self, x: Values) -> Minimum:
        """Return the leader's best solution and its cost when the linking variables are fixed at
        x.
        """
        form, values, columns = self.form, dict(x), list(self._non_linking)
        costs, total = form.at(self._costs.get(None, {}), x)
        rows = [
            form.row_at(row._replace(terms=parts.get(None, {})), x)
            for row, parts in zip(form.leader_constraints, self._rows, strict=True)
        ]
        for block in form.blocks:
            best, taken, ranges = self._block_response(block, x)
            if best.cost == math.inf:
                return _INFEASIBLE
            for i, (least, most) in ranges.items():
                rows[i] = ExactRow(rows[i].terms, rows[i].lower - least, rows[i].upper - most)
            if taken is not None:
                total, values = total + taken.cost, values | dict(taken.values)
                continue
            columns += block.columns
            costs |= form.at(self._costs.get(block, {}), x)[0]
            rows += form.best_responses(block, x, best)
            for i in self._held_by[block]:
                rows[i].terms.update(form.at(self._rows[i][block], x)[0])
        if any(low > high or low == math.inf or high == -math.inf for _, low, high in rows):
            return _INFEASIBLE
        rest = form.minimum(costs, rows, columns, self.deadline)
        if rest.cost == math.inf:
            return _INFEASIBLE
        return Minimum(total + rest.cost, values | dict(rest.values))

    def _block_response(self, block: Block, x: Values) -> _BlockResponse:
        key = block, tuple(x[j] for j in self._linking_of[block])
        if key not in self._cache:
            if len(self._cache) >= _MOST_REMEMBERED:
                self._cache.clear()
            self._cache[key] = self._solve_block(block, x)
        return self._cache[key]

    def _solve_block(self, block: Block, x: Values) -> _BlockResponse:
        form, held_by = self.form, self._held_by.get(block, [])
        best = form.best_response(block, x, self.deadline)
        if best.cost == math.inf or (held_by and block not in self._pessimistic):
            return _BlockResponse(best, None, {})
        ties = form.best_responses(block, x, best)

        def extreme(terms: Terms, sign: int) -> Minimum:
            """Return the minimum (sign 1) or maximum (sign −1) of a sum over the best responses."""
            signed = {j: sign * a for j, a in form.at(terms, x)[0].items()}
            if not signed:
                return Minimum(mpq(0), best.values)
            found = form.minimum(signed, ties, block.columns, self.deadline)
            if found.cost == math.inf:
                raise SolverError(
                    "The solver could not reliably compare the follower's best responses."
                )
            return Minimum(sign * found.cost, found.values)

        ranges = {}
        for i in held_by:
            terms, (_, lower, upper) = self._rows[i][block], form.leader_constraints[i]
            least = 0 if math.isinf(lower) else extreme(terms, 1).cost
            most = 0 if math.isinf(upper) else extreme(terms, -1).cost
            ranges[i] = least, most
        sign = -1 if block in self._pessimistic else 1
        return _BlockResponse(best, extreme(self._costs.get(block, {}), sign), ranges)


def _terms_by_block(terms: Terms, owners: dict[int, Block]) -> dict[Block | None, Terms]:
    """Group the terms of a sum by block (independent part of the follower's problem).

    `owners` gives the block of each column. The key `None` has the leader's variables.
    """
    parts: dict[Block | None, Terms] = {}
    for j, coefficient in terms.items():
        parts.setdefault(owners.get(j), {})[j] = coefficient
    return parts


def _linking_of(form: ProductForm, block: Block) -> list[int]:
    """Return the leader variables that appear in the block's constraints or in its products x·y."""
    in_rows = {j for row in block.rows for j in row.terms if j < form.nx}
    return sorted(in_rows | {form.factors[w].x for w in block.products})
