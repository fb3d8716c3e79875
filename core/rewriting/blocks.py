"""The parts of y that share no row, and so are followers of their own."""

from __future__ import annotations

import numpy as np
from scipy.sparse import block_array, csr_array
from scipy.sparse.csgraph import connected_components

from ..problem.problem import Problem


def block_numbers(problem: Problem) -> dict[str, int]:
    """For each y: the number of its named follower, or else of its block of B. Blocks that no x
    reaches count as one."""
    if problem.followers:
        return {name: k for k, each in enumerate(problem.followers) for name in each.variables}
    columns = {variable.name: j for j, variable in enumerate(problem.y)}
    rows = {name: i for i, name in enumerate(problem.row_names)}
    entries = problem.B.tocoo()
    pairs = list(zip(entries.row.tolist(), entries.col.tolist(), strict=True))
    pairs += [(rows[each.row], columns[each.y]) for each in problem.products if each.row in rows]
    held = csr_array((np.ones(len(pairs)), np.reshape(pairs, (-1, 2)).T), shape=problem.B.shape)

    _, parts = connected_components(block_array([[None, held.T], [held, None]]), directed=False)
    of_column, of_row = parts[: len(columns)].tolist(), parts[len(columns) :]
    reached = set(of_row[np.diff(problem.A.indptr) > 0].tolist())
    reached |= {of_column[columns[product.y]] for product in problem.products}
    numbers: dict[int, int] = {}
    return {
        name: numbers.setdefault(part if part in reached else -1, len(numbers))
        for name, part in zip(columns, of_column, strict=True)
    }
