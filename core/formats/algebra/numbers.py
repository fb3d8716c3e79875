"""Convert the number tokens of a text to exact rational values."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction

from gmpy2 import mpq

from ...arithmetic.rational import Rational
from ..text import decimal_mark, parse_number
from .syntax import Token


class Numbers:
    def __init__(self, tokens: Iterable[Token]) -> None:
        """Determine from all tokens of the text whether its decimal mark is a point or a comma."""
        written = {token.value for token in tokens if token.type == "NUMBER"}
        self.mark = decimal_mark(written, ".") or "."
        self._values: dict[str, Rational] = {}

    def value(self, token: Token) -> Rational:
        """Return the token's decimal number as a rational, so that 0.1 x + 0.2 x is exactly 0.3
        x.
        """
        if token.value not in self._values:
            where = f"line {token.line}, column {token.column}"
            value = parse_number(token.value, where, self.mark)
            self._values[token.value] = mpq(Fraction(repr(value)))
        return self._values[token.value]
