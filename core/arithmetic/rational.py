"""Exact arithmetic: the fraction that a float stands for, and the way back to floats."""

from __future__ import annotations

import math
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from typing import Any, TypeAlias

import numpy as np
from gmpy2 import mpq
from scipy.sparse import csr_array

from .arrays import no_minus_zero

Rational: TypeAlias = Any
"""A fraction of gmpy2, which is like `Fraction` but ten times as fast."""

WHOLE_FLOATS = 2.0**52
"""Below this, floats add and multiply whole numbers without error, with a bit to spare."""
EPSILON = 2.0**-52
"""Twice the relative error of one operation on floats."""

_ROUNDING = 2e-15
"""How far a few operations on floats can take a number from the one that was meant."""
_TYPED_DIGITS = 14
"""A float with more digits was computed. Floats hold 15 to 17, and few people type so many."""
_MONEY = 1e8
"""From here up one more digit counts as typed, so that large sums keep their cents."""
_ROUNDED_DIGITS = 12
"""A computed float that is within rounding of so short a decimal is that decimal."""
_LARGEST_DENOMINATOR = 10**5
"""Of a fraction that counts as simple."""
_LEAST_ERROR = 1e-30
"""It keeps the error of a tiny number from being 0, by which we divide."""
_REMEMBERED = 2**16
"""Numbers. A model has few distinct ones, and each costs a continued fraction."""
_COINCIDENCE = 1e-4
"""The chance that is accepted of taking a random float for a simple fraction."""


@lru_cache(maxsize=_REMEMBERED)
def meant(value: float) -> Rational | None:
    """The number that was typed: 7/20 for 0.35, 3/10 for 0.1 + 0.2, and 1/3 for 0.333….

    `None` for a computed float such as √2, which no short decimal or simple fraction explains.
    """
    if value.is_integer():
        return mpq(value)
    decimal = Decimal(repr(float(value)))
    digits = len(decimal.as_tuple().digits)
    if digits <= _TYPED_DIGITS or (digits == _TYPED_DIGITS + 1 and abs(value) >= _MONEY):
        return mpq(Fraction(decimal))
    error = _ROUNDING * abs(value)
    denominator = min(_LARGEST_DENOMINATOR, 1 + math.sqrt(_COINCIDENCE / max(error, _LEAST_ERROR)))
    simple = Fraction(value).limit_denominator(int(denominator))
    for candidate in (simple, Fraction(f"{value:.{_ROUNDED_DIGITS}g}")):
        if abs(candidate - Fraction(value)) <= error:
            return mpq(candidate)
    return None


def exact_limit(value: float) -> Rational:
    """A variable's bound as it was meant. An infinite one stays a float."""
    if math.isinf(value):
        return value
    typed = meant(value)
    return mpq(value) if typed is None else typed


def as_upper_bound(value: float) -> float:
    """A computed value, raised so far that `exact_limit` cannot read it as a smaller number."""
    return value if math.isinf(value) or value.is_integer() else value + 2 * _ROUNDING * abs(value)


def float_above(value: Rational) -> float:
    """The least float that is no less than `value`."""
    near = float(value)
    return near if math.isinf(near) or mpq(near) >= value else math.nextafter(near, math.inf)


def float_below(value: Rational) -> float:
    return no_minus_zero(-float_above(-value))


def ceiling(value: Rational) -> int:
    return int(-(-value.numerator // value.denominator))


def common_measure(fractions: list[Rational]) -> Rational:
    """The largest number of which all are whole multiples."""
    numerator = math.gcd(*(int(fraction.numerator) for fraction in fractions))
    return mpq(numerator, math.lcm(*(int(fraction.denominator) for fraction in fractions)))


def is_whole(values: Any) -> bool:
    return bool((values == np.round(values)).all())


def rationals(values: Any) -> Any:
    """An array of the same shape that holds each number as a fraction."""
    return np.frompyfunc(mpq, 1, 1)(np.asarray(values, object))


def exact_dot(coefficients: Any, point: Any) -> Rational:
    """Return coefficients · point without rounding. The point holds floats or fractions."""
    used = np.flatnonzero(coefficients)
    pairs = zip(coefficients[used].tolist(), np.asarray(point)[used].tolist(), strict=True)
    return sum((mpq(coefficient) * mpq(value) for coefficient, value in pairs if value), mpq(0))


def floats_are_exact(matrix: csr_array, points: Any) -> bool:
    """Whether floats multiply the matrix and the points, one in each row, without error."""
    if points.dtype == object or not is_whole(matrix.data) or not is_whole(points):
        return False
    return bool((abs(matrix) @ np.abs(points).max(axis=0, initial=0) < WHOLE_FLOATS).all())


def exact_product(matrix: csr_array, points: Any) -> Any:
    """For each point a row with matrix·point: in floats if those are exact, else in fractions."""
    if floats_are_exact(matrix, points):
        return (matrix @ points.T).T
    if points.dtype != object and is_whole(points) and (np.abs(points) <= WHOLE_FLOATS).all():
        points = points.astype(np.int64).astype(object)  # far quicker than a fraction for each
    else:
        points = rationals(points)
    values = rationals(matrix.data)
    product = np.full((len(points), matrix.shape[0]), mpq(0), object)
    for i in np.flatnonzero(np.diff(matrix.indptr)):
        span = slice(matrix.indptr[i], matrix.indptr[i + 1])
        product[:, i] = points[:, matrix.indices[span]] @ values[span]
    return product
