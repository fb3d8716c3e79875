"""What the numbers and the names of one text mean."""

from __future__ import annotations

import difflib
import itertools
import re
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property

from gmpy2 import mpq

from ... import limits
from ...arithmetic.rational import Rational
from ...errors import MOST_QUOTED, TooLargeError
from ..remarks import Remark
from ..text import decimal_mark, parse_number
from . import runs
from .mistakes import cut, mistake
from .syntax import Token, name_of

_MOST_COMPARED = 2_000
"""Names that a misspelt one is compared with. More would take too long."""


class Vocabulary:
    def __init__(self, numbers: Sequence[str], remarks: list[Remark]) -> None:
        self.remarks = remarks
        self.mark = decimal_mark(set(numbers), ".") or "."
        self.declared: dict[str, Token] = {}
        """Where each variable is declared."""
        self.leaders: set[str] = set()
        self.names_in_runs = self.multiplied = 0
        self._numbers: dict[str, Rational] = {}

    def number(self, token: Token) -> Rational:
        """As it was typed, so that 0.1 x + 0.2 x is 0.3 x."""
        if token.value not in self._numbers:
            where = f"line {token.line}, column {token.column}"
            value = parse_number(token.value, where, self.mark)
            self._numbers[token.value] = mpq(Fraction(repr(value)))
        return self._numbers[token.value]

    def variable(self, token: Token) -> str:
        name = name_of(token)
        if name not in self.declared:
            raise mistake(token, f"{cut(name)} is not declared. {self._mend(name)}")
        return name

    @cached_property
    def like_exponents(self) -> dict[str, str]:
        """For e and for E, a variable whose name starts with that letter and a digit."""
        return {name[0]: name for name in self.declared if re.match(r"[eE]_?\d", name)}

    def _mend(self, name: str) -> str:
        if name.lower() in ("st", "subject"):
            return "Before the rows, write s.t. or subject to."
        if name.lower() in ("sum", "for", "abs", "sqrt", "exp", "log", "min", "max"):
            return "There are no functions or loops. Write linear terms out, as in x1 + ... + x9."
        if name.lower() in ("inf", "infinity"):
            return "A row with no limit says nothing, so leave it out."
        mend = (
            f'add a line such as "{cut(name)} binary", "{cut(name)} in 0..3" or '
            f'"{cut(name)} continuous" under the player who chooses it.'
        )
        meant = self._meant(name)
        return f"Did you mean {cut(meant)}? If not, {mend}" if meant else f"To declare it, {mend}"

    def _meant(self, name: str) -> str | None:
        """y3 is more likely a variable that was forgotten than a slip for y2."""
        known = list(itertools.islice(self.declared, _MOST_COMPARED))
        alike = [other for other in known if _bare(other) == _bare(name)]
        others = [other[:MOST_QUOTED] for other in known if runs.distance(name, other) is None]
        return next(iter(alike or difflib.get_close_matches(name[:MOST_QUOTED], others, 1)), None)

    def run(self, before: Sequence[Token], dots: Token, last: Token) -> list[str]:
        """The names that the dots stand for. `before` are the one or two names before them."""
        names = [name_of(token) for token in before]
        steps = runs.distance(names[-1], name_of(last))
        if steps is None or steps < 1:
            raise mistake(dots, "a run's ends must differ in a rising number, as in y1, ..., y4.")
        if len(names) > 1 and runs.distance(*names) not in (None, 1):
            raise mistake(dots, "a run counts in steps of 1. Write these names out.")
        self.names_in_runs += steps
        if self.names_in_runs > limits.MAX_NAMES_IN_RUNS:
            sentence = f"a text's runs may stand for {limits.MAX_NAMES_IN_RUNS:,} names in all."
            raise mistake(dots, sentence, TooLargeError)
        return runs.between(names[-1], name_of(last))


def _bare(name: str) -> str:
    return re.sub(r"[\W_]", "", name).lower()
