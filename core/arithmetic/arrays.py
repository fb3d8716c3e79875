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
"""The number of entries up to which a dense matrix multiplies faster than a sparse one. A sparse
product has a fixed overhead of some microseconds.
"""


def quick_to_multiply(matrix: csr_array) -> Any:
    """Return the matrix as a dense array if it is small, and unchanged otherwise."""
    rows, columns = matrix.shape
    return matrix.toarray() if rows * columns <= _SMALL_ENTRIES else matrix


def unit_vector(length: int, j: int) -> Floats:
    """Return the vector that has 1 at index j and 0 elsewhere."""
    vector = np.zeros(length)
    vector[j] = 1
    return vector


def no_minus_zero(values: T) -> T:
    """Replace −0 by 0 in a number or an array, because −0 would print and hash differently."""
    return values + 0.0
