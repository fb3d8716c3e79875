"""Find the equal rows of an array, and combine the values of each group."""

from __future__ import annotations

from typing import Any

import numpy as np

from .arrays import Ints

_FEW_ENTRIES = 300
"""Up to here, going through an array entry by entry is quicker than sorting it."""
_FEW_MEMBERS = 16
"""Up to this size of a group, a pass for each member is quicker than numpy's `reduceat`."""
_KEY_BITS = 62
"""A row that fits in so many bits is sorted as one integer, which is quicker than as bytes."""


def classes(keys: Ints) -> tuple[Ints, int]:
    """The number of each row's class, and how many there are. Equal rows are one class, and
    classes are numbered in the order in which they first appear."""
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
    """The minimum or maximum of the values in each group. No group is empty."""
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
