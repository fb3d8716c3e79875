"""Solve an interdiction problem by cuts on a master problem that has no y.

The follower must always be able to decrease any variable to 0. Whatever the leader interdicts, the
follower can then take a known response ŷ and set the interdicted variables to 0. So if z is the
leader's cost of the follower's response, z ≥ p·ŷ − Σ loss_j t_j. Here t_j is 1 if leader variable j
interdicts, and loss_j is the profit that ŷ then loses. The master problem has x, z and one such cut
for each known response. It does not contain the follower's constraints.
"""

from __future__ import annotations

import math

import numpy as np
from scipy.sparse import csr_array

from ...arithmetic.arrays import Floats
from ...arithmetic.rational import rationals
from ..search.one_model import solve_as_one_model
from ..search.subsolver import Subsolver
from ..structure.structure import Structure
from .duality import leaders_model


def solve_by_small_master(subsolver: Subsolver, structure: Structure) -> None:
    master = _SmallMaster(subsolver, structure)
    solve_as_one_model(subsolver, master.model, subsolver.deadline, master.cut_off)


class _SmallMaster:
    def __init__(self, subsolver: Subsolver, structure: Structure) -> None:
        self.subsolver, self.form, self.moves = subsolver, structure.form, structure.actions
        form, moves = self.form, self.moves
        self.profits = np.maximum(form.cost[form.nx :], 0)
        self.model = leaders_model(structure)
        (self.z,) = self.model.add_columns(1, 0, math.inf, integer=True).tolist()
        self.model.cost[self.z], self.model.own = 1, len(self.model.cost)
        self._seen: set[bytes] = set()

        self._tightest = moves.tightest(0 * moves.spans, moves.spans)
        self._tightened_rows = csr_array(form.state_matrix[:, moves.columns] != 0, dtype=float).T
        self._variables = csr_array(form.B[form.state_rows] != 0, dtype=float)
        self._uses = (-form.B).tocsc()
        self._idle_room = form.rows.matrix[:, : form.nx] @ moves.idle - form.rows.rhs

    def cut_off(self, point: Floats) -> bool:
        """Add the cuts from the follower's best response to the point's x; return whether any is
        new.
        """
        response = self.subsolver.evaluate_point(point[: self.z])
        if response is None:
            return False
        y = np.where(self.profits > 0, response.y, 0)
        added = [self._add_cut(each) for each in (self._extended(y), y)]
        return any(added)

    def _extended(self, y: Floats) -> Floats:
        """Return y greedily increased as far as the constraints permit when nothing is interdicted.

        The larger y usually gives a stronger cut.
        """
        y, uses, upper = y.copy(), self._uses, self.form.upper[self.form.nx :]
        room = self._idle_room - uses @ y
        for j in np.argsort(-self.profits, kind="stable")[: np.count_nonzero(self.profits)]:
            span = slice(*uses.indptr[j : j + 2])
            rows, rates = uses.indices[span], uses.data[span]
            more = (room[rows] // rates).min(initial=upper[j] - y[j])
            y[j] += more
            room[rows] -= more * rates
        return y

    def _add_cut(self, y: Floats) -> bool:
        form, moves = self.form, self.moves
        needs = form.needs(y[None])[0]
        if y.tobytes() in self._seen or self.subsolver.follower.model(needs).violated_rows(y):
            return False
        if (needs > form.state(moves.idle)).any():
            return False
        self._seen.add(y.tobytes())
        gains = rationals(self.profits) * rationals(y)
        touched = csr_array(
            self._tightened_rows.multiply((needs > self._tightest)[None]) @ self._variables
        )
        touched.eliminate_zeros()
        losses = [sum(gains[row]) for row in np.split(touched.indices, touched.indptr[1:-1])]
        rates = np.array(losses[: len(moves.columns)], object) * moves.direction[moves.columns]
        rhs = sum(gains) + sum(rates * rationals(moves.idle[moves.columns]))
        self.model.add_exact_row([*moves.columns, self.z], [*rates, 1], lower=rhs)
        return True
