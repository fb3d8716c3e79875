"""Find the equal rows of an array, and combine the values of each group."""

from __future__ import annotations

from typing import Any

import numpy as np

from .arrays import Ints

_FEW_ENTRIES = 300
"""The number of entries up to which a loop over an array is faster than sorting it."""
_FEW_MEMBERS = 16
"""The group size up to which one pass for each member is faster than numpy's `reduceat`."""
_KEY_BITS = 62
"""The number of bits up to which an array row is packed into one integer. Integers sort faster than
strings of bytes.
"""


def classes(keys: Ints) -> tuple[Ints, int]:
    """Group the equal rows of `keys`, and return each row's group number and the number of groups.

    The groups are numbered in the order in which they first appear.
    """
    if not keys.size:
        return np.zeros(len(keys), np.int64), min(1, len(keys))
    if keys.size <= _FEW_ENTRIES:
        numbers: dict[tuple[int, ...], int] = {}
        found = [numbers.setdefault(tuple(key), len(numbers)) for key in keys.tolist()]
        return np.array(found), len(numbers)
    least, most = keys.min(axis=0), keys.max(axis=0)
    varying = most > least
    spans = (most - least + 1)[varying]
    if np.log2(spans).sum() < _KEY_BITS:
        flat = (keys[:, varying] - least[varying]) @ (np.cumprod(spans) // spans)
    else:
        flat = np.ascontiguousarray(keys[:, varying]).view(f"V{8 * len(spans)}")[:, 0]
    _, first, inverse = np.unique(flat, return_index=True, return_inverse=True)
    return np.argsort(np.argsort(first))[inverse], len(first)


def fold(operation: np.ufunc, values: Any, group: Ints, count: int) -> Any:
    """Return the minimum or the maximum (`operation`) of the values in each of `count` groups.

    `group[k]` is the group of `values[k]`. Every group must have at least one member.
    """
    result = np.empty((count, *values.shape[1:]), values.dtype)
    result[group] = values
    if values.size <= _FEW_ENTRIES:
        operation.at(result, group, values)
    elif len(group) > count:
        order = np.argsort(group, kind="stable")
        starts = np.searchsorted(group[order], np.arange(count))
        sizes = np.diff(starts, append=len(group))
        if sizes.max() > _FEW_MEMBERS:
            return operation.reduceat(values[order], starts)
        for rank in range(sizes.max()):
            live = np.flatnonzero(sizes > max(rank, 1))
            result[live] = operation(result[live], values[order[starts[live] + rank]])
    return result
