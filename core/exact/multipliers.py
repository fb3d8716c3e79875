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

from ..arithmetic.rational import Rational, as_upper_bound, exact_limit, float_above, rationals
from .structure.graph import GROUND, Graph
from .structure.structure import Structure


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


def _entries(structure: Structure, i: int) -> list[tuple[int, float]]:
    B = structure.form.B
    span = slice(*B.indptr[i : i + 2])
    return list(zip(B.indices[span].tolist(), B.data[span].tolist(), strict=True))


def _by_dropping(structure: Structure, i: int) -> Rational:
    """The follower can win back a unit of the row by lowering its y, at this loss at most."""
    profits = structure.form.cost[structure.form.nx :]
    return max([mpq(0), *(mpq(profits[j]) / -mpq(rate) for j, rate in _entries(structure, i))])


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
        self.between = defaultdict(list)
        for j, ends in enumerate(zip(graph.tails.tolist(), graph.heads.tolist(), strict=True)):
            self.between[ends].append(j)
        self.rows_of = defaultdict(list)
        """For each y, the rows that are upper limits on it alone."""
        has_floor = bool(form.lower[form.nx :].any())
        for i in np.flatnonzero(graph.nodes == GROUND).tolist():
            for j, rate in _entries(structure, i):
                has_floor |= rate > 0
                if rate < 0:
                    self.rows_of[j].append(i)
        self.most_flow = math.inf if has_floor or (self.profits > 0).any() else self._supply()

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
        entries = _entries(self.structure, ban.row)
        if len(entries) != 1 or entries[0][1] > 0:
            return math.inf
        j = entries[0][0]
        twins = self.between[self.graph.tails[j], self.graph.heads[j]]
        for k in sorted(twins, key=lambda k: -self.profits[k]):
            if k != j and self._capacity(k, ban) >= self.most_flow:
                return max(mpq(0), mpq(self.profits[j]) - mpq(self.profits[k]))
        return math.inf

    def _capacity(self, k: int, ban: Tightening) -> Rational:
        """The least that y[k] may be limited to, while the ban's variable is at its tight end."""
        moves, sides = self.structure.moves, self.structure.form.rows.sides
        capacity = exact_limit(self.upper[k])
        for i in self.rows_of[k]:
            room, span = -mpq(sides[i]), slice(*self.on_x.indptr[i : i + 2])
            for j, rate in zip(self.on_x.indices[span], self.on_x.data[span], strict=True):
                is_high = (ban.rate if j == ban.column else rate) < 0
                room += mpq(rate) * mpq(moves.upper[j] if is_high else moves.lower[j])
            capacity = min(capacity, room / abs(mpq(self.graph.scales[i])))
        return capacity
