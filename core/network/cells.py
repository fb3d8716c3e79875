"""Cells: the boxes of x into which splitting divides the leader's choices."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.sparse import csr_array

from ..arrays import Floats, Ints, quick_to_multiply
from ..form import Form
from ..intervals import activity_range, implied_bounds
from ..rational import Rational
from ..solvers import SafeLp
from .layers import Layer

_MOST_ROW_LPS = 32
"""Rows of one corner that are tightened by an LP each. More would cost more than a split."""


@dataclass(frozen=True)
class Cell:
    """The x that have these `digits`, and a value that is no better for the follower than φ."""

    digits: Mapping[Layer, int]
    """In the order in which they were split."""
    lower: Floats
    upper: Floats
    """The range of each linking variable. Any other x with these digits breaks a row."""
    value: float
    limit: Rational
    """The value as a fraction: what d·y may be at most."""

    def has(self, x: Floats) -> bool:
        """`x` has the linking variables only."""
        return bool((self.lower <= x).all() and (x <= self.upper).all())


class Tightener:
    """Shrinks boxes of x to what the rows of both players allow."""

    def __init__(self, form: Form) -> None:
        self.form = form
        model = form.model()
        self._matrix, self._sides = model.directed_rows()
        self._lp = SafeLp(model)
        self.steps = csr_array(form.steps[:, form.linking])
        self._rising, self._falling = (
            quick_to_multiply(self.steps.maximum(0)),
            quick_to_multiply(self.steps.minimum(0)),
        )

    def whole_box(self, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
        """The bounds of all variables, given those of the linking ones."""
        least, most = self.form.lower.copy(), self.form.upper.copy()
        least[self.form.linking], most[self.form.linking] = lower, upper
        return least, most

    def tightened(self, lower: Floats, upper: Floats) -> tuple[Floats, Floats] | None:
        """`None` if no x in the box has a y that meets all rows."""
        form = self.form
        box = self.whole_box(lower, upper)
        least, most = implied_bounds(self._matrix, self._sides, *box, form.integer)
        if (activity_range(self._matrix, least, most)[1] < self._sides).any():
            return None
        return least[form.linking], most[form.linking]

    def all_x(self) -> tuple[Floats, Floats] | None:
        """The tightened box of the whole problem."""
        form = self.form
        return self.tightened(form.least[form.linking], form.most[form.linking])

    def corner(self, lower: Floats, upper: Floats) -> Ints:
        """The tightest state: each row at the least that an x in the box can give it."""
        least = self._rising @ lower.astype(np.int64) + self._falling @ upper.astype(np.int64)
        return np.asarray(np.maximum(least, self.form.floor))

    def allowed_corner(self, lower: Floats, upper: Floats) -> Ints:
        """The same, over the x in the box that the LP relaxation of all rows allows."""
        form = self.form
        corner, box = self.corner(lower, upper), self.whole_box(lower, upper)
        free_terms = (self.steps != 0) @ (lower < upper).astype(int)
        rows = np.flatnonzero((free_terms > 1) & (corner < form.ceiling))
        if len(rows) > _MOST_ROW_LPS:
            return corner
        for i in rows.tolist():
            cost = np.zeros(len(form.cost))
            span = slice(*form.steps.indptr[i : i + 2])
            cost[form.steps.indices[span]] = form.steps.data[span]
            self._lp.aim(cost)
            least = self._lp.solve(*box).bound
            if np.isfinite(least):
                corner[i] = max(corner[i], int(np.ceil(least)))
        return corner


@lru_cache(maxsize=4)
def least_allowed_state(form: Form) -> Ints | None:
    """The tightest corner of all x that the rows allow; `None` if they allow none."""
    tightener = Tightener(form)
    box = tightener.all_x()
    return None if box is None else tightener.allowed_corner(*box)
