"""Recovers the number that a user meant from a float that has a rounding error from subtraction.

python-mip and PuLP move the constants of a constraint to one side as soon as it is written, so `y +
125.2 <= 128.2` reaches valuenet as `y <= 2.999999999999986`. The difference of two floats is a
multiple of their last binary digit. Its own binary digits therefore end early, and the last one
shows how large the rounding error can be. A "match" is a short decimal or a simple fraction that is
close to the float.

A float that is short enough to have been typed is kept, apart from the exception in `_typed`. A
longer float is replaced by a match within its rounding error only if a coincidence is unlikely,
with a warning unless it is very unlikely. If the binary digits show no subtraction, a float is
replaced only by an extremely close decimal. Any other float, such as the square root of 2, is kept.
"""

from __future__ import annotations

import math
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from ...arithmetic.rational import intended_rational
from ..remarks import FileNote, FileWarning, Remark

_ERROR_IN_LAST_DIGITS = 4
"""The assumed rounding error of a float, in units of its last nonzero binary digit."""
_CERTAIN = 1e-4
"""The largest probability of a coincidence at which a float is replaced by a nearby short number
without a warning.

A coincidence means that an arbitrary float would be equally close to such a number.
"""
_LIKELY = 2e-3
"""The largest probability of a coincidence at which a float is replaced by a nearby short decimal
with a warning.
"""
_POSSIBLE = 0.05
"""The largest probability of a coincidence at which a nearby short decimal causes a warning.

The float is kept, and the warning is given only if it has lost many binary digits.
"""
_MANY_MISSING = 2**20
"""The threshold from which a float counts as having lost many binary digits in a subtraction.

It is compared with the value of the float's last nonzero binary digit, divided by `math.ulp`.
"""
_STRIKING = 1e-7
"""How close a float must be to a short decimal to be treated as a possible rounding error of it.

The unit is the decimal's last place, so this means about seven zeros or nines in a row. The test is
used when the float's binary digits give no evidence of a subtraction.
"""
_MOST_DECIMALS = 6
"""The most decimal places of a short decimal that a float is compared with under `_STRIKING`."""
_SUSPICIOUS = 2e-5
"""How close a float must be to a decimal with at most two places to cause a warning.

The unit is the decimal's last place.
"""
_LARGEST_CHANGE = 5e-10
"""The largest change made to a float whose binary digits give no evidence of a subtraction.

A deliberate margin such as 1e-9 is therefore kept, unless the number is so large that the margin is
within the relative limit `_INVISIBLE`.
"""
_INVISIBLE = 5e-13
"""The largest correction of a number that does not show in a result, and so gets no note.

For a number whose magnitude is above 1, the limit is relative.
"""
_TINY, _FEW_BITS = 5e-7, 2**32
"""The limits for suspecting that a float is the rounding error of a sum that should be zero.

Its magnitude must be at most `_TINY`, and at most `_FEW_BITS` times its last nonzero binary digit.
"""
_LONG_MARGIN = 12
"""The most digits that a number such as 2.9999999 may have to count as typed on purpose.

A longer number that is very close to a short decimal causes a warning.
"""


class Recovery(NamedTuple):
    """The number to use for a float that may have a rounding error, and any other likely value."""

    number: float
    alternative: float | None = None


class NumberReader:
    """Removes rounding errors from the numbers of one model, and collects notes on the changes."""

    def __init__(self) -> None:
        self._doubts: list[str] = []
        self._changes: list[str] = []

    def read(self, given: float, where: str) -> float:
        value = float(given)
        if value.is_integer() or not math.isfinite(value):
            return value
        number, alternative = recover(value)
        if alternative is not None:
            self._doubts.append(f"In {where}, {number!r} is used, but {alternative!r} may be meant")
        elif not _is_invisible(value, number):
            self._changes.append(f"In {where}, {value!r} is read as {number!r}")
        return number

    def remarks(self) -> list[Remark]:
        cause = "The difference may be a rounding error from adding or subtracting large constants."
        advice = "Write the constant that you mean as one number, rounded to at most 12 digits."
        found: list[Remark] = []
        if self._doubts:
            found.append(FileWarning(f"{_first_of(self._doubts)} {cause} {advice}"))
        if self._changes:
            found.append(FileNote(f"{_first_of(self._changes)} {cause}"))
        return found


def _first_of(sentences: list[str]) -> str:
    count = len(set(sentences))
    return sentences[0] + (f" (one of {count:,} such numbers)." if count > 1 else ".")


@lru_cache(maxsize=2**16)
def recover(value: float) -> Recovery:
    """Return the number that the user probably meant by a float that may have a rounding error.

    The float must be finite and not an integer.
    """
    last_digit = 1 / value.as_integer_ratio()[1]
    error = _ERROR_IN_LAST_DIGITS * last_digit
    if abs(value) <= min(_TINY, _FEW_BITS * last_digit):
        return _weak_match(value, 0.0)
    decimal, chance = _short_decimal(value, error)
    if intended_rational(value) == Fraction(repr(value)):
        return _typed(value, decimal, chance)
    if chance <= _CERTAIN:
        return Recovery(decimal)
    if (neighbour := _close_decimal(value)) is not None and chance > _LIKELY:
        return _weak_match(value, neighbour)
    if intended_rational(value) is not None:
        return Recovery(value)
    if chance <= _LIKELY:
        return Recovery(decimal, value)
    fraction = Fraction(value).limit_denominator(_largest_denominator(error))
    if fraction.denominator > 1 and abs(fraction - Fraction(value)) <= error:
        return Recovery(float(fraction))
    if chance <= _POSSIBLE and last_digit >= _MANY_MISSING * math.ulp(value):
        return Recovery(value, decimal)
    return Recovery(value)


def _short_decimal(value: float, error: float) -> tuple[float, float]:
    """Return a short decimal within `error` of `value`, and the chance that this is a coincidence.

    If there is no such decimal other than 0, the result is `value` itself and the chance 1.
    """
    places = math.floor(math.log10(_POSSIBLE / 2) - math.log10(error))
    decimal = round(value, max(places, 0))
    if decimal == 0 or abs(value - decimal) > error:
        return value, 1
    return decimal, 2 * error / _last_place(decimal)


def _close_decimal(value: float) -> float | None:
    """Return a short nonzero decimal that is extremely close to the value, or else `None`."""
    for places, closeness in ((_MOST_DECIMALS, _STRIKING), (2, _SUSPICIOUS)):
        decimal = round(value, places)
        if decimal and abs(value - decimal) <= closeness * _last_place(decimal):
            return decimal
    return None


def _last_place(decimal: float) -> float:
    """Return the unit of the last decimal place, such as 0.01 for 3.25, and 1 for an integer."""
    return 10.0 ** min(0, int(Decimal(repr(decimal)).normalize().as_tuple().exponent))


def _largest_denominator(error: float) -> int:
    """Return the largest denominator for which a fraction within `error` of a float is accepted.

    With a larger denominator, the fraction could too easily be that close by coincidence.
    """
    return max(1, math.isqrt(int(_CERTAIN / max(error, _INVISIBLE))))


def _typed(value: float, decimal: float, chance: float) -> Recovery:
    """Return the number to use for a float that has few enough digits to have been typed.

    `decimal` is a shorter number nearby, and `chance` is the probability that it is so close by
    coincidence. The float is replaced by `decimal` only if that chance is tiny. This can be
    necessary because about one rounding error in 200 looks typed, such as 3.2000000000698. A number
    that somebody would type, such as 2.9999999999999 or an exact binary fraction, is always kept.
    """
    written = Decimal(repr(value))
    if decimal == value or chance > _LIKELY:
        is_long = len(written.as_tuple().digits) > _LONG_MARGIN
        neighbour = _close_decimal(value) if is_long else None
        return Recovery(value, None if neighbour == value else neighbour)
    distance = (written - Decimal(repr(decimal))).normalize()
    is_margin = len(distance.as_tuple().digits) == 1
    if is_margin or written == Decimal(value) or chance > _CERTAIN:
        return Recovery(value, decimal)
    return Recovery(decimal, value)


def _weak_match(value: float, decimal: float) -> Recovery:
    """Choose between a float and a very close `decimal` when nothing proves a rounding error.

    The decimal is used only if the change is at most `_LARGEST_CHANGE`, or too small to show in a
    result.
    """
    if _is_invisible(value, decimal):
        return Recovery(decimal)
    if abs(value - decimal) <= _LARGEST_CHANGE:
        return Recovery(decimal, value)
    return Recovery(value, decimal)


def _is_invisible(value: float, number: float) -> bool:
    return abs(value - number) <= _INVISIBLE * max(1, abs(number))
