"""A proven M for each product of a binary and a multiplier, in the model of `duality.py`.

At every x that the follower can answer, one best solution of its dual must keep within all of them.
A guessed M gives wrong optima (Pineda and Morales, 2019), and a loose one a slow search.
"""

from __future__ import annotations

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np
from gmpy2 import mpq
from scipy.sparse import csr_array

from ...arithmetic.rational import Rational, as_upper_bound, exact_limit, float_above, rationals
from ...processes.hard_limit import heed
from ..structure.graph import GROUND, Graph
from ..structure.structure import Structure

_MOST_FELT = 4
"""An arc that more variables limit is seldom opened by one of them alone."""


class Tightening(NamedTuple):
    """An entry of A, of a variable that can move."""

    row: int
    column: int
    rate: float


def tightenings(structure: Structure) -> list[Tightening]:
    form, moves = structure.form, structure.moves
    on_x = form.rows.matrix[:, : form.nx].tocoo()
    entries = map(Tightening, on_x.row.tolist(), on_x.col.tolist(), on_x.data.tolist())
    return [each for each in entries if moves.lower[each.column] < moves.upper[each.column]]


class _End(NamedTuple):
    """Of a variable's range."""

    column: int
    is_high: bool


class Multipliers:
    def __init__(self, structure: Structure) -> None:
        self.structure, self.graph = structure, None if structure.may_drop else structure.graph
        self.most_flow = math.inf
        """No y needs more than this, so a bound from there up has the multiplier 0."""
        if self.graph is not None:
            self._cycle = _dearest_cycle(structure, self.graph)
            self._twins = _Twins(structure, self.graph)
            self.most_flow = as_upper_bound(float_above(self._twins.most_flow))

    def most(self, each: Tightening) -> Rational:
        """M for the row's multiplier, wherever the variable is at its tight end."""
        if self.graph is None:
            return _by_dropping(self.structure, each.row)
        return min(self._cycle, self._twins.loss(each)) / abs(mpq(self.graph.scales[each.row]))


def _entries(matrix: csr_array, i: int) -> list[tuple[int, float]]:
    span = slice(*matrix.indptr[i : i + 2])
    return list(zip(matrix.indices[span].tolist(), matrix.data[span].tolist(), strict=True))


def _by_dropping(structure: Structure, i: int) -> Rational:
    """The follower can win back a unit of the row by lowering its y, at this loss at most."""
    profits = structure.form.cost[structure.form.nx :]
    return max(
        [mpq(0), *(mpq(profits[j]) / -mpq(rate) for j, rate in _entries(structure.form.B, i))]
    )


def _dearest_cycle(structure: Structure, graph: Graph) -> Rational:
    """At a vertex of the dual, each multiplier is the signed sum of the profits along a path or a
    cycle. That leaves each node once at most, and enters it once. For a maximum flow this is 1."""
    profits = structure.form.cost[structure.form.nx :]
    starts, stops = np.append(graph.tails, graph.heads), np.append(graph.heads, graph.tails)
    totals = []
    for ends in (starts, stops):
        best = np.zeros(starts.max() + 1)
        np.maximum.at(best, ends, np.append(profits, -profits))
        totals.append(sum(rationals(best), mpq(0)))
    return min(totals)


class _Twins:
    """Arcs with the same ends, as when a road has a plain and a delayed copy. If a twin has room
    for all the flow, a ban on an arc costs no more than the difference of their profits."""

    def __init__(self, structure: Structure, graph: Graph) -> None:
        self.structure, self.graph, form = structure, graph, structure.form
        self.profits, self.upper = form.cost[form.nx :], form.upper[form.nx :]
        self.on_x = form.rows.matrix[:, : form.nx]
        self.ends = list(zip(graph.tails.tolist(), graph.heads.tolist(), strict=True))
        self.rows_of = defaultdict(list)
        """For each y, the rows that are upper limits on it alone."""
        has_floor = bool(form.lower[form.nx :].any())
        for i in np.flatnonzero(graph.nodes == GROUND).tolist():
            for j, rate in _entries(structure.form.B, i):
                has_floor |= rate > 0
                if rate < 0:
                    self.rows_of[j].append(i)
        self.most_flow = math.inf if has_floor or (self.profits > 0).any() else self._supply()
        self.best_open: dict[tuple[tuple[int, int], _End | None], float] = {}
        """Between two nodes, the best profit of an arc that has room: always, or at this end."""
        for k, ends in enumerate(self.ends):
            heed()
            felt = [entry for i in self.rows_of[k] for entry in _entries(self.on_x, i)]
            felt = felt if len(felt) <= _MOST_FELT else []
            for end in [None, *(_End(j, is_high=rate > 0) for j, rate in felt)]:  # its loose end
                if self._capacity(k, end) >= self.most_flow:
                    best = self.best_open.get((ends, end), -math.inf)
                    self.best_open[ends, end] = max(best, self.profits[k])

    def _supply(self) -> Rational:
        """No arc needs more than this, if flow never pays and may be 0."""
        graph, sides = self.graph, self.structure.form.rows.sides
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

    def loss(self, ban: Tightening) -> Rational:
        """Infinite if the row is no upper limit on one arc, or no twin is sure to have room."""
        entries = _entries(self.structure.form.B, ban.row)
        if len(entries) != 1 or entries[0][1] > 0:
            return math.inf
        j, tight_end = entries[0][0], _End(ban.column, is_high=ban.rate < 0)
        best = max(self.best_open.get((self.ends[j], end), -math.inf) for end in (None, tight_end))
        return math.inf if math.isinf(best) else max(mpq(0), mpq(self.profits[j]) - mpq(best))

    def _capacity(self, k: int, end: _End | None) -> Rational:
        """The least that y[k] may be limited to, while one variable is at this end."""
        moves, sides = self.structure.moves, self.structure.form.rows.sides
        capacity = exact_limit(self.upper[k])
        for i in self.rows_of[k]:
            room = -mpq(sides[i])
            for j, rate in _entries(self.on_x, i):
                is_high = end.is_high if end is not None and j == end.column else rate < 0
                room += mpq(rate) * mpq(moves.upper[j] if is_high else moves.lower[j])
            capacity = min(capacity, room / abs(mpq(self.graph.scales[i])))
        return capacity
