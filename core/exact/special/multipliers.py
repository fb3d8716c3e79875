"""Compute a valid big-M for each product of a binary and a dual multiplier in `duality.py`.

For every x at which the follower is feasible, some optimal dual solution must respect all these
limits together. A guessed M can give wrong optima (Pineda and Morales, 2019), and an M that is too
large makes the search slow.

If the follower can always decrease a variable, M comes from that variable's profit. For a network
flow, M is an upper bound on the profit of any path or cycle. If an interdicted arc has a parallel
arc with capacity for all the flow, M is at most the difference of their profits.
"""

from __future__ import annotations

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np
from gmpy2 import mpq
from scipy.sparse import csr_array

from ...arithmetic.rational import Rational, as_rational, as_upper_bound, float_above, rationals
from ...processes.hard_limit import check_timeout
from ..structure.graph import GROUND, Graph
from ..structure.structure import Structure

_MOST_LINKING_PER_ARC = 4
"""If the capacity of an arc depends on more leader variables than this, they are not examined one
by one. A single one of them is then seldom enough to guarantee the arc's capacity.
"""


class Tightening(NamedTuple):
    """A coefficient with which a leader variable that is not fixed can tighten a follower
    constraint.
    """

    row: int
    column: int
    rate: float


def tightenings(structure: Structure) -> list[Tightening]:
    form, moves = structure.form, structure.actions
    on_x = form.rows.matrix[:, : form.nx].tocoo()
    entries = map(Tightening, on_x.row.tolist(), on_x.col.tolist(), on_x.data.tolist())
    return [each for each in entries if moves.lower[each.column] < moves.upper[each.column]]


class _VariableBound(NamedTuple):
    """The lower or the upper bound of one leader variable."""

    column: int
    is_high: bool


class Multipliers:
    """Proven upper bounds (big-M values) on the follower's dual multipliers."""

    def __init__(self, structure: Structure) -> None:
        self.structure, self.graph = structure, None if structure.may_drop else structure.graph
        self.most_flow = math.inf
        """No y needs to exceed this value, so an upper bound on y that is at least this large can
        have the dual multiplier 0.
        """
        if self.graph is not None:
            self._cycle = _cycle_profit_bound(structure, self.graph)
            self._parallel_arcs = _ParallelArcs(structure, self.graph)
            self.most_flow = as_upper_bound(float_above(self._parallel_arcs.most_flow))

    def most(self, each: Tightening) -> Rational:
        """Return an upper bound on the dual multiplier of the constraint `each.row`.

        The bound is valid whenever the leader variable `each.column` tightens that constraint.
        """
        if self.graph is None:
            return _by_dropping(self.structure, each.row)
        return min(self._cycle, self._parallel_arcs.loss(each)) / abs(
            mpq(self.graph.scales[each.row])
        )


def _entries(matrix: csr_array, i: int) -> list[tuple[int, float]]:
    span = slice(*matrix.indptr[i : i + 2])
    return list(zip(matrix.indices[span].tolist(), matrix.data[span].tolist(), strict=True))


def _by_dropping(structure: Structure, i: int) -> Rational:
    """Return a big-M for the multiplier of constraint i, if the follower can always decrease y.

    It is the most profit that the follower loses by decreasing a y to free one unit of the
    constraint.
    """
    profits = structure.form.cost[structure.form.nx :]
    return max(
        [mpq(0), *(mpq(profits[j]) / -mpq(rate) for j, rate in _entries(structure.form.B, i))]
    )


def _cycle_profit_bound(structure: Structure, graph: Graph) -> Rational:
    """Return a big-M for the multipliers of a network flow: a bound on any path's or cycle's
    profit.

    At a vertex of the dual, each multiplier is the signed sum of the profits along a path or a
    cycle, which enters and leaves each node at most once. For a maximum flow the result is 1.
    """
    profits = structure.form.cost[structure.form.nx :]
    starts, stops = np.append(graph.tails, graph.heads), np.append(graph.heads, graph.tails)
    totals = []
    for ends in (starts, stops):
        best = np.zeros(starts.max() + 1)
        np.maximum.at(best, ends, np.append(profits, -profits))
        totals.append(sum(rationals(best), mpq(0)))
    return min(totals)


class _ParallelArcs:
    """Big-M values from parallel arcs, such as the normal and the delayed copy of a road.

    If a parallel arc has capacity for all the flow, interdicting an arc costs the follower at most
    the difference of their profits per unit of flow.
    """

    def __init__(self, structure: Structure, graph: Graph) -> None:
        self.structure, self.graph, form = structure, graph, structure.form
        self.profits, self.upper = form.cost[form.nx :], form.upper[form.nx :]
        self.on_x = form.rows.matrix[:, : form.nx]
        self.ends = list(zip(graph.tails.tolist(), graph.heads.tolist(), strict=True))
        self.rows_of = defaultdict(list)
        """For each y, the constraints that are upper bounds on that y and contain no other y."""
        has_floor = bool(form.lower[form.nx :].any())
        for i in np.flatnonzero(graph.nodes == GROUND).tolist():
            for j, rate in _entries(structure.form.B, i):
                has_floor |= rate > 0
                if rate < 0:
                    self.rows_of[j].append(i)
        self.most_flow = math.inf if has_floor or (self.profits > 0).any() else self._supply()
        self.best_open: dict[tuple[tuple[int, int], _VariableBound | None], float] = {}
        """The best profit of an arc that has capacity for all the flow. The key is the arc's two
        nodes, and the bound at which one leader variable must be (`None` if the arc has that
        capacity for every x).
        """
        for k, ends in enumerate(self.ends):
            check_timeout()
            linking = [entry for i in self.rows_of[k] for entry in _entries(self.on_x, i)]
            linking = linking if len(linking) <= _MOST_LINKING_PER_ARC else []
            for end in [
                None,
                *(_VariableBound(j, is_high=rate > 0) for j, rate in linking),
            ]:  # the looser bound
                if self._capacity(k, end) >= self.most_flow:
                    best = self.best_open.get((ends, end), -math.inf)
                    self.best_open[ends, end] = max(best, self.profits[k])

    def _supply(self) -> Rational:
        """Return an upper bound on the flow that any arc needs, or ∞ if the nodes' supplies depend
        on x.

        The bound is valid if no arc has a positive profit and every arc's flow may be 0.
        """
        graph, sides = self.graph, self.structure.form.rows.rhs
        rows = np.flatnonzero(graph.nodes != GROUND)
        if self.on_x[rows].nnz:
            return math.inf
        least_out: dict[int, Rational] = defaultdict(lambda: -math.inf)
        least_in: dict[int, Rational] = defaultdict(lambda: -math.inf)
        for i in rows.tolist():
            needs, node = least_out if graph.scales[i] > 0 else least_in, int(graph.nodes[i])
            needs[node] = max(needs[node], mpq(sides[i]) / abs(mpq(graph.scales[i])))
        totals = [sum(max(0, need) for need in each.values()) for each in (least_out, least_in)]
        are_equations = all(least_out[node] == -least_in[node] for node in {*least_out, *least_in})
        return max(totals) if are_equations else sum(totals)

    def loss(self, tightening: Tightening) -> Rational:
        """Return the most that the follower loses per unit of flow by switching to a parallel arc.

        The result is ∞ if the tightened constraint is not the capacity of a single arc, or if no
        parallel arc is certain to have enough capacity.
        """
        entries = _entries(self.structure.form.B, tightening.row)
        if len(entries) != 1 or entries[0][1] > 0:
            return math.inf
        j, tight_end = entries[0][0], _VariableBound(tightening.column, is_high=tightening.rate < 0)
        best = max(self.best_open.get((self.ends[j], end), -math.inf) for end in (None, tight_end))
        return math.inf if math.isinf(best) else max(mpq(0), mpq(self.profits[j]) - mpq(best))

    def _capacity(self, k: int, end: _VariableBound | None) -> Rational:
        """Return the smallest capacity that arc k can have while a leader variable is at the bound
        `end`.

        If `end` is `None`, all leader variables may take any value.
        """
        moves, sides = self.structure.actions, self.structure.form.rows.rhs
        capacity = as_rational(self.upper[k])
        for i in self.rows_of[k]:
            room = -mpq(sides[i])
            for j, rate in _entries(self.on_x, i):
                is_high = end.is_high if end is not None and j == end.column else rate < 0
                room += mpq(rate) * mpq(moves.upper[j] if is_high else moves.lower[j])
            capacity = min(capacity, room / abs(mpq(self.graph.scales[i])))
        return capacity
