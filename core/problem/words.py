"""Numbers and solutions as they stand in a sentence."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence

from ..arithmetic.rounding import tidy

_MOST_DIGITS = 12
"""A longer count is written as a power of ten."""
_FLOAT_DIGITS = 16
"""A float has no more significant digits."""
_MOST_LETTERS = 30
"""For the names of a solution's variables, so that a sentence with two solutions fits a line."""


def with_minus(text: str) -> str:
    """A minus sign in place of the hyphen before a number."""
    return re.sub(r"(?<!\w)-(?=\d)", "−", text)


def signed(value: float | None) -> str:
    return with_minus(shown(value))


def counted(amount: int, noun: str) -> str:
    if amount >= 10**_MOST_DIGITS:
        return f"about 10^{round(math.log10(amount))} {noun}s"
    return f"1 {noun}" if amount == 1 else f"{amount:,} {noun}s"


def listed(words: Sequence[str]) -> str:
    """As in "a, b and c"."""
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def chosen(values: Mapping[str, float], letter: str, most: int = _MOST_LETTERS) -> str:
    """The x or the y of a solution, as in "x1 = x3 = 1, x4 = 2 (the rest 0)".

    The names take `most` letters or so.
    """
    used = [(name, value) for name, value in values.items() if value]
    if not used:
        return f"{letter} = 0"
    names_by_value: dict[float, list[str]] = {}
    named = letters = 0
    for name, value in used:
        letters += len(name) + len(" = ")
        if named and letters > most:
            break
        names_by_value.setdefault(value, []).append(name)
        named += 1
    text = ", ".join(" = ".join([*names, signed(value)]) for value, names in names_by_value.items())
    if len(used) > named:
        return f"{text} (and {counted(len(used) - named, 'more non-zero')})"
    return f"{text} (the rest 0)" if len(used) < len(values) else text


def with_digits(value: float, least: int) -> str:
    """Write at least so many significant digits. A large number keeps its first two decimals."""
    before_the_point = len(f"{abs(value):.0f}")
    return f"{value:.{min(max(least, before_the_point + 2), _FLOAT_DIGITS)}g}"


def number(value: float) -> str:
    return with_digits(tidy(value), 10).replace("-", "−")


def shown(value: float | None) -> str:
    if value is None:
        return "none"
    return f"{value:.0f}" if value % 1 == 0 else with_digits(value, 9)
