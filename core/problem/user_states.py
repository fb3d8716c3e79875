"""Convert states to what users see: A x in the constraints and units that they wrote."""

from __future__ import annotations

import numpy as np

from ..arithmetic.arrays import Ints, no_minus_zero
from ..arithmetic.intervals import Ends
from .form import Form
from .words import number

_MOST_ROWS = 1_000
"""The largest number of entries in the text of one state. It limits the size of exported graphs."""


def user_rows(form: Form) -> Ints:
    """Return an index into the state A x for each follower constraint that contains x.

    An equation has two entries in a state, and only the first is returned.
    """
    return np.unique(form.rows.source[form.state_rows], return_index=True)[1]


def user_box(form: Form, low: Ints, high: Ints) -> Ends:
    """Convert the range from `low` to `high` of states A x to the user's units and signs."""
    rows = user_rows(form)
    worth = (form.unit / form.rows.factor[form.state_rows])[rows]
    ends = no_minus_zero(low[..., rows] * worth), no_minus_zero(high[..., rows] * worth)
    return Ends(np.minimum(*ends), np.maximum(*ends))


def box_text(form: Form, low: Ints, high: Ints, most: int = _MOST_ROWS) -> str:
    """Format one state A x as "(2, 0)", or the range from `low` to `high` as "(2…5, 0)"."""
    ends = list(zip(*user_box(form, low, high), strict=True))
    parts = [number(a) if a == b else f"{number(a)}…{number(b)}" for a, b in ends[:most]]
    if len(ends) > most:
        parts.append(f"and {len(ends) - most} more")
    return parts[0] if len(parts) == 1 else f"({', '.join(parts)})"
