"""The follower's objective in each block of y, so that each block is judged on its own scale.

Where a value is not exact, it is given some room for errors. If the blocks shared that room, the
room of a large block would let a small block choose a wrong response.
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
    """Row k of `matrix` is the objective of block k, over y and in the working form."""

    def __init__(self, form: ScaledProblem) -> None:
        self.form, self.blocks = form, blocks_with_costs(form.problem)
        columns = np.concatenate([np.zeros(0, np.int64), *self.blocks])
        starts = np.cumsum([0, *map(len, self.blocks)])
        shape = len(self.blocks), len(form.d)
        self.matrix = csr_array((form.d[columns], columns, starts), shape=shape)
        self._continuous = ~form.integer[form.nx :]
        sizes = np.abs(self.matrix.data)
        self.largest = row_extremes(self.matrix, sizes * self._continuous[columns]).most
        """Each block's largest coefficient of a continuous variable, or 0 if it has none."""
        self.least = np.minimum(row_extremes(self.matrix, sizes).least, self.largest)
        """Each block's least coefficient, or 0 if it has no continuous variable."""

    def at(self, y: Any) -> Any:
        """Return each block's value at y, in fractions."""
        return rationals(exact_product(self.matrix, np.asarray(y)[None])[0])

    def continuous_terms(self, y: Any) -> Floats:
        """Return the size of each block's terms with a continuous variable."""
        return np.asarray(abs(self.matrix) @ (np.abs(np.asarray(y, float)) * self._continuous))

    def room(self, best: Any, is_exact: bool) -> Floats:
        """Return by how much each block's value may exceed that of a best response, and tie."""
        room = np.zeros(len(self.blocks))
        if not self.form.value_typed:
            sizes = np.abs(np.asarray(self.at(best), float)) + abs(self.matrix).sum(axis=1)
            room += tolerances.COMPUTED_ROW * sizes
        if not is_exact:
            room += tolerances.LP_SHARE * self.continuous_terms(best)
        return room

    def limit(self, model: LinearModel, first: int, best: Any, room: Floats, chosen: Any) -> None:
        """Keep the `chosen` blocks as good as in `best`. y starts at the model's column `first`."""
        values = self.at(best)
        for k in np.flatnonzero(chosen).tolist():
            block = self.blocks[k]
            most = values[k] + mpq(room[k])
            model.add_exact_row(first + block, self.form.d[block].tolist(), upper=most)

    def keep_each_optimal(self, model: LinearModel, response: Response) -> None:
        """Keep each block from using the others' room, in a model over x and y that has the
        constraint d·y ≤ φ. Where φ is exact, that constraint has no room and says it all."""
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
