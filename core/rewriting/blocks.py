"""The parts of y that share no row. A y is a best answer exactly if each such block's part is."""

from __future__ import annotations

import numpy as np

from ..arithmetic.arrays import Ints
from ..problem.problem import Problem


def components(problem: Problem) -> Ints:
    """For each y, the first y that a chain of rows joins it to."""
    entries = problem.B.tocoo()
    row, column = entries.row, entries.col
    if problem.products:
        columns = {variable.name: j for j, variable in enumerate(problem.y)}
        rows = {name: i for i, name in enumerate(problem.row_names)}
        held = [each for each in problem.products if each.row in rows]
        row = np.append(row, [rows[str(each.row)] for each in held]).astype(np.int64)
        column = np.append(column, [columns[each.y] for each in held]).astype(np.int64)

    first = np.arange(len(problem.y))
    while True:
        first_in_row = np.full(len(problem.b), len(first))
        np.minimum.at(first_in_row, row, first[column])
        earlier = first.copy()
        np.minimum.at(earlier, first[column], first_in_row[row])
        while (earlier != earlier[earlier]).any():
            earlier = earlier[earlier]
        if (earlier == first).all():
            return first
        first = earlier


def block_numbers(problem: Problem) -> dict[str, int]:
    """For each y by name: a number for its named follower, or else for its block."""
    if problem.followers:
        return {name: k for k, each in enumerate(problem.followers) for name in each.variables}
    return dict(zip([v.name for v in problem.y], components(problem).tolist(), strict=True))
