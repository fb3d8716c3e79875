"""Use the constraints of both players to shrink a box of x and to raise its tightest corner."""

from __future__ import annotations

from functools import lru_cache

import numpy as np
from scipy.sparse import csr_array

from ..arithmetic.arrays import Floats, Ints
from ..arithmetic.intervals import activity_range, implied_bounds
from ..follower.corners import Corners
from ..problem.form import PROBLEMS_KEPT, Form
from ..solvers import SafeLp

_MOST_ROW_LPS = 32
"""The largest number of LPs that are solved to raise one corner, at one LP for each constraint.
More LPs would take longer than splitting the box.
"""


class Tightener:
    """Shrinks boxes of x and computes their tightest corners, using both players' constraints.

    A box is given by the `lower` and `upper` bounds of the linking variables. Its *tightest corner*
    holds the smallest value of each entry of A x, and so leaves the follower the least freedom.
    """

    def __init__(self, form: Form) -> None:
        self.form = form
        model = form.model()
        self._matrix, self._rhs = model.directed_rows()
        self._lp = SafeLp(model)
        self.state_matrix = csr_array(form.state_matrix[:, form.linking])
        self._corners = Corners(form)

    def full_box(self, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
        """Return the bounds of all variables, given the bounds of the linking variables."""
        least, most = self.form.lower.copy(), self.form.upper.copy()
        least[self.form.linking], most[self.form.linking] = lower, upper
        return least, most

    def tightened(self, lower: Floats, upper: Floats) -> tuple[Floats, Floats] | None:
        """Return the bounds of the linking variables after bound propagation.

        The result is `None` if that proves that no x within these bounds has a y which satisfies
        all constraints.
        """
        form = self.form
        box = self.full_box(lower, upper)
        least, most = implied_bounds(self._matrix, self._rhs, *box, form.integer)
        if (activity_range(self._matrix, least, most).most < self._rhs).any():
            return None
        return least[form.linking], most[form.linking]

    def all_x(self) -> tuple[Floats, Floats] | None:
        """Return bounds on the feasible linking variables, or `None` if no x can be feasible."""
        form = self.form
        return self.tightened(form.least[form.linking], form.most[form.linking])

    def corner(self, lower: Floats, upper: Floats) -> Ints:
        """Return the smallest value of each entry of A x, for x between `lower` and `upper`.

        Each entry is raised to at least `form.floor`, below which the follower is infeasible.
        """
        return np.maximum(self._corners.tightest(lower, upper), self.form.floor)

    def feasible_corner(self, lower: Floats, upper: Floats) -> Ints:
        """Return a lower bound on each entry of A x, for the feasible x within these bounds.

        An entry that can bind and has several variables that are not fixed is minimised over the LP
        relaxation of all constraints. The other entries come from `corner`, and so do all entries
        if too many LPs would be needed.
        """
        form = self.form
        corner, box = self.corner(lower, upper), self.full_box(lower, upper)
        free_terms = (self.state_matrix != 0) @ (lower < upper).astype(int)
        rows = np.flatnonzero((free_terms > 1) & (corner < form.ceiling))
        if len(rows) > _MOST_ROW_LPS:
            return corner
        for i in rows.tolist():
            cost = np.zeros(len(form.cost))
            span = slice(*form.state_matrix.indptr[i : i + 2])
            cost[form.state_matrix.indices[span]] = form.state_matrix.data[span]
            self._lp.aim(cost)
            least = self._lp.solve(*box).bound
            if np.isfinite(least):
                corner[i] = max(corner[i], int(np.ceil(least)))
        return corner


@lru_cache(maxsize=PROBLEMS_KEPT)
def least_feasible_state(form: Form) -> Ints | None:
    """Return a lower bound on A x for all feasible x, or `None` if there is proved to be none."""
    tightener = Tightener(form)
    box = tightener.all_x()
    return None if box is None else tightener.feasible_corner(*box)
