"""Exact arithmetic: convert a float to the rational number that it stands for, and back."""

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
"""A rational number of gmpy2. It works like `Fraction`, but is ten times as fast."""

MAX_EXACT_INTEGER = 2.0**52
"""The size up to which floats add and multiply integers exactly, with one bit as a margin."""
EPSILON = 2.0**-52
"""Twice the relative error of one operation on floats."""

_ROUNDING = 2e-15
"""The relative error that a few floating-point operations can add to the number that was meant."""
_TYPED_DIGITS = 14
"""The largest number of digits in a float that counts as typed by a person, and not as computed.
Floats hold 15 to 17 digits, and few people type so many.
"""
_MONEY = 1e8
"""The size from which a typed number may have one more digit, so that large sums keep their
cents.
"""
_ROUNDED_DIGITS = 12
"""A computed float is read as a decimal of this many digits if only a rounding error separates the
two.
"""
_LARGEST_DENOMINATOR = 10**5
"""The largest denominator with which a float is recognised as a simple fraction, such as 1/3."""
_LEAST_ERROR = 1e-30
"""The smallest rounding error that is assumed. It prevents a division by 0 for tiny numbers."""
_REMEMBERED = 2**16
"""The number of floats whose rational value is cached. A model has few distinct numbers, and each
conversion may need a continued fraction.
"""
_COINCIDENCE = 1e-4
"""The accepted probability of mistaking a random float for a simple fraction."""


@lru_cache(maxsize=_REMEMBERED)
def intended_rational(value: float) -> Rational | None:
    """Return the rational number that a float stands for.

    That is 7/20 for 0.35, 3/10 for 0.1 + 0.2, and 1/3 for 0.333…. The result is `None` for a
    computed float such as √2, which is not close to a short decimal or a simple fraction.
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


def as_rational(value: float) -> Rational:
    """Return a float as the rational number that was meant, such as 1/10 for 0.1.

    Any other finite float gives its exact binary value. An infinite value stays a float.
    """
    if math.isinf(value):
        return value
    typed = intended_rational(value)
    return mpq(value) if typed is None else typed


def as_upper_bound(value: float) -> float:
    """Raise a computed value slightly, so that `as_rational` cannot read it as a smaller number."""
    return value if math.isinf(value) or value.is_integer() else value + 2 * _ROUNDING * abs(value)


def float_above(value: Rational) -> float:
    """Return the smallest float that is at least `value`."""
    near = float(value)
    return near if math.isinf(near) or mpq(near) >= value else math.nextafter(near, math.inf)


def float_below(value: Rational) -> float:
    return no_minus_zero(-float_above(-value))


def ceiling(value: Rational) -> int:
    return int(-(-value.numerator // value.denominator))


def common_measure(fractions: list[Rational]) -> Rational:
    """Return the largest number of which all these fractions are integer multiples."""
    numerator = math.gcd(*(int(fraction.numerator) for fraction in fractions))
    return mpq(numerator, math.lcm(*(int(fraction.denominator) for fraction in fractions)))


def all_integers(values: Any) -> bool:
    return bool((values == np.round(values)).all())


def rationals(values: Any) -> Any:
    """Return an array of the same shape that holds each value as an exact rational number."""
    return np.frompyfunc(mpq, 1, 1)(np.asarray(values, object))


def exact_dot(coefficients: Any, point: Any) -> Rational:
    """Return coefficients · point without rounding. The point holds floats or rational numbers."""
    used = np.flatnonzero(coefficients)
    pairs = zip(coefficients[used].tolist(), np.asarray(point)[used].tolist(), strict=True)
    return sum((mpq(coefficient) * mpq(value) for coefficient, value in pairs if value), mpq(0))


def floats_are_exact(matrix: csr_array, points: Any) -> bool:
    """Return whether floats can multiply the matrix by each row of `points` without rounding."""
    if points.dtype == object or not all_integers(matrix.data) or not all_integers(points):
        return False
    return bool((abs(matrix) @ np.abs(points).max(axis=0, initial=0) < MAX_EXACT_INTEGER).all())


def exact_product(matrix: csr_array, points: Any) -> Any:
    """Return `matrix` · point without rounding, as one row for each row of `points`.

    The result holds floats if they are exact, and rational numbers otherwise.
    """
    if floats_are_exact(matrix, points):
        return (matrix @ points.T).T
    if (
        points.dtype != object
        and all_integers(points)
        and (np.abs(points) <= MAX_EXACT_INTEGER).all()
    ):
        points = points.astype(np.int64).astype(object)  # integers are far faster than rationals
    else:
        points = rationals(points)
    values = rationals(matrix.data)
    product = np.full((len(points), matrix.shape[0]), mpq(0), object)
    for i in np.flatnonzero(np.diff(matrix.indptr)):
        span = slice(matrix.indptr[i], matrix.indptr[i + 1])
        product[:, i] = points[:, matrix.indices[span]] @ values[span]
    return product
