"""States as users see them: A x in the rows and units that they wrote."""

from __future__ import annotations

import numpy as np

from ..arithmetic.arrays import Ints, no_minus_zero
from ..arithmetic.intervals import Ends
from .form import Form
from .words import number

_MOST_ROWS = 1_000
"""In the text of one state. It keeps an exported graph of a large problem to a fair size."""


def user_rows(form: Form) -> Ints:
    """One directed state row for each of the problem's rows that has any x."""
    return np.unique(form.rows.source[form.state_rows], return_index=True)[1]


def user_box(form: Form, low: Ints, high: Ints) -> Ends:
    """A box as the least and the most of A x, in the rows and units that the user wrote."""
    rows = user_rows(form)
    worth = (form.unit / form.rows.factor[form.state_rows])[rows]
    ends = no_minus_zero(low[..., rows] * worth), no_minus_zero(high[..., rows] * worth)
    return Ends(np.minimum(*ends), np.maximum(*ends))


def box_text(form: Form, low: Ints, high: Ints, most: int = _MOST_ROWS) -> str:
    """A state as (2, 0), and a box as (2…5, 0)."""
    ends = list(zip(*user_box(form, low, high), strict=True))
    parts = [number(a) if a == b else f"{number(a)}…{number(b)}" for a, b in ends[:most]]
    if len(ends) > most:
        parts.append(f"and {len(ends) - most} more")
    return parts[0] if len(parts) == 1 else f"({', '.join(parts)})"
