"""The follower's objective in each independent block of y, with a tolerance for each block.

A value that is not exact is compared with a tolerance. If all blocks shared one tolerance, a block
with large coefficients would make it so wide that a small block could choose a wrong response.
"""

from __future__ import annotations

from functools import lru_cache
from typing import Any

import numpy as np
from gmpy2 import mpq
from scipy.sparse import csr_array

from ..arithmetic import tolerances
from ..arithmetic.arrays import Floats
from ..arithmetic.intervals import row_extremes
from ..arithmetic.rational import exact_product, rationals
from ..problem.blocks import blocks_with_costs
from ..problem.form import PROBLEMS_KEPT
from ..problem.scaled import ScaledProblem
from ..solvers import LinearModel
from .response import Response


class BlockValues:
    """The follower's objective, divided into blocks: groups of y that share no constraint.

    Row k of `matrix` holds the objective coefficients of block k, scaled and minimised as in
    `form`.
    """

    def __init__(self, form: ScaledProblem) -> None:
        self.form, self.blocks = form, blocks_with_costs(form.problem)
        columns = np.concatenate([np.zeros(0, np.int64), *self.blocks])
        starts = np.cumsum([0, *map(len, self.blocks)])
        shape = len(self.blocks), len(form.d)
        self.matrix = csr_array((form.d[columns], columns, starts), shape=shape)
        self._continuous = ~form.integer[form.nx :]
        sizes = np.abs(self.matrix.data)
        self.largest = row_extremes(self.matrix, sizes * self._continuous[columns]).most
        """Each block's largest absolute coefficient of a continuous variable, or 0 if it has
        none.
        """
        self.least = np.minimum(row_extremes(self.matrix, sizes).least, self.largest)
        """Each block's smallest absolute coefficient, or 0 if it has no continuous variable."""

    def at(self, y: Any) -> Any:
        """Return the follower's exact objective value at y in each independent block."""
        return rationals(exact_product(self.matrix, np.asarray(y)[None])[0])

    def continuous_terms(self, y: Any) -> Floats:
        """Return, for each block of y, the sum of |d_j y_j| over the block's continuous variables.

        Here d is the follower's objective.
        """
        return np.asarray(abs(self.matrix) @ (np.abs(np.asarray(y, float)) * self._continuous))

    def room(self, best: Any, is_exact: bool) -> Floats:
        """Return a tolerance on the follower's objective value for each independent block of y.

        A block's value may exceed its value at the best response `best` by this much, and still
        count as a tie.
        """
        room = np.zeros(len(self.blocks))
        if not self.form.value_typed:
            sizes = np.abs(np.asarray(self.at(best), float)) + abs(self.matrix).sum(axis=1)
            room += tolerances.COMPUTED_ROW * sizes
        if not is_exact:
            room += tolerances.LP_SHARE * self.continuous_terms(best)
        return room

    def limit(self, model: LinearModel, first: int, best: Any, room: Floats, chosen: Any) -> None:
        """Add a constraint on the follower's objective value in each `chosen` block of y.

        Block k may have at most its value at the response `best` plus the tolerance `room[k]`. In
        the model, y starts at column `first`.
        """
        values = self.at(best)
        for k in np.flatnonzero(chosen).tolist():
            block = self.blocks[k]
            most = values[k] + mpq(room[k])
            model.add_exact_row(first + block, self.form.d[block].tolist(), upper=most)

    def keep_each_optimal(self, model: LinearModel, response: Response) -> None:
        """Add constraints that keep each independent block of y about as good as it is in
        `response`.

        The model is over x and y, and already limits the follower's total objective to its optimal
        value φ plus a tolerance. The new constraints stop one block from using the tolerance of the
        others. If that tolerance is 0, or there is only one block, nothing is added.
        """
        if len(self.blocks) < 2 or (response.exact and self.form.value_typed):
            return
        best = response.exact_y
        room = self.room(best, response.exact)
        if not response.exact:
            room += tolerances.LP_ROW * self.largest
        shared_room = float(response.limit - self.at(best).sum())
        self.limit(model, self.form.nx, best, room, chosen=room < shared_room)


@lru_cache(maxsize=PROBLEMS_KEPT)
def block_values_of(form: ScaledProblem) -> BlockValues:
    return BlockValues(form)
