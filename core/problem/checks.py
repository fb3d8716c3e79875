"""Validate the numbers, vectors and matrices that users pass, and make the arrays read-only."""

from __future__ import annotations

from numbers import Real
from typing import Any

import numpy as np
from scipy.sparse import csr_array, issparse

from .. import limits
from ..arithmetic.arrays import Floats, no_minus_zero
from ..errors import MOST_QUOTED, InputError
from .words import counted


def as_number(value: Any, where: str) -> float:
    """Return `value` as a finite float, or raise an `InputError` that names the place `where`."""
    if isinstance(value, bool) or not isinstance(value, Real) or value != value:
        kind = "the text " if isinstance(value, str) else ""
        raise InputError(f"{where} is {kind}{str(value)[:MOST_QUOTED]!r}, which is not a number.")
    if abs(value) > limits.MAX_COEFFICIENT:  # type: ignore[operator]
        raise InputError(f"{where} is too large: the limit is ±{limits.MAX_COEFFICIENT:g}.")
    return no_minus_zero(float(value))


def as_choice(value: Any, choices: tuple[str, ...], where: str) -> str:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{where} is {value!r}; it must be one of {', '.join(choices)}.")
    return str(value)


def as_flag(value: Any, where: str) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{where} is {value!r}; it must be true or false.")
    return bool(value)


def as_vector(values: Any, key: str, entry: str = "entry") -> Floats:
    if not _is_list(values):
        raise InputError(f"{key} must be a list of numbers.")
    if _is_plain(values):
        vector = no_minus_zero(np.array(values, dtype=float))
    else:
        vector = np.array([as_number(v, f"{key}, {entry} {i}") for i, v in enumerate(values, 1)])
    vector.flags.writeable = False
    return vector


def as_matrix(
    values: Any,
    key: str,
    rows: tuple[str, int],
    columns: tuple[str, int],
    optional: bool = False,
) -> csr_array:
    """Return `values` as a read-only sparse matrix, or raise an `InputError` that names `key`.

    `rows` and `columns` each hold the name and the length of the vector that sets that dimension.
    If the matrix is `optional`, `None` gives a matrix of zeros.
    """
    shape = (rows[1], columns[1])
    if values is None and optional:
        return csr_array(shape)
    if not issparse(values) and not _is_list(values):
        raise InputError(f"{key} must be a list of rows, each a list of numbers.")
    height = values.shape[0] if issparse(values) else len(values)
    if height != shape[0]:
        raise InputError(
            f"{key} has {counted(height, 'row')}, but {rows[0]} has length {shape[0]}."
        )
    expected = f"but {columns[0]} has length {shape[1]}."
    if issparse(values):
        if values.shape != shape:
            raise InputError(f"{key} has {counted(values.shape[-1], 'column')}, {expected}")
        matrix = csr_array(values, dtype=float, copy=True)
        matrix.sum_duplicates()
        if not _is_plain(matrix.data):
            for i, j, value in zip(*matrix.tocoo().coords, matrix.data, strict=True):
                as_number(value, f"{key}, row {i + 1}, column {j + 1}")
    else:
        dense = [as_vector(row, f"{key}, row {i}", "column") for i, row in enumerate(values, 1)]
        for i, row in enumerate(dense, 1):
            if len(row) != shape[1]:
                raise InputError(f"{key}, row {i} has {counted(len(row), 'column')}, {expected}")
        matrix = csr_array(np.reshape(dense, shape))
    matrix.eliminate_zeros()
    matrix.data.flags.writeable = False
    return matrix


def _is_list(values: Any) -> bool:
    return isinstance(values, (list, tuple, range)) or getattr(values, "ndim", 0) > 0


def _is_plain(values: Any) -> bool:
    """Return whether a quick test shows that `values` is a flat list or array of numbers within the
    size limit. If it does not, the caller must check each entry.
    """
    if isinstance(values, list) and set(map(type, values)) <= {int, float}:
        values = np.array(values)
    return (
        isinstance(values, np.ndarray)
        and values.ndim == 1
        and values.dtype.kind in "fiu"
        and bool((np.abs(values.astype(float)) <= limits.MAX_COEFFICIENT).all())
    )
