"""The array types, and a few small helpers."""

from __future__ import annotations

from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
T = TypeVar("T", float, Floats)

_SMALL_ENTRIES = 20_000
"""Up to here a dense product is quicker: a sparse one costs microseconds before it starts."""


def quick_to_multiply(matrix: csr_array) -> Any:
    """The matrix, dense if it is small."""
    rows, columns = matrix.shape
    return matrix.toarray() if rows * columns <= _SMALL_ENTRIES else matrix


def unit_vector(length: int, j: int) -> Floats:
    """1 at place j, and 0 elsewhere."""
    vector = np.zeros(length)
    vector[j] = 1
    return vector


def no_minus_zero(values: T) -> T:
    """The same number or array, with 0 in place of −0, which would print and hash differently."""
    return values + 0.0
