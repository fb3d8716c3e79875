"""The independent blocks of the follower's variables, and the scale of each block's objective.

A *block* is a set of follower variables that share no constraint with the others. A y is a best
response exactly if it is optimal in each block. So a block's objective may be multiplied by any
positive number, and the best responses do not change.
"""

from __future__ import annotations

import numpy as np
from gmpy2 import mpq

from ..arithmetic.arrays import Floats, Ints
from ..processes.hard_limit import check_timeout
from .problem import Problem
from .scaling import Scaled, scale_to_integers, to_ordinary_size

_WIDEST_RATIO = 1e4
"""The largest ratio between the objective coefficients of two blocks that may share one scale.
Above it, the solver's tolerance for the large block is not negligible for the small block.
"""


def components(problem: Problem) -> Ints:
    """Return the block of each follower variable, as the index of the block's first variable.

    Two variables are in the same block if a chain of follower constraints connects them.
    """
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


def blocks_with_costs(problem: Problem) -> list[Ints]:
    """Return the indices of the y that appear in the follower's objective, grouped by block.

    A block is a set of y that shares no follower constraint with the other y. A block that is
    absent from the objective is left out.
    """
    used = np.flatnonzero(problem.d)
    blocks = components(problem)[used]
    order = np.argsort(blocks, kind="stable")
    starts = np.flatnonzero(np.diff(blocks[order])) + 1
    return np.split(used[order], starts) if len(used) else []


def has_different_scales(problem: Problem) -> bool:
    """Return whether the follower's objective is far larger on one block of y than on another.

    A block is a set of y that shares no follower constraint with the other y. If their coefficients
    differ this much, a solver cannot reliably optimise the blocks as one sum.
    """
    sizes = np.abs(problem.d[problem.d != 0])
    if not len(sizes) or sizes.max() <= _WIDEST_RATIO * sizes.min():
        return False
    scales = [np.abs(problem.d[block]).max() for block in blocks_with_costs(problem)]
    return bool(max(scales) > _WIDEST_RATIO * min(scales))


def on_own_scales(problem: Problem) -> Scaled:
    """Return the follower's objective d, scaled separately for each independent block of y.

    The blocks share no follower constraint, so the best responses stay the same. They have
    different factors, so the `factor` of the result is 1 and has no meaning.
    """
    values: Floats = np.zeros(len(problem.d))
    is_typed = True
    for block in blocks_with_costs(problem):
        check_timeout()
        scaled = scale_to_integers(problem.d[block], may_be_huge=True)
        if not scaled.typed or any(problem.y[j].type == "continuous" for j in block.tolist()):
            scaled = to_ordinary_size(scaled)
        values[block] = scaled.values
        is_typed = is_typed and scaled.typed
    return Scaled(values, mpq(1), is_typed)
