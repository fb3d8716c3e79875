"""Boxes of states as arrays in the user's units and signs, with a column for each constraint."""

from __future__ import annotations

import numpy as np

from ..arithmetic.arrays import Ints
from ..arithmetic.intervals import Ends
from ..problem.form import Form
from ..problem.user_states import user_box, user_rows


class BoxColumns:
    """The columns in which users see a node's box, which is its range of states A x.

    The follower's constraints come first, in the user's order, and then the prices. A price is a
    leader variable that multiplies a follower variable, and a state contains its value.
    """

    def __init__(self, form: Form) -> None:
        self._form = form
        rows = form.problem.row_names
        own = set(rows)  # one follower of several has only some of the constraints
        prices = {row: f"{x} (price)" for row, x in form.origin.prices.items() if row in own}
        constraints = [row for row in form.stated.row_names if row in own]
        self.names = (*constraints, *dict.fromkeys(prices.values()))

        column_of = {name: column for column, name in enumerate(self.names)}
        in_states = [rows[i] for i in form.rows.source[form.state_rows][user_rows(form)]]
        self.with_x = [column_of[prices.get(row, row)] for row in in_states]
        """The column for each constraint that contains x. All other columns are always 0."""

    def converted(self, low: Ints, high: Ints) -> Ends:
        """Convert each node's range [`low`, `high`] of A x to the user's columns and units."""
        least, most = np.zeros((2, len(low), len(self.names)))
        least[:, self.with_x], most[:, self.with_x] = user_box(self._form, low, high)
        return Ends(least, most)

    def by_name(self, low: Ints, high: Ints) -> dict[str, list[float]]:
        """Return each node's range of A x as attributes for a graph, in the user's units.

        The result has the lists low_NAME and high_NAME for each constraint that contains x.
        """
        least, most = user_box(self._form, low, high)
        found = {}
        for k, column in enumerate(self.with_x):
            found[f"low_{self.names[column]}"] = least[:, k].tolist()
            found[f"high_{self.names[column]}"] = most[:, k].tolist()
        return found
