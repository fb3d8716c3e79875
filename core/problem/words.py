"""Format numbers and solutions for use in sentences."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence

from ..arithmetic.rounding import round_result

_MOST_DIGITS = 12
"""The largest number of digits in a count. A longer count is written as a power of ten."""
_FLOAT_DIGITS = 16
"""The largest number of significant decimal digits that is shown for a float."""
_MOST_LETTERS = 30
"""The number of characters for a solution's variable names, so that two solutions fit in one
line.
"""


def with_minus(text: str) -> str:
    """Replace each hyphen that is the sign of a number by a true minus sign."""
    return re.sub(r"(?<!\w)-(?=\d)", "−", text)


def signed(value: float | None) -> str:
    return with_minus(shown(value))


def counted(amount: int, noun: str) -> str:
    """Return a count with its noun, such as "1 node" or "1,200 nodes"."""
    if amount >= 10**_MOST_DIGITS:
        return f"about 10^{round(math.log10(amount))} {noun}s"
    return f"1 {noun}" if amount == 1 else f"{amount:,} {noun}s"


def length_of_common_start(texts: Sequence[str]) -> int:
    """Return the number of characters at the start that all the texts share."""
    length = 0
    for characters in zip(*texts, strict=False):
        if len(set(characters)) > 1:
            break
        length += 1
    return length


def listed(words: Sequence[str]) -> str:
    """Join words into a list such as "a, b and c"."""
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def solution_text(values: Mapping[str, float], letter: str, most: int = _MOST_LETTERS) -> str:
    """Format the x or the y of a solution, as in "x1 = x3 = 1, x4 = 2 (the rest 0)".

    The names take about `most` characters, and further non-zero variables are only counted.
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
    """Format a value with at least `least` significant digits. A large value keeps two decimals."""
    before_the_point = len(f"{abs(value):.0f}")
    return f"{value:.{min(max(least, before_the_point + 2), _FLOAT_DIGITS)}g}"


def number(value: float) -> str:
    return with_digits(round_result(value), 10).replace("-", "−")


def shown(value: float | None) -> str:
    if value is None:
        return "none"
    return f"{value:.0f}" if value % 1 == 0 else with_digits(value, 9)
